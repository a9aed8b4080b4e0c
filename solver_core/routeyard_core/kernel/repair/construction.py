"""The first plan: what is usable of a given one, and then the other visits.

The driver leaves the given routes in the rows of the best plan, and the sequence in which to place
visits in `ranking`, where a `group` of 1 asks for a new trip.
"""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.links import is_follower, is_head
from routeyard_core.kernel.operators import Construction, Insert
from routeyard_core.kernel.problem import Timing, Visit
from routeyard_core.kernel.repair.candidates import nominate
from routeyard_core.kernel.repair.feasibility import drop_until_feasible, repair_feasibility
from routeyard_core.kernel.repair.greedy import find_insertion, insert_found, scan_followers
from routeyard_core.kernel.repair.joining import join_trips
from routeyard_core.kernel.repair.new_trips import try_idle_routes, try_new_trips
from routeyard_core.kernel.repair.scan import begin_scan
from routeyard_core.kernel.route.activities import is_stop, make_idle
from routeyard_core.kernel.route.evaluation import evaluate, reprice
from routeyard_core.kernel.route.proposal import append, is_feasible, propose, propose_copy
from routeyard_core.kernel.route.records import ActivityKind
from routeyard_core.kernel.route.storage import activities_of, best_row, copy_route, vehicle_of
from routeyard_core.kernel.solution.best import keep_move, record_best
from routeyard_core.kernel.solution.changes import apply_proposal
from routeyard_core.kernel.solution.journal import begin_move, make_pending, make_stops_pending
from routeyard_core.kernel.solution.totals import is_better, tally_afresh, tally_move
from routeyard_core.kernel.workspace import Workspace


@kernel
def construct(w: Workspace) -> None:
    make_all_idle(w)
    begin_move(w)
    note_unservable(w)
    for route in range(w.features.routes):
        if w.routes[best_row(w, route)].size > 2:
            take_over(w, route)
        copy_route(w, route, best_row(w, route))
    drop_until_feasible(w)
    tally_move(w)
    record_best(w)
    keep_move(w)

    begin_move(w)
    place_unserved(w)
    repair_feasibility(w)
    tally_move(w)
    if is_better(w, w.trial_totals, w.best_totals):
        record_best(w)
    keep_move(w)


@kernel
def make_all_idle(w: Workspace) -> None:
    for route in range(w.features.routes):
        make_idle(w, route)
        evaluate(w, route)
    tally_afresh(w)


@kernel
def note_unservable(w: Workspace) -> None:
    """While every route is idle. Such a visit would draw most of the search to itself."""
    w.move.insert, w.move.blink_rate, w.move.allowed_parts = Insert.GREEDY, 0.0, 1
    for index in range(len(w.visits)):
        visit = w.visits[index]
        if visit.essential and visit.parts == 1 and not w.features.has_shortcuts:
            w.visit_status[index].unservable = not fits_alone(w, index)
            if w.visit_status[index].unservable:
                count_unservable(w, visit)


@inlined
def fits_alone(w: Workspace, visit: int) -> bool:
    if is_head(w, visit):
        return scan_followers(w, visit, math.inf)
    begin_scan(w, visit, math.inf)
    try_idle_routes(w)
    return w.chosen.route != NONE


@inlined
def count_unservable(w: Workspace, visit: Visit) -> None:
    w.state.unservable += 1
    w.state.unservable_required += visit.missed


@kernel
def take_over(w: Workspace, route: int) -> None:
    """Takes a given route with what holds of its bookings, or else the stops that fit."""
    given = best_row(w, route)
    make_stops_pending(w, given)
    if is_feasible(w, propose_copy(w, route, given)) and apply_proposal(w):
        if w.routes[given].booked > 0 and vehicle_of(w, route).timing == Timing.PLAIN:
            hooks.rebook(w, route, w.routes[route].trips)
            w.routes[route].leave = w.routes[given].leave
            w.routes[route].duration = w.routes[given].duration
            reprice(w, route)
        elif w.routes[given].trips > 0:
            hooks.book_as_noted(w, route)
        return
    activities = activities_of(w, given)
    for last in range(2, w.routes[given].size - 1):
        if activities[last].kind == ActivityKind.DELIVER:
            visit, row = activities[last].subject, propose(w, route)
            for position in range(1, last + 1):
                subject, is_kept = activities[position].subject, True
                if is_stop(activities[position]):
                    is_kept = (
                        w.route_of[subject] == route or visit + w.details[visit].partner == subject
                    )
                if is_kept or position == last:
                    append(w, row, given, position, position + 1)
            if is_feasible(w, row):
                apply_proposal(w)


@kernel
def place_unserved(w: Workspace) -> None:
    method, move = w.settings.construction, w.move
    move.books_at_once, move.blink_rate = w.features.has_bookings, 0.0
    last_route = NONE
    for index in range(len(w.visits)):
        visit, opens_trip = w.ranking[index].visit, w.ranking[index].group == 1
        w.ranking[index].group = 0
        if w.route_of[visit] != NONE or is_follower(w, visit):
            continue
        make_pending(w, visit)
        if method >= Construction.SAVINGS and not is_head(w, visit):
            placed = find_insertion_behind(w, visit, last_route, opens_trip)
        else:
            move.insert = Insert.RANDOM if method == Construction.RANDOM else Insert.GREEDY
            placed = find_insertion(w, visit, math.inf)
        if placed:
            last_route = w.chosen.route
            insert_found(w, visit)


@kernel
def find_insertion_behind(w: Workspace, visit: int, route: int, opens_trip: bool) -> bool:
    """Splits a sequence into trips and routes: on the last route used, or else on a new one."""
    if hooks.is_barred(w, visit):
        return False
    w.move.insert, w.move.allowed_parts = Insert.GREEDY, w.visits[visit].parts
    begin_scan(w, visit, math.inf)
    if not opens_trip:
        nominate(w, route)
        join_trips(w)
    if w.chosen.route == NONE and route != NONE:
        try_new_trips(w, route, 0.0)
    if w.chosen.route == NONE:
        try_idle_routes(w)
    return w.chosen.route != NONE
