"""Whether a route has time for its driver's breaks, where nothing else about its schedule matters.

The cached times leave the breaks out. They are true before the first break can start and after the
last is taken, so only the stretch in between is walked, with the earliest time for each number of
breaks taken. A break may interrupt a drive, so it starts as soon on a leg as its window allows.
"""

import math

from routeyard_core.kernel.compiler.language import Table, inlined, kernel
from routeyard_core.kernel.constants import NONE, TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.problem import DriverBreak, VehicleType
from routeyard_core.kernel.route.activities import trip_at
from routeyard_core.kernel.route.schedule.hours import earliest_start, service_start, service_time
from routeyard_core.kernel.route.schedule.passes import departure
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.route.travel import drive_on, leg_from, leg_into
from routeyard_core.kernel.workspace import Workspace


@inlined
def breaks_of(w: Workspace, vehicle: VehicleType) -> Table[DriverBreak]:
    return w.breaks[vehicle.first_break : vehicle.end_break]


@inlined
def has_time_for_breaks(w: Workspace, route: int) -> bool:
    """Of a route that is on time without them."""
    return walk(w, route, w.routes[route].size - 2, NONE)


@kernel
def trial_leaves_time_for_breaks(w: Workspace) -> bool:
    trial = w.trial
    if not w.features.loading_varies:
        return walk(w, trial.route, trial.gap, trial.gap)
    trip = trip_at(w, trial.route, trial.gap)
    load, release = trip.load, trip.release
    trip.load, trip.release = load + trial.quantity, max(release, w.visits[trial.visit].release)
    has_time = walk(w, trial.route, trip.first - 1, trial.gap)
    trip.load, trip.release = load, release
    return has_time


@kernel
def walk(w: Workspace, route: int, unchanged: int, gap: int) -> bool:
    """With the trial's visit in a gap, unless that is `NONE`. Departures hold up to `unchanged`."""
    activities, vehicle = activities_of(w, route), vehicle_of(w, route)
    breaks, last = breaks_of(w, vehicle), w.routes[route].size - 1
    times = w.by_breaks[: len(breaks) + 1]
    for position in range(set_out(w, route, unchanged, times), last):
        after, driving = activities[position + 1], drive_on(w, vehicle, activities, position)
        if position == gap:
            driving = serve_trial(w, vehicle, times)
        drive(w, breaks, times, driving)
        if position >= gap and times[len(breaks)] <= after.latest + TOLERANCE:
            return True
        soonest = math.inf
        for taken in range(len(times)):
            if times[taken] < math.inf:
                time = departure(w, route, vehicle, after, times[taken])
                is_missed = taken < len(breaks) and time > breaks[taken].closes + WIDE_TOLERANCE
                times[taken] = math.inf if is_missed else time
                soonest = min(soonest, times[taken])
        w.state.work += 6
        if soonest == math.inf:
            return False
    for taken in range(len(breaks)):
        if times[taken] <= breaks[taken].ends_by + WIDE_TOLERANCE:
            return True
    return False


@inlined
def set_out(w: Workspace, route: int, most: int, times: Table[float]) -> int:
    """Sets the times at the position from which to walk, and returns that."""
    activities, vehicle = activities_of(w, route), vehicle_of(w, route)
    breaks, position = breaks_of(w, vehicle), 0
    may_skip = breaks[0].free_from <= activities[0].latest + TOLERANCE and not vehicle.en_route
    while not may_skip and position < most and activities[position + 1].depart <= breaks[0].opens:
        position += 1
    times[0], leave = activities[position].depart, vehicle.open
    for taken in range(len(breaks)):
        leave = max(leave, breaks[taken].free_from) if may_skip else math.inf
        times[taken + 1] = leave
    return position


@inlined
def drive(w: Workspace, breaks: Table[DriverBreak], times: Table[float], driving: float) -> None:
    """Turns departures into the times at which the next work could start."""
    for taken in range(len(breaks), -1, -1):
        free = times[taken]
        ready = times[taken] = free + driving
        for number in range(taken, len(breaks) if free < math.inf else 0):
            pause = breaks[number]
            start = earliest_start(w, pause.first_window, pause.end_window, free, 0.0)
            free, ready = start + pause.duration, max(ready, start) + pause.duration
            times[number + 1] = min(times[number + 1], ready)


@kernel
def serve_trial(w: Workspace, vehicle: VehicleType, times: Table[float]) -> float:
    """Takes the times past the trial's visit. Returns the drive onward."""
    trial = w.trial
    visit, activities = w.visits[trial.visit], activities_of(w, trial.route)
    inward = leg_into(w, vehicle, visit.place, activities[trial.gap].place)[1] * vehicle.pace
    drive(w, breaks_of(w, vehicle), times, inward)
    lasts = service_time(visit, vehicle, trial.quantity)
    for taken in range(len(times)):
        times[taken] = service_start(w, visit, times[taken], lasts) + lasts
    return leg_from(w, vehicle, visit.place, activities[trial.gap + 1].place)[1] * vehicle.pace
