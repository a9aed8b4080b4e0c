"""Route exchange (after Nagata and Kobayashi's SREX): the plan takes some routes of another."""

import math

from routeyard_core.kernel.compiler.language import Table, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.perturb.rebuilding import clear_marked, draw_size, insert_all
from routeyard_core.kernel.randomness import below, uniform
from routeyard_core.kernel.route.activities import is_stop, stop_count
from routeyard_core.kernel.route.proposal import is_feasible, propose_copy
from routeyard_core.kernel.route.storage import activities_of, member_row
from routeyard_core.kernel.solution.changes import (
    apply_proposal,
    mark_route,
    mark_slice,
    remove_marked,
)
from routeyard_core.kernel.solution.fleet import idle_route, used_routes
from routeyard_core.kernel.solution.journal import make_stops_pending
from routeyard_core.kernel.solution.population import is_broken_pair, member_routes, successors_of
from routeyard_core.kernel.workspace import Workspace

_MOST_ROUTES = 12
_SEED_TRIES = 30


@kernel
def exchange_routes(w: Workspace, donor: int) -> None:
    """The donor's routes are chosen so that they serve nearly what some of ours do."""
    w.move.keeps_patterns = True
    taken = w.donated[: choose_routes(w, donor)]
    for index in range(len(taken)):
        mark_route_to_replace(w, w.routes[member_row(w, donor, taken[index])].vehicle_type)
    for index in range(w.move.marked_routes):
        w.route_status[w.marked_routes[index]].is_replaced = False
    remove_marked(w)
    for index in range(len(taken)):
        take_route(w, member_row(w, donor, taken[index]))
    w.move.keeps_patterns = False
    clear_marked(w)
    if w.features.fleet_first:
        w.state.fleet_limit = max(w.state.fleet_cost, w.move.fleet_cost_before) * (1.0 + 1e-9)
    insert_all(w)


@kernel
def choose_routes(w: Workspace, donor: int) -> int:
    """Lists them in `w.donated`, and marks their visits. Returns their number."""
    route_in_donor, count = member_routes(w, donor), 0
    wanted = draw_size(w, 1, max(1, min(_MOST_ROUTES, (2 * w.state.routes_used) // 3)))
    visit = draw_difference(w, donor)
    while visit != NONE and count < wanted:
        w.donated[count] = route_in_donor[visit]
        row = member_row(w, donor, route_in_donor[visit])
        make_stops_pending(w, row)
        mark_slice(w, row, 2, w.routes[row].size - 1)
        count += 1
        visit = draw_left_behind(w, route_in_donor)
    return count


@kernel
def draw_difference(w: Workspace, donor: int) -> int:
    """A visit that the donor serves, if possible next to another than our plan does."""
    chosen = NONE
    for _ in range(_SEED_TRIES):
        visit = below(w, len(w.visits))
        if member_routes(w, donor)[visit] != NONE:
            chosen = visit
            if is_broken_pair(successors_of(w, w.run.parent), successors_of(w, donor), visit):
                break
    return chosen


@kernel
def draw_left_behind(w: Workspace, route_in_donor: Table[int]) -> int:
    """A visit on a route that has lost others, the likelier the more it has lost."""
    chosen, total = NONE, 0.0
    for index in range(w.move.marked_routes):
        route = w.marked_routes[index]
        lost = 1.0 - kept_share(w, route)
        activities = activities_of(w, route)
        for position in range(2, w.routes[route].size - 1):
            visit = activities[position].subject
            stays = is_stop(activities[position]) and w.route_of[visit] != NONE
            if stays and route_in_donor[visit] != NONE:
                total += lost * lost
                chosen = visit if uniform(w) * total < lost * lost else chosen
    return chosen


@kernel
def kept_share(w: Workspace, route: int) -> float:
    activities, kept = activities_of(w, route), 0
    for position in range(2, w.routes[route].size - 1):
        stop = activities[position]
        kept += int(is_stop(stop) and w.route_of[stop.subject] != NONE)
    return kept / stop_count(w.routes[route])


@kernel
def mark_route_to_replace(w: Workspace, vehicle_type: int) -> None:
    """The one that keeps least. Of the same type, if the donor's route needs that vehicle."""
    chosen, least = NONE, math.inf
    for index in range(w.move.marked_routes):
        route = w.marked_routes[index]
        if not w.route_status[route].is_replaced:
            kept = kept_share(w, route)
            if w.routes[route].vehicle_type != vehicle_type:
                kept += 1.0 if idle_route(w, vehicle_type) == NONE else 0.1
            if kept < least:
                chosen, least = route, kept
    if least >= 1.0 and idle_route(w, vehicle_type) == NONE:
        routes = used_routes(w, vehicle_type)
        chosen = routes[below(w, len(routes))]
    if chosen != NONE:
        w.route_status[chosen].is_replaced = True
        mark_route(w, chosen)


@kernel
def take_route(w: Workspace, row: int) -> None:
    route = idle_route(w, w.routes[row].vehicle_type)
    if route != NONE and is_feasible(w, propose_copy(w, route, row)):
        apply_proposal(w)
