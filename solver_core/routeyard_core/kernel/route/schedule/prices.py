"""What a route's time costs beyond the term `duration`: pay, driving time and tardiness."""

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import DRIVING, DURATION, LONGEST, PAY, TARDINESS
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.storage import vehicle_of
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
