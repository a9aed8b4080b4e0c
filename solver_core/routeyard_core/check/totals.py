"""The value of each objective term."""

from collections.abc import Iterable, Mapping, Sequence

from routeyard_core.check.parts import Parts, Usage, load_of
from routeyard_core.check.rules.times.lateness import lateness_cost
from routeyard_core.check.rules.times.pay import pay
from routeyard_core.model import TERMS, Order, Route, Vehicle


def route_totals(vehicle: Vehicle, route: Route, usage: Usage) -> dict[str, float]:
    """The terms that add up route by route, but for lateness."""
    capacity = vehicle.capacity
    spare = 0.0 if capacity is None else sum(capacity - load_of(trip) for trip in route.trips)
    return {
        "distance": usage.distance,
        "travel_cost": usage.distance * vehicle.distance_cost,
        "trips": len(route.trips),
        "duration": route.end - route.start,
        "empty_space": spare,
        "time_cost": pay(vehicle, route.end - route.start),
        "driving_time": usage.driving_time,
    }


def order_totals(order: Order, delivered: Mapping[str, float] | None) -> dict[str, float]:
    """What is lost on an order that gets `delivered`, or no visit at all."""
    demand = order.total_demand
    if delivered is None:
        lost = (demand + order.total_pickup) * min(map(len, order.patterns), default=1)
        return {"unserved": order.weight, "lost_demand": lost, "lost_prize": order.prize}
    if order.splittable:
        return {}
    lost = sum(amount for product, amount in order.quantities.items() if not delivered.get(product))
    return {"lost_demand": lost, "lost_prize": order.prize * lost / demand} if lost else {}


def longest_route(routes: Iterable[Route]) -> float:
    return max((route.end - route.start for route in routes), default=0.0)


def plan_totals(
    parts: Parts, routes: Sequence[Route], per_route: Iterable[Mapping[str, float]]
) -> dict[str, float]:
    """Every term, given the `route_totals` of each route."""
    totals: dict[str, float] = dict.fromkeys(TERMS, 0.0)
    delivered = {
        stop.order: stop.delivered
        for route in routes
        for trip in route.trips
        for stop in trip.stops
        if not stop.origin
    }
    per_order = (order_totals(order, delivered.get(order.id)) for order in parts.problem.orders)
    for shares in (*per_route, *per_order):
        for term, value in shares.items():
            totals[term] += value
    totals["lateness"] = lateness_cost(parts, routes)
    totals["longest_route"] = longest_route(routes)
    for name in dict.fromkeys(route.vehicle for route in routes):
        if vehicle := parts.vehicles.get(name):
            totals["vehicles"] += 1
            totals["fixed_cost"] += vehicle.fixed_cost
    return totals
