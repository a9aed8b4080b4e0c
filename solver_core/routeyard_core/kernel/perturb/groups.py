"""Optional visits that pay, or fail to pay, only as a group."""

import math

from routeyard_core.kernel.compiler.language import Table, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.links import lead_of
from routeyard_core.kernel.operators import Sequence
from routeyard_core.kernel.perturb.rebuilding import (
    clear_marked,
    draw_size,
    insert_all,
    nearest_visits,
)
from routeyard_core.kernel.randomness import happens
from routeyard_core.kernel.repair.greedy import find_insertion, insert_found
from routeyard_core.kernel.repair.pending import sequence_pending
from routeyard_core.kernel.route.activities import is_stop
from routeyard_core.kernel.route.storage import activities_of
from routeyard_core.kernel.route.travel import draw_long_leg
from routeyard_core.kernel.solution.changes import mark, mark_slice
from routeyard_core.kernel.solution.fleet import random_route, random_trip
from routeyard_core.kernel.solution.journal import is_pending, make_pending
from routeyard_core.kernel.solution.visits import (
    random_served,
    random_unserved_visit,
    unserved_orders,
)
from routeyard_core.kernel.workspace import Workspace


@kernel
def list_unserved(w: Workspace, area: Table[int], most: int) -> None:
    """Makes the first unserved visits of an area pending."""
    for index in range(len(area)):
        visit = lead_of(w, area[index])
        if most > 0 and w.route_of[visit] == NONE and not is_pending(w, visit):
            make_pending(w, visit)
            most -= 1


@kernel
def add_group(w: Workspace) -> None:
    """Forces in the unserved visits around one of them, sometimes in place of a trip."""
    unserved = unserved_orders(w)
    area = nearest_visits(w, random_unserved_visit(w), len(w.visits))
    list_unserved(w, area, unserved if happens(w, 0.3) else draw_size(w, 2, unserved))
    makes_way = w.state.routes_used > 0 and happens(w, 0.3)
    if makes_way:
        route = random_route(w)
        trip = random_trip(w, route)
        mark_slice(w, route, trip.first + 1, trip.end)
    clear_marked(w)
    w.move.forces_optional = True
    if w.features.has_shortcuts:
        sequence_pending(w, Sequence.CHAIN)
    for index in range(w.move.pending):  # The group first.
        visit = w.pending[index].visit
        if w.pending[index].was_out and find_insertion(w, visit, math.inf):
            insert_found(w, visit)
    w.move.forces_optional = False
    insert_all(w)


@kernel
def drop_group(w: Workspace) -> None:
    """Leaves out the optional visits of a route, or of a slice of it between two long legs."""
    route = w.route_of[random_served(w)]
    first, end = 2, w.routes[route].size - 1
    if happens(w, 0.7):
        one, other = draw_long_leg(w, route), draw_long_leg(w, route)
        first, end = min(one, other) + 1, max(one, other) + 1
    activities = activities_of(w, route)
    for position in range(first, end):
        stop = activities[position]
        if is_stop(stop) and not w.visits[lead_of(w, stop.subject)].essential:
            mark(w, stop.subject)
    clear_marked(w)
