"""When one service or loading can be done. Infinity means that it cannot."""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.problem import Depot, VehicleType, Visit
from routeyard_core.kernel.workspace import Workspace


@kernel
def earliest_start(w: Workspace, first: int, end: int, ready: float, lasts: float) -> float:
    """Within the windows from `first` to `end`, which are sorted by their opening."""
    for index in range(first, end):
        window = w.windows[index]
        start = max(ready, window.open)
        if (
            start <= window.last_start + WIDE_TOLERANCE
            and start + lasts <= window.last_end + WIDE_TOLERANCE
        ):
            return start
    return math.inf


@kernel
def latest_start(w: Workspace, first: int, end: int, done_by: float, lasts: float) -> float:
    latest = -math.inf
    for index in range(first, end):
        window = w.windows[index]
        start = min(window.last_start, min(done_by, window.last_end) - lasts)
        if start + TOLERANCE >= window.open:
            latest = max(latest, start)
    return latest


@inlined
def service_time(visit: Visit, vehicle: VehicleType, quantity: float) -> float:
    return visit.service + (visit.per_unit + vehicle.per_unit) * (quantity + visit.handled)


@inlined
def service_start(w: Workspace, visit: Visit, arrive: float, lasts: float) -> float:
    if visit.plain_hours:
        return max(arrive, visit.open) if arrive <= visit.close + WIDE_TOLERANCE else math.inf
    return earliest_start(w, visit.first_window, visit.end_window, arrive, lasts)


@inlined
def latest_service(w: Workspace, visit: Visit, done_by: float, lasts: float) -> float:
    if visit.plain_hours:
        return min(visit.close, done_by - lasts)
    return latest_start(w, visit.first_window, visit.end_window, done_by, lasts)


@inlined
def is_preloaded(vehicle: VehicleType, depot: Depot, trip: int) -> bool:
    return vehicle.preloaded and trip == 0 and depot.place == vehicle.start


@kernel
def loading_end(w: Workspace, depot: Depot, load: float, ready: float, preloaded: bool) -> float:
    """The earliest, as if every bay were free."""
    if preloaded:
        return earliest_start(w, depot.first_window, depot.end_window, ready, 0.0)
    end, index = math.inf, depot.first_bay
    while index < depot.end_bay:
        bay = w.bays[index]
        lasts, index = depot.setup + bay.per_unit * load, bay.next_unlike
        end = min(end, earliest_start(w, bay.first_window, bay.end_window, ready, lasts) + lasts)
    return end


@kernel
def latest_loading(
    w: Workspace, depot: Depot, load: float, done_by: float, preloaded: bool
) -> float:
    if preloaded:
        return latest_start(w, depot.first_window, depot.end_window, done_by, 0.0)
    start, index = -math.inf, depot.first_bay
    while index < depot.end_bay:
        bay = w.bays[index]
        lasts, index = depot.setup + bay.per_unit * load, bay.next_unlike
        start = max(start, latest_start(w, bay.first_window, bay.end_window, done_by, lasts))
    return start
