"""The best feasible plan of the run. Only the routes that changed since the last one are copied."""

from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import COLUMNS, NONE
from routeyard_core.kernel.route.storage import best_row, copy_route
from routeyard_core.kernel.solution.journal import (
    absence_change,
    begin_edit,
    begin_move,
    commit,
    make_stops_pending,
    restore,
)
from routeyard_core.kernel.solution.totals import cost_over, is_better, tally_afresh, tally_move
from routeyard_core.kernel.solution.visits import assign
from routeyard_core.kernel.workspace import Workspace

_MILESTONE_SPACING = 1.1


@kernel
def keep_move(w: Workspace) -> None:
    """Once it is tallied."""
    note_changed_routes(w)
    commit(w)


@kernel
def note_changed_routes(w: Workspace) -> None:
    for index in range(w.move.touched):
        route = w.touched[index]
        if not w.route_status[route].differs_from_best:
            w.route_status[route].differs_from_best = True
            w.changed_routes[w.state.changed_routes] = route
            w.state.changed_routes += 1


@kernel
def record_best(w: Workspace) -> None:
    """Keeps the plan as this move has left it, whether or not the move is then undone."""
    note_changed_routes(w)
    for index in range(w.state.changed_routes):
        route = w.changed_routes[index]
        copy_route(w, route, best_row(w, route))
        w.route_status[route].differs_from_best = False
    w.state.changed_routes = 0
    w.best_totals[:] = w.trial_totals
    w.state.last_best = w.state.iteration
    w.state.best_essential_out = w.state.essential_out
    for index in range(w.move.pending):
        if w.visits[w.pending[index].visit].essential:
            w.state.best_essential_out += absence_change(w, w.pending[index])
    if w.state.milestones == 0 or is_better(w, w.best_totals, w.record_totals):
        w.record_totals[:] = w.best_totals
        w.state.record_holder = NONE
        note_milestone(w)


@kernel
def offer_as_best(w: Workspace, whatever_it_costs: bool) -> None:
    """The current plan, which must have no penalty."""
    begin_move(w)
    tally_move(w)
    if whatever_it_costs or is_better(w, w.totals, w.best_totals):
        record_best(w)
    w.state.excess = cost_over(w, w.best_totals)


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
    w.milestone_totals[row * COLUMNS : (row + 1) * COLUMNS] = w.record_totals
    state.milestones = row + 1


@kernel
def return_to_best(w: Workspace) -> None:
    w.state.overbooks = False
    begin_move(w)
    for index in range(w.state.changed_routes):
        route = w.changed_routes[index]
        make_stops_pending(w, route)
        make_stops_pending(w, best_row(w, route))
        begin_edit(w, route)
    for index in range(w.move.pending):
        assign(w, w.pending[index].visit, NONE)
    for index in range(w.state.changed_routes):
        route = w.changed_routes[index]
        restore(w, route, best_row(w, route))
        w.route_status[route].differs_from_best = False
    w.state.changed_routes = 0
    tally_move(w)
    commit(w)
    tally_afresh(w)
    w.state.excess = 0.0
