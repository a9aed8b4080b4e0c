"""Puts a packed plan in the place of what a part holds, as one move that every rule judges."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.alns.acceptance import keeps_rules
from routeyard_core.kernel.compiler.language import Table, inlined, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.route.proposal import (
    append,
    append_new,
    append_tail,
    is_feasible,
    propose,
)
from routeyard_core.kernel.route.records import ActivityKind
from routeyard_core.kernel.route.storage import trips_of, vehicle_of
from routeyard_core.kernel.solution.best import keep_move
from routeyard_core.kernel.solution.changes import book_touched, replace
from routeyard_core.kernel.solution.journal import (
    begin_move,
    make_pending,
    penalised_routes,
    touch,
    undo,
)
from routeyard_core.kernel.solution.totals import tally_move
from routeyard_core.kernel.solution.visits import assign, assign_stops
from routeyard_core.kernel.team.records import PackedTrip, Part
from routeyard_core.kernel.workspace import Workspace


@kernel
def join_packed(w: Workspace, part: Part) -> bool:
    """False, with nothing changed, if the plan would break a rule."""
    visits = w.part_visits[part.first_visit : part.end_visit]
    begin_move(w)
    for index in range(len(visits)):
        make_pending(w, visits[index])
    for rank in range(part.first_slot, part.end_slot):
        if w.slots[w.part_slots[rank]].trips > 0:
            touch(w, w.slots[w.part_slots[rank]].route)
    joined = fill_slots(w, part)
    for index in range(len(visits)):
        assign(w, visits[index], NONE)
    for index in range(w.move.touched):
        assign_stops(w, w.touched[index])
    joined = joined and keeps_rules(w) and penalised_routes(w) == 0 and keeps_bookings(w)
    for rank in range(part.first_slot, part.end_slot):
        slot = w.slots[w.part_slots[rank]]
        slot.trips = slot.joined_trips = slot.joined_trips if joined else slot.trips
    if not joined:
        undo(w)
        return False
    tally_move(w)
    keep_move(w)
    return True


@kernel
def fill_slots(w: Workspace, part: Part) -> bool:
    trip, stop = 0, 0
    for rank in range(part.first_slot, part.end_slot):
        first_trip, first_stop = trip, stop
        while trip < w.cut.packed_trips and w.packed_trips[trip].slot == rank - part.first_slot:
            trip, stop = trip + 1, stop + w.packed_trips[trip].stops
        index, trips = w.part_slots[rank], w.packed_trips[first_trip:trip]
        stays_idle = len(trips) == 0 and w.slots[index].trips == 0
        if not (stays_idle or fill_slot(w, index, trips, first_stop)):
            return False
    return True


@kernel
def fill_slot(w: Workspace, index: int, trips: Table[PackedTrip], first_stop: int) -> bool:
    slot, before, earlier = w.slots[index], 0, index - 1
    while earlier >= 0 and w.slots[earlier].route == slot.route:
        before, earlier = before + w.slots[earlier].joined_trips, earlier - 1
    route, after = slot.route, before + slot.trips
    if w.routes[route].trips - slot.trips + len(trips) > vehicle_of(w, route).max_trips:
        return False
    row = propose(w, route)
    append(w, row, route, 1, start_of_trip(w, route, before))
    append_packed(w, row, trips, first_stop)
    append_tail(w, row, route, start_of_trip(w, route, after))
    old, new = trips_of(w, route), trips_of(w, row)
    for number in range(w.routes[route].trips):  # These keep their bookings as notes.
        if not before <= number < after:
            new[number + (len(trips) - slot.trips) * (number >= after)] = old[number]
    for number in range(len(trips)):
        noted = new[before + number]
        noted.bay, noted.load_start = trips[number].bay, trips[number].load_start
    if not is_feasible(w, row):
        return False
    replace(w, route, row)
    slot.joined_trips = len(trips)
    return True


@inlined
def start_of_trip(w: Workspace, route: int, number: int) -> int:
    """The position of its loading; past the last trip, that of the route's end."""
    if number == w.routes[route].trips:
        return w.routes[route].size - 1
    return trips_of(w, route)[number].first


@kernel
def append_packed(w: Workspace, row: int, trips: Table[PackedTrip], stop: int) -> None:
    for number in range(len(trips)):
        depot = trips[number].depot
        append_new(w, row, ActivityKind.LOAD, depot, w.depots[depot].place)
        for _ in range(trips[number].stops):
            packed = w.packed_stops[stop]
            collects = w.details[packed.visit].partner > 0
            kind = ActivityKind.COLLECT if collects else ActivityKind.DELIVER
            added = append_new(w, row, kind, packed.visit, w.visits[packed.visit].place)
            added.parts, added.quantity = packed.parts, packed.quantity
            stop += 1


@kernel
def keeps_bookings(w: Workspace) -> bool:
    """Each route takes the bookings that it came with before any other looks for new ones."""
    if not w.features.has_bookings:
        return True
    for index in range(w.move.touched):
        hooks.book_as_noted(w, w.touched[index])
    return book_touched(w)
