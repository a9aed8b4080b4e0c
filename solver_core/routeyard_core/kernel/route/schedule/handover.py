"""Timing for a route that is divided at its loadings."""

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NEVER
from routeyard_core.kernel.route.schedule.passes import (
    arrival_from,
    departure,
    earliest_arrival,
    latest_arrival,
)
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.route.travel import drive_on
from routeyard_core.kernel.workspace import Workspace


@inlined
def working_hours(w: Workspace, index: int, earliness: float) -> tuple[float, float]:
    """Hours that hold a route's schedule, and within which no schedule lasts too long."""
    route, vehicle = w.routes[index], vehicle_of(w, index)
    if vehicle.max_duration == NEVER:
        return vehicle.open, vehicle.close
    spare = max(0.0, vehicle.max_duration - route.duration)
    opens = max(vehicle.open, route.leave - earliness * spare)
    return opens, min(vehicle.close, opens + vehicle.max_duration)


@inlined
def time_taken(w: Workspace, route: int) -> float:
    """From the start of its shift. It bounds the spare time of a route that has no deadline."""
    activities = activities_of(w, route)
    return activities[w.routes[route].size - 1].depart - activities[0].depart


@kernel
def arrival_after(w: Workspace, route: int, first: int, arrive: float, target: int) -> float:
    """When the vehicle reaches `target` if it reaches `first` at `arrive`."""
    depart = departure(w, route, vehicle_of(w, route), activities_of(w, route)[first], arrive)
    return arrival_from(w, route, first, depart, target)


@kernel
def latest_departure(w: Workspace, route: int, first: int, target: int, arrive_by: float) -> float:
    """From the activity at `first`, for the vehicle to reach `target` in time."""
    activities, vehicle = activities_of(w, route), vehicle_of(w, route)
    time = arrive_by - drive_on(w, vehicle, activities, target - 1)
    for position in range(target - 1, first, -1):
        time = latest_arrival(w, route, vehicle, activities[position], time)
        time -= drive_on(w, vehicle, activities, position - 1)
    return time


@kernel
def latest_arrival_for(w: Workspace, route: int, target: int, end: float) -> float:
    """The latest that the vehicle may reach `target`, if its route is to be over by `end`."""
    leave_by = latest_departure(w, route, target, w.routes[route].size - 1, end)
    activity = activities_of(w, route)[target]
    return latest_arrival(w, route, vehicle_of(w, route), activity, leave_by)


@kernel
def time_between_trips(w: Workspace, index: int) -> float:
    """The most that a route could spare ahead of one of its later trips."""
    route, spare = w.routes[index], 0.0
    for number in range(1, route.trips):
        position = trips_of(w, index)[number].first
        latest = activities_of(w, index)[position].latest
        spare = max(spare, latest - earliest_arrival(w, index, position))
    return min(spare, vehicle_of(w, index).max_duration - route.duration)
