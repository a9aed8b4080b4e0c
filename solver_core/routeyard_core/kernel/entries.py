"""What Python calls."""

from routeyard_core.kernel.construction import construct
from routeyard_core.kernel.costs import cost_over_best
from routeyard_core.kernel.language import entry
from routeyard_core.kernel.loop import iterate, keep_house
from routeyard_core.kernel.routes import refresh
from routeyard_core.kernel.stages import begin_stages, follow_course, progress
from routeyard_core.kernel.timetable import fill_timetable
from routeyard_core.kernel.workspace import Workspace


@entry
def begin_search(w: Workspace, _: int) -> int:
    construct(w)
    w.state.excess = cost_over_best(w)
    begin_stages(w)
    follow_course(w)
    return 0


@entry
def run_slice(w: Workspace, work: int) -> int:
    """Iterates until `work` is done or the budget is spent. Returns the work done."""
    start = w.state.work
    while w.state.work - start < work and progress(w) < 1.0:
        iterate(w)
        keep_house(w)
    return w.state.work - start


@entry
def timetable(w: Workspace, route: int) -> int:
    fill_timetable(w, route)
    return 0


@entry
def recompute_route(w: Workspace, route: int) -> int:
    """For tests, which compare the incremental state with what this derives."""
    refresh(w, route)
    return 0
