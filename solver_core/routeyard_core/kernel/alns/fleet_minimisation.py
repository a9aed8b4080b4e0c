"""Fits every essential visit in, and then on fewer vehicles.

A visit that is out costs more the more often it failed to fit, as in Christiaens and Vanden Berghe
(2020), so that the hard ones take the place of easy ones.
"""

import math

from routeyard_core.kernel.compiler.language import Table, inlined, kernel
from routeyard_core.kernel.constants import MISSING, NONE, TOLERANCE
from routeyard_core.kernel.perturb.fleet import essential_load
from routeyard_core.kernel.randomness import uniform
from routeyard_core.kernel.repair.feasibility import drop_until_feasible
from routeyard_core.kernel.route.load import most_load
from routeyard_core.kernel.solution.best import keep_move
from routeyard_core.kernel.solution.changes import mark_route, remove_marked
from routeyard_core.kernel.solution.fleet import used_routes, vehicles_needed
from routeyard_core.kernel.solution.journal import begin_move
from routeyard_core.kernel.solution.totals import cost_over, tally_move
from routeyard_core.kernel.workspace import Workspace


@inlined
def count_absences(w: Workspace) -> None:
    for index in range(w.move.pending):
        if w.route_of[w.pending[index].visit] == NONE:
            w.visit_status[w.pending[index].visit].absences += 1.0


@inlined
def lacks_visits(w: Workspace, totals: Table[float]) -> bool:
    """Required ones, beyond those that no vehicle can serve."""
    return totals[MISSING] > w.state.unservable_required + TOLERANCE


@kernel
def forget_absences(w: Workspace) -> None:
    for visit in range(len(w.visits)):
        w.visit_status[visit].absences = 0.0


@kernel
def comes_closer(w: Workspace) -> bool:
    """Whether fewer visits are out than ever with this fleet, or loadings are less delayed."""
    state = w.state
    obstacle = float(state.essential_out - state.best_essential_out)
    if lacks_visits(w, w.best_totals):
        obstacle = w.totals[MISSING] - state.unservable_required
    else:
        obstacle += state.penalised_routes
    if state.overbooks:
        obstacle += 1e-6 * state.booking_delay
    if obstacle >= 0.9 * state.closest:
        return False
    state.closest = obstacle
    return True


@kernel
def serves_all_it_can(w: Workspace) -> bool:
    state = w.state
    complete = state.essential_out <= w.run.goal
    if w.run.retires:
        complete = state.essential_out <= state.best_essential_out and not lacks_visits(w, w.totals)
    return complete and state.penalised_routes == 0


@kernel
def retire_vehicle(w: Workspace) -> bool:
    """Empties the vehicle that does least for its cost. From then on the fleet must cost less."""
    chosen, least = NONE, math.inf
    for index in range(len(w.fleets)):
        cost = w.fleets[index].opening_cost
        if w.fleet_used[index] > 0 and cost > 0.0:
            size = least_busy_vehicle(w, index, False) * (1.0 + 0.3 * uniform(w))
            if size / cost < least:
                chosen, least = index, size / cost
    if chosen == NONE or (len(w.fleets) == 1 and not has_capacity_without_one(w)):
        return False
    # Trading it for one that is a little cheaper would be no step towards fewer vehicles.
    w.state.fleet_limit = w.state.fleet_cost - 0.5 * w.features.least_opening
    begin_move(w)
    least_busy_vehicle(w, chosen, True)
    remove_marked(w)
    drop_until_feasible(w)
    tally_move(w)
    keep_move(w)
    w.state.excess = cost_over(w, w.best_totals)
    forget_absences(w)
    return True


@kernel
def has_capacity_without_one(w: Workspace) -> bool:
    """For a single fleet: whether one vehicle fewer could carry the essential visits."""
    vehicle = w.vehicle_types[0]
    each = len(w.vehicle_types) * most_load(vehicle, float(vehicle.max_trips))
    return essential_load(w) <= (w.fleet_used[0] - 1) * each + TOLERANCE


@kernel
def least_busy_vehicle(w: Workspace, index: int, marks: bool) -> int:
    """Counts the activities of a fleet's smallest route on each of its busiest days."""
    fleet, size = w.fleets[index], 0
    for day in range(fleet.first_type, fleet.end_type):
        routes = used_routes(w, day)
        if len(routes) > 0 and vehicles_needed(w, day) == w.fleet_used[index]:
            smallest = routes[0]
            for rank in range(1, len(routes)):
                if w.routes[routes[rank]].size < w.routes[smallest].size:
                    smallest = routes[rank]
            size += w.routes[smallest].size
            if marks:
                mark_route(w, smallest)
    return size
