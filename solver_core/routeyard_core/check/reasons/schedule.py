"""The screens of a route's schedule: the depot's hours, the order's, and the time that is left."""

from functools import partial

import numpy as np

from routeyard_core.check import hours
from routeyard_core.check.insertion.bounds import Insertion
from routeyard_core.check.insertion.legs import Flags
from routeyard_core.check.labelling.ways import service_ways
from routeyard_core.check.reasons.depot_hours import depot_hours_text, has_hours
from routeyard_core.check.rules.base import Screen, Stage
from routeyard_core.check.texts import TimeTexts
from routeyard_core.check.violations import BOUND_TOLERANCE, Reason


def _cannot_load(insertion: Insertion, failing: Flags) -> Reason:
    places = insertion.gaps.places
    depots = places.depots_at(failing)
    docks = any(has_hours(dock) for depot in depots for dock in depot.docks)
    named = depot_hours_text(places.parts, insertion.order, depots, of_depots=True, of_docks=docks)
    return "no_time", named


def _misses_window(number: int, insertion: Insertion, failing: Flags) -> Reason:
    """For the first of its stops, or with -1 the last."""
    task, work, places = insertion.tasks[number], insertion.stops[number], insertion.gaps.places
    problem, clock = places.parts.problem, places.parts.clock
    own, length = hours.of_call(task.order, origin=task.origin), float(work.length[failing].min())
    its, what = ("its origin's", "collection") if task.origin else ("its", "service")
    limits = f"{its} windows" if task.origin else "its windows and breaks"
    if not any(way.starts for way in service_ways(problem, task, length)):
        after = " after its release" if task.origin and task.order.release else ""
        taking = clock.duration_text(length)
        return "no_time", f"{limits} leave no time{after} for a {what} of {taking}"
    arrival, windows = float(work.arrival[failing].min()), hours.windows(problem, own)
    closes, grace = max(closes for _, closes in windows), hours.grace(own)
    say = TimeTexts(clock, arrival, closes).time
    then = f"{limits} leave no time for its {what} after that"
    if arrival > closes + grace:
        then = f"{its} {'window' if len(windows) == 1 else 'last window'} closes at {say(closes)}"
        then += f" (it may be {clock.duration_text(grace)} late)" if grace else ""
    arrives = "reaches its origin" if task.origin else "arrives"
    return (
        "no_time",
        f"no vehicle that could deliver it {arrives} before {say(arrival)}, and {then}",
    )


def _misses_shift(insertion: Insertion, failing: Flags) -> Reason:
    places, rows = insertion.gaps.places, np.flatnonzero(failing)
    ends, dues = insertion.onward_arrival[rows], insertion.gaps.due[rows]
    least = int((ends - dues).argmin())
    end, due = float(ends[least]), float(dues[least])
    say = TimeTexts(places.parts.clock, end, due).time
    return "no_time", (
        "no vehicle can serve it in its hours and still end its shift in time: "
        f"{places.name_at(rows[least])} would not be done before {say(end)}, and its shift ends "
        f"at {say(due)}"
    )


SCHEDULE_SCREENS = (
    Screen(
        Stage.LOADING_HOURS,
        "the hours for loading",
        lambda new, _: np.isfinite(new.loading.end),
        _cannot_load,
    ),
    Screen(
        Stage.HOURS,
        "the hours at its origin",
        lambda new, passing: np.isfinite(new.stops[0].end) if new.order.origin else passing,
        partial(_misses_window, 0),
    ),
    Screen(
        Stage.HOURS,
        "its own hours",
        lambda new, _: np.isfinite(new.stops[-1].end),
        partial(_misses_window, -1),
    ),
    Screen(
        Stage.HOURS,
        "the time that later stops or the shift leave",
        lambda new, _: new.onward_arrival <= new.gaps.due + BOUND_TOLERANCE,
        _misses_shift,
    ),
)
