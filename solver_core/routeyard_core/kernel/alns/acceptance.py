"""Accepts or undoes a move."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import TOLERANCE
from routeyard_core.kernel.route.insertion import delay_price
from routeyard_core.kernel.solution.best import keep_move, note_changed_routes, record_best
from routeyard_core.kernel.solution.changes import (
    book_touched,
    leaves_half_served,
    touched_are_feasible,
)
from routeyard_core.kernel.solution.costs import cost_change, loss_change, routing_change
from routeyard_core.kernel.solution.journal import commit, penalised_routes, undo
from routeyard_core.kernel.solution.totals import cost_over, is_better, tally_move
from routeyard_core.kernel.state import Outcome
from routeyard_core.kernel.workspace import Workspace

_FAILURE_MEMORY = 0.98


@kernel
def accept_or_undo(w: Workspace) -> int:
    """Returns the `Outcome`. A rejected move may still have given the best plan."""
    if w.state.overbooks:
        return accept_overbooked(w)
    change = cost_change(w)
    wanted = change <= w.move.threshold or w.move.strict or might_be_best(w)
    if not (wanted and keeps_rules(w) and gets_booked(w)):
        undo(w)
        return Outcome.REJECTED
    if w.features.has_bookings:  # Waiting to load may have cost time.
        change = cost_change(w)
    tally_move(w)
    is_best = penalised_routes(w) == 0 and is_better(w, w.trial_totals, w.best_totals)
    if is_best:
        record_best(w)
    if change <= w.move.threshold:
        keep_move(w)
    else:
        if is_best:
            note_changed_routes(w)
        undo(w)
    w.state.excess = cost_over(w, w.best_totals)
    if is_best:
        return Outcome.NEW_BEST
    return Outcome.REJECTED if change > w.move.threshold else outcome_of(w, change)


@inlined
def outcome_of(w: Workspace, change: float) -> int:
    if abs(change) <= 1e-9 * w.state.mean_arc:
        return Outcome.UNCHANGED
    return Outcome.IMPROVED if change < 0.0 else Outcome.ACCEPTED


@rare
def accept_overbooked(w: Workspace) -> int:
    if keeps_rules(w) and book_touched(w):
        delay = hooks.booking_delay(w)
        change = cost_change(w) + delay_price(w) * (delay - w.state.booking_delay)
        if change <= w.move.threshold:
            w.state.booking_delay = delay
            tally_move(w)
            note_changed_routes(w)
            commit(w)
            return outcome_of(w, change)
    undo(w)
    return Outcome.REJECTED


@kernel
def might_be_best(w: Workspace) -> bool:
    """While losses are scaled down, the search may turn away a plan that is truly better."""
    if w.state.loss_weight == 1.0 or not w.features.has_loss:
        return False
    return w.state.excess + routing_change(w) + loss_change(w) < -TOLERANCE


@kernel
def keeps_rules(w: Workspace) -> bool:
    if not touched_are_feasible(w) or w.state.fleet_cost > w.state.fleet_limit:
        return False
    if w.features.has_heads and leaves_half_served(w):
        return False
    return hooks.allows_absences(w) and hooks.within_resources(w)


@kernel
def gets_booked(w: Workspace) -> bool:
    if not w.features.has_bookings:
        return True
    booked = book_touched(w)
    if not w.move.books_at_once:
        failures = _FAILURE_MEMORY * w.state.booking_failures
        w.state.booking_failures = failures + (0.0 if booked else 1.0 - _FAILURE_MEMORY)
    return booked
