"""What Python calls. Importing this module declares the whole kernel."""

from routeyard_core.kernel.alns.course import begin_course
from routeyard_core.kernel.alns.loop import end_iteration, iterate
from routeyard_core.kernel.alns.temperature import progress
from routeyard_core.kernel.compiler.language import entry
from routeyard_core.kernel.compiler.layout import layout_of
from routeyard_core.kernel.improve.late_starts import start_late
from routeyard_core.kernel.repair.construction import construct
from routeyard_core.kernel.route.evaluation import evaluate
from routeyard_core.kernel.route.schedule.timetable import fill_timetable
from routeyard_core.kernel.route.travel import computed_distance
from routeyard_core.kernel.rules.dispatch import SECTIONS
from routeyard_core.kernel.solution.totals import cost_over, tally_afresh
from routeyard_core.kernel.team import entries as team_entries
from routeyard_core.kernel.workspace import Workspace

__all__ = ["LAYOUT", "team_entries"]

LAYOUT = layout_of({"": Workspace} | SECTIONS)


@entry
def make_first_plan(w: Workspace, _: int) -> int:
    construct(w)
    tally_afresh(w)
    w.state.excess = cost_over(w, w.best_totals)
    w.state.mean_arc = w.features.typical_cost
    return 0


@entry
def begin_search(w: Workspace, _: int) -> int:
    begin_course(w)
    return 0


@entry
def run_slice(w: Workspace, work: int) -> int:
    """Iterates until `work` is done or the budget is spent. Returns the work done."""
    start = w.state.work
    while w.state.work - start < work and progress(w) < 1.0:
        iterate(w)
        end_iteration(w)
    return w.state.work - start


@entry
def spare_waits(w: Workspace, _: int) -> int:
    start_late(w)
    return 0


@entry
def measure(w: Workspace, _: int) -> int:
    for pair in range(len(w.lengths)):
        w.lengths[pair] = computed_distance(w, w.origins[pair], w.targets[pair])
    return 0


@entry
def tabulate(w: Workspace, _: int) -> int:
    """Fills `lengths` with the matrix of the places in `origins`."""
    count = len(w.origins)
    for row in range(count):
        for column in range(row + 1):
            length = computed_distance(w, w.origins[row], w.origins[column])
            w.lengths[row * count + column] = w.lengths[column * count + row] = length
    return 0


@entry
def timetable(w: Workspace, route: int) -> int:
    fill_timetable(w, route)
    return 0


@entry
def recompute_route(w: Workspace, route: int) -> int:
    """For tests, which compare the incremental state with what this derives."""
    evaluate(w, route)
    return 0
