"""Keeps or undoes a move."""

from routeyard_core.kernel.best import archive_routes, note_changed_routes, record_best
from routeyard_core.kernel.cargo import within_stock
from routeyard_core.kernel.codes import NOISE, Outcome
from routeyard_core.kernel.costs import (
    cost_over_best,
    is_better,
    loss_change,
    routing_change,
    tally_move,
    worsening,
)
from routeyard_core.kernel.docks import book_touched
from routeyard_core.kernel.journal import commit, undo
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.priorities import fulfilled
from routeyard_core.kernel.workspace import Workspace

_ARCHIVE_HEAT = 0.6
_FAILURE_MEMORY = 0.98


@kernel
def settle(w: Workspace) -> int:
    """Returns the `Outcome`. A rejected move may still have given the best plan."""
    change = worsening(w)
    wanted = change <= w.move.allowance or w.move.strict or might_be_best(w)
    if not (wanted and keeps_rules(w) and has_docks_booked(w)):
        undo(w)
        return Outcome.REJECTED
    if w.shape.has_docks:  # Waiting for a dock may have cost time.
        change = worsening(w)
    tally_move(w)
    is_best = short_routes(w) == 0 and is_better(w, w.trial_totals, w.best_totals)
    if is_best:
        record_best(w)
    if change <= w.move.allowance:
        keep(w)
    else:
        if is_best:
            note_changed_routes(w)
        undo(w)
    w.state.excess = cost_over_best(w)
    if is_best:
        return Outcome.NEW_BEST
    if change > w.move.allowance:
        return Outcome.REJECTED
    if abs(change) <= 1e-9 * w.state.arc:
        return Outcome.UNCHANGED
    return Outcome.IMPROVED if change < 0.0 else Outcome.ACCEPTED


@kernel
def keep(w: Workspace) -> None:
    note_changed_routes(w)
    if len(w.archive_keys) > 0 and w.state.heat < _ARCHIVE_HEAT:
        archive_routes(w)
    commit(w)


@kernel
def might_be_best(w: Workspace) -> bool:
    """While losses are tempered, the search may turn away a plan that is truly better."""
    if w.state.loss_weight == 1.0 or not w.shape.has_loss:
        return False
    return w.state.excess + routing_change(w) + loss_change(w) < -NOISE


@kernel
def keeps_rules(w: Workspace) -> bool:
    """Even a removal can break a route, where distances break the triangle inequality."""
    for index in range(w.move.touched):
        if not w.routes[w.touched[index]].sound:
            return False
    return w.state.fleet_cost <= w.state.fleet_limit and fulfilled(w) and within_stock(w)


@kernel
def has_docks_booked(w: Workspace) -> bool:
    if not w.shape.has_docks:
        return True
    booked = book_touched(w)
    if not w.move.careful:
        failures = _FAILURE_MEMORY * w.state.booking_failures
        w.state.booking_failures = failures + (0.0 if booked else 1.0 - _FAILURE_MEMORY)
    return booked


@kernel
def short_routes(w: Workspace) -> int:
    """How many routes have a trip under its minimum load, as the move stands."""
    count = w.state.short_routes
    if w.shape.has_min_load:
        for index in range(w.move.touched):
            route = w.touched[index]
            was_short = w.routes[w.slots[route].saved].shortfall > 0.0
            count += int(w.routes[route].shortfall > 0.0) - int(was_short)
    return count
