"""The best valid plan so far. Only the routes that changed since the last one are copied."""

from routeyard_core.kernel.calendars import reserve_again
from routeyard_core.kernel.chance import scramble
from routeyard_core.kernel.codes import COLUMNS, NONE
from routeyard_core.kernel.costs import tally_afresh, tally_move
from routeyard_core.kernel.journal import (
    assign,
    begin_edit,
    begin_move,
    claim_orders,
    commit,
    end_edit,
    enlist,
)
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.shelves import archived, best_copy, copy_route, visits_of
from routeyard_core.kernel.workspace import Workspace

_MILESTONE_SPACING = 1.1


@kernel
def note_changed_routes(w: Workspace) -> None:
    for index in range(w.move.touched):
        route = w.touched[index]
        if not w.slots[route].differs_from_best:
            w.slots[route].differs_from_best = True
            w.changed_routes[w.state.changed_routes] = route
            w.state.changed_routes += 1


@kernel
def record_best(w: Workspace) -> None:
    """Keeps the plan as this move has left it, whether or not the move is then undone."""
    note_changed_routes(w)
    for index in range(w.state.changed_routes):
        route = w.changed_routes[index]
        copy_route(w, route, best_copy(w, route))
        w.slots[route].differs_from_best = False
    w.state.changed_routes = 0
    w.best_totals[:] = w.trial_totals
    w.state.last_best = w.state.iteration
    w.state.best_vital_out = w.state.vital_out
    for index in range(w.move.pending):
        pending = w.pending[index]
        if w.orders[pending.order].vital:
            w.state.best_vital_out += int(w.route_of[pending.order] == NONE) - int(pending.was_out)
    note_milestone(w)


@kernel
def note_milestone(w: Workspace) -> None:
    """The last milestone follows the best plan until it is far enough from the one before."""
    state, row = w.state, w.state.milestones
    if row >= 2:
        spaced = w.milestones[row - 1] > _MILESTONE_SPACING * w.milestones[row - 2]
        row -= int(not spaced or row == len(w.milestones))
    elif state.iteration == 0:
        row = 0
    w.milestones[row] = state.iteration
    w.milestone_totals[row * COLUMNS : (row + 1) * COLUMNS] = w.best_totals
    state.milestones = row + 1


@kernel
def return_to_best(w: Workspace) -> None:
    begin_move(w)
    for index in range(w.state.changed_routes):
        route = w.changed_routes[index]
        enlist_orders(w, route)
        enlist_orders(w, best_copy(w, route))
        begin_edit(w, route)
    for index in range(w.move.pending):
        assign(w, w.pending[index].order, NONE)
    for index in range(w.state.changed_routes):
        route = w.changed_routes[index]
        copy_route(w, best_copy(w, route), route)
        claim_orders(w, route)
        reserve_again(w, route, w.routes[route].booked)
        end_edit(w, route)
        w.slots[route].differs_from_best = False
    w.state.changed_routes = 0
    tally_move(w)
    commit(w)
    tally_afresh(w)
    w.state.excess = 0.0


@kernel
def enlist_orders(w: Workspace, route: int) -> None:
    visits = visits_of(w, route)
    for position in range(2, w.routes[route].size - 1):
        if visits[position].order >= 0:
            enlist(w, visits[position].order)


@kernel
def archive_routes(w: Workspace) -> None:
    """Keeps the touched routes for recombination, in cells chosen by the orders they serve."""
    for index in range(w.move.touched):
        route = w.touched[index]
        if w.routes[route].trips == 0 or w.routes[route].shortfall > 0.0:
            continue
        visits, key = visits_of(w, route), scramble(-1 - w.routes[route].kind)
        for position in range(2, w.routes[route].size - 1):
            if visits[position].order >= 0:
                key ^= scramble(visits[position].order + (visits[position].parts << 32))
        cell = key % len(w.archive_keys)
        if key != w.archive_keys[cell] or w.routes[route].cost < w.routes[archived(w, cell)].cost:
            w.archive_keys[cell] = key
            copy_route(w, route, archived(w, cell))
