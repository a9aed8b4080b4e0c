"""In fleet minimisation, loadings may be booked on top of one another, at a price on the delay.

Where bays are booked solid, leaving out any visit makes room, so absences do not show which routes
should change. The delay of the loadings does.
"""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.alns.fleet_minimisation import serves_all_it_can
from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.solution.best import keep_move, record_best
from routeyard_core.kernel.solution.changes import book_touched
from routeyard_core.kernel.solution.fleet import used_route
from routeyard_core.kernel.solution.journal import begin_move, touch, undo
from routeyard_core.kernel.solution.totals import is_better, tally_move
from routeyard_core.kernel.workspace import Workspace

_TIGHT_BOOKINGS = 0.3
"""The share of moves that must be failing for want of a bay."""
_PLAIN_ITERATIONS = 10
"""For each visit, before a run's first overbooking."""
_SHEDDING_FROM = 0.85
_MARGIN_STEP = 0.02


@kernel
def consider_overbooking(w: Workspace) -> None:
    state = w.state
    has_tried = state.iteration > state.stage_iteration + _PLAIN_ITERATIONS * len(w.visits)
    is_due = not state.overbooks and (has_tried or not w.run.retires)
    if is_due and state.booking_failures > _TIGHT_BOOKINGS and not w.features.is_part:
        begin_overbooking(w)


@kernel
def steer_overbooking(w: Workspace, passed: float) -> None:
    """`passed` is the share of the stage that is over."""
    state = w.state
    state.sheds_visits = passed > _SHEDDING_FROM
    has_gained = serves_all_it_can(w) or state.essential_out < state.best_essential_out
    if has_gained and state.penalised_routes == 0:
        end_overbooking(w)


@kernel
def begin_overbooking(w: Workspace) -> None:
    w.state.overbooks, w.state.sheds_visits, w.state.booking_margin = True, False, 0.0
    touch_all(w)
    book_touched(w)
    tally_move(w)
    keep_move(w)
    w.state.booking_delay = hooks.booking_delay(w)


@kernel
def touch_all(w: Workspace) -> None:
    begin_move(w)
    for number in range(w.state.routes_used):
        touch(w, used_route(w, number))


@kernel
def end_overbooking(w: Workspace) -> None:
    """Books the plan in earnest, if no loading seems delayed and that proves true."""
    state = w.state
    if state.booking_delay > 0.0:
        return
    state.overbooks = False
    touch_all(w)
    if not hooks.book_together(w):
        # The delay is an estimate, which overlooks how one trip of a route holds up the next.
        state.overbooks = True
        undo(w)
        state.booking_margin += _MARGIN_STEP * state.mean_arc / w.features.typical_time_cost
        state.booking_delay = hooks.booking_delay(w)
        return
    tally_move(w)
    if is_better(w, w.trial_totals, w.best_totals):
        record_best(w)
    keep_move(w)
