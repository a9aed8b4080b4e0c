"""The stops of a split order together bring all of it, and each at least its least quantity."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from routeyard_core.check.deliveries import mismatches, stops_of
from routeyard_core.check.parts import Parts, by_product
from routeyard_core.check.rules.base import Rule, TripView
from routeyard_core.check.tasks import Goods
from routeyard_core.check.texts import figure
from routeyard_core.check.violations import Finding, Violation, exceeds
from routeyard_core.model import Route


class Split(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        for position, task in view.tasks.items():
            if (least := task.order.least_split) is None:
                continue
            quantity = sum(task.delivered.values())
            if any(amount < 0 for amount in task.delivered.values()):
                yield Finding("split", "It gets a negative quantity.", (position,))
            elif quantity <= 0:
                yield Finding("split", "Each stop of a split order must bring some.", (position,))
            elif exceeds(least, quantity):
                detail = f"It gets {figure(quantity)}; the least for one stop is {figure(least)}."
                yield Finding("split", detail, (position,))

    def check_plan(self, parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
        shares: defaultdict[str, list[Goods]] = defaultdict(list)
        for stop, _ in stops_of(routes):
            if (order := parts.orders.get(stop.order)) and order.least_split is not None:
                shares[order.id].append(stop.delivered)
        for name, given in shares.items():
            asked = parts.orders[name].quantities
            for detail in mismatches("Its stops together bring", by_product(given), asked):
                yield Violation("split", f'order "{name}"', detail)
