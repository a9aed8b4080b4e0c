"""Whether the stock and the fleet have enough in all for an order that takes several stops."""

from collections.abc import Mapping

from routeyard_core.check.parts import Parts, or_infinite
from routeyard_core.check.rules.access import may_serve
from routeyard_core.check.rules.skills import lacking_skills
from routeyard_core.check.texts import figure
from routeyard_core.check.violations import Reason, exceeds
from routeyard_core.model import Order


def short_stock(parts: Parts, order: Order, drawn: Mapping[str, float]) -> Reason | None:
    """A clause, given what has been `drawn` from each depot."""
    need = order.total_demand * min(map(len, order.patterns), default=1)
    left = sum(or_infinite(d.stock) - drawn.get(d.id, 0.0) for d in parts.problem.depots)
    if order.origin or not parts.depots or not exceeds(need, left):
        return None
    has = f"have only {figure(left)} left in this plan" if drawn else f"stock only {figure(left)}"
    return "no_stock", f"it needs {figure(need)} in all, but the depots together {has}"


def short_fleet(parts: Parts, order: Order) -> Reason | None:
    """A clause, if all the trips that could carry a split order hold less than it."""
    room = 0.0
    for vehicle in parts.problem.vehicles:
        if lacking_skills(vehicle, order):
            continue
        count = sum(may_serve(vehicle, name, order) for name in vehicle.names)
        trips = min(or_infinite(vehicle.max_trips), or_infinite(vehicle.max_stops))
        trips = count and (trips if parts.depots else min(trips, 1)) * count
        if trips and vehicle.capacity != 0:
            room += trips * len(vehicle.days or (1,)) * or_infinite(vehicle.capacity)
    if not exceeds(order.total_demand, room):
        return None
    return "too_heavy", (
        f"it is too heavy even when split: it needs {figure(order.total_demand)}, and all trips of "
        f"the vehicles that may serve it carry {figure(room)} together"
    )
