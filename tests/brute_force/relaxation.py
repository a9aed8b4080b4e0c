"""The shortest timing of one route on its own, as a system of differences.

It leaves out the driver's pauses, prices no lateness, and gives a piece of a split order no goods.
"""

import itertools
import math

from tests.brute_force import drafts
from tests.brute_force.drafts import TOLERANCE, Work


def relaxed_route(problem, roads, draft):
    """None if no times keep the rules even so."""
    if math.inf in (drives := drafts.drives(roads, draft)):
        return None
    in_shift = [(0, [drafts.shift(problem, draft)], None)]
    best = None
    for ways in itertools.product(in_shift, *_events(problem, draft), in_shift):
        gaps = [(n, n + 1, ways[n][0] + drive) for n, drive in enumerate(drives)]
        gaps += _limits(draft, [length for length, _, _ in ways])
        for spans in _openings([starts for _, starts, _ in ways], gaps):
            times = _shortest(spans, gaps)
            if best is None or times[-1] - times[0] < best[0][-1] - best[0][0]:
                best = times, ways
    if best is None:
        return None
    (start, *times, end), ways = best
    works = [Work(t, length, dock) for t, (length, _, dock) in zip(times, ways[1:-1], strict=True)]
    return drafts.route_of(draft, start, works, end)


def _limits(draft, lengths):
    """Each (a, b, gap) that points backwards: event b starts at least `gap` after event a does."""
    if draft.vehicle.max_duration is not None:
        yield len(lengths) - 1, 0, -draft.vehicle.max_duration
    loading = 1
    for _, calls in draft.trips:
        for number, call in enumerate(calls, loading + 1):
            if call.order.max_ride_time is not None and not call.origin:
                since = loading
                if call.order.origin:
                    since += 1 + calls.index(call._replace(origin=True))
                if all(other.goods is not None for other in calls):  # Else lengths are too short.
                    yield number, since, -call.order.max_ride_time - lengths[since]
        loading += 1 + len(calls)


def _events(problem, draft):
    """For each loading and service, its ways as (length, spans in which it may start, dock)."""
    for index, (depot, calls) in enumerate(draft.trips):
        depot, preloaded = drafts.source(draft, depot), drafts.is_preloaded(draft, index)
        load = sum(sum(call.off.values()) for call in calls if not call.order.origin)
        ways = []
        for dock in [None] if preloaded else depot.docks or [None]:
            length = 0 if preloaded else drafts.loading_length(depot, dock, load)
            starts = _starts(problem, depot, depot.days, length, since=drafts.release(calls))
            if dock:
                starts = _both(starts, _starts(problem, dock, dock.days, length, wholly=True))
            ways.append((length, starts, dock and dock.id))
        yield ways
        previous = depot.location
        for call in calls:
            length = drafts.service_length(draft.vehicle, call, previous, sum(call.off.values()))
            since, previous = call.order.release * call.origin, call.place.location
            yield [
                (length, _starts(problem, call.place, drafts.days_of(call), length, since), None)
            ]


def _starts(problem, part, days, length, since=0, wholly=False):
    margin = length if wholly or problem.rules.windows_bound == "service" else 0
    margin -= getattr(part, "max_lateness", 0)
    spans = [(opens, closes - margin) for opens, closes in drafts.windows(problem, part, days)]
    for begins, ends in drafts.breaks(problem, part, days):
        spans = _both(spans, [(0, begins - length), (ends, math.inf)])
    return _both(spans, [(since, math.inf)])


def _both(spans, others):
    pairs = ((max(a, c), min(b, d)) for a, b in spans for c, d in others)
    return sorted({(low, high) for low, high in pairs if low <= high + TOLERANCE})


def _openings(starts, gaps, chosen=()):
    """Each choice of a span for every event that leaves a solution."""
    spans = [*chosen, *[(0, math.inf)] * (len(starts) - len(chosen))]
    if _earliest(spans, gaps) is None:
        return
    if len(chosen) == len(starts):
        yield spans
        return
    for span in starts[len(chosen)]:
        yield from _openings(starts, gaps, (*chosen, span))


def _earliest(spans, gaps):
    """Bellman-Ford: the least times in the spans that keep the gaps, if there are any."""
    times = [low for low, _ in spans]
    for _ in range(len(times) + 1):
        moved = False
        for a, b, gap in gaps:
            if times[a] + gap > times[b] + TOLERANCE / 2:
                times[b], moved = times[a] + gap, True
        if any(time > high + 10 * TOLERANCE for time, (_, high) in zip(times, spans, strict=True)):
            return None
        if not moved:
            return times
    return None


def _shortest(spans, gaps):
    """Leaving as late as the spans allow is best, if anything limits that."""
    far = 1e3 + max(low for low, _ in spans) + sum(gap for *_, gap in gaps if gap > 0)
    mirrored = [(-min(high, max(far, low)), -low) for low, high in spans]
    latest = -_earliest(mirrored, [(b, a, gap) for a, b, gap in gaps])[0]
    return _earliest([(latest, spans[0][1]), *spans[1:]], gaps)
