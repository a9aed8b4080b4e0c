"""Quick tests on the cached times. What they refuse cannot fit; what they pass may not.

Durations that are given to them are at a pace of 1, as `leg_from` returns them.
"""

import math

from routeyard_core.kernel.compiler.language import either, inlined
from routeyard_core.kernel.constants import NEVER, TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.problem import VehicleType, Visit
from routeyard_core.kernel.route.records import Activity, Trip
from routeyard_core.kernel.route.schedule.hours import service_time
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.route.travel import drive_on, leg_from, leg_into
from routeyard_core.kernel.state import CandidateTrip
from routeyard_core.kernel.workspace import Workspace


@inlined
def hours_in_shift(w: Workspace, visit: Visit, vehicle: VehicleType) -> tuple[float, float]:
    """The first and the last moment at which a vehicle type could start the visit."""
    if not w.features.spans_shifts:
        return visit.open, visit.close
    opens, closes = NEVER, -1.0
    for index in range(visit.first_window, visit.end_window):
        window = w.windows[index]
        meets = (window.open <= vehicle.close + WIDE_TOLERANCE) & (
            window.last_start + WIDE_TOLERANCE >= vehicle.open
        )
        opens = min(opens, either(meets, window.open, NEVER))
        closes = max(closes, either(meets, window.last_start, -1.0))
    return opens, closes


@inlined
def find_timely_gap(
    w: Workspace, route: int, visit: Visit, hours: tuple[float, float], candidate: CandidateTrip
) -> None:
    """As `find_shortest_gap`, among the gaps that `hours_in_shift` leave. Narrows to those."""
    vehicle, activities = vehicle_of(w, route), activities_of(w, route)
    lasts = service_time(visit, vehicle, visit.least_quantity)
    opens, closes, pace = hours[0], hours[1] + WIDE_TOLERANCE, vehicle.pace
    gap, count = candidate.first, candidate.end - candidate.first
    if (
        w.features.multi_trip and w.features.has_openings and count > 0
    ):  # Most trips are at another time of day.
        is_over = activities[candidate.end].latest + TOLERANCE < opens + lasts
        if is_over | (activities[gap].depart > closes):
            w.state.work += 10 + 2 * int(activities[candidate.end - 1].depart <= closes)
            candidate.detour = math.inf
            return
    while count > 1 and w.features.has_openings:  # Latest arrivals rise along a route.
        half = count >> 1
        too_early = activities[gap + half].latest + TOLERANCE < opens + lasts
        gap = either(too_early, gap + half, gap)
        count -= half
    candidate.first, best, least = gap, 0, math.inf
    inward, drive_in = leg_into(w, vehicle, visit.place, activities[gap].place)
    while (gap < candidate.end) & (activities[gap].depart <= closes):
        before, after = activities[gap], activities[gap + 1]
        onward, drive_out = leg_from(w, vehicle, visit.place, after.place)
        start = max(opens, before.depart + drive_in * pace)
        in_time = (start <= closes) & (start + lasts + drive_out * pace <= after.latest + TOLERANCE)
        detour = either(in_time, inward + onward - before.leg, math.inf)
        best, least = either(detour < least, gap, best), min(detour, least)
        inward, drive_in = onward, drive_out
        if not w.features.symmetric:
            inward, drive_in = leg_into(w, vehicle, visit.place, after.place)
        gap += 1
    candidate.end, candidate.gap, candidate.detour = gap, best, least
    w.state.work += 2 * (gap - candidate.first) + 10


@inlined
def may_fit_own_trip(
    w: Workspace, gap: int, drive_in: float, setup: float, drive_out: float
) -> bool:
    """Whether a gap may have time to load for the trial's visit and serve it."""
    visit, activities = w.visits[w.trial.visit], activities_of(w, w.trial.route)
    pace = vehicle_of(w, w.trial.route).pace
    start = max(w.scan.opens, activities[gap].depart + drive_in * pace + setup)
    in_hours = start - w.move.lateness <= w.scan.closes + WIDE_TOLERANCE
    arrive = start + visit.service + drive_out * pace - w.move.lateness
    return in_hours & (arrive <= activities[gap + 1].latest + TOLERANCE)


@inlined
def is_too_late_for(w: Workspace, before: Activity) -> bool:
    """And so is every later gap of the route."""
    return before.depart > w.scan.closes + WIDE_TOLERANCE


@inlined
def skip_early_gaps(w: Workspace, visit: Visit, first: int, end: int) -> int:
    """A gap of the trial's route before which none has `spare_time`."""
    activities, gap, count = activities_of(w, w.trial.route), first, end - first
    ready = w.scan.opens + visit.service - TOLERANCE
    if not (w.features.has_openings and w.routes[w.trial.route].lateness == 0.0):
        return first
    while count > 1:
        half = count >> 1
        gap = either(activities[gap + half].latest < ready, gap + half, gap)
        count -= half
    w.state.work += 3 * (gap - first)
    return gap


@inlined
def spare_time(w: Workspace, visit: Visit, before: Activity, after: Activity) -> float:
    """What a gap leaves for driving and loading, if it also serves the visit."""
    if after.latest < w.scan.opens + visit.service - TOLERANCE:
        return -math.inf
    return after.latest + TOLERANCE - before.depart - visit.service


@inlined
def most_slack(w: Workspace, route: int) -> float:
    activities, vehicle, slack = activities_of(w, route), vehicle_of(w, route), 0.0
    closed = NEVER if w.state.allows_lateness else w.features.last_close + WIDE_TOLERANCE
    for gap in range(w.routes[route].size - 1):
        if activities[gap].depart > closed:
            break
        between = activities[gap + 1].latest - activities[gap].depart
        slack = max(slack, between - drive_on(w, vehicle, activities, gap))
    return slack + WIDE_TOLERANCE


@inlined
def may_fit_trip(w: Workspace, route: int, position: int, source: int, trip: Trip) -> bool:
    """Whether a trip of the route `source` may have time ahead of the activity at `position`."""
    activities, stops = activities_of(w, route), activities_of(w, source)
    closes = w.visits[stops[trip.first + 1].subject].close
    opens = w.visits[stops[trip.end - 1].subject].open
    return activities[position - 1].depart <= closes and activities[position].latest >= opens


@inlined
def starts_in_time_for(w: Workspace, vehicle: VehicleType, route: int) -> bool:
    return vehicle.open <= activities_of(w, route)[1].latest + TOLERANCE
