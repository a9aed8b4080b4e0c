"""Decides what each run of a search starts from, and how long it lasts.

First, where the fleet or the served orders are open, a short run and large moves settle them. What
is left goes to one long run or, if the budget allows several, to a population and its offspring.
"""

import math

from routeyard_core.kernel.alns.large_moves import (
    begin_large_move,
    begin_second_look,
    deserves_second_look,
    judge_large_move,
    scout_share,
)
from routeyard_core.kernel.alns.penalties import may_be_late
from routeyard_core.kernel.alns.runs import begin_from, settle_start, time_run
from routeyard_core.kernel.alns.stages import advance_stage, begin_afresh, begin_annealing
from routeyard_core.kernel.alns.temperature import (
    AFFORDABLE,
    expected_iterations,
    progress,
    set_temperature,
)
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NEGLIGIBLE_ARCS, NEVER
from routeyard_core.kernel.perturb.rebuilding import rebuild_area
from routeyard_core.kernel.solution.best import offer_as_best, return_to_best
from routeyard_core.kernel.solution.population import mean_spread, offer_plan
from routeyard_core.kernel.state import RunKind, Stage
from routeyard_core.kernel.workspace import Workspace

_FIRST_RUN_ITERATIONS = 10_000.0
"""For each visit. It bounds fleet minimisation where the budget is ample."""
_SCOUT_ITERATIONS = 300.0
_RATE_SHARE = 0.01
"""The share of the budget after which the rate of iterations is known well enough."""
_RATE_ITERATIONS = 200
MEMBERS_SHARE = 0.6
_MEMBER_GROWTH = 0.7
"""A member's iterations for each visit grow with this power of the number of visits."""
FIRST_SPREAD = 0.4
"""Of the first members' mean: how unlike them an offspring must be to live beside a better one."""
_MOST_SOFT_ROUTES = 40


@kernel
def begin_course(w: Workspace) -> None:
    bounded = w.features.members > 1 and has_open_structure(w)
    iterations = _FIRST_RUN_ITERATIONS * len(w.visits) if bounded else NEVER
    time_run(w, RunKind.FIRST, 1.0, iterations, starting_heat(w))
    w.run.goal = w.state.essential_out
    w.run.soft = w.features.members > 0 and suits_lateness(w)
    begin_afresh(w)
    follow_course(w)


@inlined
def starting_heat(w: Workspace) -> float:
    return AFFORDABLE if w.settings.heat_follows_budget else w.settings.first_heat


@kernel
def suits_lateness(w: Workspace) -> bool:
    """With reloads, whole trips must change places in time, which few single moves can do."""
    is_small = w.state.routes_used <= _MOST_SOFT_ROUTES
    return is_small and may_be_late(w) and w.features.multi_trip


@kernel
def has_open_structure(w: Workspace) -> bool:
    # A fleet that only breaks ties is not worth large moves.
    fleet_matters = (
        w.state.fleet_cost > NEGLIGIBLE_ARCS * w.features.typical_cost * w.state.routes_used
    )
    has_choice = w.features.has_optional or len(w.fleets) > 1 or fleet_matters
    return has_choice or w.state.essential_out > 0


@rare
def follow_course(w: Workspace) -> None:
    """Between iterations: moves on to the next stage or run, and sets the temperature."""
    goes_on, run = advance_stage(w), w.run
    if w.features.members > 0 and progress(w) < 1.0:
        if run.kind == RunKind.FIRST and w.state.stage >= Stage.ANNEAL:
            time_first_annealing(w)
        elif not goes_on:
            return_to_best(w)
            end_run(w)
        elif run.kind == RunKind.UNDECIDED and knows_rate(w):
            size_population(w)
    if w.course.keeps_latest and w.state.penalised_routes == 0:
        offer_as_best(w, True)
    set_temperature(w)


@inlined
def knows_rate(w: Workspace) -> bool:
    """The first plan of a large problem may take that share of the time by itself."""
    is_measured = w.state.time_progress <= 0.0 or (
        w.state.timed_iterations > 0.0 and w.state.iteration >= _RATE_ITERATIONS
    )
    return is_measured and progress(w) >= w.run.start + _RATE_SHARE


@kernel
def time_first_annealing(w: Workspace) -> None:
    if scout_share(w) > 0.0 and has_open_structure(w):
        iterations = _SCOUT_ITERATIONS * len(w.visits)
        time_run(w, RunKind.SCOUT, progress(w) + scout_share(w), iterations, starting_heat(w))
    else:
        time_run(w, RunKind.UNDECIDED, 1.0, NEVER, starting_heat(w))
    begin_annealing(w)


@kernel
def member_length(iterations: float, visits: int) -> float:
    """The least iterations of a member, from the parameter `member_iterations`."""
    return iterations * visits * math.pow(visits / 100.0, _MEMBER_GROWTH)


@kernel
def size_population(w: Workspace) -> None:
    """The run under way becomes the first of several, if each can be long enough."""
    run, course = w.run, w.course
    share = course.members_share * (1.0 - run.start)
    each = member_length(w.settings.member_iterations, len(w.visits))
    course.size = int(max(1.0, min(w.features.members, share * expected_iterations(w) / each)))
    if course.size > 1:
        course.member_share = share / course.size
        run.kind, run.end = RunKind.MEMBER, run.start + course.member_share
    else:
        run.kind = RunKind.LONG
        if has_open_structure(w):  # A few large moves follow it.
            run.end = 1.0 - min(0.5 * scout_share(w), 0.1 * (1.0 - run.start))


@kernel
def end_run(w: Workspace) -> None:
    """Offers the run's best plan to the population, and begins the next run."""
    run, course, now = w.run, w.course, progress(w)
    if run.kind == RunKind.MEMBER:
        offer_plan(w, course.size, -1.0)
        course.runs += 1
        if course.runs < course.size:
            begin_member(w)
            return
        course.spread, course.bred_from = FIRST_SPREAD * mean_spread(w), now
    elif run.kind >= RunKind.LARGE_MOVE:
        if deserves_second_look(w):
            begin_second_look(w)
            return
        judge_large_move(w)
    else:
        offer_plan(w, 1, 0.0)
        course.scouting_end = now + scout_share(w)
    begin_next_run(w)


@kernel
def begin_next_run(w: Workspace) -> None:
    """A large move if one is due and applies, or else an annealing of the best plan."""
    scouting = w.course.size == 0
    if (scouting and progress(w) >= w.course.scouting_end) or not begin_large_move(w):
        begin_from(w, w.state.record_holder)
        settle_start(w)
        if scouting:
            time_run(w, RunKind.UNDECIDED, 1.0, NEVER, starting_heat(w))
        else:
            time_run(w, RunKind.LONG, 1.0, NEVER, 0.0)
        w.run.soft = suits_lateness(w)
        begin_annealing(w)


@kernel
def begin_member(w: Workspace) -> None:
    """In turn from nothing and from the best plan, whose structure it keeps; hard and soft."""
    afresh = w.course.runs % 2 == 1 and w.settings.heat_follows_budget
    begin_from(w, w.state.record_holder)
    if afresh:
        rebuild_area(w, len(w.visits))
    settle_start(w)
    time_run(w, RunKind.MEMBER, progress(w) + w.course.member_share, NEVER, w.settings.first_heat)
    is_small = w.state.routes_used <= _MOST_SOFT_ROUTES
    w.run.soft = is_small and suits_lateness(w) != (w.course.runs % 4 >= 2)
    if afresh:
        begin_afresh(w)
    else:
        begin_annealing(w)
