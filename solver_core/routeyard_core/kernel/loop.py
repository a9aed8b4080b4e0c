"""The adaptive large neighbourhood search."""

import math

from routeyard_core.kernel.acceptance import settle
from routeyard_core.kernel.adaptation import adapt, reward, spin
from routeyard_core.kernel.chance import happens, uniform
from routeyard_core.kernel.codes import (
    INSERTIONS,
    NOISE,
    NONE,
    REMOVALS,
    RESHAPES,
    SEQUENCES,
    Outcome,
    Stage,
)
from routeyard_core.kernel.costs import tally_afresh, worsening
from routeyard_core.kernel.docks import book_touched
from routeyard_core.kernel.insertion import insert_pending, retry_unserved, sequence_pending
from routeyard_core.kernel.journal import begin_move, undo
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.local_search import descend
from routeyard_core.kernel.polishing import polish
from routeyard_core.kernel.removal import remove
from routeyard_core.kernel.reshaping import reshape
from routeyard_core.kernel.ruin import draw_seed, take_out_marked
from routeyard_core.kernel.salvage import regroup, salvage
from routeyard_core.kernel.stages import follow_course, progress
from routeyard_core.kernel.workspace import Workspace

_ITERATION_OVERHEAD = 60
_WORK_PER_SALVAGE = 12
_COURSE_INTERVAL = 16
_RECOUNT_INTERVAL = 8192


@kernel
def iterate(w: Workspace) -> None:
    work_before = w.state.work
    begin_move(w)
    draw_manner(w)
    remove(w, spin(w, REMOVALS))
    take_out_marked(w)
    retry_unserved(w)
    reshape(w, spin(w, RESHAPES))
    sequence_pending(w, spin(w, SEQUENCES))
    outcome = repair(w)
    w.state.work += _ITERATION_OVERHEAD + 8 * w.move.pending
    reward(w, outcome, w.state.work - work_before)


@kernel
def repair(w: Workspace) -> int:
    """Inserts, improves, and keeps or undoes the result. Returns the `Outcome`."""
    if not (is_repairable(w) and insert_pending(w)):
        undo(w)
        return Outcome.REJECTED
    polish(w)
    if w.state.searches_locally and worsening(w) < -NOISE:
        descend(w)
    return settle(w)


@kernel
def draw_manner(w: Workspace) -> None:
    move, settings = w.move, w.settings
    # Drawn first, so that a move that is bound to be rejected can be given up halfway.
    move.allowance = -w.state.temperature * math.log(1.0 - uniform(w)) + 1e-9 * w.state.arc
    move.seed = draw_seed(w)
    move.insertion, move.blink_rate = spin(w, INSERTIONS), settings.blink_rate
    move.generous = w.shape.has_optional and happens(w, settings.generous_rate)
    move.splits = w.shape.multi_trip and happens(w, settings.split_trip_rate)
    move.stays_near = not happens(w, settings.far_rate)
    move.careful = happens(w, min(0.9, 2.0 * w.state.booking_failures))


@kernel
def is_repairable(w: Workspace) -> bool:
    """A careful move needs the docks of the ruined routes booked before it inserts."""
    if not w.move.careful:
        return True
    for index in range(w.move.touched):
        if not w.routes[w.touched[index]].sound:
            return False
    return book_touched(w)


@kernel
def keep_house(w: Workspace) -> None:
    """What is due between iterations."""
    state = w.state
    if state.stage == Stage.SQUEEZE:
        for index in range(w.move.pending):
            if w.route_of[w.pending[index].order] == NONE:
                w.histories[w.pending[index].order].absences += 1.0
    state.iteration += 1
    state.valid_iterations += int(state.short_routes == 0)
    if state.short_routes > 0 and (state.work >= state.next_salvage or progress(w) >= 1.0):
        try_salvage(w)
    if state.iteration % w.settings.segment == 0:
        adapt(w)
    if state.iteration % _RECOUNT_INTERVAL == 0:
        tally_afresh(w)
    if state.iteration % _COURSE_INTERVAL == 0:
        follow_course(w)


@kernel
def try_salvage(w: Workspace) -> None:
    """A plan with short trips cannot be the best, but what is left without them may be."""
    work_before = w.state.work
    begin_move(w)
    if happens(w, 0.5):
        regroup(w)
    salvage(w)
    settle(w)
    w.state.next_salvage = w.state.work + _WORK_PER_SALVAGE * (w.state.work - work_before)
