"""A vehicle has every skill of the orders that it serves."""

from __future__ import annotations

from collections.abc import Iterator

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import RouteView, Rule
from routeyard_core.check.texts import quoted
from routeyard_core.check.violations import Finding
from routeyard_core.model import Order, Vehicle


def lacking_skills(vehicle: Vehicle, order: Order) -> list[str]:
    return [skill for skill in dict.fromkeys(order.skills) if skill not in vehicle.skills]


class Skills(Rule):
    def check_route(self, parts: Parts, view: RouteView) -> Iterator[Finding]:
        for order, where in view.visits:
            if order.skills and (lacking := lacking_skills(view.vehicle, order)):
                detail = f"It needs {quoted(lacking)}, which the vehicle lacks."
                yield Finding("skills", detail, where)
