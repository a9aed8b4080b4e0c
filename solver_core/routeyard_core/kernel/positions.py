"""Finds where an order should go, among routes whose number does not grow with the problem."""

from routeyard_core.kernel.codes import NONE
from routeyard_core.kernel.joining import join_trips
from routeyard_core.kernel.language import either, inlined, kernel
from routeyard_core.kernel.new_trips import try_idle_routes, try_new_trips
from routeyard_core.kernel.offers import begin_scan
from routeyard_core.kernel.workspace import Workspace

_RECENT_ROUTES = 8


@kernel
def find_position(w: Workspace, order: int, ceiling: float) -> bool:
    """Leaves the chosen position in `w.choice`, if there is one."""
    begin_scan(w, order, ceiling)
    nearby = min(w.settings.nearby, w.shape.neighbours)
    everywhere = w.state.routes_used <= w.settings.few_routes
    if everywhere:
        nominate_all(w)
    else:
        for index in range(max(0, w.move.touched - _RECENT_ROUTES), w.move.touched):
            nominate(w, w.touched[index])
        nominate_neighbours(w, 0, nearby)
    try_candidates(w)
    if not everywhere and w.choice.route == NONE and w.orders[order].vital:
        nominate_neighbours(w, nearby, w.shape.neighbours)
        try_candidates(w)
    found_nearby = everywhere or w.choice.route != NONE
    try_idle_routes(w)
    # Far routes are tried only where the alternative is dear: no place at all, or a vehicle more.
    dear = w.choice.route == NONE or w.shape.fleet_first
    if dear and not found_nearby and ceiling > w.shape.diameter:
        nominate_all(w)
        try_candidates(w)
    return w.choice.route != NONE


@inlined
def nominate(w: Workspace, route: int) -> None:
    """Makes a route a candidate, once, if it is in use and has room. It may be `NONE`."""
    slot, scan = w.slots[max(route, 0)], w.scan
    has_room = w.routes[max(route, 0)].room >= w.orders[w.offer.order].least_quantity
    is_new = (route != NONE) & has_room & (slot.scanned != scan.number)
    slot.scanned = either(is_new, scan.number, slot.scanned)
    w.candidates[scan.routes] = route
    scan.routes += int(is_new)


@inlined
def nominate_neighbours(w: Workspace, first: int, end: int) -> None:
    row = w.offer.order * w.shape.neighbours
    w.state.work += end - first
    for index in range(row + first, row + end):
        nominate(w, w.route_of[w.neighbours[index]])


@kernel
def nominate_all(w: Workspace) -> None:
    w.state.work += w.state.routes_used
    for kind in range(len(w.kinds)):
        first = w.kinds[kind].first_route
        for seat in range(first, first + w.kind_used[kind]):
            nominate(w, w.roster[seat])


@inlined
def try_candidates(w: Workspace) -> None:
    first = w.scan.joined
    join_trips(w)
    if w.shape.multi_trip:
        for index in range(first, w.scan.routes):
            try_new_trips(w, w.candidates[index], 0.0)
