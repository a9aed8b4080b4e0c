"""Checks the times that a plan gives to one drive, loading or service."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from routeyard_core.check.hours import Span, breaks, days_of, grace, of_call, shift, windows
from routeyard_core.check.parts import Parts, loading_time
from routeyard_core.check.tasks import Task
from routeyard_core.check.texts import TimeTexts, durations
from routeyard_core.check.violations import GAP_TOLERANCE, Finding, later
from routeyard_core.model import Break, Depot, Dock, Order, Problem, Route, Stop, Trip, Vehicle
from routeyard_core.model.parts import Hours

_MOST_WINDOWS_SHOWN = 5


def arrival_findings(parts: Parts, what: str, claimed: float, possible: float) -> Iterator[Finding]:
    """Waiting is allowed anywhere, so only being too early breaks a rule."""
    if later(possible, claimed, GAP_TOLERANCE):
        say = TimeTexts(parts.clock, claimed, possible).time
        detail = f"{what} at {say(claimed)}, but the vehicle needs until {say(possible)}."
        yield Finding("travel_time", detail)


def shift_findings(parts: Parts, vehicle: Vehicle, route: Route) -> Iterator[Finding]:
    # Where `days` is not given, the day on which the route starts is as good a label as 1.
    if route.day not in (vehicle.days or (1, route.start // parts.problem.workday + 1)):
        day = parts.clock.day_text(route.day)
        yield Finding("vehicle_day", f"The vehicle has no shift on {day}.")
        return
    begins, ends = shift(parts.problem, vehicle, route.day)
    if later(begins, route.start) or later(route.end, ends):
        say = TimeTexts(parts.clock, route.start, route.end, begins, ends).span
        driven = say(route.start, route.end)
        yield Finding("shift", f"The route {driven} is not inside the shift {say(begins, ends)}.")


def loading_findings(
    parts: Parts, depot: Depot, dock: Dock | None, trip: Trip, load: float, *, preloaded: bool
) -> Iterator[Finding]:
    start, end = trip.load_start, trip.load_end
    yield from hours_findings(parts, depot, "Loading", start, end)
    if dock is None and (trip.dock is not None or (depot.docks and not preloaded)):
        return  # The rule of docks reports that, and the loading's length is unknown.
    # A preloaded vehicle needs no loading, but may still load like any other.
    if not (preloaded and dock is None and lasts(start, end, 0.0)):
        needed = loading_time(depot, dock, load)
        if not lasts(start, end, needed):
            taken, should = durations(parts.clock, end - start, needed)
            yield Finding("loading_time", f"Loading lasts {taken}, not {should}.")


def service_findings(
    parts: Parts, task: Task, length: float, trip: Trip, stop: Stop
) -> Iterator[Finding]:
    order, start, end = task.order, stop.start, stop.end
    work = "Collection" if stop.origin else "Service"
    if start < stop.arrive:
        yield from arrival_findings(parts, f"{work} starts", start, stop.arrive)
    if not lasts(start, end, length):
        taken, should = durations(parts.clock, end - start, length)
        yield Finding("service_time", f"{work} lasts {taken}, not {should}.")
    if order.patterns:
        if not days_kept(parts.problem, order, stop):
            yield from hours_findings(parts, of_call(order, origin=stop.origin), work, start, end)
    elif order.windows or order.breaks or order.days or stop.origin:
        yield from hours_findings(parts, of_call(order, origin=stop.origin), work, start, end)
    if order.release and (stop.origin or not order.origin):
        what, time = (
            ("It is collected", start) if stop.origin else ("Its trip loads", trip.load_start)
        )
        if later(order.release, time):
            say = TimeTexts(parts.clock, time, order.release).time
            detail = f"{what} at {say(time)}, but it is released at {say(order.release)}."
            yield Finding("release", detail)


def days_kept(problem: Problem, order: Order, stop: Stop) -> list[int]:
    """The days of an order's patterns whose windows and breaks the stop keeps."""
    daily = of_call(order, (1,), origin=stop.origin)
    kept = []
    for day in days_of(order) or ():
        start, end = (time - (day - 1) * problem.workday for time in (stop.start, stop.end))
        if _in_a_window(problem, daily, start, end) and not _breaks_hit(problem, daily, start, end):
            kept.append(day)
    return kept


def hours_findings(
    parts: Parts, hours: Hours, work: str, start: float, end: float
) -> Iterator[Finding]:
    problem = parts.problem
    if not _in_a_window(problem, hours, start, end):
        spans = windows(problem, hours)
        nearest = sorted(spans, key=lambda span: abs(span[0] - start))[:_MOST_WINDOWS_SHOWN]
        say = TimeTexts(parts.clock, start, end, *chain(*nearest)).span
        listed = ", ".join(say(*span) for span in sorted(nearest))
        fault = "lies wholly in no window" if _is_whole(problem, hours) else "starts in no window"
        if grace(hours):
            fault += f", even with a lateness of {parts.clock.duration_text(grace(hours))}"
        yield Finding("window", f"{work} {say(start, end)} {fault}: {listed}.")
    for begins, ends in _breaks_hit(problem, hours, start, end):
        say = TimeTexts(parts.clock, start, end, begins, ends).span
        pause = say(begins, ends)
        yield Finding("break", f"{work} {say(start, end)} overlaps the break {pause}.")


def driven_before(
    leaves: float, drive: float, pauses: Iterable[Break]
) -> Iterator[tuple[Break, float]]:
    """How much of a leg is behind the vehicle at each pause. It drives whenever it can."""
    driven = 0.0
    for pause in pauses:
        driven = min(drive, driven + max(0.0, pause.start - leaves))
        leaves = max(leaves, pause.end)
        yield pause, driven


def arrival_after(leaves: float, drive: float, pauses: Sequence[Break]) -> float:
    """When a drive is over, given the pauses in and after it."""
    arrival = leaves + drive
    if pauses:
        for pause, driven in driven_before(leaves, drive, pauses):
            if later(drive, driven, GAP_TOLERANCE):
                arrival += pause.end - pause.start
    return arrival


def _is_whole(problem: Problem, hours: Hours) -> bool:
    return isinstance(hours, Dock) or problem.rules.windows_bound == "service"


def _in_a_window(problem: Problem, hours: Hours, start: float, end: float) -> bool:
    bound = (end if _is_whole(problem, hours) else start) - grace(hours)
    return any(
        not (later(opens, start) or later(bound, closes))
        for opens, closes in windows(problem, hours)
    )


def _breaks_hit(problem: Problem, hours: Hours, start: float, end: float) -> list[Span]:
    return [
        span for span in breaks(problem, hours) if later(end, span[0]) and later(span[1], start)
    ]


def lasts(start: float, end: float, length: float) -> bool:
    due = start + length
    return not later(end, due, GAP_TOLERANCE) and not later(due, end, GAP_TOLERANCE)
