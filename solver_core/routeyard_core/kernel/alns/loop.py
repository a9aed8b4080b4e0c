"""The adaptive large neighbourhood search: select, destroy, repair, accept."""

import math

from routeyard_core.kernel.alns.acceptance import accept_or_undo
from routeyard_core.kernel.alns.course import follow_course
from routeyard_core.kernel.alns.fleet_minimisation import count_absences
from routeyard_core.kernel.alns.penalties import (
    adapt_lateness_price,
    adapt_penalty,
    lateness_allowance,
    try_feasibility_repair,
)
from routeyard_core.kernel.alns.selection import adapt_weights, reward, select
from routeyard_core.kernel.alns.temperature import progress
from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import TOLERANCE
from routeyard_core.kernel.destroy.dispatch import destroy, draw_seed
from routeyard_core.kernel.improve.local_search import descend
from routeyard_core.kernel.improve.polishing import polish
from routeyard_core.kernel.improve.reshaping import reshape
from routeyard_core.kernel.operators import (
    INSERTIONS,
    REMOVALS,
    RESHAPES,
    SEQUENCES,
    Insert,
    Remove,
)
from routeyard_core.kernel.randomness import happens, uniform
from routeyard_core.kernel.repair.greedy import insert_in_sequence
from routeyard_core.kernel.repair.pending import put_hardest_first, retry_unserved, sequence_pending
from routeyard_core.kernel.repair.regret import insert_by_urgency
from routeyard_core.kernel.solution.changes import book_touched, touched_are_feasible
from routeyard_core.kernel.solution.costs import cost_change
from routeyard_core.kernel.solution.journal import begin_move, undo
from routeyard_core.kernel.solution.totals import tally_afresh
from routeyard_core.kernel.state import Outcome
from routeyard_core.kernel.workspace import Workspace

_ITERATION_OVERHEAD = 60
_PATTERN_KEEPING_RATE = 0.5
_HARDEST_FIRST_RATE = 0.8
_STAGE_INTERVAL = 16
_RECOUNT_INTERVAL = 8192


@kernel
def iterate(w: Workspace) -> None:
    work_before = w.state.work
    begin_move(w)
    draw_options(w)
    w.move.keeps_patterns = w.features.has_heads and happens(w, _PATTERN_KEEPING_RATE)
    destroy(w, select(w, REMOVALS))
    w.move.keeps_patterns = False
    retry_unserved(w)
    operator = select(w, RESHAPES)
    if w.wheels[REMOVALS].selected != Remove.RELINK:  # That one leaves no room to reshape in.
        reshape(w, operator)
    sequence_pending(w, select(w, SEQUENCES))
    if w.state.holds_fleet and happens(w, _HARDEST_FIRST_RATE):
        put_hardest_first(w)
    outcome = Outcome.REJECTED.value
    if repair(w):
        improve(w)
        outcome = accept_or_undo(w)
    else:
        undo(w)
    w.state.work += _ITERATION_OVERHEAD + 8 * w.move.pending
    reward(w, outcome, w.state.work - work_before)


@kernel
def draw_options(w: Workspace) -> None:
    move, settings = w.move, w.settings
    # Drawn first, so that a move that is bound to be rejected can be given up halfway.
    move.threshold = -w.state.temperature * math.log(1.0 - uniform(w)) + 1e-9 * w.state.mean_arc
    move.seed = draw_seed(w)
    move.insert, move.blink_rate = select(w, INSERTIONS), settings.blink_rate
    move.forces_optional = w.features.has_optional and happens(w, settings.generous_rate)
    move.splits_trips = w.features.multi_trip and happens(w, settings.split_trip_rate)
    move.stays_near = not happens(w, settings.far_rate)
    move.books_at_once = w.state.overbooks or happens(w, min(0.9, 2.0 * w.state.booking_failures))
    move.lateness, move.overload = lateness_allowance(w), w.state.overload


@inlined
def repair(w: Workspace) -> bool:
    """False if the move was given up."""
    if w.move.books_at_once and not (touched_are_feasible(w) and book_touched(w)):
        return False
    if Insert.CHEAPEST <= w.move.insert <= Insert.REGRET_NOISE:
        insert_by_urgency(w)
        return True
    return insert_in_sequence(w)


@inlined
def improve(w: Workspace) -> None:
    polish(w)
    if w.state.searches_locally and cost_change(w) < -TOLERANCE:
        descend(w)


@kernel
def end_iteration(w: Workspace) -> None:
    """What is due between iterations."""
    state = w.state
    if state.holds_fleet:
        count_absences(w)
    state.iteration += 1
    state.feasible_iterations += int(state.penalised_routes == state.late_routes)
    state.punctual_iterations += int(state.late_routes == 0)
    due = state.work >= state.next_feasibility_repair
    if state.penalised_routes > 0 and not state.overbooks and (due or progress(w) >= 1.0):
        try_feasibility_repair(w)
    if state.iteration % w.settings.segment == 0:
        for wheel in range(len(w.wheels)):
            adapt_weights(w, w.wheels[wheel])
        adapt_penalty(w)
        adapt_lateness_price(w)
    if state.iteration % _RECOUNT_INTERVAL == 0:
        tally_afresh(w)
    if state.iteration % _STAGE_INTERVAL == 0:
        follow_course(w)
