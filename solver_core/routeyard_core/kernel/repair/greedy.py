"""Inserts the pending visits in their sequence, each where the operator likes it best."""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.links import is_follower, is_head, lead_of
from routeyard_core.kernel.randomness import between, happens
from routeyard_core.kernel.repair.candidates import scan_routes
from routeyard_core.kernel.repair.patterns import find_pattern, insert_pattern
from routeyard_core.kernel.repair.scan import begin_scan
from routeyard_core.kernel.repair.splitting import find_portion, insert_portions, want_portion
from routeyard_core.kernel.route.evaluation import penalised_cost
from routeyard_core.kernel.route.insertion import delay_price
from routeyard_core.kernel.solution.changes import apply_insertion, mark_followers, remove_marked
from routeyard_core.kernel.solution.costs import absence_price, routing_change
from routeyard_core.kernel.solution.heads import has_patterns
from routeyard_core.kernel.solution.journal import penalised_routes, saved_copy
from routeyard_core.kernel.state import Pending, Stage
from routeyard_core.kernel.workspace import Workspace

_SMALLER_PORTION_RATE = 0.15


@inlined
def worth(w: Workspace, index: int) -> float:
    """The most that serving a visit may cost."""
    visit = w.visits[index]
    if hooks.is_barred(w, index):
        return -math.inf
    if w.state.overbooks and w.state.sheds_visits:
        return absence_price(w, index) if visit.essential else 0.0
    if visit.required and w.move.lateness > 0.0 and w.state.stage == Stage.ANNEAL:
        # Across a blocked leg it seems dearer than its absence, until the next visit is in too.
        insists = w.features.has_shortcuts and w.move.number & 3 != 0
        return math.inf if insists else w.features.missing_cost
    if visit.required or w.move.forces_optional or hooks.is_forced(w, index):
        return math.inf
    if visit.essential and w.state.holds_fleet:
        return math.inf
    return visit.value * w.state.prize_boost


@inlined
def find_insertion(w: Workspace, visit: int, ceiling: float) -> bool:
    """One that is worth its price and costs less than `ceiling`, for `insert_found`.

    There is none for a follower, which comes in with its lead.
    """
    if is_follower(w, visit):
        return False
    parts = w.visits[visit].parts
    if parts != 1 and happens(w, _SMALLER_PORTION_RATE):  # All that fits may take too long.
        parts = between(w, 1, parts)
    w.move.allowed_parts = parts
    ceiling, lateness = min(ceiling, worth(w, visit)), w.move.lateness
    overload = w.move.overload
    if lateness + overload > 0.0 and is_one_more(w, visit):
        if w.state.penalised_routes > 0 or penalised_routes(w) > 0:
            return False
        w.move.lateness = w.move.overload = 0.0
    found = ceiling > -math.inf and (
        scan_followers(w, visit, ceiling) if is_head(w, visit) else scan_routes(w, visit, ceiling)
    )
    w.move.lateness, w.move.overload = lateness, overload
    return found


@rare
def scan_followers(w: Workspace, head: int, ceiling: float) -> bool:
    if has_patterns(w, head):
        return find_pattern(w, head, ceiling)
    return find_portion(w, head, ceiling)


@inlined
def insert_found(w: Workspace, visit: int) -> None:
    if is_head(w, visit):
        insert_followers(w, visit)
    else:
        apply_insertion(w)


@rare
def insert_followers(w: Workspace, head: int) -> None:
    """All that the order needs or, if the last of them find no place, none."""
    if has_patterns(w, head):
        insert_pattern(w, head, w.chosen.gap)
    else:
        insert_portions(w, head)
    if w.route_of[head] == NONE:
        mark_followers(w, head)
        remove_marked(w)


@kernel
def begin_forced_scan(w: Workspace, visit: int) -> bool:
    """For an operator that places a pending visit itself. False if it may not be placed."""
    lead = lead_of(w, visit)
    if w.route_of[lead] != NONE or hooks.is_barred(w, lead):
        return False
    if is_head(w, lead) and not has_patterns(w, lead):
        visit = want_portion(w, lead)
    elif visit == lead and is_head(w, lead):
        visit += w.pattern_days[w.patterns[w.details[lead].first_pattern].first]
    elif is_follower(w, visit):
        visit += max(0, w.details[visit].partner)
    if visit == NONE or w.route_of[visit] != NONE:
        return False
    w.move.allowed_parts = w.visits[visit].parts
    begin_scan(w, visit, math.inf)
    return True


@inlined
def is_one_more(w: Workspace, visit: int) -> bool:
    """Than the run aims to serve. An essential visit is worth any penalty, so that is no limit."""
    if w.features.has_shortcuts or w.features.strict_tiers or not w.visits[visit].essential:
        return False
    return w.tiers[0].out <= min(w.run.goal, w.state.essential_out)


@kernel
def insert_in_sequence(w: Workspace) -> bool:
    """False if the move was given up, since it could no longer be accepted."""
    spare = spare_cost(w)
    for index in range(w.move.pending):
        visit = w.pending[index].visit
        if w.route_of[visit] != NONE or is_follower(w, visit):
            continue
        if find_insertion(w, visit, spare):
            spare -= w.chosen.price
            insert_found(w, visit)
        else:
            spare -= absence_price(w, visit)
            if spare < 0.0 or is_fatal_loss(w, w.pending[index]):
                return False
    return True


@kernel
def is_fatal_loss(w: Workspace, pending: Pending) -> bool:
    """Nothing makes up for an essential visit but another, or an end to a high penalty."""
    state, visit = w.state, w.visits[pending.visit]
    may_lose = state.holds_fleet or w.move.strict
    if may_lose or pending.was_out or not visit.essential or state.essential_out > state.unservable:
        return False
    penalties = 0.0
    for index in range(w.move.touched if state.penalised_routes > 0 else 0):
        before = saved_copy(w, w.touched[index])
        penalties += penalised_cost(w, before) - w.routes[before].cost
    return penalties <= 0.5 * (absence_price(w, pending.visit) + visit.value)


@kernel
def spare_cost(w: Workspace) -> float:
    """How much the insertions may cost together before the move is sure to be rejected."""
    if not w.features.cost_only_rises or (w.features.has_penalties and penalised_routes(w) > 0):
        return math.inf
    spare = w.move.threshold - routing_change(w)
    if w.state.overbooks:
        spare += delay_price(w) * w.state.booking_delay
    for index in range(w.move.pending):
        if w.pending[index].was_out:
            spare += absence_price(w, w.pending[index].visit)
    return spare
