"""Which routes are in use, and so how many vehicles.

A fleet needs as many vehicles as it has routes on its busiest day.
"""

from routeyard_core.kernel.chance import below
from routeyard_core.kernel.codes import NONE
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.workspace import Workspace


@inlined
def reseat(w: Workspace, route: int) -> None:
    """Keeps the roster true after a route may have gained its first trip or lost its last."""
    kind = w.routes[route].kind
    seated = w.slots[route].seat < w.kinds[kind].first_route + w.kind_used[kind]
    if seated != (w.routes[route].trips > 0):
        change_seat(w, route, -1 if seated else 1)


@kernel
def change_seat(w: Workspace, route: int, change: int) -> None:
    index, seat = w.routes[route].kind, w.slots[route].seat
    kind = w.kinds[index]
    border = kind.first_route + w.kind_used[index] + min(change, 0)
    other = w.roster[border]
    w.roster[seat], w.roster[border] = other, route
    w.slots[other].seat, w.slots[route].seat = seat, border
    w.kind_used[index] += change
    w.state.routes_used += change
    fleet, needed = w.fleets[kind.fleet], 0
    for sibling in range(fleet.first_kind, fleet.end_kind):
        needed = max(needed, w.kind_used[sibling])
    w.state.fleet_cost += fleet.opening_cost * (needed - w.fleet_used[kind.fleet])
    w.fleet_used[kind.fleet] = needed


@inlined
def idle_route(w: Workspace, kind: int) -> int:
    """One of a kind's identical idle routes, or `NONE`."""
    if w.kind_used[kind] == w.kinds[kind].count:
        return NONE
    return w.roster[w.kinds[kind].first_route + w.kind_used[kind]]


@inlined
def opening_cost(w: Workspace, kind: int) -> float:
    """Nothing, if a vehicle that works on other days is free on this one."""
    fleet = w.kinds[kind].fleet
    return w.fleets[fleet].opening_cost if w.kind_used[kind] == w.fleet_used[fleet] else 0.0


@kernel
def used_route(w: Workspace, number: int) -> int:
    """The routes in use, numbered from 0 to `state.routes_used`."""
    kind = 0
    while number >= w.kind_used[kind]:
        number -= w.kind_used[kind]
        kind += 1
    return w.roster[w.kinds[kind].first_route + number]


@inlined
def random_route(w: Workspace) -> int:
    return used_route(w, below(w, w.state.routes_used))
