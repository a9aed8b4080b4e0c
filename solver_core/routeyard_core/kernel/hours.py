"""When one service or loading can be done. Infinity means that it cannot."""

import math

from routeyard_core.kernel.codes import NOISE, SLACK
from routeyard_core.kernel.data import Depot, Kind, Order
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.workspace import Workspace


@kernel
def earliest_start(w: Workspace, first: int, end: int, ready: float, lasts: float) -> float:
    """Within the spans from `first` to `end`, which are sorted by their opening."""
    for index in range(first, end):
        span = w.spans[index]
        start = max(ready, span.open)
        if start <= span.last_start + SLACK and start + lasts <= span.last_end + SLACK:
            return start
    return math.inf


@kernel
def latest_start(w: Workspace, first: int, end: int, done_by: float, lasts: float) -> float:
    latest = -math.inf
    for index in range(first, end):
        span = w.spans[index]
        start = min(span.last_start, min(done_by, span.last_end) - lasts)
        if start + NOISE >= span.open:
            latest = max(latest, start)
    return latest


@inlined
def service_time(order: Order, kind: Kind, quantity: float) -> float:
    return order.service + (order.per_unit + kind.per_unit) * quantity


@inlined
def service_start(w: Workspace, order: Order, arrive: float, lasts: float) -> float:
    if order.plain_hours:
        return max(arrive, order.open) if arrive <= order.close + SLACK else math.inf
    return earliest_start(w, order.first_span, order.end_span, arrive, lasts)


@inlined
def latest_service(w: Workspace, order: Order, done_by: float, lasts: float) -> float:
    if order.plain_hours:
        return min(order.close, done_by - lasts)
    return latest_start(w, order.first_span, order.end_span, done_by, lasts)


@inlined
def is_preloaded(kind: Kind, depot: Depot, trip: int) -> bool:
    return kind.preloaded and trip == 0 and depot.place == kind.start


@kernel
def loading_end(w: Workspace, depot: Depot, load: float, ready: float, preloaded: bool) -> float:
    """The earliest, as if every dock were free."""
    if preloaded:
        return earliest_start(w, depot.first_span, depot.end_span, ready, 0.0)
    end, index = math.inf, depot.first_bay
    while index < depot.end_bay:
        bay = w.bays[index]
        lasts, index = depot.setup + bay.per_unit * load, bay.next_unlike
        end = min(end, earliest_start(w, bay.first_span, bay.end_span, ready, lasts) + lasts)
    return end


@kernel
def latest_loading(
    w: Workspace, depot: Depot, load: float, done_by: float, preloaded: bool
) -> float:
    if preloaded:
        return latest_start(w, depot.first_span, depot.end_span, done_by, 0.0)
    start, index = -math.inf, depot.first_bay
    while index < depot.end_bay:
        bay = w.bays[index]
        lasts, index = depot.setup + bay.per_unit * load, bay.next_unlike
        start = max(start, latest_start(w, bay.first_span, bay.end_span, done_by, lasts))
    return start
