"""Checks what ties routes to one another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from routeyard_core.check.deliveries import duplicate_orders, missing_orders
from routeyard_core.check.overlaps import Use, overlaps
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules import dispatch
from routeyard_core.check.violations import Violation, place_of
from routeyard_core.model import Route


def violations_across(parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
    yield from _shared_vehicles(parts, routes)
    yield from duplicate_orders(parts, routes)
    yield from dispatch.check_plan(parts, routes)
    yield from missing_orders(parts.problem, routes)


def _shared_vehicles(parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
    shifts: defaultdict[str, dict[int, Use]] = defaultdict(dict)
    for index, route in enumerate(routes):
        if (vehicle := parts.vehicles.get(route.vehicle)) is None:
            continue
        use = Use(route.start, route.end, place_of(index, route))
        first = shifts[route.vehicle].setdefault(route.day if vehicle.days else 1, use)
        if first is not use:
            detail = f"The vehicle drives {first.place} in the same shift."
            yield Violation("duplicate_route", use.place, detail)
    for uses in shifts.values():
        for place, detail in overlaps(parts, uses.values()):
            yield Violation("route_overlap", place, f"The route {detail}.")
