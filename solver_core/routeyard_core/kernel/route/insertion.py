"""Judges the trial insertion from the route's cached figures, or else as a full proposal."""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import DURATION, TOLERANCE
from routeyard_core.kernel.route.activities import insert_activities, stop_count
from routeyard_core.kernel.route.load import may_load_at
from routeyard_core.kernel.route.proposal import (
    delta_cost,
    is_feasible,
    propose_copy,
    resources_allow,
)
from routeyard_core.kernel.route.records import Placement
from routeyard_core.kernel.route.schedule.further import time_joining_further
from routeyard_core.kernel.route.schedule.insertion import time_joining, time_new_trip
from routeyard_core.kernel.route.schedule.prices import (
    further_time_change,
    least_time_cost,
)
from routeyard_core.kernel.route.storage import proposed_row, vehicle_of
from routeyard_core.kernel.workspace import Workspace

_DELAY_PRICE = 12.0
"""Of a loading's delay while bays are overbooked, in units of the cost of driving for as long."""


@inlined
def allowed_gaps(w: Workspace, route: int, visit: int) -> tuple[int, int]:
    if w.features.bounds_gaps and not w.routes[route].cached:
        hooks.update_cache(w, route)
        w.routes[route].cached = True
    return hooks.gap_range(w, route, visit)


@inlined
def may_add_stop(w: Workspace, index: int, detour: float) -> bool:
    route, vehicle = w.routes[index], vehicle_of(w, index)
    excess = hooks.route_excess(w, vehicle, route.distance + detour, 0.0)
    in_range = excess == 0.0 or excess <= route.lateness + w.move.lateness + TOLERANCE
    return in_range and hooks.allows_stops(w, vehicle, stop_count(route) + 1)


@inlined
def further_cost(w: Workspace, detour: float) -> float:
    """What the trial costs beyond its detour and its load: infinity if it breaks a rule."""
    trial = w.trial
    if not may_add_stop(w, trial.route, detour):
        return math.inf
    if trial.placement >= Placement.RELOAD_BEFORE:
        is_split = trial.placement < Placement.SHIP
        return further_cost_of_split(w, detour) if is_split else further_cost_of_shipment(w, detour)
    if w.state.allows_lateness:
        return further_cost_with_lateness(w, detour)
    return further_cost_on_time(w, detour)


@inlined
def further_cost_on_time(w: Workspace, detour: float) -> float:
    known, cost = True, 0.0
    if w.features.timed:
        known, cost = time_joining(w) if w.trial.placement == Placement.JOIN else time_new_trip(w)
    features = w.features
    is_told = known and not (
        features.tests_sequences | features.has_further_costs | w.state.overbooks
    )
    if cost == math.inf or is_told:
        return cost
    return further_cost_beyond_cache(w, known, cost, detour)


@rare
def further_cost_beyond_cache(w: Workspace, known: bool, cost: float, detour: float) -> float:
    """Given what the cached times have told."""
    trial, features = w.trial, w.features
    if known and features.has_further_costs and trial.placement == Placement.JOIN:
        more = 0.0
        if features.timed:
            known, more = time_joining_further(w, w.scan.limit - trial.price - cost)
        if known and (more == math.inf or not (features.tests_sequences | w.state.overbooks)):
            return cost + more
    return math.inf if takes_too_long(w, detour) else further_cost_as_proposal(w)


@rare
def further_cost_with_lateness(w: Workspace, detour: float) -> float:
    trial, route = w.trial, w.routes[w.trial.route]
    if w.move.lateness > 0.0 and w.features.windows_suffice and trial.placement == Placement.JOIN:
        return trial.lateness_cost
    excess = hooks.route_excess(w, vehicle_of(w, trial.route), route.distance + detour, 0.0)
    if route.lateness == 0.0 and excess <= TOLERANCE:
        cost = further_cost_on_time(w, detour)
        if cost < math.inf or w.move.lateness == 0.0:
            return cost
    return further_cost_as_proposal(w)


@rare
def further_cost_as_proposal(w: Workspace) -> float:
    if not propose_trial(w):
        return math.inf
    route, proposed = w.routes[w.trial.route], w.routes[proposed_row(w, 0)]
    w.trial.is_proposed = w.features.has_further_costs
    cost = w.weights[DURATION] * (proposed.duration - route.duration) + w.proposal.booking_cost
    if w.features.has_further_costs:
        cost += further_time_change(
            w, w.trial.route, proposed.duration, proposed.driving, proposed.tardiness
        )
    return cost + w.state.lateness_price * (proposed.lateness - route.lateness)


@rare
def further_cost_of_split(w: Workspace, detour: float) -> float:
    """Here that includes the load's cost, since both halves of the trip have a new load."""
    if takes_too_long(w, detour) or not (propose_trial(w) and resources_allow(w)):
        return math.inf
    return delta_cost(w) + w.proposal.booking_cost - vehicle_of(w, w.trial.route).rate * detour


@rare
def further_cost_of_shipment(w: Workspace, detour: float) -> float:
    """The scan of a trip's gaps has seen to windows and to the first load dimension."""
    is_plain = w.features.rules_allow_pairs and not w.state.allows_lateness
    if is_plain and w.trial.placement == Placement.SHIP:
        return 0.0
    return math.inf if takes_too_long(w, detour) else further_cost_as_proposal(w)


@rare
def takes_too_long(w: Workspace, detour: float) -> bool:
    """Whether the time that the trial adds is sure to cost too much, which spares a proposal."""
    trial, vehicle = w.trial, vehicle_of(w, w.trial.route)
    if not (w.features.has_further_costs and vehicle.prices_duration) or w.features.has_shortcuts:
        return False
    first = trial.visit - int(trial.placement >= Placement.SHIP)
    return trial.price + least_time_cost(w, trial.route, first, trial.visit, detour) >= w.scan.limit


@kernel
def propose_trial(w: Workspace) -> bool:
    trial = w.trial
    row = propose_copy(w, trial.route, trial.route)
    insert_activities(w, row, trial)
    if Placement.RELOAD_BEFORE <= trial.placement <= Placement.RELOAD_AFTER:
        # `is_feasible` would choose another depot where this one cannot supply the second half.
        loading = trial.gap + (1 if trial.placement == Placement.RELOAD_BEFORE else 2)
        if not may_load_at(w, row, loading, trial.depot):
            return False
    w.proposal.booking_cost = 0.0
    return is_feasible(w, row) and (not w.move.books_at_once or could_be_booked(w, row))


@inlined
def delay_price(w: Workspace) -> float:
    return _DELAY_PRICE * w.state.pressure * w.features.typical_time_cost


@inlined
def book_route(w: Workspace, route: int) -> bool:
    """A route that is late anyway stays unbooked."""
    return w.routes[route].lateness > 0.0 or hooks.book(w, route)


@rare
def could_be_booked(w: Workspace, row: int) -> bool:
    """In place of the route that it would replace."""
    route = w.proposal.one
    booked = w.routes[route].booked
    delay = hooks.booking_delay(w) if w.state.overbooks else 0.0
    hooks.unbook(w, route)
    bookable = book_route(w, row)
    if w.state.overbooks:
        w.proposal.booking_cost = delay_price(w) * (hooks.booking_delay(w) - delay)
    hooks.unbook(w, row)
    hooks.rebook(w, route, booked)
    return bookable
