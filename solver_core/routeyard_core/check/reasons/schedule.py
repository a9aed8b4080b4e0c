"""The screens of a route's schedule: the depot's hours, the order's, and the time that is left."""

import numpy as np

from routeyard_core.check import hours
from routeyard_core.check.insertion.bounds import Insertion
from routeyard_core.check.insertion.legs import Flags
from routeyard_core.check.labelling.ways import service_ways
from routeyard_core.check.reasons.depot_hours import depot_hours_text, has_hours
from routeyard_core.check.rules.base import Screen, Stage
from routeyard_core.check.tasks import delivery_of
from routeyard_core.check.texts import TimeTexts
from routeyard_core.check.violations import BOUND_TOLERANCE, Reason


def _cannot_load(insertion: Insertion, failing: Flags) -> Reason:
    places = insertion.gaps.places
    depots = places.depots_at(failing)
    docks = any(has_hours(dock) for depot in depots for dock in depot.docks)
    named = depot_hours_text(places.parts, insertion.order, depots, of_depots=True, of_docks=docks)
    return "no_time", named


def _misses_window(insertion: Insertion, failing: Flags) -> Reason:
    order, places = insertion.order, insertion.gaps.places
    problem, clock = places.parts.problem, places.parts.clock
    row = int(np.where(failing, insertion.arrival, np.inf).argmin())
    task = delivery_of(order, insertion.goods)
    quickest = min(
        (
            service_ways(problem, task, task.length(each, task.location))[0]
            for each, _ in insertion.gaps.services
        ),
        key=lambda way: way.length,
    )
    if not quickest.starts:
        length = clock.duration_text(quickest.length)
        return "no_time", f"its windows and breaks leave no time for a service of {length}"
    arrival = float(insertion.arrival[row])
    closes = max(closes for _, closes in hours.windows(problem, order))
    say = TimeTexts(clock, arrival, closes).time
    which = "window" if len(hours.windows(problem, order)) == 1 else "last window"
    then = (
        f"its {which} closes at {say(closes)}"
        if arrival > closes
        else "its windows and breaks leave no time for its service after that"
    )
    return "no_time", f"no vehicle that could deliver it arrives before {say(arrival)}, and {then}"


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
        lambda new, _: np.isfinite(new.arrival),
        _cannot_load,
    ),
    Screen(Stage.HOURS, "its own hours", lambda new, _: np.isfinite(new.served), _misses_window),
    Screen(
        Stage.HOURS,
        "the time that later stops or the shift leave",
        lambda new, _: new.onward_arrival <= new.gaps.due + BOUND_TOLERANCE,
        _misses_shift,
    ),
)
