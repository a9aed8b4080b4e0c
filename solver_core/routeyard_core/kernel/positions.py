"""Finds where an order should go, among routes whose number does not grow with the problem."""

from routeyard_core.kernel.chance import below
from routeyard_core.kernel.codes import NONE
from routeyard_core.kernel.joining import join_trips
from routeyard_core.kernel.language import either, inlined, kernel
from routeyard_core.kernel.new_trips import try_idle_routes, try_new_trips
from routeyard_core.kernel.offers import begin_scan
from routeyard_core.kernel.roster import random_route
from routeyard_core.kernel.workspace import Workspace

_RECENT_ROUTES = 8
_MOST_FAR_ROUTES = 64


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
    may_widen = not (everywhere or w.move.stays_near)
    if may_widen and w.choice.route == NONE and w.orders[order].vital:
        nominate_neighbours(w, nearby, w.shape.neighbours)
        try_candidates(w)
    found_nearby = w.choice.route != NONE
    try_idle_routes(w)
    # Far routes are tried only where the alternative is dear: no place at all, or a vehicle more.
    dear = w.choice.route == NONE or w.shape.fleet_first
    if may_widen and dear and not found_nearby and ceiling > w.shape.diameter:
        nominate_far(w)
        try_candidates(w)
    return w.choice.route != NONE


@inlined
def nominate(w: Workspace, route: int) -> None:
    """Makes a route a candidate, once, if it is in use and has room and time. It may be `NONE`."""
    slot, scan = w.slots[max(route, 0)], w.scan
    record, order = w.routes[max(route, 0)], w.orders[w.offer.order]
    has_room = (record.room >= order.least_quantity) & (record.slack >= order.service)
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


@kernel
def nominate_far(w: Workspace) -> None:
    """Every route in use, or of a large fleet a run that starts anywhere."""
    if w.state.routes_used <= _MOST_FAR_ROUTES:
        nominate_all(w)
        return
    w.state.work += _MOST_FAR_ROUTES
    kind, left = w.routes[random_route(w)].kind, _MOST_FAR_ROUTES
    skipped = below(w, w.kind_used[kind])
    while left > 0:
        first, count = w.kinds[kind].first_route + skipped, min(left, w.kind_used[kind] - skipped)
        for seat in range(first, first + count):
            nominate(w, w.roster[seat])
        kind, left, skipped = (kind + 1) % len(w.kinds), left - count, 0


@inlined
def try_candidates(w: Workspace) -> None:
    first = w.scan.joined
    join_trips(w)
    if w.shape.multi_trip:
        for index in range(first, w.scan.routes):
            try_new_trips(w, w.candidates[index], 0.0)
