"""Limits that give way to what has happened: a late vehicle still has to get home."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from routeyard_core.check import hours
from routeyard_core.check.parts import Parts
from routeyard_core.check.routes import RouteAudit
from routeyard_core.check.tasks import aboard, peaks, task_at
from routeyard_core.check.violations import Violation, later, place_of
from routeyard_core.model import Route, Vehicle
from routeyard_core.model.replan import Replan

ROUTE_LIMITS = frozenset(
    {"shift", "max_distance", "max_driving_time", "max_duration", "max_stops"}
    | {"driver_break", "missing_break"}
)
_ROOM = frozenset({"capacity", "dimension", "compartments", "max_compartments"})
_WAIVED = {
    "deliveries_first": "deliveries_first",
    "priority_order": "priority_relaxation",
    "priority_fulfilment": "fulfil_by_priority",
}
_WORDS = {
    "shift": "its shift",
    "end": "its end, to which there is no road",
    "breaks": "the window of a break",
    "dimensions": "its dimensions",
    "compartments": "its compartments",
    "capacity": "its capacity",
}

Allowances = dict[str, dict[str, Any]]


def allowances_for(parts: Parts, routes: Sequence[Route], returns: frozenset[str]) -> Allowances:
    """By vehicle, the fields that these routes break, with values that they keep.

    The room aboard gives way only where the goods of one of `returns` stayed on the vehicle.
    """
    needed: Allowances = {}
    for route in routes:
        vehicle = parts.vehicles[route.vehicle]
        if route.vehicle in needed:
            vehicle = vehicle.replace(**needed[route.vehicle])
        audit = RouteAudit(parts, vehicle, 0, route)
        codes = {str(found.code) for found in audit.violations}
        has_returns = any(stop.order in returns for trip in route.trips for stop in trip.stops)
        codes &= ROUTE_LIMITS | _ROOM if has_returns else ROUTE_LIMITS
        if any(
            one.code == "no_road" and one.place == place_of(0, route) for one in audit.violations
        ):
            codes.add("no_way_home")
        if changes := dict(_widened(parts, vehicle, route, audit, codes)):
            needed.setdefault(route.vehicle, {}).update(changes)
    return needed


def within(granted: Allowances, needed: Allowances) -> Allowances:
    """Of what the past made give way, the fields that the whole plan still breaks."""
    kept = {
        name: {field: value for field, value in fields.items() if field in needed.get(name, ())}
        for name, fields in granted.items()
    }
    return {name: fields for name, fields in kept.items() if fields}


def waivers(violations: Iterable[Violation], record: Replan) -> tuple[str, ...]:
    """The rules that goods coming back break by their place, or an order that is beyond saving."""
    names = [f'"{one.id}"' for one in record.stand_ins]
    rules = (
        _WAIVED[found.code]
        for found in violations
        if found.code in _WAIVED
        and (found.code == "priority_fulfilment" or any(name in str(found) for name in names))
    )
    return tuple(dict.fromkeys(rules))


def in_words(allowances: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
    for name, fields in allowances.items():
        limits = (
            _WORDS.get(f) or f"its {re.sub('^max_', 'limit on ', f).replace('_', ' ')}"
            for f in fields
        )
        yield f"{name} cannot keep to {' or '.join(limits)}, given what has happened."


def _widened(
    parts: Parts, vehicle: Vehicle, route: Route, audit: RouteAudit, codes: set[str]
) -> Iterator[tuple[str, Any]]:
    offset = (route.day - 1) * parts.problem.workday
    if "shift" in codes:
        opens, closes = hours.shift(parts.problem, vehicle, route.day)
        yield "shift", [max(0.0, min(opens, route.start) - offset), max(closes, route.end) - offset]
    used = {
        "max_distance": audit.usage.distance,
        "max_driving_time": audit.usage.driving_time,
        "max_duration": route.end - route.start,
        "max_stops": audit.usage.stops,
    }
    yield from ((field, value) for field, value in used.items() if field in codes)
    if "no_way_home" in codes:
        yield "end", None
    if "driver_break" in codes:
        breaks = [own.to_dict() for own in vehicle.breaks]
        for pause in route.breaks:
            if pause.index is not None and 0 <= pause.index < len(breaks):
                start, windows = pause.start - offset, breaks[pause.index]["windows"]
                if all(later(opens, start) or later(start, closes) for opens, closes in windows):
                    breaks[pause.index]["windows"] = [*windows, [start, start]]
        yield "breaks", breaks
    if codes & _ROOM:
        yield from _room(parts, vehicle, route, codes)


def _room(
    parts: Parts, vehicle: Vehicle, route: Route, codes: set[str]
) -> Iterator[tuple[str, Any]]:
    trips = [[task_at(parts.orders[s.order], s) for s in trip.stops] for trip in route.trips]
    if "capacity" in codes:
        states = (state for tasks in trips for state in aboard([task.move for task in tasks]))
        yield "capacity", max(sum(state.values()) for state in states)
    if "dimension" in codes:
        most = [peaks([task.room for task in tasks]) for tasks in trips]
        limits = vehicle.dimensions.items()
        yield "dimensions", {n: max([limit, *(m.get(n, 0.0) for m in most)]) for n, limit in limits}
    if "compartments" in codes:
        yield "compartments", []
    if "max_compartments" in codes or ("compartments" in codes and vehicle.max_compartments):
        yield "max_compartments", None
