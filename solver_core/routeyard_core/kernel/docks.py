"""Books the docks for the routes that a move changed, around the bookings of the others.

A route that finds no slot ejects some of the bookings in its way. They are then booked again
together, by earliest due date, and whichever is late in turn ejects more.
"""

import math

from routeyard_core.kernel.calendars import (
    calendar_of,
    first_ending_after,
    free_start,
    reserve,
    unbook,
)
from routeyard_core.kernel.chance import below, uniform
from routeyard_core.kernel.codes import NOISE, NONE, SLACK
from routeyard_core.kernel.hours import is_preloaded, loading_end
from routeyard_core.kernel.journal import touch
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.routes import reprice
from routeyard_core.kernel.shelves import kind_of, trips_of, visits_of
from routeyard_core.kernel.timing import arrival_from, shorten
from routeyard_core.kernel.travel import drive_on
from routeyard_core.kernel.workspace import Workspace

_CHAIN_LINKS = 4
_EJECTIONS_PER_LINK = 3


@kernel
def book_touched(w: Workspace) -> bool:
    """Whether every route has its docks afterwards."""
    if not w.shape.has_docks:
        return True
    for index in range(w.move.touched):
        route = w.touched[index]
        unbooked = w.routes[route].booked < w.routes[route].trips
        if unbooked and not book_alone(w, route) and not book_by_ejection(w, route):
            return False
    return True


@kernel
def book_alone(w: Workspace, index: int) -> bool:
    """Tries loading just in time, which spares the driver a wait, and then ever earlier."""
    route = w.routes[index]
    for attempt in range(3):
        set_off(w, index, 0.0 if attempt == 0 else 0.1 if attempt == 1 else 1.0)
        while route.booked < route.trips and book_trip(w, index):
            pass
        if route.booked == route.trips:
            return True
        unbook(w, index)
    return False


@kernel
def set_off(w: Workspace, index: int, earliness: float) -> None:
    """Sends a route to its first depot: at 0 for its least duration, at 1 as early as it may."""
    route, kind = w.routes[index], kind_of(w, index)
    if route.trips > 0:
        shorten(w, index, kind.tracks_duration)
        spare = max(0.0, min(route.leave - kind.open, kind.max_duration - route.duration))
        route.clock = route.leave - earliness * spare + drive_on(w, kind, visits_of(w, index), 0)


@kernel
def book_trip(w: Workspace, index: int) -> bool:
    """Books the route's next trip where its loading ends first, unless that is too late."""
    route, visits, kind = w.routes[index], visits_of(w, index), kind_of(w, index)
    trip = trips_of(w, index)[route.booked]
    depot, ready = w.depots[trip.depot], max(route.clock, trip.release)
    w.state.work += trip.end - trip.first + 8
    trip.bay, trip.load_end = NONE, math.inf
    if is_preloaded(kind, depot, route.booked):
        trip.load_start = trip.load_end = loading_end(w, depot, trip.load, ready, True)
    else:
        for bay in range(depot.first_bay, depot.end_bay):
            lasts = depot.setup + w.bays[bay].per_unit * trip.load
            if ready + lasts >= trip.load_end:
                continue
            start = free_start(w, bay, ready, lasts)
            if start + lasts < trip.load_end:
                trip.bay, trip.load_start, trip.load_end = bay, start, start + lasts
    if route.booked == 0 and not kind.underway:
        route.leave = trip.load_start - drive_on(w, kind, visits, 0)
    route.clock = arrival_from(w, index, trip.first, trip.load_end, trip.end)
    route.duration = route.clock - route.leave
    punctual = route.clock <= visits[trip.end].latest + NOISE
    if not (punctual and route.duration <= kind.max_duration + SLACK):
        w.state.late_order = visits[trip.first + 1].order
        return False
    reserve(w, index, trip)
    route.booked += 1
    reprice(w, index)
    return True


@kernel
def book_by_ejection(w: Workspace, route: int) -> bool:
    w.queue[0], count, late = route, 1, route
    for link in range(_CHAIN_LINKS):
        count = eject_blockers(w, late, count)
        late = book_queue(w, count, 1.0 if link % 2 == 0 else uniform(w))
        if late == NONE:
            return True
    return False


@kernel
def eject_blockers(w: Workspace, route: int, count: int) -> int:
    """Queues routes that hold a dock when this one could use it. Returns the queue's length."""
    visits = visits_of(w, route)
    for _ in range(_EJECTIONS_PER_LINK):
        trip = trips_of(w, route)[below(w, w.routes[route].trips)]
        depot = w.depots[trip.depot]
        ready, due = visits[trip.first - 1].depart, visits[trip.first + 1].latest
        blocker, seen = NONE, 0
        for bay in range(depot.first_bay, depot.end_bay):
            for entry in range(first_ending_after(w, bay, ready), w.calendar_sizes[bay]):
                booking = calendar_of(w, bay)[entry]
                if booking.start > due:
                    break
                if booking.end >= ready:
                    seen += 1
                    blocker = booking.route if below(w, seen) == 0 else blocker
        if blocker != NONE:
            touch(w, blocker)
            w.queue[count] = blocker
            count += 1
    return count


@kernel
def book_queue(w: Workspace, count: int, earliness: float) -> int:
    """Books all the queued routes and returns `NONE`, or books none and returns a late one."""
    for index in range(count):
        set_off(w, w.queue[index], earliness)
    while True:
        urgent, due = NONE, math.inf
        for index in range(count):
            route = w.queue[index]
            if w.routes[route].booked < w.routes[route].trips:
                trip = trips_of(w, route)[w.routes[route].booked]
                latest = visits_of(w, route)[trip.first].latest
                if latest < due:
                    urgent, due = route, latest
        if urgent == NONE:
            return NONE
        if not book_trip(w, urgent):
            for index in range(count):
                unbook(w, w.queue[index])
            return urgent
