"""The times of a trip that takes a shipment, step by step. Infinity means too late.

Where the move allows lateness, they let everything pass, and a full proposal prices it.
"""

import math

from routeyard_core.kernel.compiler.language import inlined
from routeyard_core.kernel.constants import TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.problem import VehicleType, Visit
from routeyard_core.kernel.route.records import Activity
from routeyard_core.kernel.route.schedule.hours import service_start, service_time
from routeyard_core.kernel.route.storage import activities_of
from routeyard_core.kernel.workspace import Workspace


@inlined
def heeds_time(w: Workspace) -> bool:
    return w.features.timed & (w.move.lateness == 0.0)


@inlined
def departure_from(activity: Activity) -> float:
    return activity.depart


@inlined
def open_gaps(w: Workspace, route: int, visit: Visit, first: int, end: int) -> tuple[int, int]:
    """Of some gaps, those that the visit's hours leave."""
    activities = activities_of(w, route)
    if heeds_time(w):
        done = visit.open + visit.service - TOLERANCE
        while first < end and activities[end - 1].depart > visit.close + WIDE_TOLERANCE:
            end -= 1
        while first < end and activities[first + 1].latest < done:
            first += 1
    return min(first, end), end


@inlined
def after_visit(
    w: Workspace, vehicle: VehicleType, visit: Visit, depart: float, drive: float
) -> float:
    """When an end of the shipment is done. A drive is at a pace of 1."""
    if not heeds_time(w):
        return 0.0
    lasts = service_time(visit, vehicle, 0.0)
    return service_start(w, visit, depart + drive * vehicle.pace, lasts) + lasts


@inlined
def after_next(
    w: Workspace, vehicle: VehicleType, depart: float, drive: float, stop: Activity
) -> float:
    """When a stop of the trip is done, with the shipment aboard."""
    if not heeds_time(w):
        return 0.0
    visit, arrive = w.visits[stop.subject], depart + drive * vehicle.pace
    lasts = service_time(visit, vehicle, stop.quantity)
    if arrive > stop.latest + TOLERANCE and not w.features.has_shortcuts:
        return math.inf
    return service_start(w, visit, arrive, lasts) + lasts


@inlined
def is_in_time(
    w: Workspace, vehicle: VehicleType, depart: float, drive: float, after: Activity
) -> bool:
    return not heeds_time(w) or depart + drive * vehicle.pace <= after.latest + TOLERANCE
