"""Chooses among the labels of a finished route, and when the vehicle leaves."""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import (
    NEVER,
    NONE,
    PAY,
    TARDINESS,
    TOLERANCE,
    WIDE_TOLERANCE,
)
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.records import Label
from routeyard_core.kernel.route.schedule.labels.dominance import start_at
from routeyard_core.kernel.route.schedule.prices import duration_cost, time_rate
from routeyard_core.kernel.route.storage import activities_of
from routeyard_core.kernel.workspace import Workspace


@inlined
def last_useful_leave(label: Label) -> float:
    return max(label.first_leave, min(label.last_leave, label.ready - label.busy))


@inlined
def any_may_pay_for_tardiness(w: Workspace, vehicle: VehicleType) -> bool:
    """Whether a tardier schedule could be shorter, where that matters. Pricing it needs a trace."""
    for rank in range(w.labelling.arrived):
        label = w.labels[w.arrived[rank]]
        is_too_long = label.ready - label.punctual_leave > vehicle.max_duration
        is_held_back = label.punctual_leave < last_useful_leave(label)
        if is_held_back and (vehicle.prices_duration or is_too_long):
            return True
    return False


@kernel
def choose_leave(w: Workspace, vehicle: VehicleType, index: int) -> None:
    """Fixes a finished label's `first_leave`: as late as spares a wait, while that pays."""
    label = w.labels[index]
    last = last_useful_leave(label)
    leave = min(last, max(label.punctual_leave, label.ready - vehicle.max_duration))
    leave = max(label.first_leave, leave)
    # The cost is convex, with a bend wherever a stop begins to be tardy or overtime ends.
    while vehicle.prices_duration and leave < last:
        rate, bend = tardiness_rate(w, index, leave)
        in_time = label.ready - vehicle.overtime_after
        saving = time_rate(w, vehicle)
        saving += w.weights[PAY] * vehicle.overtime_pay * (leave < in_time)
        if w.weights[TARDINESS] * rate > saving or w.weights[TARDINESS] * rate == saving > 0.0:
            break
        leave = min(min(last, bend), in_time if leave < in_time else NEVER)
    if w.labelling.is_traced and leave > label.punctual_leave + TOLERANCE:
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
    """Among those of a finished route; of equals the least tardy, then the shortest.

    Sets the route's figures from it, with its `clock` at the next loading to book.
    """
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
    if best != NONE:
        route, label = w.routes[w.labelling.route], w.labels[best]
        route.leave, route.duration = label.first_leave, longest
        route.tardiness, route.paused = tardiest, label.paused
        route.clock = max(label.next_loading, route.leave + label.busy_to_loading)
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
def trace_back(w: Workspace, index: int) -> None:
    """Fills in the timetable."""
    leave, count = w.labels[index].first_leave, 0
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
    w.labelling.pauses = count
