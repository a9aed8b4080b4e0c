"""A route holds each break that it owes, in a window and apart from all work and other pauses."""

from collections import Counter
from collections.abc import Iterator, Sequence

from routeyard_core.check import hours
from routeyard_core.check.hours import Span
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Leg, RouteView, Rule
from routeyard_core.check.texts import TimeTexts, durations
from routeyard_core.check.timing import lasts
from routeyard_core.check.violations import GAP_TOLERANCE, Finding, later
from routeyard_core.model import Break, Route, Vehicle


class Breaks(Rule):
    def check_route(self, parts: Parts, view: RouteView) -> Iterator[Finding]:
        route, vehicle = view.route, view.vehicle
        if route.breaks:
            for leg in view.legs:
                yield from _overlaps(parts, route, leg)
            for pause in route.breaks:
                yield from _terms(parts, vehicle, route, pause)
        if vehicle.breaks:
            yield from _counts(parts, vehicle, route)


def _name(parts: Parts, pause: Break, *others: float) -> str:
    span = TimeTexts(parts.clock, pause.start, pause.end, *others).span(pause.start, pause.end)
    return f"The {'rest' if pause.index is None else 'break'} {span}"


def _listed(parts: Parts, windows: Sequence[Span], *others: float) -> str:
    say = TimeTexts(parts.clock, *others, *(time for span in windows for time in span)).span
    return " or ".join(say(*span) for span in windows)


def _overlaps(parts: Parts, route: Route, leg: Leg) -> Iterator[Finding]:
    free_at, before = leg.begins, "work"
    for pause in leg.breaks:
        if later(route.start, pause.start, GAP_TOLERANCE) or later(
            pause.end, route.end, GAP_TOLERANCE
        ):
            span = _listed(parts, [(route.start, route.end)], pause.start, pause.end)
            detail = (
                f"{_name(parts, pause, route.start, route.end)} is not inside the route {span}."
            )
            yield Finding("driver_break", detail)
        elif later(free_at, pause.start, GAP_TOLERANCE):
            ends = TimeTexts(parts.clock, free_at, pause.start).time(free_at)
            detail = f"{_name(parts, pause, free_at)} overlaps {before} that ends at {ends}."
            yield Finding("driver_break", detail)
        elif later(pause.end, leg.ends, GAP_TOLERANCE):
            starts = TimeTexts(parts.clock, leg.ends, pause.end).time(leg.ends)
            detail = f"{_name(parts, pause, leg.ends)} overlaps work that starts at {starts}."
            yield Finding("driver_break", detail, leg.where)
        if pause.end > free_at:
            free_at, before = pause.end, "another pause"


def _terms(parts: Parts, vehicle: Vehicle, route: Route, pause: Break) -> Iterator[Finding]:
    """Whether the pause is one that the vehicle has, with its length and in its windows."""
    if pause.index is None:
        if vehicle.rest is None:
            detail = f'{_name(parts, pause)} has no "index", and the vehicle has no "rest".'
            yield Finding("driver_break", detail)
            return
        duration = vehicle.rest.duration
    elif 0 <= pause.index < len(vehicle.breaks):
        duration = vehicle.breaks[pause.index].duration
        windows = hours.break_hours(parts.problem, vehicle, route.day)[pause.index].windows
        if all(later(opens, pause.start) or later(pause.start, ends) for opens, ends in windows):
            name = _name(parts, pause, *(time for span in windows for time in span))
            listed = _listed(parts, windows, pause.start)
            yield Finding("driver_break", f"{name} starts in no window: {listed}.")
    else:
        detail = f"{_name(parts, pause)} is breaks[{pause.index}], which the vehicle lacks."
        yield Finding("driver_break", detail)
        return
    if not lasts(pause.start, pause.end, duration):
        length, should = durations(parts.clock, pause.end - pause.start, duration)
        yield Finding("driver_break", f"{_name(parts, pause)} lasts {length}, not {should}.")


def _counts(parts: Parts, vehicle: Vehicle, route: Route) -> Iterator[Finding]:
    taken = Counter(pause.index for pause in route.breaks)
    for index, own in enumerate(hours.break_hours(parts.problem, vehicle, route.day)):
        if taken[index] > 1:
            yield Finding("driver_break", f"It lists breaks[{index}] {taken[index]} times.")
        elif (
            not taken[index]
            and later(route.end, own.skipped_until)
            and later(own.skipped_from, route.start)
        ):
            length, listed = parts.clock.duration_text(own.duration), _listed(parts, own.windows)
            detail = f"It lacks the break of {length} that must start {listed} (breaks[{index}])."
            yield Finding("missing_break", detail)
