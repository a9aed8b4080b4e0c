"""Gathers the trips of a finished plan onto fewer vehicles.

Each part sees only a few vehicles, so the parts leave more of them in use than are needed.
"""

from routeyard_core.kernel.alns.acceptance import gets_booked, keeps_rules
from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import TOLERANCE
from routeyard_core.kernel.improve.trips import hand_trip
from routeyard_core.kernel.randomness import below
from routeyard_core.kernel.route.storage import trips_of
from routeyard_core.kernel.solution.best import keep_move, offer_as_best, return_to_best
from routeyard_core.kernel.solution.costs import cost_change
from routeyard_core.kernel.solution.fleet import used_routes
from routeyard_core.kernel.solution.journal import begin_move, penalised_routes, undo
from routeyard_core.kernel.solution.totals import tally_move
from routeyard_core.kernel.workspace import Workspace

_TRIES = 12


@kernel
def gather_trips(w: Workspace) -> None:
    """Keeps the result only if it is the better plan."""
    for index in range(len(w.fleets) if w.features.multi_trip else 0):
        while w.fleet_used[index] > 0 and spare_vehicle(w, index):
            offer_as_best(w, False)
    return_to_best(w)


@kernel
def spare_vehicle(w: Workspace, index: int) -> bool:
    """Empties a route on each of a fleet's busiest days."""
    fleet, needed = w.fleets[index], w.fleet_used[index]
    for day in range(fleet.first_type, fleet.end_type):
        tries = _TRIES
        while w.type_used[day] == needed:
            if tries == 0:
                return False
            empty_route(w, small_route_of(w, day))
            tries -= 1
    return True


@kernel
def small_route_of(w: Workspace, vehicle_type: int) -> int:
    routes = used_routes(w, vehicle_type)
    smallest = routes[below(w, len(routes))]
    for _ in range(len(routes) >> 2):
        route = routes[below(w, len(routes))]
        smallest = route if w.routes[route].size < w.routes[smallest].size else smallest
    return smallest


@kernel
def empty_route(w: Workspace, route: int) -> None:
    """Hands its trips to vehicles of its type at no cost, or changes nothing."""
    begin_move(w)
    handed = True
    while handed and w.routes[route].trips > 0:
        routes = used_routes(w, w.routes[route].vehicle_type)
        first, handed = below(w, len(routes)), False
        for step in range(len(routes)):
            if hand_trip(w, route, trips_of(w, route)[0], routes[(first + step) % len(routes)]):
                handed = True
                break
    if (
        handed
        and keeps_rules(w)
        and penalised_routes(w) == 0
        and gets_booked(w)
        and cost_change(w) <= TOLERANCE
    ):
        tally_move(w)
        keep_move(w)
    else:
        undo(w)
