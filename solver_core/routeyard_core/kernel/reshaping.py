"""Changes to whole trips and routes, made while the ruin has left them room.

Inserting one order at a time cannot cross two routes or change a vehicle.
"""

import math

from routeyard_core.kernel.chance import below, happens
from routeyard_core.kernel.codes import NOISE, NONE, Reshape
from routeyard_core.kernel.drafts import (
    adopt,
    draft_copy,
    draft_exchange,
    extend,
    finish_draft,
    reverse,
    set_depot,
    start_draft,
    vet,
)
from routeyard_core.kernel.insertion import serve, worth
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.new_trips import try_idle_route, try_new_trips
from routeyard_core.kernel.offers import begin_scan
from routeyard_core.kernel.roster import idle_route, random_route
from routeyard_core.kernel.shelves import kind_of, trips_of, visits_of
from routeyard_core.kernel.workspace import Workspace

_CHAIN_LINKS = 6
_ROUTES_TRIED = 12


@kernel
def reshape(w: Workspace, operator: int) -> None:
    if operator == Reshape.NOTHING:
        return
    if operator == Reshape.NEW_ROUTE:
        open_route(w)
        return
    route = ruined_route(w, NONE)
    if route == NONE:
        return
    if operator == Reshape.TAILS:
        cross_at_cuts(w, route, ruined_route(w, route))
    elif operator == Reshape.VEHICLE:
        change_vehicle(w, route)
    elif operator == Reshape.SPLIT:
        split_route(w, route)
    elif operator == Reshape.MERGE:
        merge_trips(w, route)
    elif operator == Reshape.DEPOT:
        change_depot(w, route)
    elif not move_trip(w, route, below(w, w.routes[route].trips)):
        swap_trip(w, route, below(w, w.routes[route].trips))


@kernel
def ruined_route(w: Workspace, other_than: int) -> int:
    """A random route that this move changed and that still has a trip, or `NONE`."""
    chosen, seen = NONE, 0
    for index in range(w.move.touched):
        route = w.touched[index]
        if route != other_than and w.routes[route].trips > 0:
            seen += 1
            chosen = route if below(w, seen) == 0 else chosen
    return chosen


@inlined
def cut_of(w: Workspace, route: int, cut: int) -> int:
    """The first position behind a cut, which may have shifted if a trip vanished."""
    return max(1, min(cut, w.routes[route].size - 2)) + 1


@kernel
def cross_at_cuts(w: Workspace, one: int, other: int) -> None:
    """Joins the loose ends another way: 2-opt* between two routes, or 2-opt within one."""
    cut, last = cut_of(w, one, w.slots[one].cut), w.routes[one].size - 1
    if other == NONE:
        end = cut_of(w, one, w.slots[one].second_cut)
        if end <= cut:
            cut, end = (2, cut) if happens(w, 0.5) else (cut, last)
        target = draft_copy(w, one)
        reverse(w, target, cut, end)
        if vet(w, target):
            adopt(w, one, NONE)
        return
    other_cut, other_last = cut_of(w, other, w.slots[other].cut), w.routes[other].size - 1
    turned = not w.shape.timed and happens(w, 0.5)
    for _ in range(1 if w.shape.timed else 2):
        if turned:
            drafted = draft_heads_together(w, one, cut, other, other_cut)
        else:
            drafted = draft_exchange(w, one, cut, last, other, other_cut, other_last)
        if drafted and adopt(w, one, other):
            return
        turned = not turned


@kernel
def draft_heads_together(w: Workspace, one: int, cut: int, other: int, other_cut: int) -> bool:
    """One route drives both heads and the other both tails, each partly backwards."""
    last = w.routes[one].size - 1
    if cut + other_cut > w.shape.visit_stride:
        return False
    target = start_draft(w, 0, one, cut)
    extend(w, target, other, 2, other_cut)
    reverse(w, target, cut, w.routes[target].size)
    if not finish_draft(w, target, one, last):
        return False
    target = start_draft(w, 1, other, 2)
    extend(w, target, one, cut, last)
    reverse(w, target, 2, w.routes[target].size)
    return finish_draft(w, target, other, other_cut)


@inlined
def draft_swapped_vehicles(w: Workspace, one: int, other: int) -> bool:
    return draft_exchange(w, one, 1, w.routes[one].size - 1, other, 1, w.routes[other].size - 1)


@kernel
def change_vehicle(w: Workspace, route: int) -> None:
    """Gives a route to an idle vehicle of another kind, or trades vehicles with another route."""
    for attempt in range(4):
        other = idle_route(w, below(w, len(w.kinds)))
        if other == NONE or happens(w, 0.3):
            other = ruined_route(w, route) if attempt < 2 else random_route(w)
        if other == NONE or w.routes[other].kind == w.routes[route].kind:
            continue
        if draft_swapped_vehicles(w, route, other) and adopt(w, route, other):
            return


@kernel
def open_route(w: Workspace) -> None:
    """Starts a route or trip with one order, whatever it costs, so that others may follow."""
    if w.move.pending == 0:
        return
    order = w.pending[below(w, w.move.pending)].order
    if worth(w, order) == -math.inf:
        return
    w.move.offered_parts = w.orders[order].parts
    begin_scan(w, order, math.inf)
    route = ruined_route(w, NONE)
    if w.shape.multi_trip and route != NONE and happens(w, 0.7):
        try_new_trips(w, route, 0.0)
    for _ in range(3):
        if w.choice.route == NONE:
            try_idle_route(w, below(w, len(w.kinds)))
    if w.choice.route != NONE:
        serve(w)


@kernel
def split_route(w: Workspace, route: int) -> None:
    """Gives what lies behind the cut to an idle vehicle, with a loading of its own."""
    other = idle_route(w, w.routes[route].kind if happens(w, 0.5) else below(w, len(w.kinds)))
    if other == NONE:
        return
    cut, last = cut_of(w, route, w.slots[route].cut), w.routes[route].size - 1
    loading = trips_of(w, route)[visits_of(w, route)[cut - 1].trip].first
    target = start_draft(w, 1, other, 1)
    extend(w, target, route, loading, loading + 1)
    extend(w, target, route, cut, last)
    drafted = finish_draft(w, target, other, 1)
    if drafted and finish_draft(w, start_draft(w, 0, route, cut), route, last):
        adopt(w, route, other)


@kernel
def merge_trips(w: Workspace, route: int) -> None:
    """Drops a reload."""
    trips, count = trips_of(w, route), w.routes[route].trips
    start = below(w, count)
    for step in range(count - 1):
        number = 1 + (start + step) % (count - 1)
        if trips[number - 1].load + trips[number].load <= kind_of(w, route).capacity + NOISE:
            target = start_draft(w, 0, route, trips[number].first)
            if finish_draft(w, target, route, trips[number].first + 1) and adopt(w, route, NONE):
                return


@kernel
def change_depot(w: Workspace, route: int) -> None:
    kind, trip = kind_of(w, route), trips_of(w, route)[below(w, w.routes[route].trips)]
    depot = w.kind_depots[kind.first_depot + below(w, kind.end_depot - kind.first_depot)]
    target = draft_copy(w, route)
    set_depot(w, target, trip.first, depot)
    if vet(w, target):
        adopt(w, route, NONE)


@kernel
def move_trip(w: Workspace, route: int, number: int) -> bool:
    """Hands a trip to some other route in use that has time for it."""
    trip = trips_of(w, route)[number]
    closes = w.orders[visits_of(w, route)[trip.first + 1].order].close
    opens = w.orders[visits_of(w, route)[trip.end - 1].order].open
    for _ in range(min(_ROUTES_TRIED, 2 * w.state.routes_used)):
        other = random_route(w)
        count, visits = w.routes[other].trips, visits_of(w, other)
        if other == route or count == kind_of(w, other).max_trips:
            continue
        for boundary in range(count + 1):
            at = trips_of(w, other)[boundary - 1].end if boundary > 0 else 1
            plausible = visits[at - 1].depart <= closes and visits[at].latest >= opens
            drafted = plausible and draft_exchange(w, other, at, at, route, trip.first, trip.end)
            if drafted and adopt(w, other, route):
                return True
    return False


@kernel
def swap_trip(w: Workspace, route: int, number: int) -> bool:
    trip = trips_of(w, route)[number]
    for _ in range(min(_ROUTES_TRIED, 2 * w.state.routes_used)):
        other = random_route(w)
        theirs = trips_of(w, other)[below(w, w.routes[other].trips)]
        if other == route:
            continue
        drafted = draft_exchange(w, other, theirs.first, theirs.end, route, trip.first, trip.end)
        if drafted and adopt(w, other, route):
            return True
    return False


@kernel
def pass_trips_on(w: Workspace, route: int) -> None:
    """An ejection chain to empty a route: a trip that fits nowhere takes another trip's place."""
    links = _CHAIN_LINKS
    while w.routes[route].trips > 0 and links > 0:
        number = below(w, w.routes[route].trips)
        if not move_trip(w, route, number):
            links = links - 1 if swap_trip(w, route, number) else 0
