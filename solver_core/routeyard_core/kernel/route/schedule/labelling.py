"""Times a route under every rule: breaks, rests, setups, soft windows, rides and its duration.

The route's cached times must be up to date. They ignore these rules, and serve here as bounds.
"""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import (
    DURATION,
    NEVER,
    NONE,
    PAY,
    TARDINESS,
    TOLERANCE,
    WIDE_TOLERANCE,
)
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.schedule.labels import has_room, keep_arrived, start_at
from routeyard_core.kernel.route.schedule.pauses import (
    needs_rest,
    skip_unowed,
    take_break,
    take_rest,
)
from routeyard_core.kernel.route.schedule.prices import duration_cost
from routeyard_core.kernel.route.schedule.rides import postpone_collections, rides_begun
from routeyard_core.kernel.route.schedule.work import do_work
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.route.travel import drive_on
from routeyard_core.kernel.workspace import Workspace

_MOST_POSTPONEMENTS = 12


@kernel
def schedule(w: Workspace, index: int, fixed_trips: int, is_flexible: bool) -> bool:
    """Finds the cheapest schedule, if there is one, and leaves it as the timetable.

    It sets the route's `leave`, `duration`, `tardiness` and `paused`. Unless `is_flexible`, the
    duration is not made as short as it could be, which is quicker.
    """
    route, state = w.routes[index], w.labelling
    state.route, state.fixed_trips, state.is_flexible = index, fixed_trips, is_flexible
    state.useful_leave = NEVER
    if w.features.plain_hours and not w.features.has_rides:
        state.useful_leave = activities_of(w, index)[route.size - 1].depart - route.busy
    for position in range(route.size if w.features.has_rides else 0):
        w.not_before[position] = 0.0
    for _ in range(_MOST_POSTPONEMENTS):
        label_route(w, index)
        best = cheapest_label(w, vehicle_of(w, index))
        if best == NONE:
            return False
        trace_back(w, index, best)
        if not (w.features.has_rides and postpone_collections(w, index)):
            return True
    return False


@inlined
def label_route(w: Workspace, index: int) -> None:
    activities, vehicle, state = activities_of(w, index), vehicle_of(w, index), w.labelling
    state.labels = state.arrived = state.rides = 0
    add_start(w, vehicle, vehicle.open)
    for number in range(vehicle.first_break, 0 if vehicle.en_route else vehicle.end_break):
        if w.breaks[number].free_from <= activities[0].latest + TOLERANCE:
            add_start(w, vehicle, max(vehicle.open, w.breaks[number].free_from))
    for position in range(1, w.routes[index].size):
        begin_leg(w, vehicle, drive_on(w, vehicle, activities, position - 1))
        begun = rides_begun(w, index, position) if w.features.has_rides else 0
        latest, rank = activities[position].latest + WIDE_TOLERANCE, 0
        while rank < state.on_leg:
            extend(w, vehicle, w.on_leg[rank], position, latest, begun > 0)
            rank += 1
        state.rides += begun
        if state.arrived == 0:
            return


@kernel
def add_start(w: Workspace, vehicle: VehicleType, leave: float) -> None:
    if not has_room(w):
        return
    label = w.labels[w.labelling.labels]
    label.start = label.ready = label.first_leave = leave
    label.busy_before = label.busy = label.lasts = label.left = 0.0
    label.tardiness = label.exposure = 0.0
    label.last_leave = label.punctual_leave = leave if vehicle.en_route else NEVER
    label.due, label.driven, label.taken = NEVER, vehicle.driven, vehicle.first_break
    label.parent, label.position, label.pause = NONE, 0, NONE
    skip_unowed(w, vehicle, label)
    keep_arrived(w, label)


@inlined
def begin_leg(w: Workspace, vehicle: VehicleType, driving: float) -> None:
    """Only where rests are owed does it matter how far along the leg a pause is."""
    state = w.labelling
    for rank in range(state.arrived):
        w.on_leg[rank] = w.arrived[rank]
        label = w.labels[w.arrived[rank]]
        if vehicle.most_driving < NEVER:
            label.left = driving
        else:
            label.ready, label.busy = label.ready + driving, label.busy + driving
    state.on_leg, state.arrived = state.arrived, 0


@inlined
def extend(
    w: Workspace, vehicle: VehicleType, index: int, position: int, latest: float, begins_ride: bool
) -> None:
    """A rest that is not due yet can pay only in a wait, or to keep it out of a ride."""
    label = w.labels[index]
    if label.taken < vehicle.end_break:
        if label.start + label.lasts > w.breaks[label.taken].closes + WIDE_TOLERANCE:
            return
        take_break(w, vehicle, index, latest)
    may_rest = needs_rest(vehicle, label) or do_work(w, vehicle, index, position) or begins_ride
    if may_rest and vehicle.most_driving < NEVER and label.driven + label.left > 0.0:
        take_rest(w, vehicle, index, latest)


@kernel
def choose_leave(w: Workspace, vehicle: VehicleType, index: int) -> None:
    """Fixes a finished label's `first_leave`: as late as spares a wait, while that pays."""
    label = w.labels[index]
    last = max(label.first_leave, min(label.last_leave, label.ready - label.busy))
    leave = min(last, max(label.punctual_leave, label.ready - vehicle.max_duration))
    leave = max(label.first_leave, leave)
    # The cost is convex, with a bend wherever a stop begins to be tardy or overtime ends.
    while vehicle.prices_duration and leave < last:
        rate, bend = tardiness_rate(w, index, leave)
        in_time = label.ready - vehicle.overtime_after
        saving = w.weights[DURATION] + w.weights[PAY] * vehicle.pay
        saving += w.weights[PAY] * vehicle.overtime_pay * (leave < in_time)
        if w.weights[TARDINESS] * rate > saving or w.weights[TARDINESS] * rate == saving > 0.0:
            break
        leave = min(min(last, bend), in_time if leave < in_time else NEVER)
    if leave > label.punctual_leave + TOLERANCE:
        label.tardiness = tardiness_from(w, index, leave)
    label.first_leave = leave


@kernel
def tardiness_rate(w: Workspace, index: int, leave: float) -> tuple[float, float]:
    """How fast tardiness grows if the vehicle leaves later, and from when it grows faster."""
    activities, rate, bend = activities_of(w, w.labelling.route), 0.0, NEVER
    while index != NONE:
        label = w.labels[index]
        tardy_from = max(label.start, label.due) - label.busy_before
        if label.due < NEVER and tardy_from <= leave + TOLERANCE:
            rate += w.details[activities[label.position].subject].tardiness_cost
        elif label.due < NEVER:
            bend = min(bend, tardy_from)
        index = label.parent
    return rate, bend


@kernel
def cheapest_label(w: Workspace, vehicle: VehicleType) -> int:
    """Among those of a finished route; of equals the least tardy, then the shortest."""
    best, least, tardiest, longest = NONE, math.inf, math.inf, math.inf
    for rank in range(w.labelling.arrived):
        label = w.labels[w.arrived[rank]]
        choose_leave(w, vehicle, w.arrived[rank])
        duration = start_at(label, label.first_leave) - label.first_leave
        tardiness = label.tardiness
        cost = duration_cost(w, vehicle, duration) + w.weights[TARDINESS] * tardiness
        is_better = cost < least
        if abs(cost - least) <= 1e-12 * cost:
            is_tied = abs(tardiness - tardiest) <= TOLERANCE
            is_better = duration < longest if is_tied else tardiness < tardiest
        if is_better and duration <= vehicle.max_duration + WIDE_TOLERANCE:
            best, least, tardiest, longest = w.arrived[rank], cost, tardiness, duration
    return best


@kernel
def tardiness_from(w: Workspace, index: int, leave: float) -> float:
    activities, tardiness = activities_of(w, w.labelling.route), 0.0
    while index != NONE:
        label = w.labels[index]
        if label.due < NEVER:
            price = w.details[activities[label.position].subject].tardiness_cost
            tardiness += price * max(0.0, start_at(label, leave) - label.due)
        index = label.parent
    return tardiness


@kernel
def trace_back(w: Workspace, row: int, index: int) -> None:
    route, label, count = w.routes[row], w.labels[index], 0
    leave = label.first_leave
    route.leave, route.duration = leave, start_at(label, leave) - leave
    route.tardiness, route.paused = label.tardiness, 0.0
    while index != NONE:
        label = w.labels[index]
        start, index = start_at(label, leave), label.parent
        if label.position != NONE:
            w.starts[label.position], w.ends[label.position] = start, start + label.lasts
            continue
        pause, count = w.pauses[count], count + 1
        pause.start, pause.end, pause.number = start, start + label.lasts, NONE
        if label.pause != NONE:
            pause.number = w.breaks[label.pause].number
            route.paused += label.lasts
    w.labelling.pauses = count
