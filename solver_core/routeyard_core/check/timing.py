"""The rules about when one loading or one service takes place."""

from collections.abc import Iterator

from routeyard_core.check.hours import breaks, windows
from routeyard_core.check.loads import Finding, load_of
from routeyard_core.check.parts import loading_time, service_time
from routeyard_core.check.violations import GAP_TOLERANCE, figure, later, span_text
from routeyard_core.model import Depot, Dock, Order, Problem, Stop, Trip, Vehicle
from routeyard_core.model.parts import Hours

_MOST_WINDOWS_SHOWN = 5


def arrival_findings(what: str, claimed: float, possible: float) -> Iterator[Finding]:
    """Waiting is allowed anywhere, so only being too early breaks a rule."""
    if later(possible, claimed, GAP_TOLERANCE):
        detail = f"{what} at {figure(claimed)}, but the vehicle needs until {figure(possible)}."
        yield "travel_time", detail


def loading_findings(
    problem: Problem, depot: Depot, trip: Trip, *, preloaded: bool
) -> Iterator[Finding]:
    start, end = trip.load_start, trip.load_end
    yield from _hours_findings(problem, depot, "Loading", start, end)
    dock = next((dock for dock in depot.docks if dock.id == trip.dock), None)
    if trip.dock is not None and dock is None:
        yield "unknown_dock", f'Depot "{depot.id}" has no dock "{trip.dock}".'
    elif dock is None and depot.docks and not preloaded:
        yield "no_dock", f'Depot "{depot.id}" loads at docks, and the trip names none.'
    elif not (preloaded and dock is None and _lasts(start, end, 0.0)):
        # A preloaded vehicle needs no loading, but may still load like any other.
        needed = loading_time(depot, dock, load_of(trip))
        if not _lasts(start, end, needed):
            yield "loading_time", f"Loading lasts {figure(end - start)}, not {figure(needed)}."
        if dock is not None:
            yield from _hours_findings(problem, dock, f'Loading at dock "{dock.id}"', start, end)


def service_findings(
    problem: Problem, vehicle: Vehicle, order: Order, trip: Trip, stop: Stop
) -> Iterator[Finding]:
    start, end = stop.start, stop.end
    if start < stop.arrive:
        yield from arrival_findings("Service starts", start, stop.arrive)
    needed = service_time(vehicle, order, sum(stop.delivered.values()))
    if not _lasts(start, end, needed):
        yield "service_time", f"Service lasts {figure(end - start)}, not {figure(needed)}."
    if order.windows or order.breaks or order.days:
        yield from _hours_findings(problem, order, "Service", start, end)
    if order.release and later(order.release, trip.load_start):
        loaded, released = figure(trip.load_start), figure(order.release)
        yield "release", f"Its trip loads at {loaded}, but it is released at {released}."


def _lasts(start: float, end: float, length: float) -> bool:
    due = start + length
    return not later(end, due, GAP_TOLERANCE) and not later(due, end, GAP_TOLERANCE)


def _hours_findings(
    problem: Problem, hours: Hours, work: str, start: float, end: float
) -> Iterator[Finding]:
    wholly = isinstance(hours, Dock) or problem.rules.windows_bound == "service"
    bound = end if wholly else start
    spans = windows(problem, hours)
    if all(later(opens, start) or later(bound, closes) for opens, closes in spans):
        nearest = sorted(spans, key=lambda span: abs(span[0] - start))[:_MOST_WINDOWS_SHOWN]
        listed = ", ".join(span_text(*span) for span in sorted(nearest))
        fault = "lies wholly in no window" if wholly else "starts in no window"
        yield "window", f"{work} {span_text(start, end)} {fault}: {listed}."
    for begins, ends in breaks(problem, hours):
        if later(end, begins) and later(ends, start):
            pause = span_text(begins, ends)
            yield "break", f"{work} {span_text(start, end)} overlaps the break {pause}."
