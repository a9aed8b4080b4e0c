"""The stages of a run, and when each gives way to the next."""

from routeyard_core.kernel.alns.fleet_minimisation import (
    comes_closer,
    lacks_visits,
    retire_vehicle,
    serves_all_it_can,
)
from routeyard_core.kernel.alns.held_fleet import hold_fleet, may_hold_fleet, steer_held_fleet
from routeyard_core.kernel.alns.overbooking import consider_overbooking, steer_overbooking
from routeyard_core.kernel.alns.penalties import may_be_late, may_overload
from routeyard_core.kernel.alns.temperature import run_progress, stage_progress
from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NEVER, TRIPS
from routeyard_core.kernel.operators import LargeMove
from routeyard_core.kernel.perturb.chains import rebuild_from_chains
from routeyard_core.kernel.solution.best import return_to_best
from routeyard_core.kernel.solution.totals import fleet_cost_of
from routeyard_core.kernel.state import RunKind, Stage
from routeyard_core.kernel.workspace import Workspace

_WARM_UP_SHARE = 0.15
"""Of fleet minimisation's share: short routes first make the fleet easier to shrink."""
_PATIENCE = 0.5
"""Of that share: how long it goes on without coming closer."""
_FIRST_PATIENCE, _FIRST_PATIENCE_WITH_TRIPS = 0.15, 0.25
_LEAST_PATIENCE = 0.075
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
    """Only fleet minimisation may begin from a plan with a penalty."""
    state, features = w.state, w.features
    state.stage, state.stage_start, state.stage_end = stage, run_progress(w), end
    state.stage_iteration, state.pressure, state.closest = state.iteration, 1.0, NEVER
    state.fleet_limit = NEVER
    soft = w.run.soft and (stage == Stage.ANNEAL or not w.run.retires) and stage != Stage.QUENCH
    needs_lateness = features.has_shortcuts and stage != Stage.QUENCH
    state.allows_lateness = needs_lateness or (soft and may_be_late(w))
    state.overload = _OVERLOAD * features.typical_quantity * (soft and may_overload(w))
    state.holds_fleet = stage == Stage.FLEET_MINIMISATION
    state.fleet_weight, state.seeks_more = 0.0, False
    state.trades_trips = features.has_penalties or w.totals[TRIPS] > state.routes_used
    if may_hold_fleet(w, stage):
        hold_fleet(w)
    if len(w.links) > 0 and needs_lateness and should_try_chains(w):
        rebuild_from_chains(w)


@inlined
def should_try_chains(w: Workspace) -> bool:
    """Once small moves have failed, since they do better where they succeed."""
    run = w.run
    is_fitting = run.kind == RunKind.LARGE_MOVE and run.move == LargeMove.FIT_MISSING
    is_long = RunKind.UNDECIDED <= run.kind <= RunKind.MEMBER and w.course.members > 0
    return (is_fitting or is_long) and w.state.essential_out > w.state.unservable


@kernel
def advance_stage(w: Workspace) -> bool:
    """Moves on to the next stage when one is over. False once the run is."""
    state, now = w.state, run_progress(w)
    if state.stage == Stage.FLEET_MINIMISATION:
        steer_fleet_minimisation(w, now)
    elif state.holds_fleet:
        steer_held_fleet(w, stage_progress(w))
    if now >= state.stage_end and now < 1.0:
        # After a warm-up that held the fleet, the best plan has cheaper vehicles but worse trips.
        if not (state.stage == Stage.WARM_UP and state.holds_fleet):
            return_to_best(w)
        if state.stage == Stage.WARM_UP:
            enter(w, Stage.FLEET_MINIMISATION, now + _PATIENCE * w.settings.squeeze_share)
            state.seeks_more = leaves_some_out(w) and not lacks_visits(w, w.best_totals)
        elif state.seeks_more:
            enter(w, Stage.FLEET_MINIMISATION, now + _FIRST_PATIENCE * w.settings.squeeze_share)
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
        steer_overbooking(w, stage_progress(w))
    if state.seeks_more:
        state.seeks_more = leaves_some_out(w)
        return
    if serves_all_it_can(w) and not state.overbooks:
        retired = should_retire(w) and retire_vehicle(w)
        state.stage_end = min(share, now + patience_for(w, NEVER) * share) if retired else now
        state.stage_iteration, state.closest = state.iteration, NEVER
        return
    if now < state.stage_end:
        consider_overbooking(w)
    if w.run.retires and comes_closer(w):
        longest, patience = share, patience_for(w, state.closest)
        if lacks_visits(w, w.best_totals):
            longest = min(0.95, _LONGEST_FITTING * share)
            patience = _PATIENCE * (2.0 if state.overbooks else 1.0)
        state.stage_end = max(state.stage_end, min(longest, now + patience * share))


@inlined
def leaves_some_out(w: Workspace) -> bool:
    """Whether the best plan lacks essential visits that a vehicle could serve."""
    return w.state.best_essential_out > w.state.unservable


@kernel
def patience_for(w: Workspace, out: float) -> float:
    """With a vehicle fewer. That seldom does if the fleet could not serve all even so."""
    if leaves_some_out(w):
        return _LEAST_PATIENCE
    if out <= _FEW_OUT:
        return _PATIENCE
    return _FIRST_PATIENCE_WITH_TRIPS if w.state.trades_trips else _FIRST_PATIENCE


@inlined
def should_retire(w: Workspace) -> bool:
    """A member stops at the record's fleet, since the first run has tried a smaller one."""
    record = fleet_cost_of(w, w.record_totals) * (1.0 + 1e-9)
    is_done = w.run.kind == RunKind.MEMBER and w.state.fleet_cost <= record
    return w.run.retires and w.features.fleet_first and not is_done
