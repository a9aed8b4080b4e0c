"""What a move has done to the plan: as one guiding cost, and term by term."""

from routeyard_core.kernel import codes
from routeyard_core.kernel.cargo import draw_stock
from routeyard_core.kernel.codes import COLUMNS, NONE, Stage
from routeyard_core.kernel.drafts import penalised_cost
from routeyard_core.kernel.language import Table, inlined, kernel
from routeyard_core.kernel.routes import empty_space
from routeyard_core.kernel.shelves import kind_of, visits_of
from routeyard_core.kernel.workspace import Workspace


@inlined
def absence_price(w: Workspace, order: int) -> float:
    """What the search pays for having an order out, beyond the objective's own loss."""
    if w.state.stage == Stage.SQUEEZE and w.orders[order].vital:
        growth = w.settings.absence_growth * w.histories[order].absences
        return w.state.arc * (w.settings.absence_price + growth)
    return w.shape.missing_cost if w.orders[order].required else 0.0


@kernel
def routing_change(w: Workspace) -> float:
    change = 0.0
    if w.state.stage != Stage.SQUEEZE:
        change = w.state.fleet_cost - w.move.fleet_cost_before
    for index in range(w.move.touched):
        route = w.touched[index]
        change += penalised_cost(w, route) - penalised_cost(w, w.slots[route].saved)
    return change


@kernel
def loss_change(w: Workspace) -> float:
    change = 0.0
    if w.shape.has_loss:
        for index in range(w.move.touched):
            route = w.touched[index]
            change += w.routes[w.slots[route].saved].gain - w.routes[route].gain
    return change


@kernel
def worsening(w: Workspace) -> float:
    """The change in the cost that the search is steered by."""
    absences = 0.0
    for index in range(w.move.pending):
        pending = w.pending[index]
        if pending.was_out != (w.route_of[pending.order] == NONE):
            absences += absence_price(w, pending.order) * (-1.0 if pending.was_out else 1.0)
    return routing_change(w) + w.state.loss_weight * loss_change(w) + absences


@kernel
def tally_route(w: Workspace, index: int, totals: Table[float], sign: float) -> None:
    route = w.routes[index]
    totals[codes.DISTANCE] += sign * route.distance
    totals[codes.TRAVEL_COST] += sign * route.distance * kind_of(w, index).distance_cost
    totals[codes.TRIPS] += sign * route.trips
    totals[codes.DURATION] += sign * route.duration
    totals[codes.EMPTY_SPACE] += sign * empty_space(w, index)
    if w.shape.has_loss:
        visits = visits_of(w, index)
        for position in range(2, route.size - 1):
            if visits[position].order >= 0:
                tally_loss(w, visits[position].order, visits[position].quantity, totals, -sign)


@inlined
def tally_loss(
    w: Workspace, index: int, quantity: float, totals: Table[float], sign: float
) -> None:
    order = w.orders[index]
    share = 1.0 if order.parts == 1 else quantity / order.quantity
    totals[codes.UNSERVED] += sign * order.weight
    totals[codes.LOST_DEMAND] += sign * quantity
    totals[codes.LOST_PRIZE] += sign * order.prize * share


@kernel
def tally_fleet(w: Workspace, totals: Table[float]) -> None:
    totals[codes.VEHICLES] = totals[codes.FIXED_COST] = 0.0
    for index in range(len(w.fleets)):
        if w.fleets[index].counts:
            totals[codes.VEHICLES] += w.fleet_used[index]
            totals[codes.FIXED_COST] += w.fleet_used[index] * w.fleets[index].fixed_cost


@kernel
def tally_move(w: Workspace) -> None:
    """Sets `trial_totals`. Only the terms that the objective names are kept true."""
    totals = w.trial_totals
    totals[:] = w.totals
    for index in range(w.move.touched):
        route = w.touched[index]
        tally_route(w, w.slots[route].saved, totals, -1.0)
        tally_route(w, route, totals, 1.0)
    for index in range(w.move.pending):
        pending = w.pending[index]
        if w.orders[pending.order].required:
            totals[codes.MISSING] += int(w.route_of[pending.order] == NONE) - int(pending.was_out)
    tally_fleet(w, totals)


@kernel
def tally_afresh(w: Workspace) -> None:
    """Recomputes the running sums, which rounding would otherwise make drift."""
    totals = w.totals
    for column in range(COLUMNS):
        totals[column] = 0.0
    for order in range(len(w.orders)):
        if w.shape.has_loss:
            tally_loss(w, order, w.orders[order].quantity, totals, 1.0)
        if w.orders[order].required and w.route_of[order] == NONE:
            totals[codes.MISSING] += 1.0
    for depot in range(len(w.depots)):
        w.drawn[depot] = 0.0
    for route in range(w.shape.routes):
        tally_route(w, route, totals, 1.0)
        draw_stock(w, route, 1.0)
    tally_fleet(w, totals)
    w.state.fleet_cost = 0.0
    for fleet in range(len(w.fleets)):
        w.state.fleet_cost += w.fleet_used[fleet] * w.fleets[fleet].opening_cost


@kernel
def is_better(w: Workspace, totals: Table[float], other: Table[float]) -> bool:
    """The objective itself: level by level, with missing required orders as the first."""
    for level in range(w.shape.levels):
        value, difference = 0.0, 0.0
        for column in range(COLUMNS):
            weight = w.levels[level * COLUMNS + column]
            value += weight * totals[column]
            difference += weight * (totals[column] - other[column])
        if abs(difference) > 1e-7 + 1e-11 * abs(value):
            return difference < 0.0
    return False


@kernel
def cost_over_best(w: Workspace) -> float:
    excess = 0.0
    for column in range(COLUMNS):
        excess += w.weights[column] * (w.totals[column] - w.best_totals[column])
    return excess
