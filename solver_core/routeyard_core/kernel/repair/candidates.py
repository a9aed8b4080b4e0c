"""Finds where a visit should go, among routes whose number does not grow with the problem."""

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.links import is_shipment, lead_of
from routeyard_core.kernel.randomness import below
from routeyard_core.kernel.repair.joining import join_trips
from routeyard_core.kernel.repair.new_trips import may_pay_for_trip, try_idle_routes, try_new_trips
from routeyard_core.kernel.repair.scan import begin_scan
from routeyard_core.kernel.solution.fleet import random_route, used_routes
from routeyard_core.kernel.solution.visits import neighbours_of
from routeyard_core.kernel.workspace import Workspace

_RECENT_ROUTES = 8
_MOST_FAR_ROUTES = 64


@kernel
def scan_routes(w: Workspace, visit: int, ceiling: float) -> bool:
    """Leaves the best insertion in `w.chosen`, if there is one."""
    begin_scan(w, visit, ceiling)
    nearby = min(w.settings.nearby, w.features.neighbours)
    everywhere = w.state.routes_used <= w.settings.few_routes
    if everywhere:
        nominate_all(w)
    else:
        for index in range(max(0, w.move.touched - _RECENT_ROUTES), w.move.touched):
            nominate(w, w.touched[index])
        nominate_neighbours(w, 0, nearby)
    try_candidates(w)
    may_widen = not (everywhere or w.move.stays_near)
    if may_widen and w.chosen.route == NONE and w.visits[lead_of(w, visit)].essential:
        nominate_neighbours(w, nearby, w.features.neighbours)
        try_candidates(w)
    found_nearby = w.chosen.route != NONE
    try_idle_routes(w)
    # Far routes are tried only where the alternative is dear: no place at all, or a vehicle more.
    dear = w.chosen.route == NONE or w.features.fleet_first
    if may_widen and dear and not found_nearby and ceiling > w.features.diameter:
        nominate_far(w)
        try_candidates(w)
    return w.chosen.route != NONE


@inlined
def nominate(w: Workspace, route: int) -> None:
    w.scan.routes = list_once(w, route, w.scan.number, w.scan.routes)


@inlined
def list_once(w: Workspace, route: int, number: int, count: int) -> int:
    """Makes a route a candidate, unless it is one or is `NONE`. Returns how many there are."""
    is_new = w.scanned[route + 1] != number
    w.scanned[route + 1], w.candidate_routes[count] = number, route
    return count + int(is_new)


@inlined
def nominate_neighbours(w: Workspace, first: int, end: int) -> None:
    nominate_near(w, w.trial.visit, first, end)
    if is_shipment(w, w.trial.visit):
        nominate_near(w, w.trial.visit - 1, first, end)


@inlined
def nominate_near(w: Workspace, visit: int, first: int, end: int) -> None:
    neighbours = neighbours_of(w, visit)
    w.state.work += end - first
    number, count = w.scan.number, w.scan.routes
    for index in range(first, end):
        count = list_once(w, w.route_of[neighbours[index]], number, count)
    w.scan.routes = count


@kernel
def nominate_all(w: Workspace) -> None:
    w.state.work += w.state.routes_used
    for vehicle_type in range(len(w.vehicle_types)):
        routes = used_routes(w, vehicle_type)
        for index in range(len(routes)):
            nominate(w, routes[index])


@kernel
def nominate_far(w: Workspace) -> None:
    """Every route in use, or of a large fleet a run that starts anywhere."""
    if w.state.routes_used <= _MOST_FAR_ROUTES:
        nominate_all(w)
        return
    w.state.work += _MOST_FAR_ROUTES
    vehicle_type, left = w.routes[random_route(w)].vehicle_type, _MOST_FAR_ROUTES
    skipped = below(w, w.type_used[vehicle_type])
    while left > 0:
        routes = used_routes(w, vehicle_type)[skipped:]
        count = min(left, len(routes))
        for index in range(count):
            nominate(w, routes[index])
        vehicle_type, left, skipped = (vehicle_type + 1) % len(w.vehicle_types), left - count, 0


@inlined
def try_candidates(w: Workspace) -> None:
    first = w.scan.tried
    drop_full_routes(w)
    join_trips(w)
    if w.features.multi_trip:
        for index in range(first, w.scan.routes):
            if may_pay_for_trip(w, w.candidate_routes[index]):
                try_new_trips(w, w.candidate_routes[index], 0.0)


@inlined
def drop_full_routes(w: Workspace) -> None:
    """Of the new candidates: those that are idle, or have no room or no time."""
    scan, count = w.scan, w.scan.tried
    least_room, least_slack = scan.least_room, scan.least_slack
    for index in range(count, scan.routes):
        route = w.candidate_routes[index]
        w.candidate_routes[count] = route
        count += int((w.routes[route].room >= least_room) & (w.routes[route].slack >= least_slack))
    scan.routes = count
