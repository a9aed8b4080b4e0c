"""Which visits are served, and on which route."""

from routeyard_core.kernel.compiler.language import Table, inlined, kernel, rare
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.links import order_tiers
from routeyard_core.kernel.randomness import below, happens
from routeyard_core.kernel.route.activities import is_stop
from routeyard_core.kernel.route.storage import activities_of
from routeyard_core.kernel.solution.heads import update_head
from routeyard_core.kernel.state import Tier
from routeyard_core.kernel.workspace import Workspace

_FOCUS_TRIES = 8
_UNSERVABLE_TRIES = 20.0
"""For each of them, in as many iterations as there are visits."""


@inlined
def assign(w: Workspace, visit: int, route: int) -> None:
    """Notes a visit's route, which may be `NONE`. A head's follows from its followers' alone."""
    if w.features.has_heads:
        assign_among_heads(w, visit, route)
    else:
        set_route(w, visit, route)


@inlined
def set_route(w: Workspace, visit: int, route: int) -> None:
    change = int(route == NONE) - int(w.route_of[visit] == NONE)
    w.tiers[w.visits[visit].tier].out += change
    w.route_of[visit] = route


@rare
def assign_among_heads(w: Workspace, visit: int, route: int) -> None:
    detail = w.details[visit]
    if detail.followers == 0:
        set_route(w, visit, route)
    if detail.followers + detail.head > 0:
        update_head(w, visit - detail.head)


@kernel
def assign_stops(w: Workspace, route: int) -> None:
    if w.features.has_heads:
        assign_portions(w, route)
        return
    activities = activities_of(w, route)
    for position in range(2, w.routes[route].size - 1):
        stop = activities[position]
        if is_stop(stop) and w.route_of[stop.subject] != route:
            set_route(w, stop.subject, route)


@rare
def assign_portions(w: Workspace, route: int) -> None:
    """As `assign_stops`. A portion may be on the same route as before, with another quantity."""
    activities = activities_of(w, route)
    for position in range(2, w.routes[route].size - 1):
        stop = activities[position]
        if not is_stop(stop):
            continue
        if w.route_of[stop.subject] != route or w.portions[stop.subject] != stop.quantity:
            w.portions[stop.subject] = stop.quantity
            assign_among_heads(w, stop.subject, route)


@kernel
def change_service(w: Workspace, visit: int) -> None:
    """Moves a visit between the unserved and the served part of its tier's range."""
    tier, rank = w.tiers[w.visits[visit].tier], w.visit_status[visit].rank
    change = 1 if w.route_of[visit] == NONE else -1
    border = tier.first + tier.unserved + min(change, 0)
    other = w.visits_by_tier[border]
    w.visits_by_tier[rank], w.visits_by_tier[border] = other, visit
    w.visit_status[other].rank, w.visit_status[visit].rank = rank, border
    tier.unserved += change
    if w.visits[visit].essential:
        w.state.essential_out += change


@kernel
def served_count(w: Workspace) -> int:
    """When the move began."""
    count = len(w.visits)
    for tier in range(len(w.tiers)):
        count -= w.tiers[tier].unserved
    return count


@kernel
def unserved_orders(w: Workspace) -> int:
    """When the move began."""
    count = 0
    for tier in range(order_tiers(w)):
        count += w.tiers[tier].unserved
    return count


@kernel
def random_served(w: Workspace) -> int:
    """A visit that was served when the move began, if possible in focus. There must be one."""
    visit = served_in_focus(w)
    if visit != NONE:
        return visit
    number = below(w, served_count(w))
    tier = 0
    while number >= w.tiers[tier].size - w.tiers[tier].unserved:
        number -= w.tiers[tier].size - w.tiers[tier].unserved
        tier += 1
    return w.visits_by_tier[w.tiers[tier].first + w.tiers[tier].unserved + number]


@inlined
def random_unserved(w: Workspace, tier: Tier) -> int:
    return w.visits_by_tier[tier.first + below(w, tier.unserved)]


@kernel
def random_unserved_visit(w: Workspace) -> int:
    """The lead of an order of any tier. There must be one."""
    number, tier = below(w, unserved_orders(w)), 0
    while number >= w.tiers[tier].unserved:
        number -= w.tiers[tier].unserved
        tier += 1
    return w.visits_by_tier[w.tiers[tier].first + number]


@inlined
def deserves_try(w: Workspace, visit: int) -> bool:
    """An unservable visit keeps a chance, since the way by other stops may be the quicker one."""
    return not w.visit_status[visit].unservable or happens(w, _UNSERVABLE_TRIES / len(w.visits))


@inlined
def neighbours_of(w: Workspace, visit: int) -> Table[int]:
    """The nearest first."""
    return w.neighbours[visit * w.features.neighbours : (visit + 1) * w.features.neighbours]


@inlined
def clear_focus(w: Workspace) -> None:
    """With no focus, a run works on all visits."""
    w.run.focus = 0
    w.run.focus_number += 1


@inlined
def add_to_focus(w: Workspace, visit: int) -> None:
    if w.visit_status[visit].focused != w.run.focus_number:
        w.visit_status[visit].focused = w.run.focus_number
        w.focus[w.run.focus] = visit
        w.run.focus += 1


@inlined
def served_in_focus(w: Workspace) -> int:
    """A random one that has been served all through the move, or `NONE` if few are."""
    for _ in range(_FOCUS_TRIES if w.run.focus > 0 else 0):
        visit = w.focus[below(w, w.run.focus)]
        if w.route_of[visit] != NONE and w.visit_status[visit].listed != w.move.number:
            return visit
    return NONE
