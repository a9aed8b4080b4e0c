"""A stop collects the whole of its order's pickup. `capacity` bounds what is then aboard."""

from collections.abc import Iterator

from routeyard_core.check.deliveries import mismatches
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, TripView
from routeyard_core.check.violations import Finding


class Pickups(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        for position, task in view.tasks.items():
            if (task.collected or task.order.pickup) and not task.origin:
                for detail in mismatches("It collects", task.collected, task.order.pickups):
                    yield Finding("pickup", detail, (position,))
