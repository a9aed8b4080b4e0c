"""A driver is paid for a route's duration, and extra for its overtime."""

from routeyard_core.check.parts import or_infinite
from routeyard_core.model import Vehicle


def pay(vehicle: Vehicle, duration: float) -> float:
    """A route's share of the term `time_cost`."""
    overtime = max(0.0, duration - or_infinite(vehicle.overtime_after))
    return vehicle.time_cost * duration + vehicle.overtime_cost * overtime
