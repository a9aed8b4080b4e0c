"""Whether the followers of a head make up its order. The head's route follows from that."""

from routeyard_core.kernel.compiler.language import Table, inlined, kernel, rare
from routeyard_core.kernel.constants import NONE, TOLERANCE
from routeyard_core.kernel.links import end_of_followers
from routeyard_core.kernel.problem import Pattern
from routeyard_core.kernel.route.activities import first_follower
from routeyard_core.kernel.workspace import Workspace


@inlined
def has_patterns(w: Workspace, head: int) -> bool:
    return w.details[head].first_pattern < w.details[head].end_pattern


@inlined
def days_of(w: Workspace, pattern: Pattern) -> Table[int]:
    return w.pattern_days[pattern.first : pattern.end]


@kernel
def served_followers(w: Workspace, head: int) -> int:
    """A shipment's two ends count as one."""
    count = 0
    for visit in range(head + 1, end_of_followers(w, head)):
        count += int(w.route_of[visit] != NONE and w.details[visit].partner <= 0)
    return count


@kernel
def served_days(w: Workspace, head: int, pattern: Pattern) -> int:
    days, count = days_of(w, pattern), 0
    for index in range(len(days)):
        count += int(w.route_of[head + days[index]] != NONE)
    return count


@kernel
def left_of_lot(w: Workspace, head: int, first: int) -> tuple[float, int]:
    """From the lot's first portion: what it still lacks, and where the next lot begins."""
    left, visit, end = w.details[first].whole, first, end_of_followers(w, head)
    while visit < end and w.details[visit].lot == w.details[first].lot:
        left -= w.portions[visit] if w.route_of[visit] != NONE else 0.0
        visit += 1
    return left, visit


@kernel
def is_complete(w: Workspace, head: int) -> bool:
    detail = w.details[head]
    if has_patterns(w, head):
        served = served_followers(w, head)
        for index in range(detail.first_pattern, detail.end_pattern):
            pattern = w.patterns[index]
            if pattern.end - pattern.first == served and served_days(w, head, pattern) == served:
                return True
        return False
    visit = head + 1
    while visit < end_of_followers(w, head):
        left, visit = left_of_lot(w, head, visit)
        if abs(left) > TOLERANCE:
            return False
    return True


@rare
def update_head(w: Workspace, head: int) -> None:
    route = w.route_of[first_follower(w, head)] if is_complete(w, head) else NONE
    w.tiers[w.visits[head].tier].out += int(route == NONE) - int(w.route_of[head] == NONE)
    w.route_of[head] = route


@inlined
def is_half_served(w: Workspace, visit: int) -> bool:
    """Whether it is a head with some of its order on routes, but not all. No plan may keep that."""
    is_out = w.details[visit].followers > 0 and w.route_of[visit] == NONE
    return is_out and served_followers(w, visit) > 0
