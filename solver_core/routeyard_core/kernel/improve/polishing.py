"""Sure gains on the routes that a move rebuilt: a better vehicle or depot, a visit less."""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import NONE, TOLERANCE
from routeyard_core.kernel.improve.reshaping import propose_vehicle_swap
from routeyard_core.kernel.links import is_follower
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.activities import stop_count
from routeyard_core.kernel.route.load import load_cost_change
from routeyard_core.kernel.route.proposal import delta_cost, nearest_depot, propose_depot
from routeyard_core.kernel.route.schedule.screens import starts_in_time_for
from routeyard_core.kernel.route.storage import trips_of, vehicle_of
from routeyard_core.kernel.route.travel import distance_with
from routeyard_core.kernel.solution.changes import (
    apply_if_cheaper,
    apply_proposal,
    mark,
    mark_half_served,
    remove_marked,
)
from routeyard_core.kernel.solution.costs import removal_saving
from routeyard_core.kernel.solution.fleet import fleet_price, idle_route, opening_cost
from routeyard_core.kernel.workspace import Workspace


@kernel
def polish(w: Workspace) -> None:
    if w.features.has_heads:
        mark_half_served(w)
        remove_marked(w)
    if w.move.forces_optional and not w.features.strict_tiers:
        drop_unprofitable(w)
    for index in range(w.move.touched):
        route = w.touched[index]
        if w.features.depot_choice and w.routes[route].feasible:
            improve_depots(w, route)
        if w.features.mixed_fleet and w.routes[route].trips > 0:
            improve_vehicle(w, route)


@kernel
def drop_unprofitable(w: Workspace) -> None:
    """Of the visits that were forced in, those that pay as a group have small detours, and stay."""
    for index in range(w.move.pending - 1, -1, -1):
        visit = w.pending[index].visit
        optional = w.route_of[visit] != NONE and not w.visits[visit].required
        if optional and not is_follower(w, visit) and removal_saving(w, visit) > 0.0:
            mark(w, visit)
            remove_marked(w)


@kernel
def improve_depots(w: Workspace, route: int) -> None:
    for number in range(w.routes[route].trips):
        trip = trips_of(w, route)[number]
        depot = nearest_depot(w, route, trip.first)
        if depot != trip.depot and depot != NONE and propose_depot(w, route, trip, depot):
            apply_if_cheaper(w)


@kernel
def improve_vehicle(w: Workspace, route: int) -> None:
    fleet, freed = w.fleets[vehicle_of(w, route).fleet], 0.0
    if fleet.end_type - fleet.first_type == 1 and not vehicle_of(w, route).is_piece:
        freed = fleet.opening_cost
    best, best_opening, least = NONE, 0.0, -TOLERANCE
    w.state.work += 2 * w.features.whole_types
    for vehicle_type in range(w.features.whole_types):
        other, opening = idle_route(w, vehicle_type), opening_cost(w, vehicle_type) - freed
        if other == NONE or w.state.fleet_cost + opening > w.state.fleet_limit:
            continue
        opening = fleet_price(w, w.state.fleet_cost, opening)
        change = opening + estimated_change(w, route, w.vehicle_types[vehicle_type])
        if change < least:
            best, best_opening, least = other, opening, change
    feasible = best != NONE and propose_vehicle_swap(w, route, best)
    if feasible and best_opening + delta_cost(w) < -TOLERANCE:
        apply_proposal(w)


@kernel
def estimated_change(w: Workspace, index: int, vehicle: VehicleType) -> float:
    """Of the cost, were another vehicle type to drive a route's trips."""
    route, change = w.routes[index], load_cost_change(w, index, vehicle)
    if change == math.inf or not starts_in_time_for(w, vehicle, index):
        return math.inf
    length = distance_with(w, index, vehicle)
    in_range = hooks.route_excess(w, vehicle, length, 0.0) <= TOLERANCE
    if not (in_range and hooks.allows_stops(w, vehicle, stop_count(route))):
        return math.inf
    return change + vehicle.rate * length - vehicle_of(w, index).rate * route.distance
