"""The forward pass for earliest departures, and the backward pass for latest arrivals."""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import WIDE_TOLERANCE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.activities import is_loading, is_stop, trip_at
from routeyard_core.kernel.route.records import Activity
from routeyard_core.kernel.route.schedule.hours import (
    is_preloaded,
    latest_loading,
    latest_service,
    loading_end,
    service_start,
    service_time,
)
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.route.travel import drive_on
from routeyard_core.kernel.workspace import Workspace


@inlined
def departure(
    w: Workspace, route: int, vehicle: VehicleType, activity: Activity, arrive: float
) -> float:
    """The earliest that the vehicle can leave an activity that it reaches at `arrive`."""
    if is_stop(activity):
        visit = w.visits[activity.subject]
        lasts = service_time(visit, vehicle, activity.quantity)
        return service_start(w, visit, arrive, lasts) + lasts
    if not is_loading(activity):
        return arrive if arrive <= vehicle.close + WIDE_TOLERANCE else math.inf
    trip = trips_of(w, route)[activity.trip]
    depot = w.depots[trip.depot]
    preloaded = is_preloaded(vehicle, depot, activity.trip)
    return loading_end(w, depot, trip.load, max(arrive, trip.release), preloaded)


@inlined
def latest_arrival(
    w: Workspace, route: int, vehicle: VehicleType, activity: Activity, leave_by: float
) -> float:
    if is_stop(activity):
        visit = w.visits[activity.subject]
        return latest_service(w, visit, leave_by, service_time(visit, vehicle, activity.quantity))
    if not is_loading(activity):
        return leave_by
    trip = trips_of(w, route)[activity.trip]
    depot = w.depots[trip.depot]
    preloaded = is_preloaded(vehicle, depot, activity.trip)
    return latest_loading(w, depot, trip.load, leave_by, preloaded)


@kernel
def retime(w: Workspace, route: int, first: int, last: int) -> None:
    """Updates the times after the activities from `first` to `last` changed, as far as it shows."""
    activities, vehicle = activities_of(w, route), vehicle_of(w, route)
    time = activities[first - 1].depart
    for position in range(first, w.routes[route].size):
        activity = activities[position]
        arrive = time + drive_on(w, vehicle, activities, position - 1)
        time = departure(w, route, vehicle, activity, arrive)
        if position > last and time == activity.depart:
            break
        activity.depart = time
    time = activities[last + 1].latest
    for position in range(last, -1, -1):
        activity = activities[position]
        leave_by = time - drive_on(w, vehicle, activities, position)
        time = latest_arrival(w, route, vehicle, activity, leave_by)
        if position < first and time == activity.latest:
            break
        activity.latest = time


@kernel
def time_route(w: Workspace, index: int) -> None:
    route, activities, vehicle = w.routes[index], activities_of(w, index), vehicle_of(w, index)
    start, end = activities[0], activities[route.size - 1]
    start.depart, end.latest = vehicle.open, vehicle.close
    route.driving = route.busy = route.duration = route.tardiness = route.paused = 0.0
    if route.trips == 0 and not vehicle.en_route:
        return
    if vehicle.tracks_driving:
        add_up_work(w, index)
    start.latest = end.depart = -1.0  # So that `retime` does not stop short.
    retime(w, index, 1, route.size - 2)
    if route.trips == 0:
        route.duration = route.driving


@inlined
def time_new_stop(w: Workspace, route: int, position: int) -> None:
    """After a stop has joined a trip."""
    if vehicle_of(w, route).tracks_driving:
        add_up_work(w, route)
    first = trip_at(w, route, position).first if w.features.loading_varies else position
    retime(w, route, first, position)


@kernel
def add_up_work(w: Workspace, index: int) -> None:
    route, activities, vehicle = w.routes[index], activities_of(w, index), vehicle_of(w, index)
    driving, working = 0.0, 0.0
    for position in range(route.size - 1):
        activity = activities[position]
        driving += drive_on(w, vehicle, activities, position)
        if is_stop(activity):
            working += service_time(w.visits[activity.subject], vehicle, activity.quantity)
    for number in range(route.trips):
        trip = trips_of(w, index)[number]
        depot = w.depots[trip.depot]
        if not is_preloaded(vehicle, depot, number):
            working += depot.setup + depot.least_per_unit * trip.load
    route.driving, route.busy = driving, driving + working


@kernel
def arrival_from(w: Workspace, route: int, first: int, depart: float, target: int) -> float:
    """When the vehicle reaches `target` if it leaves `first` at `depart`, or would have waited."""
    activities, vehicle = activities_of(w, route), vehicle_of(w, route)
    time = depart + drive_on(w, vehicle, activities, first)
    for position in range(first + 1, target):
        time = departure(w, route, vehicle, activities[position], time)
        if time == activities[position].depart:  # The delay is absorbed, so the rest is known.
            return earliest_arrival(w, route, target)
        time += drive_on(w, vehicle, activities, position)
    return time


@inlined
def earliest_arrival(w: Workspace, route: int, position: int) -> float:
    activities = activities_of(w, route)
    driving = drive_on(w, vehicle_of(w, route), activities, position - 1)
    return activities[position - 1].depart + driving


@inlined
def earliest_departure(w: Workspace, route: int, position: int) -> float:
    return activities_of(w, route)[position].depart


@kernel
def latest_leave(w: Workspace, route: int, last: int, leave_by: float) -> float:
    """The latest start of the route that still leaves the activity at `last` by `leave_by`."""
    activities, vehicle = activities_of(w, route), vehicle_of(w, route)
    time = leave_by
    for position in range(last, 0, -1):
        time = latest_arrival(w, route, vehicle, activities[position], time)
        if time == activities[position].latest:
            return activities[0].latest
        time -= drive_on(w, vehicle, activities, position - 1)
    return time
