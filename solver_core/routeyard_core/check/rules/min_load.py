"""Each trip carries at least the vehicle's minimum load."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, Screen, Stage, TripView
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
    from routeyard_core.check.insertion.places import Places


class MinLoad(Rule):
    mended_by_other_orders = ("min_load",)

    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        if exceeds(least := view.vehicle.min_load, view.load):
            detail = f"It carries {figure(view.load)}; the minimum is {figure(least)}."
            yield Finding("min_load", detail)

    def screens(self, places: Places) -> Iterator[Screen]:
        if not any(vehicle.min_load for vehicle in places.parts.problem.vehicles):
            return
        lacking = places.of_cargo(lambda cargo: cargo.vehicle.min_load - cargo.load)

        def passes(insertion: Insertion, _: Flags) -> Flags:
            return lacking <= insertion.drawn + BOUND_TOLERANCE

        def cause(insertion: Insertion, failing: Flags) -> Reason:
            drawn = f"its demand of {figure(insertion.drawn)}"
            if not insertion.drawn:
                drawn = "it takes nothing from the depot, which"
            return "below_min_load", (
                f"{drawn} is below the minimum load of every "
                "vehicle that could otherwise take it alone "
                f"(the lowest is {figure(lacking[failing].min())})"
            )

        yield Screen(Stage.OTHER_ORDERS, "the minimum load", passes, cause)
