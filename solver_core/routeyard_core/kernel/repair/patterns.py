"""Chooses an order's pattern of days: the one whose days together cost least to insert."""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.operators import Insert
from routeyard_core.kernel.randomness import happens
from routeyard_core.kernel.repair.candidates import scan_routes
from routeyard_core.kernel.repair.scan import copy_insertion
from routeyard_core.kernel.solution.changes import apply_insertion
from routeyard_core.kernel.solution.heads import days_of, served_days, served_followers
from routeyard_core.kernel.workspace import Workspace

_UNPRICED = -math.inf
_PASSING_RATE = 0.1
"""How often the best pattern so far is taken without a look at the others."""


@kernel
def find_pattern(w: Workspace, head: int, ceiling: float) -> bool:
    """Among those that hold the days which are served already. `w.chosen.gap` is its number."""
    detail, served = w.details[head], served_followers(w, head)
    for rank in range(detail.followers + 1):
        w.by_follower[rank].price = _UNPRICED
    best, least, count = NONE, ceiling, detail.end_pattern - detail.first_pattern
    operator, w.move.insert = w.move.insert, Insert.GREEDY
    for step in range(count):
        number = detail.first_pattern + (step + w.move.number) % count
        if served_days(w, head, w.patterns[number]) == served:
            price = price_pattern(w, head, number, least)
            if price < least:
                best, least = number, price
                if w.move.blink_rate > 0.0 and happens(w, _PASSING_RATE):
                    break
    w.move.insert = operator
    w.chosen.visit, w.chosen.gap, w.chosen.price, w.chosen.route = head, best, least, NONE
    return best != NONE


@inlined
def price_pattern(w: Workspace, head: int, number: int, limit: float) -> float:
    """As if its days were independent. The limit never rises, so a day is scanned once."""
    days, price = days_of(w, w.patterns[number]), 0.0
    for index in range(len(days)):
        insertion = w.by_follower[days[index]]
        if w.route_of[head + days[index]] != NONE:
            continue
        if insertion.price == _UNPRICED:
            found = scan_routes(w, head + days[index], limit)
            copy_insertion(w.chosen, insertion)
            insertion.price = insertion.price if found else math.inf
        price += insertion.price
        if price >= limit:
            break
    return price


@kernel
def insert_pattern(w: Workspace, head: int, number: int) -> None:
    """Stops at a day that the days before have left no place for."""
    days, features = days_of(w, w.patterns[number]), w.features
    is_entangled = features.has_resources or features.has_bookings
    fleet_cost = w.state.fleet_cost
    for index in range(len(days)):
        if w.route_of[head + days[index]] != NONE:
            continue
        insertion = w.by_follower[days[index]]
        is_stale = is_entangled or w.state.fleet_cost != fleet_cost
        for earlier in range(index):
            is_stale = is_stale or w.route_of[head + days[earlier]] == insertion.route
        if not is_stale:
            copy_insertion(insertion, w.chosen)
        elif not scan_routes(w, head + days[index], math.inf):
            return
        apply_insertion(w)
