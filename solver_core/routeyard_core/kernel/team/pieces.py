"""Divides a route's time and trips among the parts that its trips went to.

A route whose trips go opposite ways belongs to no one region, and would keep its visits apart from
their neighbours. Each piece has hours of its own, so any changes to the pieces fit together.
"""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import Table, inlined, kernel
from routeyard_core.kernel.randomness import below, uniform
from routeyard_core.kernel.route.schedule.booking import loading_due, loading_ready
from routeyard_core.kernel.route.schedule.handover import (
    arrival_after,
    latest_arrival_for,
    time_between_trips,
    time_taken,
    working_hours,
)
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.solution.best import keep_move
from routeyard_core.kernel.solution.journal import begin_move, touch, undo
from routeyard_core.kernel.solution.totals import tally_move
from routeyard_core.kernel.team.records import Slot
from routeyard_core.kernel.workspace import Workspace

_LEAST_SPARE_TIME = 0.15
"""As a share of the time that the route takes."""


@kernel
def may_split(w: Workspace, route: int) -> bool:
    """Not if its time is nearly used up: halves of what is left would be of no use to either."""
    if not w.cut.splits_routes or w.routes[route].trips < 2:
        return False
    return not w.features.timed or time_between_trips(w, route) > _LEAST_SPARE_TIME * time_taken(
        w, route
    )


@inlined
def part_of_trip(w: Workspace, route: int, number: int) -> int:
    return w.part_of[activities_of(w, route)[trips_of(w, route)[number].first + 1].subject]


@inlined
def begins_piece(w: Workspace, route: int, number: int) -> bool:
    return number > 0 and part_of_trip(w, route, number) != part_of_trip(w, route, number - 1)


@kernel
def add_slot(w: Workspace, route: int, part: int) -> Slot:
    """For all of a route."""
    slot, vehicle = w.slots[w.cut.slots], vehicle_of(w, route)
    w.cut.slots += 1
    slot.route, slot.vehicle_type, slot.part = route, w.routes[route].vehicle_type, part
    slot.open, slot.close = vehicle.open, vehicle.close
    slot.start, slot.end, slot.max_trips = vehicle.start, vehicle.end, vehicle.max_trips
    slot.first_trip, slot.is_piece, slot.is_paid = 0, 0, int(w.routes[route].trips > 0)
    slot.trips = slot.joined_trips = w.routes[route].trips
    return slot


@kernel
def add_pieces(w: Workspace, route: int) -> None:
    """A slot for each run of trips that went to one part."""
    first_slot, count = w.cut.slots, w.routes[route].trips
    slot = add_slot(w, route, part_of_trip(w, route, 0))
    for number in range(1, count):
        if begins_piece(w, route, number):
            slot.trips = slot.joined_trips = slot.max_trips = number - slot.first_trip
            slot.end = activities_of(w, route)[trips_of(w, route)[number].first].place
            following = add_slot(w, route, part_of_trip(w, route, number))
            following.first_trip, following.start = number, slot.end
            following.trips = following.joined_trips = following.max_trips = count - number
            slot.is_piece = following.is_piece = 1
            slot = following
    pieces = w.slots[first_slot : w.cut.slots]
    if len(pieces) == 1:
        return
    spare, turn = vehicle_of(w, route).max_trips - count, below(w, len(pieces))
    for index in range(len(pieces)):
        pieces[index].max_trips += (spare + (index + turn) % len(pieces)) // len(pieces)
    if w.features.timed:
        divide_hours(w, route, pieces)


@kernel
def divide_hours(w: Workspace, route: int, pieces: Table[Slot]) -> None:
    """Each hands over at a random moment between the earliest and the latest possible."""
    trips, last = trips_of(w, route), pieces[len(pieces) - 1]
    if w.features.has_bookings:
        postpone_loadings(w, route)
    pieces[0].open, last.close = working_hours(w, route, uniform(w))
    position, time = 0, pieces[0].open
    for index in range(1, len(pieces)):
        trip = trips[pieces[index].first_trip]
        if w.features.has_bookings:
            time = trip.load_start
        else:
            earliest = arrival_after(w, route, position, time, trip.first)
            spare = latest_arrival_for(w, route, trip.first, last.close) - earliest
            time = earliest + uniform(w) * min(max(0.0, spare), time_taken(w, route))
        pieces[index - 1].close = pieces[index].open = time
        position = trip.first


@kernel
def postpone_loadings(w: Workspace, route: int) -> None:
    """Booked as early as can be, a loading would leave the piece before it no time to grow."""
    begin_move(w)
    touch(w, route)
    for number in range(1, w.routes[route].trips):
        trip = trips_of(w, route)[number]
        if begins_piece(w, route, number):
            ready = loading_ready(w, route, trip)
            spare = min(loading_due(w, route, trip) - ready, time_taken(w, route))
            trip.load_start = ready + uniform(w) * spare
    keep_if_booked_as_noted(w, route)


@kernel
def keep_if_booked_as_noted(w: Workspace, route: int) -> None:
    """Ends a move that has changed only when the route's trips would like to load."""
    if hooks.book_as_noted(w, route):
        tally_move(w)
        keep_move(w)
    else:
        undo(w)
