"""Feasibility repair: makes any plan keep every rule, by leaving visits out."""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.operators import Insert, Sequence
from routeyard_core.kernel.randomness import between, happens
from routeyard_core.kernel.repair.greedy import find_insertion, insert_found, insert_in_sequence
from routeyard_core.kernel.repair.pending import retry_unserved, sequence_pending
from routeyard_core.kernel.route.activities import is_loading
from routeyard_core.kernel.route.load import is_overloaded, trip_violation
from routeyard_core.kernel.route.schedule.lateness import first_late_position
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.solution.changes import (
    is_booked,
    mark,
    mark_half_served,
    mark_route,
    mark_slice,
    remove_marked,
)
from routeyard_core.kernel.solution.fleet import used_route
from routeyard_core.kernel.workspace import Workspace

_REGROUP_CHANCE = 0.3


@kernel
def repair_feasibility(w: Workspace) -> None:
    """Drops the stops and trips that have a penalty, and places what it can of them elsewhere."""
    w.move.strict, w.move.books_at_once = True, w.features.has_bookings
    w.move.insert, w.move.blink_rate = Insert.GREEDY, 0.0
    w.move.lateness = w.move.overload = 0.0
    drop_until_feasible(w)
    sequence_pending(w, Sequence.LARGEST)
    insert_in_sequence(w)
    drop_until_feasible(w)


@kernel
def regroup(w: Workspace) -> None:
    """Refills the trips that have a penalty from a random choice of their own and unserved visits.

    Greedy insertion takes every visit that it can, even one that keeps a trip from filling up.
    """
    for number in range(w.state.routes_used):
        mark_faults(w, used_route(w, number))
    remove_marked(w)
    retry_unserved(w)
    w.move.forces_optional, w.move.insert, w.move.blink_rate = True, Insert.GREEDY, _REGROUP_CHANCE
    sequence_pending(w, Sequence.RANDOM)
    for index in range(w.move.pending):
        visit = w.pending[index].visit
        is_tried = w.route_of[visit] == NONE and not happens(w, _REGROUP_CHANCE)
        if is_tried and find_insertion(w, visit, math.inf):
            insert_found(w, visit)
    w.move.forces_optional = False


@kernel
def drop_until_feasible(w: Workspace) -> None:
    """Each drop may break another rule, so this repeats; an empty plan keeps them all."""
    while True:
        for number in range(w.state.routes_used):
            mark_faults(w, used_route(w, number))
        if w.features.has_heads:
            mark_half_served(w)
        if not hooks.allows_absences(w):
            for visit in range(len(w.visits)):
                if hooks.is_barred(w, visit):
                    mark(w, visit)
        w.state.work += w.state.routes_used
        if w.move.marked_routes == 0:
            return
        remove_marked(w)


@kernel
def mark_faults(w: Workspace, index: int) -> None:
    route = w.routes[index]
    if not (route.feasible and (is_booked(w, index) or hooks.book(w, index))):
        mark_route(w, index)
    elif route.lateness > 0.0:
        position = between(w, 2, max(2, min(route.size - 2, first_late_position(w, index) + 1)))
        position += int(is_loading(activities_of(w, index)[position]))
        mark_slice(w, index, position, position + 1)
    elif route.violation > 0.0:
        for number in range(route.trips):
            trip = trips_of(w, index)[number]
            if is_overloaded(vehicle_of(w, index), trip):
                position = between(w, trip.first + 1, trip.end - 1)
                mark_slice(w, index, position, position + 1)
            elif trip_violation(w, vehicle_of(w, index), trip) > 0.0:
                mark_slice(w, index, trip.first + 1, trip.end)
