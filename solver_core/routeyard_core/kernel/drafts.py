"""Changes of any shape: made on a spare route, judged there in full, and then adopted."""

import math

from routeyard_core.kernel.cargo import cargo_allowed, draw_stock, may_load_at, within_stock
from routeyard_core.kernel.codes import FIRST_DEPOT, NONE, UNKNOWN_LEG
from routeyard_core.kernel.journal import begin_edit, claim_orders, end_edit
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.priorities import in_priority_sequence
from routeyard_core.kernel.routes import refresh
from routeyard_core.kernel.shelves import copy_route, draft, kind_of, visits_of
from routeyard_core.kernel.travel import detour_via
from routeyard_core.kernel.workspace import Workspace


@inlined
def draft_copy(w: Workspace, route: int) -> int:
    copy_route(w, route, draft(w, 0))
    w.routes[draft(w, 0)].booked = 0
    return draft(w, 0)


@kernel
def start_draft(w: Workspace, number: int, route: int, end: int) -> int:
    """A draft for the route's vehicle that holds its visits before `end`."""
    target = draft(w, number)
    w.routes[target] = w.routes[route]
    w.routes[target].size = w.routes[target].booked = 0
    extend(w, target, route, 0, end)
    return target


@kernel
def extend(w: Workspace, target: int, source: int, first: int, end: int) -> None:
    """Appends visits. A draft that outgrows its room keeps counting, and `vet` refuses it."""
    size, visits = w.routes[target].size, visits_of(w, target)
    w.routes[target].size = size + end - first
    if first < end and size + end - first <= len(visits):
        visits[size : size + end - first] = visits_of(w, source)[first:end]
        visits[size + end - first - 1].leg = UNKNOWN_LEG


@inlined
def finish_draft(w: Workspace, target: int, route: int, first: int) -> bool:
    """Appends the route's visits from `first` on, its end included, and vets the draft."""
    extend(w, target, route, first, w.routes[route].size)
    return vet(w, target)


@kernel
def reverse(w: Workspace, route: int, first: int, end: int) -> None:
    visits = visits_of(w, route)
    for position in range(first - 1, end):
        visits[position].leg = UNKNOWN_LEG
    for step in range((end - first) >> 1):
        one, other = visits[first + step], visits[end - 1 - step]
        one.order, other.order = other.order, one.order
        one.place, other.place = other.place, one.place
        one.parts, other.parts = other.parts, one.parts
        one.quantity, other.quantity = other.quantity, one.quantity


@kernel
def vet(w: Workspace, target: int) -> bool:
    """Whether a draft keeps every rule that one route can break. It may change its depots."""
    visits, size = visits_of(w, target), w.routes[target].size
    if size > len(visits) or visits[1].order >= 0:
        return False
    for position in range(1, size - 1):
        is_loading = visits[position].order < 0 and visits[position + 1].order >= 0
        if is_loading and not mend_depot(w, target, position):
            return False
    refresh(w, target)
    return w.routes[target].sound and cargo_allowed(w, target) and in_priority_sequence(w, target)


@kernel
def mend_depot(w: Workspace, route: int, position: int) -> bool:
    kind, present = kind_of(w, route), FIRST_DEPOT - visits_of(w, route)[position].order
    for index in range(kind.first_depot, kind.end_depot):
        if w.kind_depots[index] == present and may_load_at(w, route, position, present):
            return True
    depot = nearest_depot(w, route, position)
    if depot != NONE:
        set_depot(w, route, position, depot)
    return depot != NONE


@kernel
def nearest_depot(w: Workspace, route: int, position: int) -> int:
    """The depot with the least detour among those where the trip at `position` may load."""
    visits, kind = visits_of(w, route), kind_of(w, route)
    origin, target = visits[position - 1].place, visits[position + 1].place
    nearest, least = NONE, math.inf
    for index in range(kind.first_depot, kind.end_depot):
        depot = w.kind_depots[index]
        detour = detour_via(w, origin, w.depots[depot].place, target)
        if detour < least and may_load_at(w, route, position, depot):
            nearest, least = depot, detour
    return nearest


@kernel
def set_depot(w: Workspace, route: int, position: int, depot: int) -> None:
    visits = visits_of(w, route)
    visits[position].order, visits[position].place = FIRST_DEPOT - depot, w.depots[depot].place
    visits[position - 1].leg = visits[position].leg = UNKNOWN_LEG


@kernel
def draft_exchange(
    w: Workspace, one: int, first: int, end: int, other: int, other_first: int, other_end: int
) -> bool:
    """Drafts two routes with a stretch of visits, possibly empty, traded between them."""
    target = start_draft(w, 0, one, first)
    extend(w, target, other, other_first, other_end)
    if not finish_draft(w, target, one, end):
        return False
    target = start_draft(w, 1, other, other_first)
    extend(w, target, one, first, end)
    return finish_draft(w, target, other, other_end)


@inlined
def penalised_cost(w: Workspace, route: int) -> float:
    return w.routes[route].cost + w.state.shortfall_price * w.routes[route].shortfall


@kernel
def drafts_change(w: Workspace, one: int, other: int) -> float:
    """What adopting the drafts would add to the cost, vehicles aside. `other` may be `NONE`."""
    change = penalised_cost(w, draft(w, 0)) - penalised_cost(w, one)
    if other != NONE:
        change += penalised_cost(w, draft(w, 1)) - penalised_cost(w, other)
    return change


@kernel
def trade_stock(w: Workspace, one: int, other: int, sign: float) -> None:
    draw_stock(w, one, -sign)
    draw_stock(w, draft(w, 0), sign)
    if other != NONE:
        draw_stock(w, other, -sign)
        draw_stock(w, draft(w, 1), sign)


@kernel
def stock_allows(w: Workspace, one: int, other: int) -> bool:
    if not w.shape.has_stock:
        return True
    trade_stock(w, one, other, 1.0)
    allowed = within_stock(w)
    trade_stock(w, one, other, -1.0)
    return allowed


@kernel
def adopt(w: Workspace, one: int, other: int) -> bool:
    """Replaces one or two routes with their vetted drafts, unless the stock forbids it."""
    if not stock_allows(w, one, other):
        return False
    replace(w, one, draft(w, 0))
    if other != NONE:
        replace(w, other, draft(w, 1))
    return True


@kernel
def replace(w: Workspace, route: int, source: int) -> None:
    begin_edit(w, route)
    copy_route(w, source, route)
    claim_orders(w, route)
    end_edit(w, route)
