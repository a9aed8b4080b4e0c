"""Timing a route trip by trip, for rules that fix each loading to a bay and a time."""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.problem import Timing
from routeyard_core.kernel.route.records import Route, Trip
from routeyard_core.kernel.route.schedule.duration import shorten
from routeyard_core.kernel.route.schedule.labels.labelling import price_schedule
from routeyard_core.kernel.route.schedule.passes import arrival_from, earliest_arrival
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.route.travel import drive_on
from routeyard_core.kernel.workspace import Workspace


@kernel
def set_off(w: Workspace, index: int, earliness: float) -> None:
    """Sends a route to its first depot: at 0 for its least duration, at 1 as early as it may."""
    route, vehicle = w.routes[index], vehicle_of(w, index)
    if route.trips > 0:
        if vehicle.timing != Timing.PLAIN and price_schedule(w, index, 0):
            driving = route.clock - route.leave
        else:
            shorten(w, index, vehicle.tracks_duration)
            driving = drive_on(w, vehicle, activities_of(w, index), 0)
        spare = max(0.0, min(route.leave - vehicle.open, vehicle.max_duration - route.duration))
        route.clock = route.leave - earliness * spare + driving


@inlined
def set_off_at_once(w: Workspace, index: int) -> None:
    """The route's first booking then says when it really leaves."""
    route = w.routes[index]
    if route.trips > 0:
        route.leave, route.clock = vehicle_of(w, index).open, earliest_arrival(w, index, 1)


@inlined
def wait_as_noted(w: Workspace, index: int, trip: Trip) -> None:
    """For the route's next unbooked trip. Labels test any time in full, so it may be earlier."""
    route, is_plain = w.routes[index], vehicle_of(w, index).timing == Timing.PLAIN
    route.clock = max(route.clock, trip.load_start) if is_plain else trip.load_start


@inlined
def ready_to_load(route: Route, trip: Trip) -> float:
    """For the route's next unbooked trip."""
    return max(route.clock, trip.release)


@inlined
def follow_loading(w: Workspace, index: int, trip: Trip) -> bool:
    """Drives the next unbooked trip from its `load_end`. False if the route is then late."""
    route, activities, vehicle = w.routes[index], activities_of(w, index), vehicle_of(w, index)
    if vehicle.timing != Timing.PLAIN:
        return follow_by_labels(w, index, trip)
    if route.booked == 0 and not vehicle.en_route:
        route.leave = trip.load_start - drive_on(w, vehicle, activities, 0)
    route.clock = arrival_from(w, index, trip.first, trip.load_end, trip.end)
    route.duration = route.clock - route.leave
    punctual = route.clock <= activities[trip.end].latest + TOLERANCE
    if punctual and route.duration <= vehicle.max_duration + WIDE_TOLERANCE:
        return True
    w.state.late_visit = activities[trip.first + 1].subject
    return False


@rare
def follow_by_labels(w: Workspace, index: int, trip: Trip) -> bool:
    if trip.load_end < math.inf and price_schedule(w, index, w.routes[index].booked + 1):
        return True
    w.state.late_visit = activities_of(w, index)[trip.first + 1].subject
    return False


@inlined
def loading_period(w: Workspace, route: int, trip: Trip) -> tuple[float, float]:
    """Two times between which the trip's loading must lie."""
    activities = activities_of(w, route)
    return activities[trip.first - 1].depart, activities[trip.first + 1].latest


@inlined
def loading_ready(w: Workspace, route: int, trip: Trip) -> float:
    """The earliest that it can start."""
    return max(earliest_arrival(w, route, trip.first), trip.release)


@inlined
def loading_due(w: Workspace, route: int, trip: Trip) -> float:
    """The latest that it may start."""
    return activities_of(w, route)[trip.first].latest
