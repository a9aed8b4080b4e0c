"""The stages of a run, and when each gives way to the next."""

from routeyard_core.kernel.alns.fleet_minimisation import (
    comes_closer,
    forget_absences,
    lacks_visits,
    retire_vehicle,
    serves_all_it_can,
)
from routeyard_core.kernel.alns.overbooking import consider_overbooking, steer_overbooking
from routeyard_core.kernel.alns.penalties import may_be_late, may_overload
from routeyard_core.kernel.alns.temperature import run_progress
from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import NEVER
from routeyard_core.kernel.operators import LargeMove
from routeyard_core.kernel.solution.best import return_to_best
from routeyard_core.kernel.state import RunKind, Stage
from routeyard_core.kernel.workspace import Workspace

_WARM_UP_SHARE = 0.15
"""Of fleet minimisation's share: short routes first make the fleet easier to shrink."""
_PATIENCE = 0.5
"""Of that share: how long it goes on without coming closer."""
_FIRST_PATIENCE = 0.15
_FEW_OUT = 4
"""It has the first patience until so few visits are out that the smaller fleet may do."""
_LONGEST_FITTING = 1.6
"""Times that share, while required visits are out."""
_FITTING_SHARE = 0.6
"""Of a run after a large move, for the visits that the move left out."""
_SHORT_RUN_QUENCH = 0.1
_OVERLOAD = 0.5
"""In typical quantities."""


@kernel
def begin_afresh(w: Workspace) -> None:
    """For a plan whose fleet is yet to be made small."""
    w.run.retires = True
    if w.features.fleet_first and w.settings.squeeze_share > 0.0:
        enter(w, Stage.WARM_UP, _WARM_UP_SHARE * w.settings.squeeze_share)
    elif lacks_visits(w, w.totals) and not w.features.has_shortcuts:
        enter(w, Stage.FLEET_MINIMISATION, _PATIENCE * w.settings.squeeze_share)
    else:
        begin_annealing(w)


@kernel
def begin_changed(w: Workspace) -> None:
    """After a large move, whose limit on the fleet holds until the visits left out are in."""
    run, limit = w.run, w.state.fleet_limit
    run.retires = False
    by_lateness = (
        run.soft and (may_be_late(w) or may_overload(w)) and run.move == LargeMove.FIT_MISSING
    )
    if w.state.essential_out > run.goal and not (by_lateness or w.features.has_shortcuts):
        enter(w, Stage.FLEET_MINIMISATION, _FITTING_SHARE)
        w.state.fleet_limit = limit
    else:
        begin_annealing(w)


@kernel
def begin_annealing(w: Workspace) -> None:
    if w.run.retires:
        w.run.goal = w.state.essential_out
    quench = w.settings.quench_share if w.settings.final_heat == 0.0 else 0.0
    if w.run.kind >= RunKind.LARGE_MOVE:
        quench = max(quench, _SHORT_RUN_QUENCH)
    enter(w, Stage.ANNEAL, 1.0 - quench)


@kernel
def enter(w: Workspace, stage: int, end: float) -> None:
    """The plan must have no penalty, since the stage may allow less than the one before."""
    state, features = w.state, w.features
    state.stage, state.stage_start, state.stage_end = stage, run_progress(w), end
    state.stage_iteration, state.pressure, state.closest = state.iteration, 1.0, NEVER
    state.fleet_limit = NEVER
    soft = w.run.soft and (stage == Stage.ANNEAL or not w.run.retires) and stage != Stage.QUENCH
    needs_lateness = features.has_shortcuts and stage != Stage.QUENCH
    state.allows_lateness = needs_lateness or (soft and may_be_late(w))
    state.overload = _OVERLOAD * features.typical_quantity * (soft and may_overload(w))
    state.holds_fleet = stage == Stage.FLEET_MINIMISATION
    if stage == Stage.ANNEAL and not soft and may_hold_fleet(w):
        state.holds_fleet, state.fleet_limit = True, state.fleet_cost * (1.0 + 1e-9)
        forget_absences(w)


@kernel
def may_hold_fleet(w: Workspace) -> bool:
    """On the least fleet few moves find every visit a place again, so the annealing lets some wait.

    Not for a stretch of a team's annealing, which must hand on its current plan.
    """
    features = w.features
    is_plain = len(w.fleets) == 1 and not (features.has_loss or features.has_bookings)
    is_whole = w.state.essential_out <= w.state.unservable
    return features.fleet_first and features.members > 0 and is_plain and is_whole


@kernel
def advance_stage(w: Workspace) -> bool:
    """Moves on to the next stage when one is over. False once the run is."""
    state, now = w.state, run_progress(w)
    if state.stage == Stage.FLEET_MINIMISATION:
        steer_fleet_minimisation(w, now)
    elif state.holds_fleet and state.essential_out <= w.run.goal:
        state.fleet_limit = state.fleet_cost * (1.0 + 1e-9)
    if now >= state.stage_end and now < 1.0:
        return_to_best(w)
        if state.stage == Stage.WARM_UP:
            enter(w, Stage.FLEET_MINIMISATION, now + _PATIENCE * w.settings.squeeze_share)
        elif state.stage != Stage.FLEET_MINIMISATION:
            enter(w, Stage.QUENCH, 1.0)
        elif w.run.retires or state.essential_out <= w.run.goal:
            begin_annealing(w)
        else:
            return False
    return now < 1.0


@kernel
def steer_fleet_minimisation(w: Workspace, now: float) -> None:
    """It lasts while it gains. Once all visits are in, it takes a vehicle away, or ends."""
    state, share = w.state, w.settings.squeeze_share
    if state.overbooks:
        steer_overbooking(w, (now - state.stage_start) / (state.stage_end - state.stage_start))
    if serves_all_it_can(w) and not state.overbooks:
        retired = w.run.retires and w.features.fleet_first and retire_vehicle(w)
        state.stage_end = min(share, now + _FIRST_PATIENCE * share) if retired else now
        state.stage_iteration, state.closest = state.iteration, NEVER
        return
    if now < state.stage_end:
        consider_overbooking(w)
    if w.run.retires and comes_closer(w):
        longest, patience = share, _PATIENCE if state.closest <= _FEW_OUT else _FIRST_PATIENCE
        if lacks_visits(w, w.best_totals):
            longest = min(0.95, _LONGEST_FITTING * share)
            patience = _PATIENCE * (2.0 if state.overbooks else 1.0)
        state.stage_end = max(state.stage_end, min(longest, now + patience * share))
