"""A finished route's times, as a plan gives them."""

from routeyard_core.kernel.codes import NONE
from routeyard_core.kernel.hours import earliest_start, is_preloaded, service_start, service_time
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.routes import add_up_work
from routeyard_core.kernel.shelves import copy_route, draft, kind_of, trips_of, visits_of
from routeyard_core.kernel.timing import retime, shorten
from routeyard_core.kernel.travel import drive_on
from routeyard_core.kernel.workspace import Workspace


@kernel
def fill_timetable(w: Workspace, source: int) -> None:
    """Fills `arrivals`, `starts` and `ends`. The vehicle leaves so that its route is shortest."""
    index = draft(w, 0)
    copy_route(w, source, index)
    route, visits, kind = w.routes[index], visits_of(w, index), kind_of(w, index)
    if not w.shape.has_docks:
        visits[0].depart, visits[route.size - 1].latest = kind.open, kind.close
        add_up_work(w, index)
        retime(w, index, 1, route.size - 2)
        shorten(w, index, True)
    w.ends[0] = max(route.leave, kind.open)
    for position in range(1, route.size):
        visit = visits[position]
        arrive = w.ends[position - 1] + drive_on(w, kind, visits, position - 1)
        w.arrivals[position] = arrive
        if visit.order >= 0:
            order = w.orders[visit.order]
            lasts = service_time(order, kind, visit.quantity)
            w.starts[position] = service_start(w, order, arrive, lasts)
            w.ends[position] = w.starts[position] + lasts
        elif position < route.size - 1:
            trip = trips_of(w, index)[visit.trip]
            if not w.shape.has_docks:
                time_loading(w, index, visit.trip, arrive)
            w.starts[position], w.ends[position] = trip.load_start, trip.load_end


@kernel
def time_loading(w: Workspace, route: int, number: int, arrive: float) -> None:
    trip = trips_of(w, route)[number]
    depot, lasts = w.depots[trip.depot], 0.0
    if not is_preloaded(kind_of(w, route), depot, number):
        lasts = depot.setup + depot.least_per_unit * trip.load
    ready = max(arrive, trip.release)
    trip.bay = NONE
    trip.load_start = earliest_start(w, depot.first_span, depot.end_span, ready, lasts)
    trip.load_end = trip.load_start + lasts
