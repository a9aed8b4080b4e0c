"""The two rules on priorities: the d-relaxed sequence of a route, and who may be left out."""

import numpy as np

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import (
    Constant,
    Record,
    Section,
    Table,
    accessor,
    inlined,
    kernel,
)
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.links import is_follower, order_tiers
from routeyard_core.kernel.route.activities import is_stop
from routeyard_core.kernel.route.storage import activities_of
from routeyard_core.kernel.rules.source import Packed, Scratch, Source
from routeyard_core.kernel.workspace import Workspace


class Bounds(Constant):
    """The priorities that one must follow and precede on a route, or `NONE`."""

    follows: int
    precedes: int


class Extent(Record):
    """On one route: the last stop of this priority or a more urgent one, and the reverse."""

    last_up_to: int
    first_from: int


class Tables(Section):
    bounds: Table[Bounds]
    """By priority; empty if any sequence is allowed."""
    extents: Table[Extent]
    """Route by priority."""
    last_required_tier: Table[int]


own = accessor(Tables)


def pack(source: Source) -> Packed:
    rules, visits = source.problem.rules, source.arrays["visits"]
    bounds = []
    if (relaxation := rules.priority_relaxation) is not None:
        priorities = np.unique([visit.order.priority for visit in source.visits])
        follows = np.searchsorted(priorities, priorities - relaxation) - 1
        later = np.searchsorted(priorities, priorities + relaxation, side="right")
        if (follows != NONE).any():
            bounds = list(zip(follows, np.where(later < len(priorities), later, NONE), strict=True))
    if rules.fulfil_by_priority:
        source.features["strict_tiers"] = True
        leads = visits["tier"] != source.features["follower_tier"]
        visits["tier"][leads] = visits["priority"][leads]
    elif not bounds:
        return None
    return {
        "bounds": bounds,
        "extents": Scratch(0, per_route=len(bounds)),
        "last_required_tier": [visits["tier"][visits["required"]].max(initial=NONE)],
    }


@implements(hooks.allows_sequence)
def allows_sequence(w: Workspace, route: int) -> bool:
    activities, bounds, passed = activities_of(w, route), own(w).bounds, NONE
    if len(bounds) == 0:
        return True
    for position in range(2, w.routes[route].size - 1):
        if is_stop(activities[position]):
            priority = w.visits[activities[position].subject].priority
            if NONE < bounds[priority].precedes <= passed:
                return False
            passed = max(passed, priority)
    return True


@inlined
def extents_of(w: Workspace, route: int) -> Table[Extent]:
    count = len(own(w).bounds)
    return own(w).extents[route * count : (route + 1) * count]


@implements(hooks.gap_range)
def gap_range(w: Workspace, route: int, visit: int) -> tuple[int, int]:
    extents, first, end = extents_of(w, route), 0, w.routes[route].size - 1
    if len(extents) > 0:
        bounds = own(w).bounds[w.visits[visit].priority]
        if bounds.follows != NONE:
            first = extents[bounds.follows].last_up_to
        if bounds.precedes != NONE:
            end = extents[bounds.precedes].first_from
    return first, end


@implements(hooks.update_cache)
def update_cache(w: Workspace, route: int) -> None:
    if len(own(w).bounds) > 0:
        find_extents(w, route, extents_of(w, route))


@kernel
def find_extents(w: Workspace, route: int, extents: Table[Extent]) -> None:
    activities, last = activities_of(w, route), w.routes[route].size - 1
    for priority in range(len(extents)):
        extents[priority].last_up_to, extents[priority].first_from = 0, last
    for position in range(2, last):
        if is_stop(activities[position]):
            extent = extents[w.visits[activities[position].subject].priority]
            extent.last_up_to, extent.first_from = position, min(extent.first_from, position)
    for priority in range(1, len(extents)):
        extent = extents[priority]
        extent.last_up_to = max(extent.last_up_to, extents[priority - 1].last_up_to)
    for priority in range(len(extents) - 2, -1, -1):
        extent = extents[priority]
        extent.first_from = min(extent.first_from, extents[priority + 1].first_from)


@implements(hooks.allows_absences)
def allows_absences(w: Workspace) -> bool:
    return not w.features.strict_tiers or last_served_tier(w) <= first_open_tier(w)


@implements(hooks.is_barred)
def is_barred(w: Workspace, visit: int) -> bool:
    is_later = w.features.strict_tiers and w.visits[visit].tier > first_open_tier(w)
    return is_later and not is_follower(w, visit)


@implements(hooks.is_forced)
def is_forced(w: Workspace, visit: int) -> bool:
    if not w.features.strict_tiers:
        return False
    # Some moves do not insist on the way to the required visits, which may be out of reach.
    required = own(w).last_required_tier[0] if w.move.number & 7 else NONE
    return w.visits[visit].tier < max(last_served_tier(w), required)


@kernel
def first_open_tier(w: Workspace) -> int:
    """The most urgent tier with a visit out; past the last tier if there is none."""
    tier = 0
    while tier < order_tiers(w) and w.tiers[tier].out == 0:
        tier += 1
    return tier


@kernel
def last_served_tier(w: Workspace) -> int:
    tier = order_tiers(w) - 1
    while tier >= 0 and w.tiers[tier].out == w.tiers[tier].size:
        tier -= 1
    return tier
