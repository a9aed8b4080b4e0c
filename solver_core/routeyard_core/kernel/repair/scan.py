"""Prices the trial insertion in full, and chooses it if it is the best of the scan so far."""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.operators import Insert
from routeyard_core.kernel.randomness import happens, uniform
from routeyard_core.kernel.route.insertion import further_cost
from routeyard_core.kernel.route.records import Insertion
from routeyard_core.kernel.route.storage import copy_route, proposed_row
from routeyard_core.kernel.solution.balance import longest_duration
from routeyard_core.kernel.workspace import Workspace


@inlined
def begin_scan(w: Workspace, visit: int, ceiling: float) -> None:
    """Starts looking for an insertion that costs less than `ceiling`."""
    scan = w.scan
    scan.number += 1
    w.scanned[0] = scan.number
    scan.limit, scan.ceiling, scan.key = ceiling, ceiling, math.inf
    scan.routes = scan.tried = 0
    scan.least_room = w.visits[visit].least_quantity - w.move.overload
    lasts = w.visits[visit].service + w.visits[visit].per_unit * w.visits[visit].least_quantity
    scan.least_slack = lasts - w.move.lateness
    w.trial.visit, w.chosen.route = visit, NONE
    if w.features.balances:
        scan.longest = longest_duration(w)


@kernel
def consider(w: Workspace, gap: int, quick_price: float, detour: float) -> None:
    """Chooses the trial, if it is feasible and the operator in use prefers it."""
    scan = w.scan
    w.trial.gap, w.trial.price, w.trial.is_proposed = gap, quick_price, False
    w.state.work += 6
    price = quick_price + further_cost(w, detour)
    if price >= scan.limit or happens(w, w.move.blink_rate):
        return
    key = price
    if w.move.insert == Insert.GREEDY:
        scan.limit = price
    else:
        key = preference(w, price)
    if key < scan.key:
        scan.key = key
        copy_insertion(w.trial, w.chosen)
        w.chosen.price = price
        if w.trial.is_proposed:
            keep_proposal(w)


@rare
def keep_proposal(w: Workspace) -> None:
    """So that the route need not be timed once more."""
    copy_route(w, proposed_row(w, 0), proposed_row(w, 1))
    w.chosen.is_proposed = True


@inlined
def copy_insertion(source: Insertion, target: Insertion) -> None:
    target.visit, target.route, target.placement = source.visit, source.route, source.placement
    target.gap, target.last_gap, target.depot = source.gap, source.last_gap, source.depot
    target.parts, target.quantity, target.price = source.parts, source.quantity, source.price
    target.is_proposed = False


@kernel
def preference(w: Workspace, price: float) -> float:
    """How the other operators rank a feasible insertion, lowest first."""
    scan, operator = w.scan, w.move.insert
    scan.trip_price = min(scan.trip_price, price)
    if operator == Insert.GREEDY_NOISE:
        amplitude = w.settings.noise * w.state.mean_arc
        scan.limit = min(scan.limit, price + amplitude)
        return price + amplitude * uniform(w)
    if operator < Insert.FIRST:
        scan.limit = price
        return price
    # These three ignore the price, so they would open a vehicle for every other visit.
    last_resort = 1e15 if w.routes[w.trial.route].trips == 0 else 0.0
    if operator == Insert.RANDOM:
        return last_resort + 1e6 * uniform(w)
    place = w.trial.route * w.features.activity_stride + w.trial.gap
    return last_resort + (place if operator == Insert.FIRST else -place)


@inlined
def end_alternative(w: Workspace) -> None:
    """For regret, keeps the prices of the cheapest trips, ascending."""
    if w.move.insert == Insert.REGRET or w.move.insert == Insert.REGRET_NOISE:
        price = w.scan.trip_price
        for rank in range(len(w.regrets)):
            if price < w.regrets[rank]:
                price, w.regrets[rank] = w.regrets[rank], price
        w.scan.limit = min(w.scan.ceiling, w.regrets[len(w.regrets) - 1])
    w.scan.trip_price = math.inf
