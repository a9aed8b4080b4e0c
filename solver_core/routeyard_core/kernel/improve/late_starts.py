"""For a finished plan: routes set out later, where that spares them a wait.

The search books whichever slot lets most routes fit, and that is often an early one.
"""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.route.storage import vehicle_of
from routeyard_core.kernel.solution.best import keep_move
from routeyard_core.kernel.solution.fleet import used_route
from routeyard_core.kernel.solution.journal import begin_move, touch, undo
from routeyard_core.kernel.solution.totals import tally_move
from routeyard_core.kernel.sorting import sort
from routeyard_core.kernel.workspace import Workspace

_MOST_PASSES = 3
_LEAST_GAIN = 1e-4


@kernel
def start_late(w: Workspace) -> None:
    """No route starts earlier or ends later than it did."""
    count = w.state.routes_used
    for _ in range(_MOST_PASSES):
        for number in range(
            count
        ):  # The latest first, since each leaves its slot to an earlier one.
            ranked = w.ranking[number]
            ranked.route, ranked.group = used_route(w, number), 0
            ranked.key = -w.routes[ranked.route].leave
        sort(w.ranking, count)
        for number in range(count):
            if not vehicle_of(w, w.ranking[number].route).en_route:
                try_starting_late(w, w.ranking[number].route)


@kernel
def try_starting_late(w: Workspace, index: int) -> None:
    route = w.routes[index]
    duration, end, tardiness = route.duration, route.leave + route.duration, route.tardiness
    begin_move(w)
    touch(w, index)
    is_shorter = hooks.book_late(w, index, end) and route.duration < duration - _LEAST_GAIN
    if (
        is_shorter
        and route.tardiness <= tardiness + TOLERANCE
        and route.leave + route.duration <= end + WIDE_TOLERANCE
    ):
        tally_move(w)
        keep_move(w)
    else:
        undo(w)
