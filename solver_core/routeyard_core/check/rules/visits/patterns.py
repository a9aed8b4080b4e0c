"""An order with patterns has one stop on each day of exactly one of them, or no stop at all."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from routeyard_core.check import hours
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule
from routeyard_core.check.tasks import origins_of
from routeyard_core.check.timing import days_kept
from routeyard_core.check.violations import Violation
from routeyard_core.model import Order, Route, Stop

_MOST_SHOWN = 5


class Visit(NamedTuple):
    """A stop, and how late it is for each day to which it can belong, with its origin if any."""

    stop: Stop
    lateness: Mapping[int, float]


class Patterns(Rule):
    def check_plan(self, parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
        for name, visits in visits_by_order(parts, routes).items():
            if days_served(order := parts.orders[name], visits) is None:
                yield Violation("pattern", f'order "{name}"', _mismatch(parts, order, visits))


def visits_by_order(parts: Parts, routes: Sequence[Route]) -> dict[str, list[Visit]]:
    """The visits to each order with patterns, in the order of time."""
    problem = parts.problem
    visits = defaultdict(list)
    for stops in (trip.stops for route in routes for trip in route.trips):
        origins = None
        for position, stop in enumerate(stops):
            if stop.origin or not (order := parts.orders.get(stop.order)) or not order.patterns:
                continue
            days = days_kept(problem, order, stop)
            if order.origin:
                origins = origins or origins_of((each.order, each.origin) for each in stops)
                if position in origins:
                    collected = days_kept(problem, order, stops[origins[position]])
                    days = [day for day in days if day in collected]
            late = {
                day: hours.lateness(problem, hours.of_call(order, (day,)), stop.start, stop.end)
                for day in days
            }
            visits[order.id].append(Visit(stop, late))
    return {name: sorted(own, key=lambda visit: visit.stop.start) for name, own in visits.items()}


def days_served(order: Order, visits: Sequence[Visit]) -> Sequence[int] | None:
    """Each visit's day, in the pattern that they keep with the least lateness, if they keep one."""
    matchings = (_matched(days, visits) for days in order.patterns if len(days) == len(visits))
    return min(filter(None, matchings), key=lambda days: lateness_on(days, visits), default=None)


def lateness_on(days: Sequence[int], visits: Sequence[Visit]) -> float:
    return sum(visit.lateness.get(day, math.inf) for day, visit in zip(days, visits, strict=True))


def _matched(days: Sequence[int], visits: Sequence[Visit]) -> Sequence[int] | None:
    in_turn = lateness_on(days, visits)
    if in_turn == 0 or all(len(visit.lateness) <= 1 for visit in visits):
        own = days if in_turn == 0 else [day for visit in visits for day in visit.lateness]
        return own if sorted(own) == list(days) else None
    from scipy.optimize import linear_sum_assignment  # Only where the days' windows overlap.

    costs = [[visit.lateness.get(day, math.inf) for day in days] for visit in visits]
    try:
        return [days[column] for column in linear_sum_assignment(costs)[1]]
    except ValueError:  # No assignment is finite.
        return None


def _mismatch(parts: Parts, order: Order, visits: Sequence[Visit]) -> str:
    clock = parts.clock
    served = ", ".join(
        " or ".join(map(clock.day_text, visit.lateness))
        or f"none of its days ({clock.time_text(visit.stop.start)})"
        for visit in visits
    )
    patterns = [", ".join(map(clock.day_text, days)) for days in order.patterns[:_MOST_SHOWN]]
    more = "; ..." if len(order.patterns) > _MOST_SHOWN else ""
    return f"It is served on {served}, which is none of its patterns: {'; '.join(patterns)}{more}."
