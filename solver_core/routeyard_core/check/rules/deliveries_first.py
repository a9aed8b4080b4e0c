"""On a trip, no stop that delivers from the depot follows a stop with a pickup."""

from __future__ import annotations

from collections.abc import Iterator

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, TripView
from routeyard_core.check.tasks import Task
from routeyard_core.check.violations import Finding


class DeliveriesFirst(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        if not parts.problem.rules.deliveries_first:
            return
        first: Task | None = None
        for position, task in view.tasks.items():
            if first and task.order.loads_at_depot:
                detail = f'It is delivered after the pickup of "{first.order.id}".'
                yield Finding("deliveries_first", detail, (position,))
            if not first and _collects(task):
                first = task


def _collects(task: Task) -> bool:
    return task.order.has_pickup and not task.origin
