"""A shipment is collected whole at its origin, earlier on the trip that delivers it."""

from collections.abc import Iterator

from routeyard_core.check.deliveries import mismatches
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, TripView
from routeyard_core.check.tasks import origins_of
from routeyard_core.check.violations import Finding


class Shipments(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        if not any(task.origin or task.order.origin for task in view.tasks.values()):
            return
        origins = origins_of((stop.order, stop.origin) for stop in view.trip.stops)
        paired = {*origins, *origins.values()}
        for position, task in view.tasks.items():
            order, details = task.order, []
            if order.origin is None:
                details += ['It is marked "origin", but the order has none.'] * task.origin
            elif task.origin:
                details += mismatches("It collects", task.collected, order.quantities)
                details += mismatches("At the origin it delivers", task.delivered, {})
                if position not in paired:
                    details.append(
                        "The shipment is collected, but not delivered later on the trip."
                    )
            elif position not in paired:
                origin = order.origin.location
                details.append(f'The shipment is not collected at "{origin}" earlier on the trip.')
            yield from (Finding("shipment", detail, (position,)) for detail in details)
