"""A finished route's times, as a plan gives them."""

from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import TOLERANCE
from routeyard_core.kernel.problem import Timing
from routeyard_core.kernel.route.activities import is_loading, is_stop
from routeyard_core.kernel.route.schedule.duration import shorten
from routeyard_core.kernel.route.schedule.hours import (
    earliest_start,
    is_preloaded,
    service_start,
    service_time,
)
from routeyard_core.kernel.route.schedule.labels.labelling import schedule
from routeyard_core.kernel.route.schedule.passes import add_up_work, retime
from routeyard_core.kernel.route.storage import (
    activities_of,
    copy_route,
    proposed_row,
    trips_of,
    vehicle_of,
)
from routeyard_core.kernel.route.travel import drive_on
from routeyard_core.kernel.workspace import Workspace


@kernel
def fill_timetable(w: Workspace, source: int) -> None:
    """Fills `arrivals`, `starts`, `ends` and `pauses`. The route is as short as it can be."""
    index = proposed_row(w, 0)
    copy_route(w, source, index)
    route, activities, vehicle = w.routes[index], activities_of(w, index), vehicle_of(w, index)
    if not w.features.has_bookings:
        activities[0].depart, activities[route.size - 1].latest = vehicle.open, vehicle.close
        add_up_work(w, index)
        retime(w, index, 1, route.size - 2)
    if vehicle.timing != Timing.PLAIN:
        fill_by_labels(w, index)
        return
    if not w.features.has_bookings:
        shorten(w, index, True)
    w.labelling.pauses = 0
    w.ends[0] = max(route.leave, vehicle.open)
    for position in range(1, route.size):
        activity = activities[position]
        arrive = w.ends[position - 1] + drive_on(w, vehicle, activities, position - 1)
        w.arrivals[position] = arrive
        if is_stop(activity):
            visit = w.visits[activity.subject]
            lasts = service_time(visit, vehicle, activity.quantity)
            w.starts[position] = service_start(w, visit, arrive, lasts)
            w.ends[position] = w.starts[position] + lasts
        elif is_loading(activity):
            trip = trips_of(w, index)[activity.trip]
            if not w.features.has_bookings:
                time_loading(w, index, activity.trip, arrive)
            w.starts[position], w.ends[position] = trip.load_start, trip.load_end


@kernel
def fill_by_labels(w: Workspace, index: int) -> None:
    """Where a search for the shortest schedule has to drop labels, the search's own one serves."""
    route, activities, vehicle = w.routes[index], activities_of(w, index), vehicle_of(w, index)
    fixed, tardiness = route.trips * w.features.has_bookings, route.tardiness
    if not schedule(w, index, fixed, True) or route.tardiness > tardiness + TOLERANCE:
        schedule(w, index, fixed, vehicle.tracks_duration)
    pause = w.labelling.pauses - 1
    for position in range(1, route.size):
        arrive = w.ends[position - 1] + drive_on(w, vehicle, activities, position - 1)
        while pause >= 0 and w.pauses[pause].end <= w.starts[position] + TOLERANCE:
            if w.pauses[pause].start < arrive - TOLERANCE:
                arrive += w.pauses[pause].end - w.pauses[pause].start
            pause -= 1
        w.arrivals[position] = min(arrive, w.starts[position])
    w.arrivals[route.size - 1] = w.starts[route.size - 1]


@kernel
def time_loading(w: Workspace, route: int, number: int, arrive: float) -> None:
    trip = trips_of(w, route)[number]
    depot, lasts = w.depots[trip.depot], 0.0
    if not is_preloaded(vehicle_of(w, route), depot, number):
        lasts = depot.setup + depot.least_per_unit * trip.load
    ready = max(arrive, trip.release)
    trip.load_start = earliest_start(w, depot.first_window, depot.end_window, ready, lasts)
    trip.load_end = trip.load_start + lasts
