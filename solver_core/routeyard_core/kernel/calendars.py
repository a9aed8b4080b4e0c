"""Each dock's bookings, sorted by time."""

import math

from routeyard_core.kernel.codes import NOISE, NONE, SLACK
from routeyard_core.kernel.hours import earliest_start
from routeyard_core.kernel.language import Table, either, inlined, kernel
from routeyard_core.kernel.shelves import trips_of
from routeyard_core.kernel.state import Booking, Trip
from routeyard_core.kernel.workspace import Workspace


@inlined
def calendar_of(w: Workspace, bay: int) -> Table[Booking]:
    return w.calendars[bay * w.shape.booking_stride : (bay + 1) * w.shape.booking_stride]


@inlined
def takes_dock(w: Workspace, trip: Trip) -> bool:
    return trip.bay != NONE and w.depots[trip.depot].has_docks


@inlined
def first_ending_after(w: Workspace, bay: int, time: float) -> int:
    """An entry before which every booking has ended by `time`."""
    calendar, first, count = calendar_of(w, bay), 0, w.calendar_sizes[bay]
    while count > 1:
        half = count >> 1
        first = either(calendar[first + half - 1].end < time - SLACK, first + half, first)
        count -= half
    return first


@kernel
def free_start(w: Workspace, index: int, ready: float, lasts: float) -> float:
    """The earliest that a bay is both open and free for long enough."""
    bay, calendar = w.bays[index], calendar_of(w, index)
    start = earliest_start(w, bay.first_span, bay.end_span, ready, lasts)
    for entry in range(first_ending_after(w, index, start), w.calendar_sizes[index]):
        booking = calendar[entry]
        if start + lasts <= booking.start + NOISE or start == math.inf:
            break
        if booking.end > start:
            start = earliest_start(w, bay.first_span, bay.end_span, booking.end, lasts)
    return start


@kernel
def reserve(w: Workspace, route: int, trip: Trip) -> None:
    if not takes_dock(w, trip):
        return
    calendar, entry = calendar_of(w, trip.bay), w.calendar_sizes[trip.bay]
    middle = trip.load_start + trip.load_end  # Sorts a loading that takes no time rightly too.
    while entry > 0 and calendar[entry - 1].start + calendar[entry - 1].end > middle:
        calendar[entry] = calendar[entry - 1]
        entry -= 1
    booking = calendar[entry]
    booking.start, booking.end, booking.route = trip.load_start, trip.load_end, route
    w.calendar_sizes[trip.bay] += 1


@kernel
def reserve_again(w: Workspace, route: int, count: int) -> None:
    """Puts back the bookings that a route's first `count` trips remember."""
    for number in range(count):
        reserve(w, route, trips_of(w, route)[number])
    w.routes[route].booked = count


@kernel
def unbook(w: Workspace, route: int) -> None:
    for number in range(w.routes[route].booked):
        trip = trips_of(w, route)[number]
        if takes_dock(w, trip):
            calendar, size = calendar_of(w, trip.bay), w.calendar_sizes[trip.bay]
            entry = 0
            while calendar[entry].route != route or calendar[entry].start != trip.load_start:
                entry += 1
            calendar[entry : size - 1] = calendar[entry + 1 : size]
            w.calendar_sizes[trip.bay] = size - 1
    w.routes[route].booked = 0
