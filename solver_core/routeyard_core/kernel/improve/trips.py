"""Changes to whole trips: merging two, loading elsewhere, and moving them between routes."""

from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.randomness import below, between
from routeyard_core.kernel.route.load import may_merge
from routeyard_core.kernel.route.proposal import (
    append,
    append_tail,
    is_feasible,
    propose,
    propose_depot,
    propose_exchange,
)
from routeyard_core.kernel.route.records import Trip
from routeyard_core.kernel.route.schedule.screens import may_fit_trip
from routeyard_core.kernel.route.storage import trips_of, vehicle_of
from routeyard_core.kernel.solution.changes import apply_proposal
from routeyard_core.kernel.solution.fleet import random_route, random_trip
from routeyard_core.kernel.workspace import Workspace

_CHAIN_LINKS = 6
_ROUTES_TRIED = 12


@kernel
def merge_trips(w: Workspace, route: int) -> None:
    """Drops a reload."""
    trips, count = trips_of(w, route), w.routes[route].trips
    start = below(w, count)
    for step in range(count - 1):
        number = 1 + (start + step) % (count - 1)
        if may_merge(vehicle_of(w, route), trips[number - 1], trips[number]):
            row = propose(w, route)
            append(w, row, route, 1, trips[number].first)
            append_tail(w, row, route, trips[number].first + 1)
            if is_feasible(w, row) and apply_proposal(w):
                return


@kernel
def change_depot(w: Workspace, route: int) -> None:
    vehicle, trip = vehicle_of(w, route), random_trip(w, route)
    depot = w.vehicle_depots[between(w, vehicle.first_depot, vehicle.end_depot - 1)]
    if propose_depot(w, route, trip, depot):
        apply_proposal(w)


@kernel
def move_trip(w: Workspace, route: int, trip: Trip) -> bool:
    """Hands a trip to some other route in use that has time for it."""
    for _ in range(min(_ROUTES_TRIED, 2 * w.state.routes_used)):
        if hand_trip(w, route, trip, random_route(w)):
            return True
    return False


@kernel
def hand_trip(w: Workspace, route: int, trip: Trip, other: int) -> bool:
    count = w.routes[other].trips
    if other == route or count == vehicle_of(w, other).max_trips:
        return False
    for boundary in range(count + 1):
        at = trips_of(w, other)[boundary - 1].end if boundary > 0 else 1
        may_fit = may_fit_trip(w, other, at, route, trip)
        feasible = may_fit and propose_exchange(w, other, at, at, route, trip.first, trip.end)
        if feasible and apply_proposal(w):
            return True
    return False


@kernel
def swap_trip(w: Workspace, route: int, trip: Trip) -> bool:
    for _ in range(min(_ROUTES_TRIED, 2 * w.state.routes_used)):
        other = random_route(w)
        theirs = random_trip(w, other)
        if other == route:
            continue
        feasible = propose_exchange(w, other, theirs.first, theirs.end, route, trip.first, trip.end)
        if feasible and apply_proposal(w):
            return True
    return False


@kernel
def pass_trips_on(w: Workspace, route: int) -> None:
    """An ejection chain to empty a route: a trip that fits nowhere takes another trip's place."""
    links = _CHAIN_LINKS
    while w.routes[route].trips > 0 and links > 0:
        trip = random_trip(w, route)
        if not move_trip(w, route, trip):
            links = links - 1 if swap_trip(w, route, trip) else 0
