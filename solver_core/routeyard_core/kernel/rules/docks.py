"""A dock loads one vehicle at a time.

Routes are built as if docks were free, and booked afterwards. A route that finds no slot ejects
some of the bookings in its way. They are then booked again together, by earliest due date, and
whichever is late in turn ejects more.
"""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Table, inlined, kernel
from routeyard_core.kernel.constants import NONE, TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.randomness import below, uniform
from routeyard_core.kernel.route.evaluation import reprice
from routeyard_core.kernel.route.records import Trip
from routeyard_core.kernel.route.schedule.booking import (
    follow_loading,
    loading_due,
    loading_period,
    ready_to_load,
    set_off,
    set_off_at_once,
    wait_as_noted,
)
from routeyard_core.kernel.route.schedule.handover import latest_departure
from routeyard_core.kernel.route.schedule.hours import is_preloaded, latest_loading, loading_end
from routeyard_core.kernel.route.storage import trips_of, vehicle_of
from routeyard_core.kernel.rules.calendars import (
    SPARE_BOOKINGS,
    calendar_of,
    cancel,
    delay_at,
    first_ending_after,
    free_start,
    last_free_start,
    own,
    reserve,
)
from routeyard_core.kernel.rules.calendars import Tables as Tables
from routeyard_core.kernel.rules.claims import block_unclaimed, deal_time, make_room, turn_length
from routeyard_core.kernel.rules.source import Packed, Scratch, Source
from routeyard_core.kernel.solution.fleet import random_trip
from routeyard_core.kernel.solution.journal import touch
from routeyard_core.kernel.workspace import Workspace

_CHAIN_LINKS = 4
_EJECTIONS_PER_LINK = 3
_LATEST_DUE = 1e9
"""For a loading that is never due. Far later, its length would be lost in rounding."""


def pack(source: Source) -> Packed:
    has_docks = [bool(depot.docks) for depot in source.problem.depots]
    if not any(has_docks):
        return None
    bays = len(source.arrays["bays"])
    return {
        "has_docks": has_docks,
        "bookings": Scratch(bays * SPARE_BOOKINGS, per_visit=bays),
        "counts": Scratch(bays),
        "queue": Scratch(0, per_route=1),
    }


@implements(hooks.unbook)
def unbook(w: Workspace, route: int) -> None:
    for number in range(w.routes[route].booked):
        cancel(w, route, trips_of(w, route)[number])
    w.routes[route].booked = 0


@implements(hooks.rebook)
def rebook(w: Workspace, route: int, trips: int) -> None:
    for number in range(trips):
        reserve(w, route, trips_of(w, route)[number])
    w.routes[route].booked = trips


@implements(hooks.book)
def book(w: Workspace, route: int) -> bool:
    """Tries loading just in time, which spares the driver a wait, and then ever earlier."""
    if w.state.overbooks:
        overbook(w, route)
        return True
    for attempt in range(3):
        set_off(w, route, 0.0 if attempt == 0 else 0.1 if attempt == 1 else 1.0)
        if book_trips(w, route):
            return True
    return False


@implements(hooks.book_as_noted)
def book_as_noted(w: Workspace, route: int) -> bool:
    record = w.routes[route]
    set_off_at_once(w, route)
    while record.booked < record.trips:
        trip = trips_of(w, route)[record.booked]
        wait_as_noted(w, route, trip)
        if not (confirm(w, route, trip) if is_free(w, route, trip) else book_trip(w, route)):
            unbook(w, route)
            return False
    return True


@kernel
def is_free(w: Workspace, index: int, trip: Trip) -> bool:
    """Whether the bay that the route's next trip remembers can load it as soon as it is there."""
    route, depot = w.routes[index], w.depots[trip.depot]
    preloaded = is_preloaded(vehicle_of(w, index), depot, route.booked)
    if preloaded or not depot.first_bay <= trip.bay < depot.end_bay:
        return False
    ready, lasts = ready_to_load(route, trip), depot.setup + w.bays[trip.bay].per_unit * trip.load
    trip.load_start = free_start(w, trip.bay, ready, lasts)
    trip.load_end = trip.load_start + lasts
    return trip.load_start <= ready + WIDE_TOLERANCE


@implements(hooks.book_late)
def book_late(w: Workspace, route: int, end: float) -> bool:
    """Backwards to find when it may set out, then forwards, so that nothing is needlessly late."""
    record = w.routes[route]
    record.clock = end
    for number in range(record.trips - 1, -1, -1):
        trip = trips_of(w, route)[number]
        depot = w.depots[trip.depot]
        done_by = latest_departure(w, route, trip.first, trip.end, record.clock)
        if is_preloaded(vehicle_of(w, route), depot, number):
            record.clock = latest_loading(w, depot, trip.load, done_by, True)
            continue
        record.clock = -math.inf
        for bay in range(depot.first_bay, depot.end_bay):
            lasts = depot.setup + w.bays[bay].per_unit * trip.load
            record.clock = max(record.clock, last_free_start(w, bay, done_by, lasts))
    return record.clock > -math.inf and book_trips(w, route)


@kernel
def book_trips(w: Workspace, index: int) -> bool:
    """All or none, from when the route reaches its first depot."""
    route = w.routes[index]
    while route.booked < route.trips:
        if not book_trip(w, index):
            unbook(w, index)
            return False
    return True


@implements(hooks.space_bookings)
def space_bookings(w: Workspace) -> None:
    for bay in range(len(w.bays)):
        make_room(w, bay)


@implements(hooks.divide_bays)
def divide_bays(w: Workspace) -> None:
    turn = turn_length(w)
    for depot in range(len(w.depots)):
        if own(w).has_docks[depot]:
            for bay in range(w.depots[depot].first_bay, w.depots[depot].end_bay):
                deal_time(w, bay, turn)


@implements(hooks.block_bays)
def block_bays(w: Workspace) -> None:
    claim = 0
    for depot in range(len(w.depots)):
        if own(w).has_docks[depot]:
            for bay in range(w.depots[depot].first_bay, w.depots[depot].end_bay):
                claim = block_unclaimed(w, bay, claim)


@kernel
def overbook(w: Workspace, index: int) -> None:
    """Enters each loading where it adds least delay, around its due date, which sorts it."""
    route = w.routes[index]
    for number in range(route.trips):
        trip, best = trips_of(w, index)[number], NONE
        depot, least = w.depots[trip.depot], math.inf
        if not is_preloaded(vehicle_of(w, index), depot, number):
            best = depot.first_bay
            for bay in range(depot.first_bay, depot.end_bay if depot.end_bay > best + 1 else 0):
                before = delay_at(w, bay)
                enter_at_due(w, index, trip, bay)
                added = delay_at(w, bay) - before + TOLERANCE * own(w).counts[bay]
                cancel(w, index, trip)
                if added < least:
                    best, least = bay, added
        enter_at_due(w, index, trip, best)
    route.booked = route.trips


@inlined
def enter_at_due(w: Workspace, route: int, trip: Trip, bay: int) -> None:
    lasts = w.depots[trip.depot].setup + w.bays[max(bay, 0)].per_unit * trip.load
    due = min(loading_due(w, route, trip), _LATEST_DUE)
    trip.bay, trip.load_start, trip.load_end = bay, due - 0.5 * lasts, due + 0.5 * lasts
    reserve(w, route, trip)


@implements(hooks.booking_delay)
def booking_delay(w: Workspace) -> float:
    delay = 0.0
    for bay in range(len(w.bays)):
        delay += delay_at(w, bay)
    return delay


@implements(hooks.book_together)
def book_together(w: Workspace) -> bool:
    return book_queue(w, w.touched[: w.move.touched], 1.0) == NONE


@kernel
def book_trip(w: Workspace, index: int) -> bool:
    """Books the route's next trip where its loading ends first, unless that is too late."""
    route = w.routes[index]
    trip = trips_of(w, index)[route.booked]
    depot, ready = w.depots[trip.depot], ready_to_load(route, trip)
    w.state.work += trip.end - trip.first + 8
    trip.bay, trip.load_end = NONE, math.inf
    if is_preloaded(vehicle_of(w, index), depot, route.booked):
        trip.load_start = trip.load_end = loading_end(w, depot, trip.load, ready, True)
    else:
        for bay in range(depot.first_bay, depot.end_bay):
            lasts = depot.setup + w.bays[bay].per_unit * trip.load
            if ready + lasts >= trip.load_end:
                continue
            start = free_start(w, bay, ready, lasts)
            if start + lasts < trip.load_end:
                trip.bay, trip.load_start, trip.load_end = bay, start, start + lasts
    return confirm(w, index, trip)


@inlined
def confirm(w: Workspace, index: int, trip: Trip) -> bool:
    """The bay and the times that the route's next trip holds, unless they make the route late."""
    if not follow_loading(w, index, trip):
        return False
    reserve(w, index, trip)
    w.routes[index].booked += 1
    reprice(w, index)
    return True


@implements(hooks.book_by_ejection)
def book_by_ejection(w: Workspace, route: int) -> bool:
    own(w).queue[0], count, late = route, 1, route
    for link in range(_CHAIN_LINKS):
        count = eject_blockers(w, late, count)
        late = book_queue(w, own(w).queue[:count], 1.0 if link % 2 == 0 else uniform(w))
        if late == NONE:
            return True
    return False


@kernel
def eject_blockers(w: Workspace, route: int, count: int) -> int:
    """Queues routes that hold a dock when this one could use it. Returns the queue's length."""
    for _ in range(_EJECTIONS_PER_LINK):
        trip = random_trip(w, route)
        depot = w.depots[trip.depot]
        ready, due = loading_period(w, route, trip)
        blocker, seen = NONE, 0
        for bay in range(depot.first_bay, depot.end_bay):
            for entry in range(first_ending_after(w, bay, ready), own(w).counts[bay]):
                booking = calendar_of(w, bay)[entry]
                if booking.start > due:
                    break
                if booking.end >= ready and booking.route != NONE:
                    seen += 1
                    blocker = booking.route if below(w, seen) == 0 else blocker
        if blocker != NONE:
            touch(w, blocker)
            own(w).queue[count] = blocker
            count += 1
    return count


@kernel
def book_queue(w: Workspace, queue: Table[int], earliness: float) -> int:
    """Books all the queued routes and returns `NONE`, or books none and returns a late one."""
    for index in range(len(queue)):
        set_off(w, queue[index], earliness)
    while True:
        urgent, first_due = NONE, math.inf
        for index in range(len(queue)):
            route = queue[index]
            if w.routes[route].booked < w.routes[route].trips:
                due = loading_due(w, route, trips_of(w, route)[w.routes[route].booked])
                if due < first_due:
                    urgent, first_due = route, due
        if urgent == NONE:
            return NONE
        if not book_trip(w, urgent):
            for index in range(len(queue)):
                unbook(w, queue[index])
            return urgent
