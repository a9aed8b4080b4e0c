"""The objective itself, term by term, which decides what the best plan is."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import Table, inlined, kernel, rare
from routeyard_core.kernel.constants import (
    CHANGES,
    COLUMNS,
    DISTANCE,
    DRIVING,
    DURATION,
    EMPTY_SPACE,
    FIXED_COST,
    LONGEST,
    LOST_DEMAND,
    LOST_PRIZE,
    MISSING,
    NONE,
    PAY,
    TARDINESS,
    TRAVEL_COST,
    TRIPS,
    UNSERVED,
    VEHICLES,
)
from routeyard_core.kernel.links import is_follower, is_head
from routeyard_core.kernel.route.activities import is_stop
from routeyard_core.kernel.route.evaluation import count_changes
from routeyard_core.kernel.route.load import empty_space
from routeyard_core.kernel.route.schedule.prices import driving_time, pay_for
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.route.travel import moving_arcs, true_distance
from routeyard_core.kernel.solution.balance import longest_duration
from routeyard_core.kernel.solution.journal import absence_change, saved_copy
from routeyard_core.kernel.solution.visits import served_count
from routeyard_core.kernel.workspace import Workspace


@kernel
def tally_route(w: Workspace, index: int, totals: Table[float], sign: float) -> None:
    route = w.routes[index]
    length = true_distance(w, index) if len(w.true_distances) > 0 else route.distance
    totals[DISTANCE] += sign * length
    totals[TRAVEL_COST] += sign * length * vehicle_of(w, index).distance_cost
    totals[TRIPS] += sign * route.trips
    totals[DURATION] += sign * route.duration
    totals[EMPTY_SPACE] += sign * empty_space(w, index)
    totals[DRIVING] += sign * driving_time(w, index)
    if w.features.has_further_costs:
        tally_further(w, index, totals, sign)
    if w.features.has_loss:
        activities = activities_of(w, index)
        for position in range(2, route.size - 1):
            stop = activities[position]
            if is_stop(stop):
                tally_loss(w, stop.subject, stop.quantity, totals, -sign)


@rare
def tally_further(w: Workspace, index: int, totals: Table[float], sign: float) -> None:
    route = w.routes[index]
    totals[TARDINESS] += sign * route.tardiness
    totals[PAY] += sign * pay_for(vehicle_of(w, index), route.duration)
    totals[CHANGES] += sign * count_changes(w, index)


@inlined
def tally_loss(
    w: Workspace, index: int, quantity: float, totals: Table[float], sign: float
) -> None:
    visit = w.visits[index]
    share = 1.0 if visit.parts == 1 else quantity / visit.quantity
    if w.features.has_followers | w.features.has_pickups:
        if is_follower(w, index):
            return
        quantity += w.details[index].other_demand
    totals[UNSERVED] += sign * visit.weight
    totals[LOST_DEMAND] += sign * quantity
    totals[LOST_PRIZE] += sign * visit.prize * share


@kernel
def tally_fleet(w: Workspace, totals: Table[float]) -> None:
    if w.features.balances:
        totals[LONGEST] = longest_duration(w)
    totals[VEHICLES] = totals[FIXED_COST] = 0.0
    for index in range(len(w.fleets)):
        if w.fleets[index].counts:
            totals[VEHICLES] += w.fleet_used[index]
            totals[FIXED_COST] += w.fleet_used[index] * w.fleets[index].fixed_cost


@inlined
def fleet_cost_of(w: Workspace, totals: Table[float]) -> float:
    return w.weights[FIXED_COST] * totals[FIXED_COST] + w.weights[VEHICLES] * totals[VEHICLES]


@kernel
def tally_move(w: Workspace) -> None:
    """Sets `trial_totals`. Only the terms that the objective names are kept true."""
    totals = w.trial_totals
    totals[:] = w.totals
    for index in range(w.move.touched):
        route = w.touched[index]
        tally_route(w, saved_copy(w, route), totals, -1.0)
        tally_route(w, route, totals, 1.0)
    for index in range(w.move.pending):
        pending = w.pending[index]
        visit, change = w.visits[pending.visit], absence_change(w, pending)
        totals[MISSING] += visit.missed * change
        if is_head(w, pending.visit) and w.features.has_loss:
            tally_loss(w, pending.visit, visit.quantity, totals, float(change))
    tally_fleet(w, totals)


@rare
def tally_afresh(w: Workspace) -> None:
    """Recomputes the running sums, which rounding would otherwise make drift."""
    totals = w.totals
    for column in range(COLUMNS):
        totals[column] = 0.0
    for index in range(len(w.visits)):
        visit, is_out = w.visits[index], w.route_of[index] == NONE
        if w.features.has_loss and (is_out or not is_head(w, index)):
            tally_loss(w, index, visit.quantity, totals, 1.0)
        totals[MISSING] += visit.missed * is_out
    hooks.reset_resources(w)
    for route in range(w.features.routes):
        tally_route(w, route, totals, 1.0)
        hooks.count_resources(w, route, 1.0)
    tally_fleet(w, totals)
    if w.features.shares_places or w.features.has_heads:
        w.state.moving_share = (1 + moving_arcs(w)) / (1 + served_count(w) + totals[TRIPS])
    w.state.fleet_cost = 0.0
    for fleet in range(len(w.fleets)):
        w.state.fleet_cost += w.fleet_used[fleet] * w.fleets[fleet].opening_cost


@kernel
def is_better(w: Workspace, totals: Table[float], other: Table[float]) -> bool:
    """Level by level, with missing required orders as the first."""
    for level in range(w.features.levels):
        value, difference = 0.0, 0.0
        for column in range(COLUMNS):
            weight = w.levels[level * COLUMNS + column]
            value += weight * totals[column]
            difference += weight * (totals[column] - other[column])
        if abs(difference) > 1e-7 + 1e-11 * abs(value):
            return difference < 0.0
    return False


@kernel
def cost_over(w: Workspace, other: Table[float]) -> float:
    excess = 0.0
    for column in range(COLUMNS):
        excess += w.weights[column] * (w.totals[column] - other[column])
    return excess
