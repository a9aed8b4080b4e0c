"""Whether the trial insertion is on time, and what its time costs, from the cached times.

Each test returns whether it could tell, and the cost, which is infinite if it does not fit.
"""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import DURATION, TOLERANCE
from routeyard_core.kernel.problem import Timing, VehicleType
from routeyard_core.kernel.route.activities import trip_at
from routeyard_core.kernel.route.schedule.hours import (
    is_preloaded,
    latest_service,
    loading_end,
    service_start,
    service_time,
)
from routeyard_core.kernel.route.schedule.passes import (
    arrival_from,
    departure,
    earliest_arrival,
    latest_leave,
)
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.route.travel import drive_on, leg_from, leg_into
from routeyard_core.kernel.workspace import Workspace


@inlined
def time_joining(w: Workspace) -> tuple[bool, float]:
    trial = w.trial
    route, vehicle, visit = w.routes[trial.route], vehicle_of(w, trial.route), w.visits[trial.visit]
    activities = activities_of(w, trial.route)
    before, after = activities[trial.gap], activities[trial.gap + 1]
    inward = leg_into(w, vehicle, visit.place, before.place)[1] * vehicle.pace
    onward = leg_from(w, vehicle, visit.place, after.place)[1] * vehicle.pace
    lasts = service_time(visit, vehicle, trial.quantity)
    arrive = service_start(w, visit, before.depart + inward, lasts) + lasts + onward
    if arrive > after.latest + TOLERANCE:
        return True, math.inf
    driving = inward + onward - drive_on(w, vehicle, activities, trial.gap)
    if hooks.route_excess(w, vehicle, 0.0, route.driving + driving) > TOLERANCE:
        return True, math.inf
    if w.features.loading_varies:
        start = service_start(w, visit, delayed_departure(w) + inward, lasts)
        if start + lasts + onward > after.latest + TOLERANCE:
            return True, math.inf
    trial.driving, trial.duration = route.driving + driving, 0.0
    if not vehicle.tracks_duration:
        return True, 0.0
    busy = route.busy + driving + lasts
    if busy > vehicle.max_duration + TOLERANCE:
        return True, math.inf
    trial.duration = busy + route.paused
    is_bound = vehicle.timing == Timing.LABELS  # They have the last word.
    if w.features.loading_varies or vehicle.en_route or not w.features.plain_hours:
        return is_bound or duration_is_free(w, vehicle), 0.0
    if is_bound and not vehicle.prices_duration:
        return True, 0.0
    end = arrive
    if trial.gap + 2 < route.size:
        depart = departure(w, trial.route, vehicle, after, arrive)
        end = arrival_from(w, trial.route, trial.gap + 1, depart, route.size - 1)
    leave_by = latest_service(w, visit, after.latest - onward, lasts) - inward
    duration = max(busy, end - latest_leave(w, trial.route, trial.gap, leave_by))
    if duration > vehicle.max_duration + TOLERANCE:
        return True, math.inf
    if is_bound:
        trial.duration = max(trial.duration, duration)
        return True, 0.0
    trial.duration = duration
    return True, w.weights[DURATION] * (duration - route.duration)


@kernel
def delayed_departure(w: Workspace) -> float:
    """From the activity before the gap, once the trip has also waited for and loaded the visit."""
    trial = w.trial
    activities, vehicle = activities_of(w, trial.route), vehicle_of(w, trial.route)
    before, trip = activities[trial.gap], trip_at(w, trial.route, trial.gap)
    depot, release = w.depots[trip.depot], max(trip.release, w.visits[trial.visit].release)
    ready = max(earliest_arrival(w, trial.route, trip.first), release)
    preloaded = is_preloaded(vehicle, depot, before.trip)
    loaded = loading_end(w, depot, trip.load + trial.quantity, ready, preloaded)
    if trial.gap == trip.first:
        return loaded
    if loaded == activities[trip.first].depart:
        return before.depart
    w.state.work += trial.gap - trip.first
    arrive = arrival_from(w, trial.route, trip.first, loaded, trial.gap)
    return departure(w, trial.route, vehicle, before, arrive)


@kernel
def time_new_trip(w: Workspace) -> tuple[bool, float]:
    trial = w.trial
    route, vehicle, visit = w.routes[trial.route], vehicle_of(w, trial.route), w.visits[trial.visit]
    activities, depot = activities_of(w, trial.route), w.depots[trial.depot]
    before, after = activities[trial.gap], activities[trial.gap + 1]
    fetch = leg_from(w, vehicle, before.place, depot.place)[1] * vehicle.pace
    inward = leg_into(w, vehicle, visit.place, depot.place)[1] * vehicle.pace
    onward = leg_from(w, vehicle, visit.place, after.place)[1] * vehicle.pace
    preloaded = is_preloaded(vehicle, depot, trial.gap)  # Only gap 0 makes it the first trip.
    ready = max(before.depart + fetch, visit.release)
    loaded = loading_end(w, depot, trial.quantity, ready, preloaded)
    lasts = service_time(visit, vehicle, trial.quantity)
    if service_start(w, visit, loaded + inward, lasts) + lasts + onward > after.latest + TOLERANCE:
        return True, math.inf
    driving = fetch + inward + onward
    if route.trips > 0 or vehicle.en_route:
        driving -= drive_on(w, vehicle, activities, trial.gap)
    if hooks.route_excess(w, vehicle, 0.0, route.driving + driving) > TOLERANCE:
        return True, math.inf
    # A trip ahead of a preloaded one makes that one load too.
    if vehicle.tracks_duration or (vehicle.preloaded and trial.gap == 0 and route.trips > 0):
        return duration_is_free(w, vehicle), 0.0
    return True, 0.0


@inlined
def duration_is_free(w: Workspace, vehicle: VehicleType) -> bool:
    """Whether a route that keeps its windows needs no further look at its schedule."""
    unlimited = vehicle.max_duration >= vehicle.close - vehicle.open and not vehicle.prices_duration
    return unlimited and not vehicle.preloaded and not w.move.books_at_once
