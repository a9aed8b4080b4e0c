"""For the rule on docks: each dock's bookings, sorted by time."""

import math

from routeyard_core.kernel.compiler.language import (
    Record,
    Section,
    Table,
    accessor,
    either,
    inlined,
    kernel,
)
from routeyard_core.kernel.constants import NONE, TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.route.records import Trip
from routeyard_core.kernel.route.schedule.booking import loading_due, loading_ready
from routeyard_core.kernel.route.schedule.hours import earliest_start, latest_start
from routeyard_core.kernel.workspace import Workspace


class Booking(Record):
    start: float
    end: float
    route: int
    """`NONE` for time that belongs to other parts of the plan."""
    ready: float
    due: float
    """With `ready`, while overbooking: when it could start if every dock were free."""


class Tables(Section):
    has_docks: Table[bool]
    """By depot. The bays of such a depot are its docks."""
    bookings: Table[Booking]
    """A calendar for each bay."""
    counts: Table[int]
    queue: Table[int]
    """The routes that are being booked together."""


own = accessor(Tables)
SPARE_BOOKINGS = 2
"""Beyond one for each visit and each claim."""


@inlined
def calendar_of(w: Workspace, bay: int) -> Table[Booking]:
    stride = len(w.visits) + len(w.claims) + SPARE_BOOKINGS
    return own(w).bookings[bay * stride : (bay + 1) * stride]


@inlined
def takes_dock(w: Workspace, trip: Trip) -> bool:
    return trip.bay != NONE and own(w).has_docks[trip.depot]


@inlined
def first_ending_after(w: Workspace, bay: int, time: float) -> int:
    """An entry before which every booking has ended by `time`."""
    calendar, first, count = calendar_of(w, bay), 0, own(w).counts[bay]
    while count > 1:
        half = count >> 1
        first = either(calendar[first + half - 1].end < time - WIDE_TOLERANCE, first + half, first)
        count -= half
    return first


@kernel
def free_start(w: Workspace, index: int, ready: float, lasts: float) -> float:
    """The earliest that a bay is both open and free for long enough."""
    bay, calendar = w.bays[index], calendar_of(w, index)
    start = earliest_start(w, bay.first_window, bay.end_window, ready, lasts)
    for entry in range(first_ending_after(w, index, start), own(w).counts[index]):
        booking = calendar[entry]
        if start + lasts <= booking.start + TOLERANCE or start == math.inf:
            break
        if booking.end > start:
            start = earliest_start(w, bay.first_window, bay.end_window, booking.end, lasts)
    return start


@kernel
def last_free_start(w: Workspace, index: int, done_by: float, lasts: float) -> float:
    """The latest that a bay is both open and free for long enough."""
    bay, calendar = w.bays[index], calendar_of(w, index)
    start = latest_start(w, bay.first_window, bay.end_window, done_by, lasts)
    end = first_ending_after(w, index, done_by)
    while end < own(w).counts[index] and calendar[end].start < done_by:
        end += 1
    for entry in range(end - 1, -1, -1):
        booking = calendar[entry]
        if booking.end <= start + TOLERANCE:
            break
        if booking.start < start + lasts - TOLERANCE:
            start = latest_start(w, bay.first_window, bay.end_window, booking.start, lasts)
    return start


@kernel
def delay_at(w: Workspace, index: int) -> float:
    """The sum of the delays at a bay that loads in the order of its calendar, as early as it can.

    Time warp would show only the worst, and so hide most gains.
    """
    bay, calendar, free, delay = w.bays[index], calendar_of(w, index), 0.0, 0.0
    w.state.work += 3 * own(w).counts[index]
    for entry in range(own(w).counts[index]):
        booking = calendar[entry]
        lasts, due = (
            booking.end - booking.start,
            max(booking.ready, booking.due - w.state.booking_margin),
        )
        ready = max(free, booking.ready)
        start = earliest_start(w, bay.first_window, bay.end_window, ready, lasts)
        if start > due + TOLERANCE:
            delay += (max(ready, due + lasts) if start == math.inf else start) - due
            start = due if start == math.inf else start
        free = start + lasts
    return delay


@kernel
def reserve(w: Workspace, route: int, trip: Trip) -> None:
    if not takes_dock(w, trip):
        return
    calendar, entry = calendar_of(w, trip.bay), own(w).counts[trip.bay]
    middle = trip.load_start + trip.load_end  # Sorts a loading that takes no time rightly too.
    while entry > 0 and calendar[entry - 1].start + calendar[entry - 1].end > middle:
        calendar[entry] = calendar[entry - 1]
        entry -= 1
    booking = calendar[entry]
    booking.start, booking.end, booking.route = trip.load_start, trip.load_end, route
    if w.state.overbooks:
        booking.ready, booking.due = loading_ready(w, route, trip), loading_due(w, route, trip)
    own(w).counts[trip.bay] += 1


@kernel
def cancel(w: Workspace, route: int, trip: Trip) -> None:
    if not takes_dock(w, trip):
        return
    calendar, size, entry = calendar_of(w, trip.bay), own(w).counts[trip.bay], 0
    while calendar[entry].route != route or calendar[entry].start != trip.load_start:
        entry += 1
    calendar[entry : size - 1] = calendar[entry + 1 : size]
    own(w).counts[trip.bay] = size - 1
