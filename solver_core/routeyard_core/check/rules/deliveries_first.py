"""On a trip, no stop that delivers from the depot follows a stop with a pickup."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, Screen, Stage, TripView
from routeyard_core.check.tasks import Task
from routeyard_core.check.violations import Finding

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Cargo, Places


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

    def screens(self, places: Places) -> Iterator[Screen]:
        if not places.parts.problem.rules.deliveries_first:
            return
        after_pickup, before_delivery = (
            places.along_cargo(count) > 0 for count in (_pickups_ahead, _deliveries_behind)
        )

        def passes(insertion: Insertion, _: Flags) -> Flags:
            order = insertion.order
            return ~(after_pickup & order.loads_at_depot | before_delivery & order.has_pickup)

        yield Screen(Stage.OTHER_ORDERS, "the rule that deliveries come first", passes)


def _pickups_ahead(cargo: Cargo) -> list[int]:
    return list(accumulate(map(_collects, cargo.tasks), initial=0))


def _deliveries_behind(cargo: Cargo) -> list[int]:
    flags = (task.order.loads_at_depot for task in reversed(cargo.tasks))
    return list(accumulate(flags, initial=0))[::-1]


def _collects(task: Task) -> bool:
    return task.order.has_pickup and not task.origin
