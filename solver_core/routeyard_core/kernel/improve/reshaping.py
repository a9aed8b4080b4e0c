"""Changes to whole routes, made while the removal has left them room.

Inserting one visit at a time cannot cross two routes or change a vehicle.
"""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.improve.trips import change_depot, merge_trips, move_trip, swap_trip
from routeyard_core.kernel.operators import Reshape
from routeyard_core.kernel.randomness import below, happens
from routeyard_core.kernel.repair.greedy import begin_forced_scan
from routeyard_core.kernel.repair.new_trips import try_idle_route, try_new_trips
from routeyard_core.kernel.route.activities import trip_at
from routeyard_core.kernel.route.insertion import allowed_gaps
from routeyard_core.kernel.route.proposal import (
    append,
    append_reversed,
    append_tail,
    delta_cost,
    is_feasible,
    propose_exchange,
    propose_pair,
    propose_reversal,
    propose_tail_exchange,
)
from routeyard_core.kernel.solution.changes import apply_insertion, apply_proposal
from routeyard_core.kernel.solution.fleet import (
    idle_route,
    random_route,
    random_trip,
    random_vehicle_type,
)
from routeyard_core.kernel.workspace import Workspace

_TURN_RATE = 0.4


@kernel
def reshape(w: Workspace, operator: int) -> None:
    if operator == Reshape.NOTHING:
        return
    if operator == Reshape.NEW_ROUTE:
        open_route(w)
        return
    route = touched_route(w, NONE)
    if route == NONE:
        return
    if operator == Reshape.TAILS:
        if w.features.has_turns and happens(w, _TURN_RATE):
            cross_at_turns(w, route, touched_route(w, route))
        else:
            cross_at_cuts(w, route, touched_route(w, route))
    elif operator == Reshape.VEHICLE:
        change_vehicle(w, route)
    elif operator == Reshape.SPLIT:
        split_route(w, route)
    elif operator == Reshape.MERGE:
        merge_trips(w, route)
    elif operator == Reshape.DEPOT:
        change_depot(w, route)
    elif not move_trip(w, route, random_trip(w, route)):
        swap_trip(w, route, random_trip(w, route))


@kernel
def touched_route(w: Workspace, other_than: int) -> int:
    """A random route that this move changed and that still has a trip, or `NONE`."""
    chosen, seen = NONE, 0
    for index in range(w.move.touched):
        route = w.touched[index]
        if route != other_than and w.routes[route].trips > 0:
            seen += 1
            chosen = route if below(w, seen) == 0 else chosen
    return chosen


@inlined
def after_cut(w: Workspace, route: int, cut: int) -> int:
    """The first position behind a cut, which may have shifted if a trip vanished."""
    return max(1, min(cut, w.routes[route].size - 2)) + 1


@kernel
def cross_at_cuts(w: Workspace, one: int, other: int) -> None:
    """Reconnects where stops were removed: 2-opt* between two routes, or 2-opt within one."""
    cut = after_cut(w, one, w.route_status[one].cut)
    if other == NONE:
        end = after_cut(w, one, w.route_status[one].second_cut)
        if end <= cut:
            cut, end = (2, cut) if happens(w, 0.5) else (cut, w.routes[one].size - 1)
        if propose_reversal(w, one, cut, end):
            apply_proposal(w)
        return
    other_cut = after_cut(w, other, w.route_status[other].cut)
    turned = not w.features.timed and happens(w, 0.5)
    for _ in range(1 if w.features.timed else 2):
        if turned:
            feasible = propose_heads_together(w, one, cut, other, other_cut)
        else:
            feasible = propose_tail_exchange(w, one, cut, other, other_cut)
        if feasible and apply_proposal(w):
            return
        turned = not turned


@rare
def cross_at_turns(w: Workspace, one: int, other: int) -> None:
    """Two routes trade the stages of their trips that the seed could join, or one is reversed."""
    first, end = stage_for_seed(w, one)
    if other == NONE or happens(w, 0.3):
        feasible = first < end and propose_reversal(w, one, first, end)
    else:
        other_first, other_end = stage_for_seed(w, other)
        feasible = propose_exchange(w, one, first, end, other, other_first, other_end)
    if feasible and delta_cost(w) < w.move.threshold + w.state.mean_arc:
        apply_proposal(w)


@kernel
def stage_for_seed(w: Workspace, route: int) -> tuple[int, int]:
    trip = trip_at(w, route, after_cut(w, route, w.route_status[route].cut) - 1)
    allowed_gaps(w, route, w.move.seed)
    first, end = hooks.trip_gaps(w, route, trip, w.move.seed)
    return first + 1, max(first + 1, end)


@kernel
def propose_heads_together(w: Workspace, one: int, cut: int, other: int, other_cut: int) -> bool:
    """One route drives both heads and the other both tails, each partly backwards."""
    heads, tails = propose_pair(w, one, other)
    append(w, heads, one, 1, cut)
    append_reversed(w, heads, other, 2, other_cut)
    if not is_feasible(w, heads):
        return False
    append(w, tails, other, 1, 2)
    append_reversed(w, tails, one, cut, w.routes[one].size - 1)
    append_tail(w, tails, other, other_cut)
    return is_feasible(w, tails)


@inlined
def propose_vehicle_swap(w: Workspace, one: int, other: int) -> bool:
    return propose_tail_exchange(w, one, 1, other, 1)


@kernel
def change_vehicle(w: Workspace, route: int) -> None:
    """Gives a route to an idle vehicle of another type, or trades vehicles with another route."""
    for attempt in range(4):
        other = idle_route(w, random_vehicle_type(w))
        if other == NONE or happens(w, 0.3):
            other = touched_route(w, route) if attempt < 2 else random_route(w)
        if other == NONE or w.routes[other].vehicle_type == w.routes[route].vehicle_type:
            continue
        if propose_vehicle_swap(w, route, other) and apply_proposal(w):
            return


@kernel
def open_route(w: Workspace) -> None:
    """Starts a route or trip with one visit, whatever it costs, so that others may follow."""
    if w.move.pending == 0:
        return
    visit = w.pending[below(w, w.move.pending)].visit
    if not begin_forced_scan(w, visit):
        return
    route = touched_route(w, NONE)
    if w.features.multi_trip and route != NONE and happens(w, 0.7):
        try_new_trips(w, route, 0.0)
    for _ in range(3):
        if w.chosen.route == NONE:
            try_idle_route(w, random_vehicle_type(w))
    if w.chosen.route != NONE:
        apply_insertion(w)


@kernel
def split_route(w: Workspace, route: int) -> None:
    """Gives what lies behind the cut to an idle vehicle, with a loading of its own."""
    vehicle_type = w.routes[route].vehicle_type if happens(w, 0.5) else random_vehicle_type(w)
    other = idle_route(w, vehicle_type)
    if other == NONE:
        return
    cut = after_cut(w, route, w.route_status[route].cut)
    loading = trip_at(w, route, cut - 1).first
    head, tail = propose_pair(w, route, other)
    append(w, head, route, 1, cut)
    append(w, tail, route, loading, loading + 1)
    append_tail(w, tail, route, cut)
    if is_feasible(w, tail) and is_feasible(w, head):
        apply_proposal(w)
