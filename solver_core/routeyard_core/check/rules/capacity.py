"""What is aboard always keeps within the vehicle's capacity and each of its further dimensions."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts, or_infinite
from routeyard_core.check.rules.base import Rule, Screen, Stage, TripView
from routeyard_core.check.tasks import aboard, peaks
from routeyard_core.check.texts import figure
from routeyard_core.check.violations import (
    BOUND_TOLERANCE,
    Finding,
    Reason,
    exceeds,
)
from routeyard_core.model import Order

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Places


class Capacity(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        vehicle = view.vehicle
        if (capacity := vehicle.capacity) is not None:
            load, where = _fullest(view)
            if exceeds(load, capacity):
                carries = "It leaves with" if where else "It carries"
                detail = f"{carries} {figure(load)}; the capacity is {figure(capacity)}."
                yield Finding("capacity", detail, where)
        if vehicle.dimensions:
            most = peaks([task.room for task in view.tasks.values()])
            for name, limit in vehicle.dimensions.items():
                if exceeds(used := most.get(name, 0.0), limit):
                    detail = f'It takes {figure(used)} "{name}" of {figure(limit)}.'
                    yield Finding("dimension", detail)

    def screens(self, places: Places) -> Iterator[Screen]:
        yield _capacity_screen(places)
        vehicles = places.parts.problem.vehicles
        for name in sorted({name for vehicle in vehicles for name in vehicle.dimensions}):
            yield _dimension_screen(places, name)


def _fullest(view: TripView) -> tuple[float, tuple[int, ...]]:
    """The most that is aboard, and the stop after which it is, unless that is at the depot."""
    if not any(move.on for move in view.moves):
        return view.load, ()
    loads = [sum(goods.values()) for goods in aboard(view.moves)]
    fullest = loads.index(max(loads))
    return loads[fullest], (fullest - 1,) if fullest else ()


def _used(orders: Iterable[Order], dimension: str) -> float:
    return sum(order.dimensions.get(dimension, 0.0) for order in orders)


def _capacity_screen(places: Places) -> Screen:
    room = places.of_cargo(lambda cargo: or_infinite(cargo.vehicle.capacity) - cargo.load)

    def cause(insertion: Insertion, failing: Flags) -> Reason:
        return "too_heavy", (
            "it is too heavy for any vehicle that may load and deliver it: it needs "
            f"{figure(insertion.quantity)}, and the largest carries {figure(room[failing].max())}"
        )

    return Screen(
        Stage.LOAD, "capacity", lambda new, _: room >= new.quantity - BOUND_TOLERANCE, cause
    )


def _dimension_screen(places: Places, name: str) -> Screen:
    room = places.of_cargo(
        lambda cargo: cargo.vehicle.dimensions.get(name, math.inf) - _used(cargo.orders, name)
    )

    def passes(insertion: Insertion, _: Flags) -> Flags:
        return room >= _used([insertion.order], name) - BOUND_TOLERANCE

    def cause(insertion: Insertion, failing: Flags) -> Reason:
        return "too_heavy", (
            "it is too large for any vehicle that could otherwise carry it: it needs "
            f'{figure(insertion.order.dimensions[name])} "{name}", and the largest takes '
            f"{figure(room[failing].max())}"
        )

    return Screen(Stage.LOAD, f'the capacity in "{name}"', passes, cause)
