"""Each product rides in boxes of the vehicle's sizes, which together fit its capacity."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from routeyard_core.check.boxes import room_for
from routeyard_core.check.parts import Parts, by_product
from routeyard_core.check.rules.base import Rule, Screen, Stage, TripView
from routeyard_core.check.texts import figure
from routeyard_core.check.violations import (
    BOUND_TOLERANCE,
    Finding,
    differs,
    exceeds,
)
from routeyard_core.model import Vehicle

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Cargo, Places


_Boxed = tuple[tuple[float, ...], float, tuple[tuple[str, float], ...]]
"""The sizes of box, the capacity, and the goods aboard."""


class Compartments(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        if view.vehicle.compartments:
            for detail in _faults(view.vehicle, view.trip.compartments or {}, view.carried):
                yield Finding("compartments", detail)

    def screens(self, places: Places) -> Iterator[Screen]:
        if not any(vehicle.compartments for vehicle in places.parts.problem.vehicles):
            return
        groups = places.grouped(_boxed)

        def passes(insertion: Insertion, passing: Flags) -> Flags:
            return groups.test(partial(_has_room, insertion.goods), passing)

        cause = "it does not fit the compartments of any vehicle that could otherwise carry it"
        yield Screen(Stage.LOAD, "the compartments", passes, lambda *_: ("too_heavy", cause))


def _faults(
    vehicle: Vehicle, boxes: Mapping[str, tuple[float, ...]], goods: Mapping[str, float]
) -> Iterator[str]:
    for size in sorted({size for sizes in boxes.values() for size in sizes}):
        if all(differs(size, offered) for offered in vehicle.compartments):
            yield f"The vehicle has no box of size {figure(size)}."
    for product, quantity in goods.items():
        if exceeds(quantity, room := sum(boxes.get(product, ()))):
            yield f'The boxes of "{product}" hold {figure(room)}; its load is {figure(quantity)}.'
    room = sum(sum(sizes) for sizes in boxes.values())
    if vehicle.capacity is not None and exceeds(room, vehicle.capacity):
        yield f"The boxes take {figure(room)}; the capacity is {figure(vehicle.capacity)}."


def _boxed(cargo: Cargo) -> _Boxed | None:
    sizes, capacity = cargo.vehicle.compartments, cargo.vehicle.capacity
    return (sizes, capacity, tuple(cargo.goods.items())) if sizes and capacity is not None else None


def _has_room(goods: Mapping[str, float], boxed: _Boxed | None) -> bool:
    if boxed is None:
        return True
    sizes, capacity, aboard = boxed
    return room_for(sizes, by_product((dict(aboard), goods))) <= capacity + BOUND_TOLERANCE
