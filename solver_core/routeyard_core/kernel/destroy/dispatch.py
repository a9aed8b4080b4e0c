"""Chooses where a move works and how much it removes, and calls the removal operator."""

from routeyard_core.kernel.compiler.language import kernel, rare
from routeyard_core.kernel.destroy.addresses import remove_addresses
from routeyard_core.kernel.destroy.groups import (
    remove_cluster,
    remove_joints,
    remove_priority_group,
    remove_random,
    remove_trips,
)
from routeyard_core.kernel.destroy.late_loadings import remove_late_loadings
from routeyard_core.kernel.destroy.ranked import remove_related, remove_worst
from routeyard_core.kernel.destroy.strings import remove_strings
from routeyard_core.kernel.improve.relinking import relink
from routeyard_core.kernel.improve.trips import pass_trips_on
from routeyard_core.kernel.links import is_shipment
from routeyard_core.kernel.operators import Remove
from routeyard_core.kernel.randomness import below, happens, uniform
from routeyard_core.kernel.solution.changes import mark_route, remove_marked
from routeyard_core.kernel.solution.fleet import random_route
from routeyard_core.kernel.solution.visits import (
    deserves_try,
    random_served,
    random_unserved,
    served_count,
)
from routeyard_core.kernel.workspace import Workspace


@kernel
def draw_seed(w: Workspace) -> int:
    """The visit around which a move works: often one that should be served and is not."""
    urgent = w.tiers[0]
    if urgent.unserved > 0 and happens(w, min(0.5, 0.25 * urgent.unserved)):
        visit = random_unserved(w, urgent)
        if deserves_try(w, visit):
            return visit - 1 if is_shipment(w, visit) and happens(w, 0.5) else visit
    if w.run.focus > 0:
        return w.focus[below(w, w.run.focus)]
    if w.state.routes_used > 0 and w.features.has_loss and happens(w, 0.5):
        return random_served(w)
    return below(w, len(w.visits))


@kernel
def destroy(w: Workspace, operator: int) -> None:
    if w.state.routes_used == 0:
        return
    if operator == Remove.STRING:
        remove_strings(w)
    elif operator == Remove.RELINK:
        relink(w)
    elif operator == Remove.ADDRESS:
        remove_addresses(w)
    else:
        mark_visits(w, operator, removal_size(w))
    remove_marked(w)


@rare
def mark_visits(w: Workspace, operator: int, size: int) -> None:
    w.move.sparing = Remove.RANDOM_SPARING <= operator <= Remove.RELATED_SPARING
    if operator == Remove.RANDOM or operator == Remove.RANDOM_SPARING:
        remove_random(w, size)
    elif operator == Remove.TRIP or operator == Remove.TRIP_SPARING:
        remove_trips(w, size)
    elif operator == Remove.WORST or operator == Remove.WORST_SPARING:
        remove_worst(w, size)
    elif operator == Remove.ROUTE:
        mark_route(w, smallish_route(w))
    elif operator == Remove.CLUSTER:
        remove_cluster(w, size)
    elif operator == Remove.PRIORITY_GROUP:
        remove_priority_group(w, size)
    elif operator == Remove.JOINT:
        remove_joints(w, size)
    elif operator == Remove.DOCK_TARDINESS:
        remove_late_loadings(w, size)
    elif operator == Remove.TRIP_CHAIN:
        pass_trips_on(w, smallish_route(w))
    else:
        remove_related(w, size, operator)
    w.move.sparing = False
    if w.move.pending > 0:
        w.move.seed = w.pending[0].visit


@kernel
def removal_size(w: Workspace) -> int:
    """A share of the served visits, which grows with each plateau since the last best plan."""
    settings, served = w.settings, served_count(w)
    low, high = settings.removal_min_share * served, settings.removal_max_share * served
    high = min(max(high, 4.0), float(settings.removal_cap))
    low = min(low, 0.5 * settings.removal_cap)
    size = low + uniform(w) * (high - low)
    if settings.plateau > 0:
        plateaus = (w.state.iteration - w.state.last_best) // settings.plateau
        size += min(1.0, 0.25 * plateaus) * uniform(w) * high
    return max(1, min(served, int(size + 0.5)))


@kernel
def smallish_route(w: Workspace) -> int:
    one, other = random_route(w), random_route(w)
    return one if w.routes[one].size <= w.routes[other].size else other
