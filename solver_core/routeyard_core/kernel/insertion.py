"""Puts the pending orders back, together with some that were unserved."""

import math

from routeyard_core.kernel.chance import below, between, happens, uniform
from routeyard_core.kernel.codes import NONE, Insertion, Sequence, Stage, Way
from routeyard_core.kernel.costs import absence_price, routing_change
from routeyard_core.kernel.data import Order
from routeyard_core.kernel.docks import book_alone
from routeyard_core.kernel.journal import assign, begin_edit, end_edit, enlist, is_pending
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.positions import find_position
from routeyard_core.kernel.priorities import first_open_tier, last_served_tier
from routeyard_core.kernel.routes import add_stop
from routeyard_core.kernel.sorting import sort
from routeyard_core.kernel.state import Pending
from routeyard_core.kernel.workspace import Workspace

_SMALLER_PORTION_RATE = 0.15
_HOPELESS_TRIES = 20.0
"""For each of them, in as many iterations as there are orders."""


@kernel
def retry_unserved(w: Workspace) -> None:
    """Lists a bounded number of unserved orders: the most urgent, and those near the ruin."""
    if len(w.orders) == served_count(w):
        return
    quota, last_tier = between(w, 1, w.settings.retried_orders), len(w.tiers)
    left = quota
    for index in range(len(w.tiers)):
        tier = w.tiers[index]
        urgent = index == 0 or w.shape.fulfil_by_priority
        if tier.pooled <= left:
            for place in range(tier.first, tier.first + tier.pooled):
                retry(w, w.pool[place])
            left -= tier.pooled
            continue
        for _ in range(min(left, 1 + (quota >> 2) if urgent else 1)):
            retry(w, w.pool[tier.first + below(w, tier.pooled)])
        if w.shape.fulfil_by_priority:
            last_tier = index
            break
    row = w.move.seed * w.shape.neighbours
    for index in range(-1, w.shape.neighbours):
        order = w.neighbours[row + index] if index >= 0 else w.move.seed
        out = w.route_of[order] == NONE and not is_pending(w, order)
        if out and w.orders[order].tier <= last_tier and happens(w, 0.8):
            retry(w, order)
            quota -= 1
            if quota == 0:
                return


@inlined
def retry(w: Workspace, order: int) -> None:
    if deserves_try(w, order):
        enlist(w, order)


@inlined
def deserves_try(w: Workspace, order: int) -> bool:
    """A hopeless order keeps a chance, since the way by other stops may be the quicker one."""
    return not w.histories[order].hopeless or happens(w, _HOPELESS_TRIES / len(w.orders))


@kernel
def served_count(w: Workspace) -> int:
    """When the move began."""
    count = len(w.orders)
    for tier in range(len(w.tiers)):
        count -= w.tiers[tier].pooled
    return count


@kernel
def sequence_pending(w: Workspace, sequence: int) -> None:
    for index in range(w.move.pending):
        pending = w.pending[index]
        order = w.orders[pending.order]
        pending.group = 2 * order.tier + int(not order.required)
        pending.key = sequence_key(w, order, sequence) + 1e-6 * uniform(w)
    sort(w.pending, w.move.pending)


@inlined
def sequence_key(w: Workspace, order: Order, sequence: int) -> float:
    if sequence == Sequence.LARGEST:
        return -order.quantity
    if sequence == Sequence.FARTHEST:
        return -order.depot_distance
    if sequence == Sequence.NEAREST:
        return order.depot_distance
    if sequence == Sequence.TIGHTEST:
        return order.close - order.open
    if sequence == Sequence.EARLIEST:
        return order.open
    if sequence == Sequence.LATEST:
        return -order.close
    return -order.value if sequence == Sequence.RICHEST else 0.0


@kernel
def worth(w: Workspace, index: int) -> float:
    """The most that serving an order may cost."""
    order = w.orders[index]
    if w.shape.fulfil_by_priority:
        if order.tier > first_open_tier(w):
            return -math.inf
        if order.tier < max(last_served_tier(w), w.shape.last_required_tier):
            return math.inf
    if order.required or w.move.generous or (order.vital and w.state.stage == Stage.SQUEEZE):
        return math.inf
    return order.value * w.state.prize_boost


@inlined
def find_place(w: Workspace, order: int, ceiling: float) -> bool:
    parts = w.orders[order].parts
    if parts != 1 and happens(w, _SMALLER_PORTION_RATE):  # All that fits may take too long.
        parts = between(w, 1, parts)
    w.move.offered_parts = parts
    ceiling = min(ceiling, worth(w, order))
    return ceiling > -math.inf and find_position(w, order, ceiling)


@kernel
def serve(w: Workspace) -> None:
    """Makes the chosen insertion."""
    route = w.choice.route
    begin_edit(w, route)
    add_stop(w, route, w.choice)
    assign(w, w.choice.order, route)
    end_edit(w, route)
    if w.move.careful:
        book_alone(w, route)


@kernel
def insert_pending(w: Workspace) -> bool:
    """False if the move was given up, since it could no longer be accepted."""
    if Insertion.CHEAPEST <= w.move.insertion <= Insertion.REGRET_NOISE:
        insert_by_urgency(w)
        return True
    spare = spare_cost(w)
    for index in range(w.move.pending):
        order = w.pending[index].order
        if w.route_of[order] != NONE:
            continue
        if find_place(w, order, spare):
            spare -= w.choice.price
            serve(w)
        else:
            spare -= absence_price(w, order)
            if spare < 0.0 or is_fatal_loss(w, w.pending[index]):
                return False
    return True


@inlined
def is_fatal_loss(w: Workspace, pending: Pending) -> bool:
    """Nothing makes up for a vital order but another, or an end to a trip's shortfall."""
    state = w.state
    nothing_to_gain = state.vital_out <= state.hopeless and state.short_routes == 0
    lost = w.orders[pending.order].vital and not pending.was_out
    return lost and nothing_to_gain and state.stage != Stage.SQUEEZE and not w.move.strict


@kernel
def spare_cost(w: Workspace) -> float:
    """How much the insertions may cost together before the move is sure to be rejected."""
    if not w.shape.monotone:
        return math.inf
    spare = w.move.allowance - routing_change(w)
    for index in range(w.move.pending):
        if w.pending[index].was_out:
            spare += absence_price(w, w.pending[index].order)
    return spare


@kernel
def insert_by_urgency(w: Workspace) -> None:
    """Within each group, always places the order that is cheapest, or that would regret most."""
    first = 0
    while first < w.move.pending:
        end = first
        while end < w.move.pending and w.pending[end].group == w.pending[first].group:
            rate(w, w.pending[end])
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
    if find_afresh(w, urgent.order):
        route, opened = w.choice.route, w.choice.way != Way.JOIN
        serve(w)
        # The other ratings stand, which at worst changes the sequence of the insertions.
        for index in range(first, end):
            if opened or w.pending[index].route == route:
                rate(w, w.pending[index])
    return True


@kernel
def find_afresh(w: Workspace, order: int) -> bool:
    for rank in range(len(w.regrets)):
        w.regrets[rank] = math.inf
    return w.route_of[order] == NONE and find_place(w, order, math.inf)


@kernel
def rate(w: Workspace, pending: Pending) -> None:
    pending.key, pending.route = math.inf, NONE
    if not find_afresh(w, pending.order):
        return
    insertion, price = w.move.insertion, w.choice.price
    pending.key, pending.route = price - w.orders[pending.order].value, w.choice.route
    if insertion >= Insertion.REGRET:
        pending.key = 0.0
        for rank in range(1, len(w.regrets)):
            pending.key -= min(w.regrets[rank] - price, 4.0 * w.shape.diameter)
    if insertion == Insertion.CHEAPEST_NOISE or insertion == Insertion.REGRET_NOISE:
        pending.key += w.settings.noise * w.state.arc * uniform(w)
