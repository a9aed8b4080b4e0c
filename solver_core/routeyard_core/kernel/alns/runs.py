"""A run anneals one plan from warm to cold. A search is one long run, or many shorter ones."""

import math

from routeyard_core.kernel.alns.fleet_minimisation import forget_absences
from routeyard_core.kernel.alns.temperature import progress
from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import NEVER
from routeyard_core.kernel.repair.feasibility import repair_feasibility
from routeyard_core.kernel.route.activities import is_stop
from routeyard_core.kernel.route.storage import activities_of
from routeyard_core.kernel.solution.best import record_best
from routeyard_core.kernel.solution.journal import begin_move, commit
from routeyard_core.kernel.solution.population import load_member
from routeyard_core.kernel.solution.totals import tally_move
from routeyard_core.kernel.solution.visits import add_to_focus, clear_focus, served_count
from routeyard_core.kernel.state import Stage
from routeyard_core.kernel.workspace import Workspace

_FOCUS_SHARE = 0.6
"""A run that changed more of the visits than this works on all of them."""


@kernel
def time_run(w: Workspace, kind: int, end: float, iterations: float, heat: float) -> None:
    """It ends after the iterations, or when the budget is spent up to `end`."""
    run = w.run
    run.kind, run.first_iteration, run.iterations = kind, w.state.iteration, max(1.0, iterations)
    run.start, run.end, run.first_heat = progress(w), min(1.0, end), heat


@kernel
def begin_from(w: Workspace, parent: int) -> None:
    """Loads a member, and opens the move that will change it."""
    w.state.stage, w.state.fleet_limit, w.state.prize_boost = Stage.ANNEAL, NEVER, 1.0
    w.state.allows_lateness, w.state.overload, w.state.holds_fleet = False, 0.0, False
    w.state.trip_price = 0.0
    clear_focus(w)
    load_member(w, parent)
    run = w.run
    run.parent, run.goal = parent, w.state.essential_out
    run.fleet_cost, run.served = w.state.fleet_cost, served_count(w)
    forget_absences(w)
    begin_move(w)
    w.move.threshold = math.inf


@kernel
def settle_start(w: Workspace) -> int:
    """Makes what the move has left a feasible plan, and the run's best so far.

    Returns how many visits the run works on: those whose routes the move changed.
    """
    repair_feasibility(w)
    tally_move(w)
    record_best(w)
    clear_focus(w)
    for index in range(w.move.touched):
        activities = activities_of(w, w.touched[index])
        for position in range(2, w.routes[w.touched[index]].size - 1):
            if is_stop(activities[position]):
                add_to_focus(w, activities[position].subject)
    for index in range(w.move.pending):
        add_to_focus(w, w.pending[index].visit)
    commit(w)
    w.state.excess = 0.0
    if w.run.focus > _FOCUS_SHARE * len(w.visits):
        clear_focus(w)
    return w.run.focus if w.run.focus > 0 else len(w.visits)


@kernel
def changed_structure(w: Workspace) -> bool:
    """Whether the run's plan has another fleet than its parent, or serves another group."""
    run = w.run
    if abs(w.state.fleet_cost - run.fleet_cost) > 1e-9 * run.fleet_cost:
        return True
    moved = abs(served_count(w) - run.served)
    return w.state.essential_out < run.goal or moved > max(3.0, 0.05 * run.served)
