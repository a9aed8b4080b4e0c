"""Which visits a move inserts, and in what sequence."""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.links import lead_of, order_tiers
from routeyard_core.kernel.operators import Sequence
from routeyard_core.kernel.problem import Visit
from routeyard_core.kernel.randomness import between, happens, scramble, uniform
from routeyard_core.kernel.route.travel import distance
from routeyard_core.kernel.solution.journal import is_pending, make_pending
from routeyard_core.kernel.solution.visits import (
    deserves_try,
    neighbours_of,
    random_unserved,
    unserved_orders,
)
from routeyard_core.kernel.sorting import sort_pending
from routeyard_core.kernel.workspace import Workspace


@kernel
def retry_unserved(w: Workspace) -> None:
    """Lists a bounded number of unserved visits: the most urgent, and those near the seed."""
    if unserved_orders(w) == 0:
        return
    quota, last_tier = between(w, 1, w.settings.retried_orders), len(w.tiers)
    left = quota
    for index in range(order_tiers(w)):
        tier = w.tiers[index]
        urgent = index == 0 or w.features.strict_tiers
        if tier.unserved <= left:
            for rank in range(tier.first, tier.first + tier.unserved):
                retry(w, w.visits_by_tier[rank])
            left -= tier.unserved
            continue
        for _ in range(min(left, 1 + (quota >> 2) if urgent else 1)):
            retry(w, random_unserved(w, tier))
        if w.features.strict_tiers:
            last_tier = index
            break
    neighbours = neighbours_of(w, w.move.seed)
    for index in range(-1, len(neighbours)):
        visit = lead_of(w, neighbours[index] if index >= 0 else w.move.seed)
        out = w.route_of[visit] == NONE and not is_pending(w, visit)
        if out and w.visits[visit].tier <= last_tier and happens(w, 0.8):
            retry(w, visit)
            quota -= 1
            if quota == 0:
                return


@inlined
def retry(w: Workspace, visit: int) -> None:
    if deserves_try(w, visit):
        make_pending(w, visit)


@kernel
def sequence_pending(w: Workspace, sequence: int) -> None:
    for index in range(w.move.pending):
        pending = w.pending[index]
        visit = w.visits[pending.visit]
        pending.group = 2 * visit.tier + int(not visit.required)
        pending.key = sequence_key(visit, sequence) + 1e-6 * uniform(w)
        if w.features.shares_places:  # Visits at one address go in together, where the key allows.
            pending.key += 1e-3 * (scramble(visit.place + (w.move.number << 20)) & 1023)
    if sequence == Sequence.CHAIN:
        chain_pending(w)
    sort_pending(w)


@rare
def chain_pending(w: Workspace) -> None:
    """Numbers them as a driver would meet them who always takes the nearest, or starts anew."""
    vehicle, count, last = w.vehicle_types[0], w.move.pending, NONE
    w.state.work += count * count >> 1
    for index in range(count):
        w.pending[index].key = math.inf
    for number in range(count):
        nearest, least = 0, math.inf
        for index in range(count):
            visit = w.visits[w.pending[index].visit]
            apart = 2.0 * visit.depot_distance
            if last != NONE:
                apart = min(apart, distance(w, vehicle, last, visit.place))
            if w.pending[index].key == math.inf and apart < least:
                nearest, least = index, apart
        w.pending[nearest].key, last = number, w.visits[w.pending[nearest].visit].place


@inlined
def sequence_key(visit: Visit, sequence: int) -> float:
    if sequence == Sequence.LARGEST:
        return -visit.quantity - visit.handled
    if sequence == Sequence.FARTHEST:
        return -visit.depot_distance
    if sequence == Sequence.NEAREST:
        return visit.depot_distance
    if sequence == Sequence.TIGHTEST:
        return visit.close - visit.open
    if sequence == Sequence.EARLIEST:
        return visit.open
    if sequence == Sequence.LATEST:
        return -visit.close
    return -visit.value if sequence == Sequence.RICHEST else 0.0


@rare
def put_hardest_first(w: Workspace) -> None:
    """Roughly by how often each has been out. As in guided ejection, the easy ones make way."""
    for index in range(w.move.pending):
        pending = w.pending[index]
        pending.key = -(1.0 + w.visit_status[pending.visit].absences) * (1.0 + uniform(w))
    sort_pending(w)
