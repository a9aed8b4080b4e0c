"""Tardiness, where soft windows are all that a schedule has to heed.

The cached times count the windows as wide as they may be missed. The earliest schedule is then the
least tardy one, so they tell it all.
"""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import TARDINESS, WIDE_TOLERANCE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.activities import is_stop
from routeyard_core.kernel.route.schedule.hours import service_start, service_time
from routeyard_core.kernel.route.schedule.passes import departure
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.route.travel import drive_on, leg_from, leg_into
from routeyard_core.kernel.workspace import Workspace


@inlined
def tardiness_at(
    w: Workspace, vehicle: VehicleType, visit: int, quantity: float, depart: float
) -> float:
    """Of a visit that has one window in the vehicle's shift, and starts in it."""
    record, window = w.visits[visit], w.visits[visit].first_window
    while (
        window + 1 < record.end_window
        and w.windows[window].last_start + WIDE_TOLERANCE < vehicle.open
    ):
        window += 1
    late_by = depart - w.windows[window].due
    if late_by > 0.0 and not w.details[visit].is_due_at_end:
        late_by -= service_time(record, vehicle, quantity)
    return w.details[visit].tardiness_cost * late_by if late_by > 0.0 else 0.0


@kernel
def measure_tardiness(w: Workspace, index: int) -> None:
    activities, vehicle, tardiness = activities_of(w, index), vehicle_of(w, index), 0.0
    for position in range(2, w.routes[index].size - 1):
        stop = activities[position]
        if is_stop(stop):
            tardiness += tardiness_at(w, vehicle, stop.subject, stop.quantity, stop.depart)
    w.routes[index].tardiness = tardiness


@kernel
def added_tardiness(w: Workspace, budget: float) -> float:
    """By the trial, which joins a trip. Infinite once it costs more than the budget."""
    trial = w.trial
    activities, vehicle = activities_of(w, trial.route), vehicle_of(w, trial.route)
    visit, before = w.visits[trial.visit], activities[trial.gap]
    lasts = service_time(visit, vehicle, trial.quantity)
    time = before.depart + leg_into(w, vehicle, visit.place, before.place)[1] * vehicle.pace
    time = service_start(w, visit, time, lasts) + lasts
    added = tardiness_at(w, vehicle, trial.visit, trial.quantity, time)
    time += leg_from(w, vehicle, visit.place, activities[trial.gap + 1].place)[1] * vehicle.pace
    for position in range(trial.gap + 1, w.routes[trial.route].size - 1):
        activity = activities[position]
        if w.weights[TARDINESS] * added > budget:
            return math.inf
        time = departure(w, trial.route, vehicle, activity, time)
        if time <= activity.depart:  # The delay is absorbed.
            break
        if is_stop(activity):
            added += tardiness_at(w, vehicle, activity.subject, activity.quantity, time)
            added -= tardiness_at(w, vehicle, activity.subject, activity.quantity, activity.depart)
        time += drive_on(w, vehicle, activities, position)
    return added
