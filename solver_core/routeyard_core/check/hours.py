"""Windows, breaks and shifts, laid out on the problem's timeline."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from routeyard_core.check.violations import later
from routeyard_core.model import Order, Problem, Vehicle
from routeyard_core.model.parts import Hours

Span = tuple[float, float]
ALWAYS: Span = (0.0, math.inf)
TOLERANCE = 1e-9
"""Sums of times that differ by no more than this are the same time."""


class BreakHours(NamedTuple):
    """A driver's break on one day.

    A route that ends by `skipped_until`, or starts at `skipped_from` or later, does not owe it.
    """

    windows: Sequence[Span]
    duration: float
    skipped_until: float
    skipped_from: float


def days_of(hours: Hours) -> tuple[int, ...] | None:
    """For an order with patterns, every day of any of them."""
    if isinstance(hours, Order) and hours.patterns:
        return tuple(sorted({day for days in hours.patterns for day in days}))
    return hours.days


def of_call(order: Order, days: tuple[int, ...] | None = None, *, origin: bool = False) -> Hours:
    """The hours at an order's location or at its origin, on these days of its patterns."""
    if origin and order.origin:
        return Hours.model_construct(
            id=order.id, windows=order.origin.windows, breaks=(), days=days or days_of(order)
        )
    return order.model_copy(update={"days": days, "patterns": ()}) if days else order


def windows(problem: Problem, hours: Hours) -> Sequence[Span]:
    if (days := days_of(hours)) is None:
        return hours.windows or (ALWAYS,)
    return _repeated(hours.windows or ((0.0, problem.workday),), days, problem.workday)


def breaks(problem: Problem, hours: Hours) -> Sequence[Span]:
    if not hours.breaks or (days := days_of(hours)) is None:
        return hours.breaks
    return _repeated(hours.breaks, days, problem.workday)


def grace(hours: Hours) -> float:
    """For how long after its close a window still admits work."""
    return hours.max_lateness if isinstance(hours, Order) else 0.0


def lateness(problem: Problem, hours: Hours, start: float, end: float) -> float:
    """How far work is past the close, in the window that has opened and gives the least."""
    bound = end if problem.rules.windows_bound == "service" else start
    opened = (closes for opens, closes in windows(problem, hours) if not later(opens, start))
    late = bound - max(opened, default=math.inf)
    return late if late > TOLERANCE else 0.0


def break_hours(problem: Problem, vehicle: Vehicle, day: int) -> list[BreakHours]:
    """The vehicle's breaks, moved to the route's day as its shift is."""
    found = []
    for own in vehicle.breaks:
        spans = sorted(_repeated(own.windows, (day if vehicle.days else 1,), problem.workday))
        last = max(closes for _, closes in spans)
        skipped = (
            (-math.inf, math.inf) if own.always else (last, min(spans[0][0] + own.duration, last))
        )
        found.append(BreakHours(spans, own.duration, *skipped))
    return found


def shift(problem: Problem, vehicle: Vehicle, day: int) -> Span:
    if vehicle.days is None:
        return vehicle.shift or ALWAYS
    return _repeated((vehicle.shift or (0.0, problem.workday),), (day,), problem.workday)[0]


def starts(problem: Problem, hours: Hours, length: float, *, wholly: bool = False) -> list[Span]:
    """When work of this length may start, if need be late, as sorted spans that do not touch.

    `wholly` keeps it inside one window, whatever the problem's `windows_bound` says.
    """
    margin = length if wholly or problem.rules.windows_bound == "service" else 0.0
    margin -= grace(hours)
    merged: list[Span] = []
    for opens, closes in sorted(windows(problem, hours)):
        if closes - margin < opens - TOLERANCE:
            continue
        last = max(opens, closes - margin)
        if merged and opens <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], last))
        else:
            merged.append((opens, last))
    return avoiding(merged, breaks(problem, hours), length) if hours.breaks else merged


def avoiding(allowed: list[Span], taken: Iterable[Span], length: float) -> list[Span]:
    """The starts in `allowed` from which work of this length overlaps nothing in `taken`."""
    free: list[Span] = []
    since = 0.0
    for begins, ends in sorted(taken):
        if begins - length >= since - TOLERANCE:
            free.append((since, max(since, begins - length)))
        since = max(since, ends)
    return common(allowed, [*free, (since, math.inf)])


def common(first: Sequence[Span], second: Sequence[Span]) -> list[Span]:
    """The times that lie in both lists of sorted spans."""
    shared: list[Span] = []
    i = j = 0
    while i < len(first) and j < len(second):
        low, high = max(first[i][0], second[j][0]), min(first[i][1], second[j][1])
        if low <= high + TOLERANCE:
            shared.append((low, max(low, high)))
        if first[i][1] < second[j][1]:
            i += 1
        else:
            j += 1
    return shared


def earliest(allowed: Iterable[Span], ready: float) -> float:
    """The first time in `allowed` from `ready` on, or infinity."""
    for opens, closes in allowed:
        if ready <= closes + TOLERANCE:
            return max(ready, opens)
    return math.inf


def _repeated(spans: Sequence[Span], days: Iterable[int], workday: float) -> list[Span]:
    return [
        (begins + (day - 1) * workday, ends + (day - 1) * workday)
        for day in days
        for begins, ends in spans
    ]
