"""The first plan: what is usable of a given one, and then the other orders.

The driver leaves the given routes on the shelf of the best plan, and the sequence in which to place
orders in `ranking`, where a `group` of 1 asks for a new trip.
"""

import math

from routeyard_core.kernel.acceptance import keep
from routeyard_core.kernel.best import enlist_orders, record_best
from routeyard_core.kernel.calendars import reserve_again
from routeyard_core.kernel.codes import NONE, Construction, Insertion
from routeyard_core.kernel.costs import is_better, tally_afresh, tally_move
from routeyard_core.kernel.drafts import (
    adopt,
    draft_copy,
    extend,
    finish_draft,
    start_draft,
    vet,
)
from routeyard_core.kernel.insertion import find_place, serve, worth
from routeyard_core.kernel.joining import join_trips
from routeyard_core.kernel.journal import begin_move, enlist
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.new_trips import try_idle_routes, try_new_trips
from routeyard_core.kernel.offers import begin_scan
from routeyard_core.kernel.positions import nominate
from routeyard_core.kernel.routes import clear, reprice
from routeyard_core.kernel.salvage import drop_until_valid, salvage
from routeyard_core.kernel.shelves import best_copy, copy_route, visits_of
from routeyard_core.kernel.workspace import Workspace


@kernel
def construct(w: Workspace) -> None:
    for route in range(w.shape.routes):
        clear(w, route)
    tally_afresh(w)
    begin_move(w)
    note_hopeless(w)
    for route in range(w.shape.routes):
        if w.routes[best_copy(w, route)].size > 2:
            take_over(w, route)
        copy_route(w, route, best_copy(w, route))
    drop_until_valid(w)
    tally_move(w)
    record_best(w)
    keep(w)

    begin_move(w)
    place_unserved(w)
    salvage(w)
    tally_move(w)
    if is_better(w, w.trial_totals, w.best_totals):
        record_best(w)
    keep(w)


@kernel
def note_hopeless(w: Workspace) -> None:
    """While every route is idle. Such an order would draw most of the search to itself."""
    w.move.insertion, w.move.blink_rate, w.move.offered_parts = Insertion.GREEDY, 0.0, 1
    for index in range(len(w.orders)):
        order = w.orders[index]
        if order.vital and order.parts == 1:
            begin_scan(w, index, math.inf)
            try_idle_routes(w)
            w.histories[index].hopeless = hopeless = w.choice.route == NONE
            w.state.hopeless += int(hopeless)
            w.state.hopeless_required += int(hopeless and order.required)


@kernel
def take_over(w: Workspace, route: int) -> None:
    """Adopts a given route, with its dock bookings if it has any, or else the stops that fit."""
    given = best_copy(w, route)
    enlist_orders(w, given)
    if vet(w, draft_copy(w, given)) and adopt(w, route, NONE):
        if w.routes[given].booked > 0:
            reserve_again(w, route, w.routes[route].trips)
            w.routes[route].leave = w.routes[given].leave
            w.routes[route].duration = w.routes[given].duration
            reprice(w, route)
        return
    loading = NONE
    for position in range(1, w.routes[given].size - 1):
        if visits_of(w, given)[position].order < 0:
            loading = position
            continue
        last = w.routes[route].size - 1
        target = start_draft(w, 0, route, last)
        if loading != NONE:
            extend(w, target, given, loading, loading + 1)
        extend(w, target, given, position, position + 1)
        if finish_draft(w, target, route, last) and adopt(w, route, NONE):
            loading = NONE


@kernel
def place_unserved(w: Workspace) -> None:
    method, move = w.settings.construction, w.move
    move.careful, move.blink_rate = w.shape.has_docks, 0.0
    last_route = NONE
    for index in range(len(w.orders)):
        order, opens_trip = w.ranking[index].order, w.ranking[index].group == 1
        w.ranking[index].group = 0
        if w.route_of[order] != NONE:
            continue
        enlist(w, order)
        if method >= Construction.SAVINGS:
            placed = find_place_behind(w, order, last_route, opens_trip)
        else:
            move.insertion = Insertion.RANDOM if method == Construction.RANDOM else Insertion.GREEDY
            placed = find_place(w, order, math.inf)
        if placed:
            last_route = w.choice.route
            serve(w)


@kernel
def find_place_behind(w: Workspace, order: int, route: int, opens_trip: bool) -> bool:
    """Splits a sequence into trips and routes: on the last route used, or else on a new one."""
    if worth(w, order) == -math.inf:
        return False
    w.move.insertion, w.move.offered_parts = Insertion.GREEDY, w.orders[order].parts
    begin_scan(w, order, math.inf)
    if not opens_trip:
        nominate(w, route)
        join_trips(w)
    if w.choice.route == NONE and route != NONE:
        try_new_trips(w, route, 0.0)
    if w.choice.route == NONE:
        try_idle_routes(w)
    return w.choice.route != NONE
