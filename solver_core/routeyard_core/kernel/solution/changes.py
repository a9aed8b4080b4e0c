"""How operators change the plan: they apply a proposal or an insertion, or remove visits."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NONE, TOLERANCE
from routeyard_core.kernel.links import end_of_followers, is_shipment
from routeyard_core.kernel.route.activities import is_stop, remove_unassigned
from routeyard_core.kernel.route.evaluation import add_visit, evaluate
from routeyard_core.kernel.route.insertion import book_route
from routeyard_core.kernel.route.proposal import delta_cost, resources_allow
from routeyard_core.kernel.route.storage import activities_of, copy_route, proposed_row
from routeyard_core.kernel.solution.heads import is_half_served
from routeyard_core.kernel.solution.journal import begin_edit, end_edit, make_pending
from routeyard_core.kernel.solution.visits import assign, assign_stops, served_count, set_route
from routeyard_core.kernel.workspace import Workspace


@kernel
def apply_proposal(w: Workspace) -> bool:
    """False, with nothing changed, unless its routes are feasible and the resources suffice."""
    one, other = w.proposal.one, w.proposal.other
    feasible = w.routes[proposed_row(w, 0)].feasible
    if not feasible or (other != NONE and not w.routes[proposed_row(w, 1)].feasible):
        return False
    if not resources_allow(w):
        return False
    replace(w, one, proposed_row(w, 0))
    if other != NONE:
        replace(w, other, proposed_row(w, 1))
    return True


@inlined
def apply_if_cheaper(w: Workspace) -> bool:
    return delta_cost(w) < -TOLERANCE and apply_proposal(w)


@kernel
def replace(w: Workspace, route: int, source: int) -> None:
    begin_edit(w, route)
    copy_route(w, source, route)
    assign_stops(w, route)
    end_edit(w, route)


@kernel
def apply_insertion(w: Workspace) -> None:
    """The one in `w.chosen`."""
    route = w.chosen.route
    begin_edit(w, route)
    if w.chosen.is_proposed:
        copy_route(w, proposed_row(w, 1), route)
    else:
        add_visit(w, route, w.chosen)
    if w.features.has_followers:
        assign_linked(w)
    else:
        set_route(w, w.chosen.visit, route)
    end_edit(w, route)
    if w.move.books_at_once:
        book_route(w, route)


@rare
def assign_linked(w: Workspace) -> None:
    visit, route = w.chosen.visit, w.chosen.route
    make_pending(w, visit)
    if w.features.has_heads:
        w.portions[visit] = w.chosen.quantity
    if is_shipment(w, visit):
        assign(w, visit - 1, route)
    assign(w, visit, route)


@kernel
def mark(w: Workspace, visit: int) -> None:
    """For `remove_marked`, with the rest of its order. Spares a visit if the move is to."""
    status = w.visit_status[visit]
    if w.move.sparing and status.removals * served_count(w) > w.state.removals:
        return
    if w.features.has_followers:
        mark_linked(w, visit)
    else:
        mark_alone(w, visit)


@rare
def mark_linked(w: Workspace, visit: int) -> None:
    detail = w.details[visit]
    stays_in_pattern = w.move.keeps_patterns and w.route_of[visit] != NONE and detail.whole == 0.0
    if detail.followers > 0 or (detail.head > 0 and not stays_in_pattern):
        mark_followers(w, visit - detail.head)
    else:
        mark_alone(w, visit)
        mark_alone(w, visit + detail.partner)


@kernel
def mark_followers(w: Workspace, head: int) -> None:
    for visit in range(head + 1, end_of_followers(w, head)):
        mark_alone(w, visit)


@rare
def mark_half_served(w: Workspace) -> None:
    for index in range(w.move.pending):
        if is_half_served(w, w.pending[index].visit):
            mark_followers(w, w.pending[index].visit)


@rare
def leaves_half_served(w: Workspace) -> bool:
    for index in range(w.move.pending):
        if is_half_served(w, w.pending[index].visit):
            return True
    return False


@inlined
def mark_alone(w: Workspace, visit: int) -> None:
    route = w.route_of[visit]
    if route == NONE:
        return
    w.visit_status[visit].removals += 1
    w.state.removals += 1
    make_pending(w, visit)
    assign(w, visit, NONE)
    if not w.route_status[route].has_marks:
        w.route_status[route].has_marks = True
        w.marked_routes[w.move.marked_routes] = route
        w.move.marked_routes += 1


@kernel
def mark_slice(w: Workspace, route: int, first: int, end: int) -> None:
    activities = activities_of(w, route)
    for position in range(first, end):
        if is_stop(activities[position]):
            mark(w, activities[position].subject)


@inlined
def mark_route(w: Workspace, route: int) -> None:
    mark_slice(w, route, 2, w.routes[route].size - 1)


@kernel
def remove_marked(w: Workspace) -> None:
    """This can leave a route infeasible, where distances break the triangle inequality."""
    for index in range(w.move.marked_routes):
        route = w.marked_routes[index]
        status = w.route_status[route]
        status.has_marks = False
        begin_edit(w, route)
        status.cut, status.second_cut = remove_unassigned(w, route)
        evaluate(w, route)
        end_edit(w, route)
    w.move.marked_routes = 0


@inlined
def is_booked(w: Workspace, index: int) -> bool:
    """Or need not be."""
    route = w.routes[index]
    return not w.features.has_bookings or route.booked == route.trips or route.lateness > 0.0


@rare
def book_touched(w: Workspace) -> bool:
    """Whether every route that the move changed has its loadings booked afterwards."""
    for index in range(w.move.touched):
        route = w.touched[index]
        if not (is_booked(w, route) or hooks.book(w, route) or hooks.book_by_ejection(w, route)):
            return False
    return True


@inlined
def touched_are_feasible(w: Workspace) -> bool:
    for index in range(w.move.touched):
        if not w.routes[w.touched[index]].feasible:
            return False
    return True
