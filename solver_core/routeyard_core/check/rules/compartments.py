"""Each product rides in boxes of the vehicle's sizes, which together fit its capacity."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from routeyard_core.check.boxes import room_for
from routeyard_core.check.parts import Parts, by_product, or_infinite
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


class Hold(NamedTuple):
    """A trip's sizes of box, its limits, what it loads, and the most that it carries."""

    sizes: tuple[float, ...] = ()
    capacity: float = math.inf
    most: int | None = None
    goods: tuple[tuple[str, float], ...] = ()
    carried: tuple[tuple[str, float], ...] = ()

    def with_more(self, insertion: Insertion) -> dict[str, float]:
        """For each product, a lower bound on the most that is aboard at once."""
        most = by_product((dict(self.goods), insertion.loaded))
        for product, quantity in (*self.carried, *insertion.carried.items()):
            most[product] = max(most.get(product, 0.0), quantity)
        return most


def hold_of(cargo: Cargo) -> Hold:
    vehicle = cargo.vehicle
    if not vehicle.compartments and vehicle.max_compartments is None:
        return Hold()
    limits = or_infinite(vehicle.capacity), vehicle.max_compartments
    return Hold(
        vehicle.compartments, *limits, tuple(cargo.goods.items()), tuple(cargo.carried.items())
    )


class Compartments(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        if view.vehicle.compartments:
            for detail in _faults(view.vehicle, view.trip.compartments or {}, view.carried):
                yield Finding("compartments", detail)

    def screens(self, places: Places) -> Iterator[Screen]:
        if not any(vehicle.compartments for vehicle in places.parts.problem.vehicles):
            return
        groups = places.grouped(hold_of)

        def passes(insertion: Insertion, passing: Flags) -> Flags:
            return groups.test(partial(_has_room, insertion), passing)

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


def _has_room(insertion: Insertion, hold: Hold) -> bool:
    if not hold.sizes or hold.capacity == math.inf:
        return True
    return room_for(hold.sizes, hold.with_more(insertion)) <= hold.capacity + BOUND_TOLERANCE
