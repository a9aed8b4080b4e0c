"""Extends a label by some work: a stop with its setup and soft windows, or a loading."""

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NEVER, WIDE_TOLERANCE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.activities import is_loading, is_stop
from routeyard_core.kernel.route.records import Activity, Label
from routeyard_core.kernel.route.schedule.hours import is_preloaded, service_time
from routeyard_core.kernel.route.schedule.labels.dominance import (
    follow,
    has_room,
    keep_arrived,
    start_by,
)
from routeyard_core.kernel.route.schedule.labels.pauses import drive_for
from routeyard_core.kernel.route.schedule.labels.rides import rides_too_long
from routeyard_core.kernel.route.storage import activities_of, trips_of
from routeyard_core.kernel.workspace import Workspace


@kernel
def do_work(w: Workspace, vehicle: VehicleType, parent: int, position: int) -> bool:
    """In each window that it could use. Returns whether the vehicle would wait for one."""
    route = w.labelling.route
    activities = activities_of(w, route)
    activity = activities[position]
    ready = w.not_before[position] if w.labelling.heeds_rides else 0.0
    if is_stop(activity):
        visit = w.visits[activity.subject]
        lasts = stop_length(w, vehicle, activities[position - 1], activity)
        return work_within(w, parent, position, visit.first_window, visit.end_window, ready, lasts)
    if not is_loading(activity):
        return end_route(w, vehicle, parent, position)
    trip = trips_of(w, route)[activity.trip]
    depot, ready = w.depots[trip.depot], max(ready, trip.release)
    if activity.trip < w.labelling.fixed_trips:
        ready, lasts = max(ready, trip.load_start), trip.load_end - trip.load_start
        return work(w, parent, position, ready, trip.load_start, NEVER, lasts)
    if is_preloaded(vehicle, depot, activity.trip):
        return work_within(w, parent, position, depot.first_window, depot.end_window, ready, 0.0)
    waits, index = False, depot.first_bay
    while index < depot.end_bay:
        bay = w.bays[index]
        lasts, index = depot.setup + bay.per_unit * trip.load, bay.next_unlike
        waits |= work_within(w, parent, position, bay.first_window, bay.end_window, ready, lasts)
    return waits


@kernel
def work_within(
    w: Workspace, parent: int, position: int, first: int, end: int, ready: float, lasts: float
) -> bool:
    waits = False
    for index in range(first, end):
        window = w.windows[index]
        last_start = min(window.last_start, window.last_end - lasts)
        waits |= work(w, parent, position, max(ready, window.open), last_start, window.due, lasts)
    return waits


@kernel
def work(
    w: Workspace,
    parent: int,
    position: int,
    opens: float,
    last_start: float,
    due: float,
    lasts: float,
) -> bool:
    activity, before = activities_of(w, w.labelling.route)[position], w.labels[parent]
    arrive = before.ready + before.left
    start = max(arrive, opens)
    if start > min(last_start, activity.latest) + WIDE_TOLERANCE or not has_room(w):
        return False
    label = follow(w, parent, position)
    drive_for(label, label.left)
    label.start, label.busy_before, label.lasts = start, label.busy, lasts
    label.ready, label.busy = start + lasts, label.busy + lasts
    start_by(label, last_start)
    if is_loading(activity) and activity.trip == w.labelling.fixed_trips:
        label.next_loading, label.busy_to_loading = start, label.busy_before
    if due < NEVER:
        add_tardiness(w, label, activity.subject, due)
    if not (w.labelling.heeds_rides and rides_too_long(w, label)):
        keep_arrived(w, label)
    return start > arrive


@inlined
def serve_in_place(w: Workspace, label: Label, stop: Activity, lasts: float) -> bool:
    """As `do_work`, at a stop with one window where no rest is owed. False if it is too late."""
    visit = w.visits[stop.subject]
    start = max(label.ready, visit.open)
    label.start, label.busy_before, label.lasts = start, label.busy, lasts
    label.ready, label.busy = start + lasts, label.busy + lasts
    start_by(label, visit.close)
    if w.features.has_soft_windows and w.windows[visit.first_window].due < NEVER:
        add_tardiness(w, label, stop.subject, w.windows[visit.first_window].due)
    return start <= stop.latest + WIDE_TOLERANCE


@inlined
def stop_length(w: Workspace, vehicle: VehicleType, before: Activity, stop: Activity) -> float:
    lasts = service_time(w.visits[stop.subject], vehicle, stop.quantity)
    if w.features.has_setups and stop.place != before.place:
        lasts += w.details[stop.subject].setup
    return lasts


@inlined
def add_tardiness(w: Workspace, label: Label, visit: int, due: float) -> None:
    detail = w.details[visit]
    label.due = due - label.lasts * detail.is_due_at_end
    label.tardiness += detail.tardiness_cost * max(0.0, label.start - label.due)
    if detail.tardiness_cost > 0.0:
        last_start = max(label.start, label.due)
        label.punctual_leave = min(label.punctual_leave, last_start - label.busy_before)


@inlined
def end_route(w: Workspace, vehicle: VehicleType, parent: int, position: int) -> bool:
    closes, taken = vehicle.close, w.labels[parent].taken
    if taken < vehicle.end_break:
        closes = min(closes, w.breaks[taken].ends_by)
    return work(w, parent, position, 0.0, closes, NEVER, 0.0)
