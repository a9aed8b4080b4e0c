"""The ways to load at a depot, and to do the work of a stop."""

import math
from collections.abc import Iterable, Iterator, Mapping

from routeyard_core.check import hours
from routeyard_core.check.hours import Span
from routeyard_core.check.labelling.calls import Way
from routeyard_core.check.parts import loading_time
from routeyard_core.check.tasks import Task
from routeyard_core.model import Depot, Problem
from routeyard_core.model.parts import Hours

Bookings = Mapping[tuple[str, str], Iterable[Span]]
"""When each dock, named by its depot's id and its own, is taken."""


def loading_ways(
    problem: Problem, depot: Depot, load: float, bookings: Bookings, *, preloaded: bool
) -> list[Way]:
    """One for each dock that the depot has."""
    if preloaded or not depot.docks:
        length = 0.0 if preloaded else loading_time(depot, None, load)
        return [Way(length, hours.starts(problem, depot, length))]
    ways = []
    for dock in depot.docks:
        length = loading_time(depot, dock, load)
        both_open = hours.common(
            hours.starts(problem, depot, length), hours.starts(problem, dock, length, wholly=True)
        )
        taken = bookings.get((depot.id, dock.id), ())
        ways.append(Way(length, hours.avoiding(both_open, taken, length), dock.id))
    return ways


def service_ways(problem: Problem, task: Task, length: float) -> list[Way]:
    """One for each day of a pattern, and for each window where lateness has a price."""
    order, ways = task.order, []
    days = (task.days or hours.days_of(order) or ()) if order.patterns else ()
    for day in days or (0,):
        own = hours.of_call(order, (day,) if day else None, origin=task.origin)
        way = Way(length, hours.starts(problem, own, length))
        is_priced = hours.grace(own) and order.lateness_cost
        ways += list(_by_window(problem, own, way, order.lateness_cost)) if is_priced else [way]
    return released(ways, order.release) if task.origin else ways


def released(ways: list[Way], release: float) -> list[Way]:
    """The same ways, starting no sooner than `release`."""
    if not release:
        return ways
    return [way._replace(starts=hours.common(way.starts, [(release, math.inf)])) for way in ways]


def _by_window(problem: Problem, own: Hours, way: Way, cost: float) -> Iterator[Way]:
    margin = way.length if problem.rules.windows_bound == "service" else 0.0
    for opens, closes in sorted(hours.windows(problem, own)):
        due = closes - margin
        starts = hours.common(way.starts, [(opens, due + hours.grace(own))])
        yield Way(way.length, starts, None, due, cost)
