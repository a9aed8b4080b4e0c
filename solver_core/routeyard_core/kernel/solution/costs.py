"""What a move has done to the scalar cost that steers the search."""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import LONGEST, NONE
from routeyard_core.kernel.links import end_of_followers, is_head, is_shipment
from routeyard_core.kernel.route.activities import position_of
from routeyard_core.kernel.route.evaluation import penalised_cost
from routeyard_core.kernel.route.storage import vehicle_of
from routeyard_core.kernel.route.travel import detour_via
from routeyard_core.kernel.solution.balance import longest_duration
from routeyard_core.kernel.solution.fleet import fleet_price
from routeyard_core.kernel.solution.journal import absence_change, saved_copy
from routeyard_core.kernel.workspace import Workspace

_GENTLE_GROWTH = 0.1
_OVERBOOKING_FACTOR = 1e4
"""So that a delay at the bays is taken in place of an absence."""


@inlined
def absence_price(w: Workspace, visit: int) -> float:
    """What the search pays for having a visit out, beyond the objective's own loss."""
    if w.state.holds_fleet and w.visits[visit].essential:
        growth, size = w.settings.absence_growth * w.visit_status[visit].absences, 1.0
        if w.state.is_gentle:  # At one price for all, the largest would always be the ones out.
            growth *= _GENTLE_GROWTH
            size = 0.5 + 0.5 * w.visits[visit].quantity / w.features.typical_quantity
        price = w.state.mean_arc * (w.settings.absence_price + growth) * size
        price *= math.sqrt(w.state.pressure)
        return price * (
            _OVERBOOKING_FACTOR if w.state.overbooks and not w.state.sheds_visits else 1.0
        )
    return w.features.missing_cost * w.visits[visit].missed


@kernel
def routing_change(w: Workspace) -> float:
    before = w.move.fleet_cost_before
    change = fleet_price(w, before, w.state.fleet_cost - before)
    for index in range(w.move.touched):
        route = w.touched[index]
        change += penalised_cost(w, route) - penalised_cost(w, saved_copy(w, route))
    if w.features.balances:
        change += w.weights[LONGEST] * (longest_duration(w) - w.totals[LONGEST])
    return change


@kernel
def loss_change(w: Workspace) -> float:
    change = 0.0
    if w.features.has_loss:
        for index in range(w.move.touched):
            route = w.touched[index]
            change += w.routes[saved_copy(w, route)].gain - w.routes[route].gain
        for index in range(w.move.pending if w.features.has_heads else 0):
            pending = w.pending[index]
            if is_head(w, pending.visit):
                change += w.visits[pending.visit].value * absence_change(w, pending)
    return change


@kernel
def cost_change(w: Workspace) -> float:
    absences = 0.0
    for index in range(w.move.pending):
        pending = w.pending[index]
        if absence_change(w, pending) != 0:
            absences += absence_price(w, pending.visit) * absence_change(w, pending)
    return routing_change(w) + w.state.loss_weight * loss_change(w) + absences


@kernel
def removal_saving(w: Workspace, visit: int) -> float:
    """What the objective gains if a served visit is left out."""
    saving = linked_saving(w, visit) if w.features.has_followers else detour_saving(w, visit)
    return saving - w.visits[visit].value * w.state.prize_boost


@rare
def linked_saving(w: Workspace, visit: int) -> float:
    first, end, saving = visit - is_shipment(w, visit), visit + 1, 0.0
    if is_head(w, visit):
        first, end = end, end_of_followers(w, visit)
    for member in range(first, end):
        saving += detour_saving(w, member) if w.route_of[member] != NONE else 0.0
    return saving


@kernel
def detour_saving(w: Workspace, visit: int) -> float:
    route, position = w.route_of[visit], position_of(w, visit)
    w.state.work += 4 + (position >> 2)
    return vehicle_of(w, route).rate * detour_via(w, route, position, w.visits[visit].place)
