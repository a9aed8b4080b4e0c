"""Reads and edits a route's list of activities. An edit leaves the route to be evaluated again."""

from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NEVER, NONE
from routeyard_core.kernel.links import is_head
from routeyard_core.kernel.route.records import (
    UNKNOWN_LEG,
    Activity,
    ActivityKind,
    Insertion,
    Placement,
    Route,
    Trip,
)
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.workspace import Workspace


@inlined
def is_stop(activity: Activity) -> bool:
    """Whether it belongs to a visit, which is then its `subject`."""
    return activity.kind <= ActivityKind.COLLECT


@inlined
def is_loading(activity: Activity) -> bool:
    return activity.kind == ActivityKind.LOAD


@inlined
def stop_count(route: Route) -> int:
    return route.size - 2 - route.trips


@inlined
def trip_at(w: Workspace, route: int, position: int) -> Trip:
    return trips_of(w, route)[activities_of(w, route)[position].trip]


@inlined
def position_of(w: Workspace, visit: int) -> int:
    """Where a served visit is on its route. A head is where its first follower is."""
    activities = activities_of(w, w.route_of[visit])
    if is_head(w, visit):
        visit = first_follower(w, visit)
    position = 2
    while activities[position].subject != visit or not is_stop(activities[position]):
        position += 1
    return position


@rare
def first_follower(w: Workspace, head: int) -> int:
    """That is served. There must be one."""
    visit = head + 1
    while w.route_of[visit] == NONE:
        visit += 1
    return visit


@inlined
def fill(activity: Activity, kind: int, subject: int, place: int) -> None:
    activity.kind, activity.subject, activity.place = kind, subject, place
    activity.parts, activity.quantity = 0, 0.0
    activity.leg, activity.depart, activity.latest = UNKNOWN_LEG, 0.0, NEVER


@inlined
def make_idle(w: Workspace, route: int) -> None:
    activities, vehicle = activities_of(w, route), vehicle_of(w, route)
    fill(activities[0], ActivityKind.START, NONE, vehicle.start)
    fill(activities[1], ActivityKind.END, NONE, vehicle.end)
    w.routes[route].size = 2


@kernel
def insert_activities(w: Workspace, index: int, insertion: Insertion) -> None:
    """Adds a visit, and the loading that it may need."""
    if insertion.placement >= Placement.SHIP:
        insert_shipment(w, index, insertion)
        return
    route, activities, gap = w.routes[index], activities_of(w, index), insertion.gap
    added = 1 if insertion.placement == Placement.JOIN else 2
    activities[gap + 1 + added : route.size + added] = activities[gap + 1 : route.size]
    route.size += added
    activities[gap].leg = UNKNOWN_LEG
    stop, loading = activities[gap + added], activities[gap + 1]
    if insertion.placement == Placement.RELOAD_AFTER:
        stop, loading = loading, stop
    if added == 2:
        fill(loading, ActivityKind.LOAD, insertion.depot, w.depots[insertion.depot].place)
    fill(stop, ActivityKind.DELIVER, insertion.visit, w.visits[insertion.visit].place)
    stop.parts, stop.quantity = insertion.parts, insertion.quantity


@rare
def insert_shipment(w: Workspace, route: int, insertion: Insertion) -> None:
    """From the back, so that each gap is still where it was."""
    insert_one(w, route, insertion.last_gap, ActivityKind.DELIVER, insertion.visit)
    insert_one(w, route, insertion.gap, ActivityKind.COLLECT, insertion.visit - 1)
    if insertion.placement == Placement.SHIP_ALONE:
        insert_one(w, route, insertion.gap, ActivityKind.LOAD, insertion.depot)


@kernel
def insert_one(w: Workspace, index: int, gap: int, kind: int, subject: int) -> None:
    """An activity that gets nothing from the depot."""
    route, activities = w.routes[index], activities_of(w, index)
    activities[gap + 2 : route.size + 1] = activities[gap + 1 : route.size]
    route.size += 1
    activities[gap].leg = UNKNOWN_LEG
    if kind == ActivityKind.LOAD:
        fill(activities[gap + 1], kind, subject, w.depots[subject].place)
    else:
        fill(activities[gap + 1], kind, subject, w.visits[subject].place)
        activities[gap + 1].parts = 1


@inlined
def remove_unassigned(w: Workspace, route: int) -> tuple[int, int]:
    """Drops each activity whose visit is out. Returns the positions before the first and last."""
    activities = activities_of(w, route)
    kept, first_cut, last_cut = 2, NONE, NONE
    for position in range(2, w.routes[route].size):
        activity = activities[position]
        if is_stop(activity) and w.route_of[activity.subject] == NONE:
            activities[kept - 1].leg = UNKNOWN_LEG
            first_cut, last_cut = kept - 1 if first_cut == NONE else first_cut, kept - 1
        else:
            activities[kept] = activity
            kept += 1
    w.routes[route].size = kept
    return first_cut, last_cut


@kernel
def reverse(w: Workspace, route: int, first: int, end: int) -> None:
    activities = activities_of(w, route)
    for position in range(first - 1, end):
        activities[position].leg = UNKNOWN_LEG
    for step in range((end - first) >> 1):
        one, other = activities[first + step], activities[end - 1 - step]
        one.kind, other.kind = other.kind, one.kind
        one.subject, other.subject = other.subject, one.subject
        one.place, other.place = other.place, one.place
        one.parts, other.parts = other.parts, one.parts
        one.quantity, other.quantity = other.quantity, one.quantity


@kernel
def set_depot(w: Workspace, route: int, position: int, depot: int) -> None:
    activities = activities_of(w, route)
    activities[position].subject, activities[position].place = depot, w.depots[depot].place
    activities[position - 1].leg = activities[position].leg = UNKNOWN_LEG


@kernel
def find_trips(w: Workspace, index: int) -> bool:
    """Drops loadings that no stop follows, and lists the rest. False if there are too many."""
    route, activities, trips = w.routes[index], activities_of(w, index), trips_of(w, index)
    count, position = 0, 1
    while position < route.size - 1:
        if not is_stop(activities[position + 1]):
            activities[position : route.size - 1] = activities[position + 1 : route.size]
            activities[position - 1].leg = UNKNOWN_LEG
            route.size -= 1
            continue
        if count == vehicle_of(w, index).max_trips:
            return False
        trip = trips[count]
        trip.first, trip.depot = position, activities[position].subject
        activities[position].trip = count
        load, release = 0.0, 0.0
        position += 1
        while is_stop(activities[position]):
            activities[position].trip = count
            load += activities[position].quantity
            if w.features.loading_varies:
                release = max(release, w.visits[activities[position].subject].release)
            position += 1
        trip.end, trip.load, trip.release = position, load, release
        count += 1
    route.trips = count
    return True
