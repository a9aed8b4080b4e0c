"""Always inserts the visit that is cheapest, or that would lose most by waiting."""

import math

from routeyard_core.kernel.compiler.language import kernel, rare
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.operators import Insert
from routeyard_core.kernel.randomness import uniform
from routeyard_core.kernel.repair.greedy import find_insertion, insert_found
from routeyard_core.kernel.route.records import Placement
from routeyard_core.kernel.state import Pending
from routeyard_core.kernel.workspace import Workspace


@rare
def insert_by_urgency(w: Workspace) -> None:
    """Group by group."""
    first = 0
    while first < w.move.pending:
        end = first
        while end < w.move.pending and w.pending[end].group == w.pending[first].group:
            rate_urgency(w, w.pending[end])
            end += 1
        for _ in range(first, end):
            if not insert_most_urgent(w, first, end):
                break
        first = end


@kernel
def insert_most_urgent(w: Workspace, first: int, end: int) -> bool:
    urgent = w.pending[first]
    for index in range(first + 1, end):
        if w.pending[index].key < urgent.key:
            urgent = w.pending[index]
    if urgent.key == math.inf:
        return False
    urgent.key = math.inf
    if find_afresh(w, urgent.visit):
        route, opened = w.chosen.route, Placement.JOIN < w.chosen.placement != Placement.SHIP
        insert_found(w, urgent.visit)
        # The other ratings stand, which at worst changes the sequence of the insertions.
        for index in range(first, end):
            if opened or w.pending[index].route == route:
                rate_urgency(w, w.pending[index])
    return True


@kernel
def find_afresh(w: Workspace, visit: int) -> bool:
    for rank in range(len(w.regrets)):
        w.regrets[rank] = math.inf
    return w.route_of[visit] == NONE and find_insertion(w, visit, math.inf)


@kernel
def rate_urgency(w: Workspace, pending: Pending) -> None:
    pending.key, pending.route = math.inf, NONE
    if not find_afresh(w, pending.visit):
        return
    operator, price = w.move.insert, w.chosen.price
    pending.key, pending.route = price - w.visits[pending.visit].value, w.chosen.route
    if operator >= Insert.REGRET:
        pending.key = 0.0
        for rank in range(1, len(w.regrets)):
            pending.key -= min(w.regrets[rank] - price, 4.0 * w.features.diameter)
    if operator == Insert.CHEAPEST_NOISE or operator == Insert.REGRET_NOISE:
        pending.key += w.settings.noise * w.state.mean_arc * uniform(w)
