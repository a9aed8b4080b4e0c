"""The assignment problem: one successor for each end of a leg, at the least total length.

The rows of `w.links` are the visits, and then the routes, each of which stands for its start as a
predecessor and for its end as a successor. Solved by shortest augmenting paths.
"""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.route.travel import leg_from
from routeyard_core.kernel.workspace import Workspace

SURCHARGES = 64
"""For each link. Successors share them, which seldom matters where few legs are open."""
_LATENESS_PRICE = 10.0


@inlined
def surcharge_row(origin: int, target: int) -> int:
    return origin * SURCHARGES + target % SURCHARGES


@inlined
def link_cost(w: Workspace, origin: int, target: int) -> float:
    one, other, vehicle = w.links[origin], w.links[target], w.vehicle_types[0]
    if origin == target or min(origin, target) >= len(w.visits):
        return one.idle_cost + w.surcharges[surcharge_row(origin, target)]
    length, drive = leg_from(w, vehicle, one.origin, other.target)
    lateness = max(0.0, one.ready + drive * vehicle.pace - other.due)
    return length + _LATENESS_PRICE * lateness + w.surcharges[surcharge_row(origin, target)]


@kernel
def assign_all(w: Workspace) -> None:
    for origin in range(len(w.links)):
        if w.links[origin].successor == NONE:
            augment(w, origin)


@kernel
def surcharge(w: Workspace, origin: int, amount: float) -> None:
    """Makes a link's present leg dearer, and leaves it to be assigned again."""
    link = w.links[origin]
    w.surcharges[surcharge_row(origin, link.successor)] += amount
    w.links[link.successor].predecessor, link.successor = NONE, NONE


@kernel
def augment(w: Workspace, root: int) -> None:
    links = w.links
    for index in range(len(links)):
        links[index].reach, links[index].is_settled = math.inf, False
    origin, base, nearest, least = root, 0.0, NONE, 0.0
    while origin != NONE:
        nearest, least = NONE, math.inf
        for target in range(len(links)):
            link = links[target]
            if not link.is_settled:
                reach = base + link_cost(w, origin, target) - link.potential
                if reach < link.reach:
                    link.reach, link.via = reach, origin
                if link.reach < least or (link.reach == least and link.predecessor == NONE):
                    nearest, least = target, link.reach
        w.state.work += len(links)
        links[nearest].is_settled, origin = True, links[nearest].predecessor
        if origin != NONE:
            base = least - link_cost(w, origin, nearest) + links[nearest].potential
    for index in range(len(links)):
        if links[index].is_settled:
            links[index].potential += links[index].reach - least
    while nearest != NONE:
        origin = links[nearest].via
        links[nearest].predecessor = origin
        links[origin].successor, nearest = nearest, links[origin].successor
