"""A trip has no more boxes than `max_compartments`. Without boxes, each product takes one."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from routeyard_core.check.boxes import boxes_within
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, Screen, Stage, TripView
from routeyard_core.check.rules.compartments import Hold, hold_of
from routeyard_core.check.violations import BOUND_TOLERANCE, Finding

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Places


class MaxCompartments(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        if (most := view.vehicle.max_compartments) is None:
            return
        count, each = len(view.carried), ", one for each product"
        if view.vehicle.compartments:
            count, each = sum(map(len, (view.trip.compartments or {}).values())), ""
        if count > most:
            taken = f"{count} compartment{'s' * (count != 1)}{each}"
            yield Finding("max_compartments", f"It takes {taken}; the limit is {most}.")

    def screens(self, places: Places) -> Iterator[Screen]:
        if all(vehicle.max_compartments is None for vehicle in places.parts.problem.vehicles):
            return
        groups = places.grouped(hold_of)

        def passes(insertion: Insertion, passing: Flags) -> Flags:
            return groups.test(partial(_has_boxes, insertion), passing)

        cause = "it needs more compartments than any vehicle has that could otherwise carry it"
        yield Screen(
            Stage.LOAD, "the number of compartments", passes, lambda *_: ("too_heavy", cause)
        )


def _has_boxes(insertion: Insertion, hold: Hold) -> bool:
    if hold.most is None:
        return True
    goods = hold.with_more(insertion)
    if not hold.sizes:
        return len(goods) <= hold.most
    boxes = [box for own in boxes_within(hold.sizes, hold.most, goods).values() for box in own]
    return len(boxes) <= hold.most and sum(boxes) <= hold.capacity + BOUND_TOLERANCE
