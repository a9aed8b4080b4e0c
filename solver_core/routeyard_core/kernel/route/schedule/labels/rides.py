"""How long goods may be aboard, from their collection or loading to their delivery.

A ride that is too long without any wait rules its label out. One that is too long by waiting is
mended by collecting later, after which the route is timed again.
"""

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NEVER, WIDE_TOLERANCE
from routeyard_core.kernel.route.activities import is_loading, is_stop
from routeyard_core.kernel.route.records import Activity, Label
from routeyard_core.kernel.route.storage import activities_of, trips_of
from routeyard_core.kernel.workspace import Workspace


@inlined
def max_ride(w: Workspace, activity: Activity) -> float:
    """Of the goods that an activity delivers."""
    return w.details[activity.subject].max_ride if is_stop(activity) else NEVER


@kernel
def has_rides(w: Workspace, route: int) -> bool:
    activities = activities_of(w, route)
    for position in range(2, w.routes[route].size - 1):
        if max_ride(w, activities[position]) < NEVER:
            return True
    return False


@kernel
def start_of_ride(w: Workspace, route: int, delivery: int) -> int:
    """The position of the collection, or else of the trip's loading."""
    activities, position = activities_of(w, route), delivery - 1
    visit = activities[delivery].subject
    source = visit + w.details[visit].partner
    while is_stop(activities[position]) and activities[position].subject != source:
        position -= 1
    return position


@kernel
def rides_begun(w: Workspace, route: int, position: int) -> int:
    """How many limited rides begin at an activity, less one if one ends there."""
    activities = activities_of(w, route)
    activity, begun = activities[position], 0
    if is_loading(activity):
        for at in range(position + 1, trips_of(w, route)[activity.trip].end):
            detail = w.details[activities[at].subject]
            begun += int(detail.max_ride < NEVER and detail.partner == 0)
    elif is_stop(activity):
        collects = w.details[activity.subject].partner > 0
        begun = int(collects and w.details[activity.subject + 1].max_ride < NEVER)
    return begun - int(max_ride(w, activity) < NEVER)


@kernel
def rides_too_long(w: Workspace, label: Label) -> bool:
    """Whether the label's delivery is too far from the start of its ride, even with no wait."""
    most = max_ride(w, activities_of(w, w.labelling.route)[label.position])
    if most == NEVER:
        return False
    first, source = start_of_ride(w, w.labelling.route, label.position), w.labels[label.parent]
    while source.position != first:
        source = w.labels[source.parent]
    return label.busy_before - source.busy_before - source.lasts > most + WIDE_TOLERANCE


@kernel
def postpone_collections(w: Workspace, route: int) -> bool:
    """Given the route's timetable. Returns whether any ride was too long."""
    activities, postponed = activities_of(w, route), False
    for position in range(2, w.routes[route].size - 1):
        most = max_ride(w, activities[position])
        if most < NEVER:
            first = start_of_ride(w, route, position)
            excess = w.starts[position] - w.ends[first] - most
            if excess > WIDE_TOLERANCE:
                w.not_before[first] = max(w.not_before[first], w.starts[first] + excess)
                postponed = True
    return postponed
