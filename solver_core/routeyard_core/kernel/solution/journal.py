"""A move's record of the routes and visits that it changed, so that it can be kept or undone."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.route.activities import is_stop
from routeyard_core.kernel.route.evaluation import is_penalised
from routeyard_core.kernel.route.storage import activities_of, copy_route, undo_row
from routeyard_core.kernel.solution.fleet import update_use
from routeyard_core.kernel.solution.visits import assign, assign_stops, change_service
from routeyard_core.kernel.state import Pending
from routeyard_core.kernel.workspace import Workspace


@kernel
def begin_move(w: Workspace) -> None:
    move = w.move
    move.number += 1
    move.pending = move.touched = move.marked_routes = 0
    move.fleet_cost_before = w.state.fleet_cost
    move.sparing = move.forces_optional = move.splits_trips = move.stays_near = False
    move.books_at_once = move.strict = move.keeps_patterns = False
    move.lateness = move.overload = 0.0


@inlined
def is_pending(w: Workspace, visit: int) -> bool:
    return w.visit_status[visit].listed == w.move.number


@inlined
def make_pending(w: Workspace, visit: int) -> None:
    """Every visit that a move may serve or leave out is listed first."""
    list_visit(w, visit)
    if w.features.has_followers:
        list_linked(w, visit)


@rare
def list_linked(w: Workspace, visit: int) -> None:
    list_visit(w, visit + w.details[visit].partner)
    list_visit(w, visit - w.details[visit].head)


@inlined
def list_visit(w: Workspace, visit: int) -> None:
    if not is_pending(w, visit):
        w.visit_status[visit].listed = w.move.number
        pending = w.pending[w.move.pending]
        pending.visit, pending.was_out = visit, w.route_of[visit] == NONE
        w.move.pending += 1


@kernel
def make_stops_pending(w: Workspace, route: int) -> None:
    activities = activities_of(w, route)
    for position in range(2, w.routes[route].size - 1):
        if is_stop(activities[position]):
            make_pending(w, activities[position].subject)


@inlined
def absence_change(w: Workspace, pending: Pending) -> int:
    """1 if the move has left the visit out, -1 if it has brought it in, else 0."""
    return int(w.route_of[pending.visit] == NONE) - int(pending.was_out)


@inlined
def saved_copy(w: Workspace, route: int) -> int:
    """Of a touched route, from before the move."""
    return w.route_status[route].saved


@inlined
def touch(w: Workspace, route: int) -> None:
    """Saves a route the first time that a move changes it, and frees its bookings."""
    status = w.route_status[route]
    if status.saved == NONE:
        status.saved = undo_row(w, w.move.touched)
        copy_route(w, route, status.saved)
        w.touched[w.move.touched] = route
        w.move.touched += 1
    if w.routes[route].booked > 0:
        hooks.unbook(w, route)


@inlined
def begin_edit(w: Workspace, route: int) -> None:
    touch(w, route)
    hooks.count_resources(w, route, -1.0)


@inlined
def end_edit(w: Workspace, route: int) -> None:
    hooks.count_resources(w, route, 1.0)
    update_use(w, route)


@inlined
def restore(w: Workspace, route: int, source: int) -> None:
    """Ends an edit by putting back a copy of the route, with its bookings."""
    copy_route(w, source, route)
    assign_stops(w, route)
    hooks.rebook(w, route, w.routes[route].booked)
    end_edit(w, route)


@kernel
def undo(w: Workspace) -> None:
    for index in range(w.move.touched):
        begin_edit(w, w.touched[index])
    for index in range(w.move.pending):
        if w.pending[index].was_out:
            assign(w, w.pending[index].visit, NONE)
    for index in range(w.move.touched):
        route = w.touched[index]
        restore(w, route, saved_copy(w, route))
        w.route_status[route].saved = NONE
    w.state.fleet_cost = w.move.fleet_cost_before


@kernel
def commit(w: Workspace) -> None:
    w.state.penalised_routes = penalised_routes(w)
    for index in range(w.move.touched):
        route = w.touched[index]
        was_late = w.routes[saved_copy(w, route)].lateness > 0.0
        w.state.late_routes += int(w.routes[route].lateness > 0.0) - int(was_late)
        w.route_status[route].saved = NONE
    for index in range(w.move.pending):
        if absence_change(w, w.pending[index]) != 0:
            change_service(w, w.pending[index].visit)
    w.totals[:] = w.trial_totals


@inlined
def penalised_routes(w: Workspace) -> int:
    """As the move stands."""
    count = w.state.penalised_routes
    if w.features.has_penalties or w.state.allows_lateness or w.state.overload > 0.0:
        for index in range(w.move.touched):
            route = w.touched[index]
            was_penalised = is_penalised(w.routes[saved_copy(w, route)])
            count += int(is_penalised(w.routes[route])) - int(was_penalised)
    return count
