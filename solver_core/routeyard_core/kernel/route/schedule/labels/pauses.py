"""Extends a label by a break or a rest, on the leg to the next work."""

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NEVER, NONE, TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.problem import DriverBreak, TimeWindow, VehicleType
from routeyard_core.kernel.route.records import Label
from routeyard_core.kernel.route.schedule.labels.dominance import (
    follow,
    has_room,
    keep_on_leg,
    start_by,
)
from routeyard_core.kernel.workspace import Workspace


@inlined
def skip_unowed(w: Workspace, vehicle: VehicleType, label: Label) -> None:
    """The breaks that the driver has had before setting out."""
    while label.taken < vehicle.end_break and w.breaks[label.taken].free_from <= label.first_leave:
        label.taken += 1


@inlined
def needs_rest(vehicle: VehicleType, label: Label) -> bool:
    """Before the end of the leg."""
    return label.driven + label.left > vehicle.most_driving + TOLERANCE


@inlined
def drive_for(label: Label, driving: float) -> None:
    label.ready, label.busy = label.ready + driving, label.busy + driving
    label.driven, label.left = label.driven + driving, label.left - driving


@kernel
def take_rest(w: Workspace, vehicle: VehicleType, parent: int, latest: float) -> None:
    """Once the vehicle has arrived, or may drive no farther."""
    before = w.labels[parent]
    if not has_room(w) or before.ready + before.left + vehicle.rest > latest:
        return
    label = follow(w, parent, NONE)
    drive_for(label, max(0.0, min(label.left, vehicle.most_driving - label.driven)))
    label.start, label.busy_before, label.driven = label.ready, label.busy, 0.0
    end_pause(w, label, vehicle.rest)


@inlined
def end_pause(w: Workspace, label: Label, lasts: float) -> None:
    label.lasts, label.exposure = lasts, label.exposure + lasts * w.labelling.rides
    label.ready, label.busy = max(label.ready, label.start) + lasts, label.busy + lasts
    keep_on_leg(w)


@kernel
def take_break(w: Workspace, vehicle: VehicleType, parent: int, latest: float) -> None:
    """The next one, in each of its windows that lets the vehicle be ready by `latest`."""
    before = w.labels[parent]
    pause = w.breaks[before.taken]
    for index in range(pause.first_window, pause.end_window):
        window = w.windows[index]
        is_open = before.start + before.lasts <= window.last_start + WIDE_TOLERANCE
        if not is_open or max(before.ready + before.left, window.open) + pause.duration > latest:
            continue
        if vehicle.most_driving == NEVER:
            break_after(w, vehicle, parent, pause, window, 0.0)
            continue
        # Late on the leg spares a rest, and early leaves the vehicle free to set out later.
        most = max(0.0, min(before.left, vehicle.most_driving - before.driven))
        early = max(0.0, min(before.left, window.open - before.ready))
        late = min(most, window.last_start - before.ready)
        if early <= most:
            break_after(w, vehicle, parent, pause, window, early)
        if late > early + TOLERANCE and pause.duration >= vehicle.rest:
            break_after(w, vehicle, parent, pause, window, late)


@kernel
def break_after(
    w: Workspace,
    vehicle: VehicleType,
    parent: int,
    pause: DriverBreak,
    window: TimeWindow,
    driving: float,
) -> None:
    """Where no rest is owed, the label has driven the leg already. The break interrupts that."""
    if not has_room(w):
        return
    label = follow(w, parent, NONE)
    drive_for(label, driving)
    label.start = max(label.start + label.lasts + driving, window.open)
    label.busy_before += label.lasts + driving
    start_by(label, window.last_start)
    label.pause, label.taken = label.taken, label.taken + 1
    skip_unowed(w, vehicle, label)
    label.paused += pause.duration
    if pause.duration >= vehicle.rest:
        label.driven = 0.0
    end_pause(w, label, pause.duration)
