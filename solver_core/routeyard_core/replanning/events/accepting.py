"""Holds events against the problem and the plan, and words them."""

from collections.abc import Collection, Iterator, Sequence

from routeyard_core.check.parts import Parts
from routeyard_core.errors import Fault, InputError
from routeyard_core.model import Plan, Route, Stop
from routeyard_core.model.base import suggest
from routeyard_core.model.calendar import Clock
from routeyard_core.model.limits import LARGEST_NUMBER
from routeyard_core.model.replan import Event

_MOST_NAMES_SEARCHED = 2000


def accepted(parts: Parts, plan: Plan, events: Sequence[Event], until: float | None) -> list[Event]:
    """The events, with their times on the timeline. Raises `InputError` for any that cannot be."""
    timed, faults = [], list[Fault]()
    for event in events:
        place = f'event "{event.kind}"'
        try:
            if event.kind == "out_of_service":
                event = event.model_copy(update={"at": moment_of(parts.clock, event, until or 0.0)})
            causes = list(_causes(parts, plan, event, until))
        except ValueError as error:
            causes = [str(error)]
        faults += (Fault(place, cause) for cause in causes)
        timed.append(event)
    if faults:
        raise InputError.of(faults)
    return timed


def moment_of(clock: Clock, event: Event, default: float) -> float:
    at = clock.calendar.parse(event.at) if isinstance(event.at, str) else event.at
    if at is not None and not 0 <= at <= LARGEST_NUMBER:
        raise ValueError(f"its time should be from 0 to {LARGEST_NUMBER:g}, but is {at:g}.")
    return float(default if at is None else at)


def failed_stop(routes: Sequence[Route], order: str, until: float) -> tuple[int, int, int] | None:
    """The route, trip and position of the order's latest stop that its vehicle has set out for."""
    reached = [
        (stop.start, (index, number, position))
        for index, route in enumerate(routes)
        for number, trip in enumerate(route.trips)
        for position, stop in enumerate(trip.stops)
        if stop.order == order
        and (trip.stops[position - 1].end if position else trip.load_end) <= until
    ]
    begun = [entry for entry in reached if entry[0] <= until]
    return max(begun or reached)[1] if reached else None


def in_words(event: Event, clock: Clock) -> str:
    match event.kind:
        case "cancel":
            return f"{event.order} is cancelled."
        case "failed":
            return f"The stop for {event.order} failed."
        case "late":
            late = clock.duration_text((event.minutes or 0.0) * clock.calendar.minute)
            return f"{event.vehicle} is {late} late."
        case "out_of_service":
            since = f" from {clock.time_text(at)}" if (at := moment_of(clock, event, 0.0)) else ""
            return f"{event.vehicle} is out of service{since}."
        case "pin":
            return f"{event.order} must go on {event.vehicle}."


def _causes(parts: Parts, plan: Plan, event: Event, until: float | None) -> Iterator[str]:
    calls = [
        (route.vehicle, stop)
        for route in (plan.routes if event.order else ())
        for trip in route.trips
        for stop in trip.stops
        if stop.order == event.order
    ]
    if event.vehicle is not None and event.vehicle not in parts.vehicles:
        kind = next((one for one in parts.problem.vehicles if one.id == event.vehicle), None)
        hint = f' Say which: "{kind.names[0]}", and so on.' if kind and kind.count else ""
        hint = hint or _nearest(event.vehicle, parts.vehicles)
        yield f'the problem has no vehicle "{event.vehicle}".{hint}'
    elif event.order is not None and event.order not in parts.orders:
        if not (calls and event.kind == "cancel"):
            yield f'the problem has no order "{event.order}".{_nearest(event.order, parts.orders)}'
    elif until is None:
        if event.kind in ("late", "failed"):
            yield "needs the time now, until which the plan is locked."
    elif event.kind == "failed" and failed_stop(plan.routes, event.order or "", until) is None:
        when = f"is planned for {parts.clock.time_text(calls[0][1].start)}" if calls else ""
        now = parts.clock.time_text(until)
        yield (
            f'no vehicle has reached "{event.order}" by {now}: it {when or "is on no route"}. '
            "Give a later time, or cancel the order."
        )
    elif event.kind in ("cancel", "pin"):
        yield from _too_late(parts, event, calls, until)


def _too_late(
    parts: Parts, event: Event, calls: Sequence[tuple[str, Stop]], until: float
) -> Iterator[str]:
    served = [(name, stop) for name, stop in calls if not stop.origin]
    is_over = bool(served) and all(stop.start <= until for _, stop in served)
    if is_over and not all(name == event.vehicle for name, _ in served):
        name, stop = max(served, key=lambda call: call[1].start)
        yield (
            f'{name} served "{event.order}" at {parts.clock.time_text(stop.start)}, by the plan. '
            "If that stop failed, say so too."
        )


def _nearest(name: str, known: Collection[str]) -> str:
    if len(known) > _MOST_NAMES_SEARCHED:
        return ""
    spellings = {one.lower(): one for one in known}
    nearest = suggest(name, spellings).partition('"')[2].rpartition('"')[0]
    return f' Did you mean "{spellings[nearest]}"?' if nearest else ""
