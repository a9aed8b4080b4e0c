"""A move's record of the routes and orders that it changed, so that it can be kept or undone."""

from routeyard_core.kernel.calendars import reserve_again, unbook
from routeyard_core.kernel.cargo import draw_stock
from routeyard_core.kernel.codes import NONE
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.roster import reseat
from routeyard_core.kernel.shelves import copy_route, undo_copy, visits_of
from routeyard_core.kernel.workspace import Workspace


@kernel
def begin_move(w: Workspace) -> None:
    move = w.move
    move.number += 1
    move.pending = move.touched = move.ruined = 0
    move.fleet_cost_before = w.state.fleet_cost
    move.sparing = move.generous = move.splits = move.stays_near = False
    move.careful = move.strict = False


@inlined
def is_pending(w: Workspace, order: int) -> bool:
    return w.histories[order].listed == w.move.number


@inlined
def enlist(w: Workspace, order: int) -> None:
    """Every order that a move may serve or leave out is listed first."""
    if not is_pending(w, order):
        w.histories[order].listed = w.move.number
        pending = w.pending[w.move.pending]
        pending.order, pending.was_out = order, w.route_of[order] == NONE
        w.move.pending += 1


@inlined
def assign(w: Workspace, order: int, route: int) -> None:
    """Notes an order's route, which may be `NONE`."""
    change = int(route == NONE) - int(w.route_of[order] == NONE)
    w.tiers[w.orders[order].tier].out += change
    w.route_of[order] = route


@kernel
def claim_orders(w: Workspace, route: int) -> None:
    visits = visits_of(w, route)
    for position in range(2, w.routes[route].size - 1):
        order = visits[position].order
        if order >= 0 and w.route_of[order] != route:
            assign(w, order, route)


@inlined
def touch(w: Workspace, route: int) -> None:
    """Saves a route the first time that a move changes it, and frees its docks."""
    slot = w.slots[route]
    if slot.saved == NONE:
        slot.saved = undo_copy(w, w.move.touched)
        copy_route(w, route, slot.saved)
        w.touched[w.move.touched] = route
        w.move.touched += 1
    if w.routes[route].booked > 0:
        unbook(w, route)


@inlined
def begin_edit(w: Workspace, route: int) -> None:
    touch(w, route)
    draw_stock(w, route, -1.0)


@inlined
def end_edit(w: Workspace, route: int) -> None:
    draw_stock(w, route, 1.0)
    reseat(w, route)


@kernel
def undo(w: Workspace) -> None:
    for index in range(w.move.touched):
        begin_edit(w, w.touched[index])
    for index in range(w.move.pending):
        if w.pending[index].was_out:
            assign(w, w.pending[index].order, NONE)
    for index in range(w.move.touched):
        route = w.touched[index]
        copy_route(w, w.slots[route].saved, route)
        w.slots[route].saved = NONE
        claim_orders(w, route)
        if w.shape.has_docks:
            reserve_again(w, route, w.routes[route].booked)
        end_edit(w, route)
    w.state.fleet_cost = w.move.fleet_cost_before


@kernel
def commit(w: Workspace) -> None:
    for index in range(w.move.touched):
        route = w.touched[index]
        was_short = w.routes[w.slots[route].saved].shortfall > 0.0
        w.state.short_routes += int(w.routes[route].shortfall > 0.0) - int(was_short)
        w.slots[route].saved = NONE
    for index in range(w.move.pending):
        pending = w.pending[index]
        if pending.was_out != (w.route_of[pending.order] == NONE):
            cross_pool(w, pending.order)
    w.totals[:] = w.trial_totals


@kernel
def cross_pool(w: Workspace, order: int) -> None:
    """Moves an order between the unserved and the served part of its tier's pool."""
    tier, index = w.tiers[w.orders[order].tier], w.histories[order].pool_index
    change = 1 if w.route_of[order] == NONE else -1
    border = tier.first + tier.pooled + min(change, 0)
    other = w.pool[border]
    w.pool[index], w.pool[border] = other, order
    w.histories[other].pool_index, w.histories[order].pool_index = index, border
    tier.pooled += change
    if w.orders[order].vital:
        w.state.vital_out += change
