"""The rules that tie routes to one another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routeyard_core.check.loads import load_of
from routeyard_core.check.parts import Parts
from routeyard_core.check.routes import place_of
from routeyard_core.check.violations import (
    GAP_TOLERANCE,
    Violation,
    exceeds,
    figure,
    later,
    span_text,
)
from routeyard_core.model import Route


class _Use(NamedTuple):
    """A stretch of time for which a vehicle or a dock is taken."""

    start: float
    end: float
    place: str


def violations_across(parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
    yield from _vehicles(parts, routes)
    yield from _depots(parts, routes)
    yield from _orders(parts, routes)


def _vehicles(parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
    shifts: defaultdict[str, dict[int, _Use]] = defaultdict(dict)
    for index, route in enumerate(routes):
        if (vehicle := parts.vehicles.get(route.vehicle)) is None:
            continue
        use = _Use(route.start, route.end, place_of(index, route))
        first = shifts[route.vehicle].setdefault(route.day if vehicle.days else 1, use)
        if first is not use:
            detail = f"The vehicle drives {first.place} in the same shift."
            yield Violation("duplicate_route", use.place, detail)
    for uses in shifts.values():
        for place, detail in _overlaps(list(uses.values())):
            yield Violation("route_overlap", place, f"The route {detail}.")


def _depots(parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
    drawn: defaultdict[str, float] = defaultdict(float)
    bookings: defaultdict[tuple[str, str], list[_Use]] = defaultdict(list)
    for index, route in enumerate(routes):
        for number, trip in enumerate(route.trips):
            if (depot := parts.depots.get(trip.depot)) and depot.stock is not None:
                drawn[trip.depot] += load_of(trip)
            if trip.dock is not None:
                use = _Use(trip.load_start, trip.load_end, place_of(index, route, number))
                bookings[trip.depot, trip.dock].append(use)
    for name, load in drawn.items():
        if exceeds(load, stock := parts.depots[name].stock or 0.0):
            detail = f"Trips draw {figure(load)}; the stock is {figure(stock)}."
            yield Violation("stock", f'depot "{name}"', detail)
    for (_, dock), uses in bookings.items():
        for place, detail in _overlaps(uses):
            yield Violation("dock_overlap", place, f'Loading at dock "{dock}" {detail}.')


def _overlaps(uses: list[_Use]) -> Iterator[tuple[str, str]]:
    longest: _Use | None = None
    for use in sorted(uses):
        if (
            longest is not None
            and later(longest.end, use.start, GAP_TOLERANCE)
            and later(use.end, longest.start, GAP_TOLERANCE)
        ):
            own, other = span_text(use.start, use.end), span_text(longest.start, longest.end)
            yield use.place, f"{own} overlaps {longest.place} {other}"
        if longest is None or use.end > longest.end:
            longest = use


def _orders(parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
    visits: dict[str, tuple[int, Route, int, int]] = {}
    for index, route in enumerate(routes):
        for number, trip in enumerate(route.trips):
            for position, stop in enumerate(trip.stops):
                visit = (index, route, number, position)
                if (first := visits.setdefault(stop.order, visit)) is not visit:
                    detail = f"The order is also served at {place_of(*first)}."
                    yield Violation("duplicate_order", place_of(*visit), detail)
    left_out = [order for order in parts.problem.orders if order.id not in visits]
    if left_out and parts.problem.rules.fulfil_by_priority:
        urgent = min(left_out, key=lambda order: order.priority)
        for order in parts.problem.orders:
            if order.priority > urgent.priority and order.id in visits:
                detail = (
                    f'It has priority {order.priority} and is served, while "{urgent.id}" of '
                    f"priority {urgent.priority} is left out."
                )
                yield Violation("priority_fulfilment", place_of(*visits[order.id]), detail)
    for order in left_out:
        if order.required:
            yield Violation("missing_order", f'order "{order.id}"', "It is required, but left out.")
