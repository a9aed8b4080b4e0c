"""The rules on time that the cached times leave out, each judged in the quickest way."""

import math

from routeyard_core.kernel.compiler.language import kernel, rare
from routeyard_core.kernel.constants import DURATION
from routeyard_core.kernel.problem import Timing
from routeyard_core.kernel.route.schedule.breaks import (
    has_time_for_breaks,
    trial_leaves_time_for_breaks,
)
from routeyard_core.kernel.route.schedule.labels.labelling import price_schedule
from routeyard_core.kernel.route.schedule.prices import further_time_change
from routeyard_core.kernel.route.schedule.soft_windows import added_tardiness, measure_tardiness
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.workspace import Workspace


@rare
def keeps_further_rules(w: Workspace, index: int) -> bool:
    """Of a timed route with trips, whose vehicle's timing is not plain."""
    vehicle = vehicle_of(w, index)
    if activities_of(w, index)[w.routes[index].size - 1].depart == math.inf:
        return False
    if vehicle.timing == Timing.BREAKS:
        return has_time_for_breaks(w, index)
    if vehicle.timing == Timing.SOFT_WINDOWS:
        measure_tardiness(w, index)
        return True
    return price_schedule(w, index, 0)


@kernel
def time_joining_further(w: Workspace, budget: float) -> tuple[bool, float]:
    """After `time_joining` has told and found it in time: whether this can tell, and the rest.

    A cost that is sure to pass the budget may be given as infinite.
    """
    trial, route, vehicle = w.trial, w.routes[w.trial.route], vehicle_of(w, w.trial.route)
    duration, tardiness = route.duration, route.tardiness
    if vehicle.timing == Timing.LABELS:
        duration = max(duration, trial.duration)
        if w.features.tardiness_is_plain:
            tardiness += added_tardiness(w, budget)
        if tardiness == math.inf:
            return True, math.inf
        least = further_time_change(w, trial.route, duration, trial.driving, tardiness)
        least += w.weights[DURATION] * (duration - route.duration)
        return least >= budget and not w.features.has_shortcuts, math.inf
    if vehicle.timing == Timing.BREAKS:
        if not trial_leaves_time_for_breaks(w):
            return True, math.inf
    elif vehicle.timing == Timing.SOFT_WINDOWS:
        added = added_tardiness(w, budget)
        if added == math.inf:
            return True, math.inf
        tardiness += added
    elif vehicle.prices_duration:
        duration = trial.duration
    return True, further_time_change(w, trial.route, duration, trial.driving, tardiness)
