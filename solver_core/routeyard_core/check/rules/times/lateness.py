"""Prices the time by which stops are past their windows. `hours` says how late they may be."""

from collections.abc import Sequence

from routeyard_core.check import hours
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.visits.patterns import days_served, lateness_on, visits_by_order
from routeyard_core.model import Route


def lateness_cost(parts: Parts, routes: Sequence[Route]) -> float:
    """The term `lateness`. A stop of a pattern is late for the day that it stands for."""
    soft = [
        (order, stop)
        for route in routes
        for trip in route.trips
        for stop in trip.stops
        if (order := parts.orders.get(stop.order)) and order.max_lateness and not stop.origin
    ]
    matched = {}
    if any(order.patterns for order, _ in soft):
        for name, visits in visits_by_order(parts, routes).items():
            if days := days_served(order := parts.orders[name], visits):
                matched[name] = order.lateness_cost * lateness_on(days, visits)
    return sum(matched.values(), 0.0) + sum(
        order.lateness_cost * hours.lateness(parts.problem, order, stop.start, stop.end)
        for order, stop in soft
        if order.id not in matched
    )
