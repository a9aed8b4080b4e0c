"""What is aboard always keeps within the vehicle's capacity and each of its further dimensions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts, or_infinite
from routeyard_core.check.rules.base import Rule, Screen, Stage, TripView
from routeyard_core.check.tasks import Task, aboard, peaks
from routeyard_core.check.texts import figure
from routeyard_core.check.violations import (
    BOUND_TOLERANCE,
    Finding,
    Reason,
    exceeds,
)

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Cargo, Places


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
        yield _screen(places, None)
        vehicles = places.parts.problem.vehicles
        for name in sorted({name for vehicle in vehicles for name in vehicle.dimensions}):
            yield _screen(places, name)


def _fullest(view: TripView) -> tuple[float, tuple[int, ...]]:
    """The most that is aboard, and the stop after which it is, unless that is at the depot."""
    if not any(move.on for move in view.moves):
        return view.load, ()
    loads = [sum(goods.values()) for goods in aboard(view.moves)]
    fullest = loads.index(max(loads))
    return loads[fullest], (fullest - 1,) if fullest else ()


def _loads(tasks: Sequence[Task], dimension: str | None) -> list[float]:
    """What is aboard as a trip leaves the depot, and then each stop. None is the quantity."""
    if dimension is None:
        return [sum(goods.values()) for goods in aboard([task.move for task in tasks])]
    return [sizes.get(dimension, 0.0) for sizes in aboard([task.room for task in tasks])]


def _screen(places: Places, dimension: str | None) -> Screen:
    """Goods from the depot ride up to a place, a shipment within it, and a pickup from it on."""

    def room(cargo: Cargo) -> list[float]:
        vehicle = cargo.vehicle
        limit = vehicle.capacity if dimension is None else vehicle.dimensions.get(dimension)
        return [or_infinite(limit) - load for load in _loads(cargo.tasks, dimension)]

    ahead = places.along_cargo(lambda cargo: list(accumulate(room(cargo), min)))
    here = places.along_cargo(room)
    behind = places.along_cargo(lambda cargo: list(accumulate(room(cargo)[::-1], min))[::-1])

    def passes(insertion: Insertion, passing: Flags) -> Flags:
        first, *between, last = _loads(insertion.tasks, dimension)
        for need, spare in ((first, ahead), (sum(between), here), (last, behind)):
            if need > 0:
                passing = passing & (spare >= need - BOUND_TOLERANCE)
        return passing

    def cause(insertion: Insertion, failing: Flags) -> Reason:
        need, most = figure(max(_loads(insertion.tasks, dimension))), figure(here[failing].max())
        if dimension is None:
            return "too_heavy", (
                "it is too heavy for any vehicle that may load and deliver it: it needs "
                f"{need}, and the largest carries {most}"
            )
        return "too_heavy", (
            "it is too large for any vehicle that could otherwise carry it: it needs "
            f'{need} "{dimension}", and the largest takes {most}'
        )

    subject = "capacity" if dimension is None else f'the capacity in "{dimension}"'
    return Screen(Stage.LOAD, subject, passes, cause)
