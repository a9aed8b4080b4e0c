"""Selects a large move, the likelier the more often it has succeeded, makes it, and judges it."""

from routeyard_core.kernel.alns.runs import begin_from, changed_structure, settle_start, time_run
from routeyard_core.kernel.alns.stages import begin_annealing, begin_changed
from routeyard_core.kernel.alns.temperature import progress
from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.operators import LargeMove
from routeyard_core.kernel.perturb.crossover import exchange_routes
from routeyard_core.kernel.perturb.fleet import change_fleet, give_up_vehicle
from routeyard_core.kernel.perturb.groups import add_group, drop_group
from routeyard_core.kernel.perturb.rebuilding import draw_size, rebuild_area
from routeyard_core.kernel.randomness import below, happens, uniform
from routeyard_core.kernel.solution.population import is_fitter, member_totals, offer_plan
from routeyard_core.kernel.solution.totals import cost_over, is_better
from routeyard_core.kernel.solution.visits import unserved_orders
from routeyard_core.kernel.state import RunKind, Trials
from routeyard_core.kernel.workspace import Workspace

_SCOUT_SHARE = 0.2
_SCOUTING_ITERATIONS = 50.0
"""For each visit that the move changed."""
_SCOUTING_HEAT = 0.6
_LEAST_SCOUTING_MOVES = 8.0
_LONGER = 4.0
_LONGER_OFFSPRING_RATE = 0.3
_NEAR_MISS = 0.04
"""In mean arcs for each visit of the run: a changed structure this close gets a longer run."""
_LEAST_AREA = 20


@inlined
def scout_share(w: Workspace) -> float:
    """Of the budget: for the first annealing, for the first large moves, and after each success."""
    return _SCOUT_SHARE * w.settings.large_move_share


@kernel
def begin_large_move(w: Workspace) -> bool:
    """From the better of two members. False if no move applies."""
    run, course, settings = w.run, w.course, w.settings
    one, other = below(w, course.members), below(w, course.members)
    begin_from(w, one if is_fitter(w, one, other) else other)
    run.move = select_large_move(w)
    if run.move == NONE:
        return False
    make_large_move(w, run.move)
    run.size, run.soft = max(10, settle_start(w)), prefers_soft(w)
    share = scout_share(w) / _LEAST_SCOUTING_MOVES
    iterations, heat = _SCOUTING_ITERATIONS, _SCOUTING_HEAT
    if course.member_share > 0.0:
        share = course.member_share
    if course.size > 1:
        iterations, heat = settings.offspring_iterations, settings.offspring_heat
        if happens(w, _LONGER_OFFSPRING_RATE):
            iterations, heat = _LONGER * iterations, 0.5 + 0.5 * heat
    time_run(w, RunKind.LARGE_MOVE, progress(w) + share, iterations * run.size, heat)
    begin_changed(w)
    return True


@kernel
def deserves_second_look(w: Workspace) -> bool:
    """A short run is a little worse than its parent's long one, even with a better structure."""
    parent = member_totals(w, w.run.parent)
    close = cost_over(w, parent) < _NEAR_MISS * w.run.size * w.state.mean_arc
    is_first_look = w.run.kind == RunKind.LARGE_MOVE
    return is_first_look and close and changed_structure(w) and not is_better(w, w.totals, parent)


@kernel
def begin_second_look(w: Workspace) -> None:
    run = w.run
    end = progress(w) + _LONGER * (run.end - run.start)
    time_run(w, RunKind.SECOND_LOOK, end, _LONGER * run.iterations, run.first_heat)
    begin_annealing(w)


@kernel
def judge_large_move(w: Workspace) -> None:
    course, now = w.course, progress(w)
    improved = is_better(w, w.totals, member_totals(w, w.run.parent))
    restructured = improved and changed_structure(w)
    if course.size > 1:
        left = (1.0 - now) / (1.0 - course.bred_from)
        offer_plan(w, course.size, course.last_spread + left * (course.spread - course.last_spread))
    else:
        offer_plan(w, 1, 0.0)
    note_result(w, improved if course.size > 1 else restructured)
    if restructured:
        end = min(now + scout_share(w), 2.0 * w.settings.large_move_share)
        course.scouting_end = max(course.scouting_end, end)


@kernel
def large_move_prior(w: Workspace, move: int) -> float:
    """0 where it has nothing to act on in the current plan."""
    features, state = w.features, w.state
    unserved, in_use = unserved_orders(w), state.routes_used > 0
    if move == LargeMove.CHANGE_FLEET:
        return 2.0 * (len(w.fleets) > 1 or (state.fleet_cost > 0.0 and not features.fleet_first))
    if move == LargeMove.GIVE_UP_VEHICLE:
        is_settled = features.fleet_first and w.course.members > 1
        return (0.1 if is_settled else 1.0) * (state.fleet_cost > 0.0 and in_use)
    if move == LargeMove.ADD_GROUP:
        return 2.0 * (unserved > state.essential_out)
    if move == LargeMove.DROP_GROUP:
        return 1.0 * (features.has_dispensable and in_use)
    if move == LargeMove.FIT_MISSING:
        return 4.0 * (state.essential_out > state.unservable)
    if w.course.members == 1:
        return 0.0
    if move == LargeMove.CROSSOVER:
        return 6.0 * (state.routes_used > 1)
    return 1.0


@kernel
def select_large_move(w: Workspace) -> int:
    """`NONE` if none applies."""
    chosen, total = NONE, 0.0
    for move in range(len(w.large_moves)):
        weight = large_move_prior(w, move) * success_rate(w.large_moves[move])
        total += weight
        chosen = move if uniform(w) * total < weight else chosen
    return chosen


@inlined
def success_rate(record: Trials) -> float:
    return (record.successes + 1.0) / (record.tries + 4.0)


@inlined
def prefers_soft(w: Workspace) -> bool:
    hard, soft = success_rate(w.manners[0]), success_rate(w.manners[1])
    return uniform(w) * (hard + soft) < soft


@kernel
def note_result(w: Workspace, success: bool) -> None:
    move, manner = w.large_moves[w.run.move], w.manners[int(w.run.soft)]
    move.tries, move.successes = move.tries + 1, move.successes + int(success)
    manner.tries, manner.successes = manner.tries + 1, manner.successes + int(success)


@kernel
def make_large_move(w: Workspace, move: int) -> None:
    if move == LargeMove.CHANGE_FLEET:
        change_fleet(w)
    elif move == LargeMove.GIVE_UP_VEHICLE:
        give_up_vehicle(w)
    elif move == LargeMove.ADD_GROUP:
        add_group(w)
    elif move == LargeMove.DROP_GROUP:
        drop_group(w)
    elif move == LargeMove.FIT_MISSING:
        w.run.goal -= 1
        if w.features.has_shortcuts:
            add_group(w)
    elif move == LargeMove.CROSSOVER:
        donor = below(w, w.course.members - 1)
        exchange_routes(w, donor + int(donor >= w.run.parent))
    else:
        rebuild_area(w, draw_size(w, _LEAST_AREA, len(w.visits)))
