"""A vehicle has every skill of the orders that it serves."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, reduce
from operator import and_
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import RouteView, Rule, Screen, Stage
from routeyard_core.check.texts import quoted
from routeyard_core.check.violations import Finding, Reason
from routeyard_core.model import Order, Vehicle

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Places


def lacking_skills(vehicle: Vehicle, order: Order) -> list[str]:
    return [skill for skill in dict.fromkeys(order.skills) if skill not in vehicle.skills]


class Skills(Rule):
    def check_route(self, parts: Parts, view: RouteView) -> Iterator[Finding]:
        for order, where in view.visits:
            if order.skills and (lacking := lacking_skills(view.vehicle, order)):
                detail = f"It needs {quoted(lacking)}, which the vehicle lacks."
                yield Finding("skills", detail, where)

    def screens(self, places: Places) -> Iterator[Screen]:
        if not any(order.skills for order in places.parts.problem.orders):
            return

        @cache
        def skilled(skill: str) -> Flags:
            return places.of_vehicle(lambda vehicle: skill in vehicle.skills) > 0

        def passes(insertion: Insertion, passing: Flags) -> Flags:
            return reduce(and_, map(skilled, insertion.order.skills), passing)

        def cause(insertion: Insertion, failing: Flags) -> Reason:
            needed = list(dict.fromkeys(insertion.order.skills))
            nowhere = [skill for skill in needed if not skilled(skill)[failing].any()]
            lacking = f"the skill {quoted(nowhere[:1])}" if nowhere else f"all of {quoted(needed)}"
            return "no_vehicle", f"no vehicle that could otherwise serve it has {lacking}"

        yield Screen(Stage.ACCESS, "the skills that it needs", passes, cause)
