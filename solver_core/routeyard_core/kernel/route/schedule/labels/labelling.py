"""Times a route under every rule: breaks, rests, setups, soft windows, rides and its duration.

The route's cached times must be up to date. They ignore these rules, and serve here as bounds.
"""

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import (
    NEVER,
    NONE,
    TOLERANCE,
    WIDE_TOLERANCE,
)
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.activities import is_stop
from routeyard_core.kernel.route.records import Activity, Label
from routeyard_core.kernel.route.schedule.labels.dominance import (
    drop_dominated,
    has_room,
    keep_arrived,
)
from routeyard_core.kernel.route.schedule.labels.leaving import (
    any_may_pay_for_tardiness,
    cheapest_label,
    trace_back,
)
from routeyard_core.kernel.route.schedule.labels.pauses import (
    needs_rest,
    skip_unowed,
    take_break,
    take_rest,
)
from routeyard_core.kernel.route.schedule.labels.rides import (
    has_rides,
    postpone_collections,
    rides_begun,
)
from routeyard_core.kernel.route.schedule.labels.work import do_work, serve_in_place, stop_length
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
    prepare(w, index, fixed_trips, is_flexible, True)
    for position in range(w.routes[index].size if w.features.has_rides else 0):
        w.not_before[position] = 0.0
    for _ in range(_MOST_POSTPONEMENTS):
        label_route(w, index)
        best = cheapest_label(w, vehicle_of(w, index))
        if best == NONE:
            return False
        trace_back(w, best)
        if not (w.features.has_rides and postpone_collections(w, index)):
            return True
    return False


@kernel
def price_schedule(w: Workspace, index: int, fixed_trips: int) -> bool:
    """As `schedule`, but with no timetable unless it takes one to find the price."""
    vehicle = vehicle_of(w, index)
    prepare(w, index, fixed_trips, vehicle.tracks_duration, False)
    label_route(w, index)
    if w.labelling.arrived == 0:
        return False
    if not (
        any_may_pay_for_tardiness(w, vehicle) or (w.features.has_rides and has_rides(w, index))
    ):
        return cheapest_label(w, vehicle) != NONE
    return schedule(w, index, fixed_trips, vehicle.tracks_duration)


@inlined
def prepare(w: Workspace, index: int, fixed_trips: int, is_flexible: bool, is_traced: bool) -> None:
    route, state = w.routes[index], w.labelling
    state.route, state.fixed_trips = index, fixed_trips
    state.is_flexible, state.is_traced, state.useful_leave = is_flexible, is_traced, NEVER
    state.heeds_rides = is_traced and w.features.has_rides
    if w.features.plain_hours and not state.heeds_rides:
        state.useful_leave = activities_of(w, index)[route.size - 1].depart - route.busy


@kernel
def label_route(w: Workspace, index: int) -> None:
    activities, vehicle, state = activities_of(w, index), vehicle_of(w, index), w.labelling
    state.labels = state.arrived = state.rides = 0
    add_start(w, vehicle, vehicle.open)
    for number in range(vehicle.first_break, 0 if vehicle.en_route else vehicle.end_break):
        if w.breaks[number].free_from <= activities[0].latest + TOLERANCE:
            add_start(w, vehicle, max(vehicle.open, w.breaks[number].free_from))
    is_quick = not state.is_traced and vehicle.most_driving == NEVER
    for position in range(1, w.routes[index].size):
        if state.arrived == 0:
            return
        driving, stop = drive_on(w, vehicle, activities, position - 1), activities[position]
        if is_quick and is_stop(stop) and w.visits[stop.subject].plain_hours:
            pass_stop(
                w, vehicle, driving, stop, stop_length(w, vehicle, activities[position - 1], stop)
            )
            continue
        begin_leg(w, vehicle, driving)
        begun = rides_begun(w, index, position) if state.heeds_rides else 0
        latest, rank = activities[position].latest + WIDE_TOLERANCE, 0
        while rank < state.on_leg:
            extend(w, vehicle, w.on_leg[rank], position, latest, begun > 0)
            rank += 1
        state.rides += begun


@inlined
def pass_stop(
    w: Workspace, vehicle: VehicleType, driving: float, stop: Activity, lasts: float
) -> None:
    """The common step, which makes new labels only for a break."""
    state, latest = w.labelling, stop.latest + WIDE_TOLERANCE
    first = w.labels[w.arrived[0]]
    if state.arrived == 1 and not may_break(w, vehicle, first, latest):
        first.ready, first.busy = first.ready + driving, first.busy + driving
        state.arrived = int(serve_in_place(w, first, stop, lasts))
        return
    begin_leg(w, vehicle, driving)
    rank = 0
    while rank < state.on_leg and state.arrived < len(w.arrived):
        index = w.on_leg[rank]
        label, rank = w.labels[index], rank + 1
        if may_break(w, vehicle, label, latest):
            take_break(w, vehicle, index, latest)
        if serve_in_place(w, label, stop, lasts) and not has_missed_break(w, vehicle, label):
            w.arrived[state.arrived] = index
            state.arrived += 1
    if state.arrived > 1:
        drop_dominated(w)


@inlined
def may_break(w: Workspace, vehicle: VehicleType, label: Label, latest: float) -> bool:
    if label.taken == vehicle.end_break:
        return False
    return w.breaks[label.taken].opens + w.breaks[label.taken].duration <= latest


@inlined
def has_missed_break(w: Workspace, vehicle: VehicleType, label: Label) -> bool:
    if label.taken == vehicle.end_break:
        return False
    return label.start + label.lasts > w.breaks[label.taken].closes + WIDE_TOLERANCE


@kernel
def add_start(w: Workspace, vehicle: VehicleType, leave: float) -> None:
    if not has_room(w):
        return
    label = w.labels[w.labelling.labels]
    label.start = label.ready = label.first_leave = leave
    label.busy_before = label.busy = label.lasts = label.left = 0.0
    label.tardiness = label.exposure = label.paused = 0.0
    label.next_loading = label.busy_to_loading = 0.0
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
    if has_missed_break(w, vehicle, label):
        return
    if may_break(w, vehicle, label, latest):
        take_break(w, vehicle, index, latest)
    may_rest = needs_rest(vehicle, label) or do_work(w, vehicle, index, position) or begins_ride
    if may_rest and vehicle.most_driving < NEVER and label.driven + label.left > 0.0:
        take_rest(w, vehicle, index, latest)
