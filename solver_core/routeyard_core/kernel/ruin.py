"""Taking orders off their routes. A removal marks them, and `take_out_marked` does the work."""

from routeyard_core.kernel.chance import below, happens
from routeyard_core.kernel.codes import NONE, UNKNOWN_LEG
from routeyard_core.kernel.insertion import deserves_try, served_count
from routeyard_core.kernel.journal import assign, begin_edit, end_edit, enlist
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.routes import refresh
from routeyard_core.kernel.shelves import visits_of
from routeyard_core.kernel.workspace import Workspace


@kernel
def mark(w: Workspace, order: int) -> None:
    """Does nothing to a loading, an order that is out, or one that the move is to spare."""
    if order < 0 or w.route_of[order] == NONE:
        return
    history, route = w.histories[order], w.route_of[order]
    if w.move.sparing and history.removals * served_count(w) > w.state.removals:
        return
    history.removals += 1
    w.state.removals += 1
    enlist(w, order)
    assign(w, order, NONE)
    if not w.slots[route].ruined:
        w.slots[route].ruined = True
        w.ruined[w.move.ruined] = route
        w.move.ruined += 1


@kernel
def mark_stretch(w: Workspace, route: int, first: int, end: int) -> None:
    visits = visits_of(w, route)
    for position in range(first, end):
        mark(w, visits[position].order)


@inlined
def mark_route(w: Workspace, route: int) -> None:
    mark_stretch(w, route, 2, max(2, w.routes[route].size - 1))


@kernel
def take_out_marked(w: Workspace) -> None:
    for index in range(w.move.ruined):
        route = w.ruined[index]
        w.slots[route].ruined = False
        begin_edit(w, route)
        close_ranks(w, route)
        refresh(w, route)
        end_edit(w, route)
    w.move.ruined = 0


@inlined
def close_ranks(w: Workspace, route: int) -> None:
    visits, slot = visits_of(w, route), w.slots[route]
    kept = 2
    slot.cut = NONE
    for position in range(2, w.routes[route].size):
        order = visits[position].order
        if order >= 0 and w.route_of[order] == NONE:
            visits[kept - 1].leg = UNKNOWN_LEG
            slot.cut = kept - 1 if slot.cut == NONE else slot.cut
            slot.second_cut = kept - 1
        else:
            visits[kept] = visits[position]
            kept += 1
    w.routes[route].size = kept


@kernel
def random_served(w: Workspace) -> int:
    """An order that was served when the move began. There must be one."""
    number = below(w, served_count(w))
    tier = 0
    while number >= w.tiers[tier].size - w.tiers[tier].pooled:
        number -= w.tiers[tier].size - w.tiers[tier].pooled
        tier += 1
    return w.pool[w.tiers[tier].first + w.tiers[tier].pooled + number]


@kernel
def draw_seed(w: Workspace) -> int:
    """The order around which a move works: often one that should be served and is not."""
    urgent = w.tiers[0]
    if urgent.pooled > 0 and happens(w, min(0.5, 0.25 * urgent.pooled)):
        order = w.pool[urgent.first + below(w, urgent.pooled)]
        if deserves_try(w, order):
            return order
    if w.state.routes_used > 0 and w.shape.has_loss and happens(w, 0.5):
        return random_served(w)
    return below(w, len(w.orders))
