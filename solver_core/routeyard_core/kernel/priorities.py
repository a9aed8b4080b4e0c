"""The two priority rules: the sequence on a route, and who may be left out."""

from routeyard_core.kernel.codes import NONE
from routeyard_core.kernel.data import Order
from routeyard_core.kernel.language import Table, inlined, kernel
from routeyard_core.kernel.shelves import visits_of
from routeyard_core.kernel.state import Reach
from routeyard_core.kernel.workspace import Workspace


@inlined
def limit_gaps(w: Workspace, route: int, order: Order) -> None:
    """Sets the scan to the gaps that the d-relaxed rule leaves, in constant time."""
    w.scan.first_gap, w.scan.end_gap = 0, w.routes[route].size - 1
    if not w.shape.prioritised:
        return
    reaches = w.reaches[route * len(w.ranks) : (route + 1) * len(w.ranks)]
    if not w.routes[route].ranged:
        find_reaches(w, route, reaches)
    rank = w.ranks[order.rank]
    if rank.follows != NONE:
        w.scan.first_gap = reaches[rank.follows].last_up_to
    if rank.precedes != NONE:
        w.scan.end_gap = reaches[rank.precedes].first_from


@kernel
def find_reaches(w: Workspace, route: int, reaches: Table[Reach]) -> None:
    visits, last = visits_of(w, route), w.routes[route].size - 1
    for rank in range(len(reaches)):
        reaches[rank].last_up_to, reaches[rank].first_from = 0, last
    for position in range(2, last):
        if visits[position].order >= 0:
            reach = reaches[w.orders[visits[position].order].rank]
            reach.last_up_to, reach.first_from = position, min(reach.first_from, position)
    for rank in range(1, len(reaches)):
        reaches[rank].last_up_to = max(reaches[rank].last_up_to, reaches[rank - 1].last_up_to)
    for rank in range(len(reaches) - 2, -1, -1):
        reaches[rank].first_from = min(reaches[rank].first_from, reaches[rank + 1].first_from)
    w.routes[route].ranged = True


@kernel
def in_priority_sequence(w: Workspace, route: int) -> bool:
    if not w.shape.prioritised:
        return True
    visits, passed = visits_of(w, route), NONE
    for position in range(2, w.routes[route].size - 1):
        if visits[position].order >= 0:
            rank = w.orders[visits[position].order].rank
            if NONE < w.ranks[rank].precedes <= passed:
                return False
            passed = max(passed, rank)
    return True


@kernel
def first_open_tier(w: Workspace) -> int:
    """The most urgent tier with an order out; past the last tier if there is none."""
    tier = 0
    while tier < len(w.tiers) and w.tiers[tier].out == 0:
        tier += 1
    return tier


@kernel
def last_served_tier(w: Workspace) -> int:
    tier = len(w.tiers) - 1
    while tier >= 0 and w.tiers[tier].out == w.tiers[tier].size:
        tier -= 1
    return tier


@inlined
def fulfilled(w: Workspace) -> bool:
    return not w.shape.fulfil_by_priority or last_served_tier(w) <= first_open_tier(w)
