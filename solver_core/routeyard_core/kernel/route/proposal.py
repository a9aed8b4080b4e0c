"""A change to one or two routes, described as slices of routes and new activities.

An operator calls `propose`, appends slices to the rows that it gets, and asks `is_feasible` of
each. Nothing changes until `apply_proposal`, which refuses a row that was not found feasible.
"""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.route.activities import (
    fill,
    is_loading,
    is_stop,
    make_idle,
    reverse,
    set_depot,
)
from routeyard_core.kernel.route.evaluation import evaluate, penalised_cost
from routeyard_core.kernel.route.load import may_carry, may_load_at
from routeyard_core.kernel.route.records import UNKNOWN_LEG, Activity, Trip
from routeyard_core.kernel.route.storage import activities_of, copy_route, proposed_row, vehicle_of
from routeyard_core.kernel.route.travel import detour_via
from routeyard_core.kernel.workspace import Workspace


@inlined
def propose(w: Workspace, route: int) -> int:
    """Begins a proposal for one route. Returns its row, which has a start and an end alone."""
    w.proposal.one, w.proposal.other = route, NONE
    return begin_row(w, 0, route)


@inlined
def propose_pair(w: Workspace, one: int, other: int) -> tuple[int, int]:
    w.proposal.one, w.proposal.other = one, other
    return begin_row(w, 0, one), begin_row(w, 1, other)


@inlined
def propose_copy(w: Workspace, route: int, source: int) -> int:
    """As `propose`, with all that `source` holds, which must be of the same vehicle type."""
    row = proposed_row(w, 0)
    w.proposal.one, w.proposal.other = route, NONE
    copy_route(w, source, row)
    w.routes[row].booked, w.routes[row].feasible = 0, False
    return row


@inlined
def begin_row(w: Workspace, number: int, route: int) -> int:
    row = proposed_row(w, number)
    w.routes[row] = w.routes[route]
    w.routes[row].booked, w.routes[row].feasible = 0, False
    make_idle(w, row)
    return row


@kernel
def append(w: Workspace, row: int, source: int, first: int, end: int) -> None:
    """Adds a slice ahead of the row's end. A row that outgrows its room is not feasible."""
    if first >= end:
        return
    activities, at = activities_of(w, row), w.routes[row].size - 1
    last = at + end - first
    w.routes[row].size = last + 1
    if last >= len(activities):
        return
    activities[last] = activities[at]
    activities[at:last] = activities_of(w, source)[first:end]
    activities[at - 1].leg = activities[last - 1].leg = UNKNOWN_LEG
    if vehicle_of(w, row).profile != vehicle_of(w, source).profile:
        for position in range(at, last):
            activities[position].leg = UNKNOWN_LEG


@kernel
def append_new(w: Workspace, row: int, kind: int, subject: int, place: int) -> Activity:
    """As `append`, for one activity that no route has."""
    activities = activities_of(w, row)
    at = min(w.routes[row].size, len(activities) - 1) - 1
    w.routes[row].size += 1
    activities[at + 1] = activities[at]
    activities[at - 1].leg = UNKNOWN_LEG
    fill(activities[at], kind, subject, place)
    return activities[at]


@inlined
def append_tail(w: Workspace, row: int, source: int, first: int) -> None:
    append(w, row, source, first, w.routes[source].size - 1)


@inlined
def append_reversed(w: Workspace, row: int, source: int, first: int, end: int) -> None:
    at = w.routes[row].size - 1
    append(w, row, source, first, end)
    if w.routes[row].size <= w.features.activity_stride:
        reverse(w, row, at, w.routes[row].size - 1)


@kernel
def is_feasible(w: Workspace, row: int) -> bool:
    """Whether a proposed route keeps every rule that one route can break.

    It may be later than the route that it replaces by what the move allows. A loading at a depot
    that cannot supply its trip is moved to the nearest that can.
    """
    route, activities = w.routes[row], activities_of(w, row)
    route.feasible = False
    if route.size > len(activities) or is_stop(activities[1]):
        return False
    for position in range(1, route.size - 1):
        supplies = is_loading(activities[position]) and is_stop(activities[position + 1])
        if supplies and not find_usable_depot(w, row, position):
            return False
    most_lateness = route.lateness + w.move.lateness
    evaluate(w, row)
    route.feasible = route.feasible and route.lateness <= most_lateness
    route.feasible = route.feasible and may_carry(w, row) and hooks.allows_sequence(w, row)
    return route.feasible


@kernel
def find_usable_depot(w: Workspace, row: int, position: int) -> bool:
    vehicle, present = vehicle_of(w, row), activities_of(w, row)[position].subject
    for index in range(vehicle.first_depot, vehicle.end_depot):
        if w.vehicle_depots[index] == present and may_load_at(w, row, position, present):
            return True
    depot = nearest_depot(w, row, position)
    if depot != NONE:
        set_depot(w, row, position, depot)
    return depot != NONE


@kernel
def nearest_depot(w: Workspace, route: int, position: int) -> int:
    """The depot with the least detour among those where the trip at `position` may load."""
    vehicle = vehicle_of(w, route)
    nearest, least = NONE, math.inf
    for index in range(vehicle.first_depot, vehicle.end_depot):
        depot = w.vehicle_depots[index]
        detour = detour_via(w, route, position, w.depots[depot].place)
        if detour < least and may_load_at(w, route, position, depot):
            nearest, least = depot, detour
    return nearest


@kernel
def delta_cost(w: Workspace) -> float:
    """What the feasible proposal would add to the cost, vehicles aside."""
    change = penalised_cost(w, proposed_row(w, 0)) - penalised_cost(w, w.proposal.one)
    if w.proposal.other != NONE:
        change += penalised_cost(w, proposed_row(w, 1)) - penalised_cost(w, w.proposal.other)
    return change


@kernel
def resources_allow(w: Workspace) -> bool:
    """Whether the plan would keep within what its routes share, were the proposal applied."""
    if not w.features.has_resources:
        return True
    count_proposal(w, 1.0)
    allowed = hooks.within_resources(w)
    count_proposal(w, -1.0)
    return allowed


@kernel
def count_proposal(w: Workspace, sign: float) -> None:
    hooks.count_resources(w, w.proposal.one, -sign)
    hooks.count_resources(w, proposed_row(w, 0), sign)
    if w.proposal.other != NONE:
        hooks.count_resources(w, w.proposal.other, -sign)
        hooks.count_resources(w, proposed_row(w, 1), sign)


@kernel
def propose_exchange(
    w: Workspace, one: int, first: int, end: int, other: int, other_first: int, other_end: int
) -> bool:
    """Two routes trade a slice, which may be empty. Returns whether both are then feasible."""
    row, other_row = propose_pair(w, one, other)
    append(w, row, one, 1, first)
    append(w, row, other, other_first, other_end)
    append_tail(w, row, one, end)
    if not is_feasible(w, row):
        return False
    append(w, other_row, other, 1, other_first)
    append(w, other_row, one, first, end)
    append_tail(w, other_row, other, other_end)
    return is_feasible(w, other_row)


@inlined
def propose_tail_exchange(w: Workspace, one: int, first: int, other: int, other_first: int) -> bool:
    last, other_last = w.routes[one].size - 1, w.routes[other].size - 1
    return propose_exchange(w, one, first, last, other, other_first, other_last)


@inlined
def propose_reversal(w: Workspace, route: int, first: int, end: int) -> bool:
    row = propose_copy(w, route, route)
    reverse(w, row, first, end)
    return is_feasible(w, row)


@inlined
def propose_depot(w: Workspace, route: int, trip: Trip, depot: int) -> bool:
    row = propose_copy(w, route, route)
    set_depot(w, row, trip.first, depot)
    return is_feasible(w, row)
