"""What a route's time costs beyond the term `duration`: pay, driving time and tardiness."""

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import DRIVING, DURATION, LONGEST, PAY, TARDINESS
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.schedule.hours import service_time
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.workspace import Workspace


@inlined
def pay_for(vehicle: VehicleType, duration: float) -> float:
    overtime = max(0.0, duration - vehicle.overtime_after)
    return vehicle.pay * duration + vehicle.overtime_pay * overtime


@inlined
def driving_time(w: Workspace, index: int) -> float:
    if w.features.has_durations:
        return w.routes[index].driving
    return w.routes[index].distance * vehicle_of(w, index).pace


@kernel
def further_time_cost(
    w: Workspace, vehicle: VehicleType, duration: float, driving: float, tardiness: float
) -> float:
    """Without a duration matrix, driving time is part of the vehicle's `rate`."""
    cost = w.weights[PAY] * pay_for(vehicle, duration) + w.weights[TARDINESS] * tardiness
    return cost + w.weights[DRIVING] * driving * w.features.has_durations


@kernel
def further_time_change(
    w: Workspace, index: int, duration: float, driving: float, tardiness: float
) -> float:
    """If an insertion gave a route these figures."""
    route, vehicle = w.routes[index], vehicle_of(w, index)
    change = further_time_cost(w, vehicle, duration, driving, tardiness)
    change -= further_time_cost(w, vehicle, route.duration, route.driving, route.tardiness)
    return change + w.weights[LONGEST] * max(0.0, duration - w.scan.longest)


@inlined
def duration_cost(w: Workspace, vehicle: VehicleType, duration: float) -> float:
    """For choosing among a route's schedules, as if it were the longest."""
    rate = w.weights[DURATION] + w.weights[LONGEST]
    return rate * duration + w.weights[PAY] * pay_for(vehicle, duration)


@inlined
def time_rate(w: Workspace, vehicle: VehicleType) -> float:
    """The least that a unit of duration costs."""
    return w.weights[DURATION] + w.weights[PAY] * vehicle.pay


@kernel
def least_added_time(w: Workspace, index: int, first: int, last: int) -> tuple[float, float]:
    """Two bounds on what some visits in a row add to a route's duration.

    The first is for their work less the waits that it could fill, and grows with their detour. The
    second is for their hours.
    """
    route, activities, vehicle = w.routes[index], activities_of(w, index), vehicle_of(w, index)
    work = route.busy + route.paused - route.duration
    for visit in range(first, last + 1):
        work += service_time(w.visits[visit], vehicle, 0.0)
    if route.trips == 0 or route.lateness > 0.0:
        return work, 0.0
    until = w.visits[last].open + w.visits[last].service - activities[0].latest
    since = activities[route.size - 1].depart - w.visits[first].close
    return work, max(0.0, max(until, since) - route.duration)


@inlined
def driving_for(w: Workspace, vehicle: VehicleType, detour: float) -> float:
    return detour * vehicle.pace * w.features.least_time_per_distance


@inlined
def least_time_cost(w: Workspace, index: int, first: int, last: int, detour: float) -> float:
    """Of what some visits in a row, with a detour, add to a route's duration."""
    vehicle = vehicle_of(w, index)
    work, hours = least_added_time(w, index, first, last)
    return time_rate(w, vehicle) * max(hours, work + driving_for(w, vehicle, detour))
