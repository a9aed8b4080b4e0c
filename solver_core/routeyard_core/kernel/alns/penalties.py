"""Passing through plans that break a rule at a price, and getting a feasible plan out of them."""

import math

from routeyard_core.kernel.alns.acceptance import accept_or_undo
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NEVER
from routeyard_core.kernel.randomness import happens
from routeyard_core.kernel.repair.feasibility import regroup, repair_feasibility
from routeyard_core.kernel.solution.journal import begin_move
from routeyard_core.kernel.state import Stage
from routeyard_core.kernel.workspace import Workspace

_WORK_PER_REPAIR = 12
_LEAST_PENALTY = 0.2
"""In mean arcs for a typical order's quantity."""
_LEAST_LATENESS_PRICE, _WARM_LATENESS_PRICE, _COLD_LATENESS_PRICE = 0.05, 0.6, 1000.0
"""In units of the cost of driving for as long."""
_MENDABLE_ROUTES = 8.0
_MOST_LATENESS = 3.0
"""That one insertion may add, in mean arcs at its price."""


@inlined
def may_be_late(w: Workspace) -> bool:
    """Not where the schedule could only tell that it is late, but not by how much."""
    features = w.features
    is_measured = not (
        features.has_bookings or features.has_further_costs or features.has_shipments
    )
    return (features.timed or features.has_limits) and is_measured


@inlined
def may_overload(w: Workspace) -> bool:
    """It measured worse where a rule is penalised already, with reloads, and with prizes."""
    features = w.features
    has_rules = features.has_penalties or features.has_cargo_rules or features.has_bookings
    has_rules = has_rules or features.has_pickups or features.has_portions
    return not (has_rules or features.multi_trip or features.has_dispensable)


@kernel
def adapt_penalty(w: Workspace) -> None:
    """At the end of a segment: steers towards the wanted share of feasible plans."""
    state, settings = w.state, w.settings
    if w.features.has_penalties or state.overload > 0.0:
        enough = state.feasible_iterations >= settings.valid_share * settings.segment
        price = state.penalty * (1.0 / settings.penalty_step if enough else settings.penalty_step)
        scale = 1.0 / w.features.typical_quantity
        least, most = _LEAST_PENALTY * state.mean_arc * scale, 1e3 * w.features.missing_cost * scale
        state.penalty = min(most, max(least, price))
    state.feasible_iterations = 0


@kernel
def adapt_lateness_price(w: Workspace) -> None:
    state, settings = w.state, w.settings
    if state.allows_lateness:
        enough = state.punctual_iterations >= settings.valid_share * settings.segment
        step = 1.0 / settings.penalty_step if enough else settings.penalty_step
        scale = w.features.typical_time_cost
        price = max(_LEAST_LATENESS_PRICE * scale, state.lateness_price * step)
        state.lateness_price = min(most_lateness_price(w) * scale, price)
    state.punctual_iterations = 0


@kernel
def most_lateness_price(w: Workspace) -> float:
    """A high price freezes a late plan as it is, so it waits for a low temperature."""
    state, most = w.state, _WARM_LATENESS_PRICE
    if state.stage == Stage.ANNEAL:
        cold = max(0.0, 1.0 - state.heat)
        most *= math.pow(_COLD_LATENESS_PRICE / most, cold * cold * cold)
    if w.features.has_shortcuts:
        return most
    # More late routes than these could not be mended in the time that is left.
    excess = max(1.0, state.late_routes / _MENDABLE_ROUTES)
    return most * excess * excess * excess


@inlined
def lateness_allowance(w: Workspace) -> float:
    """More would cost too much to be accepted, unless the next insertion is a shortcut."""
    if not w.state.allows_lateness:
        return 0.0
    if w.features.has_shortcuts:
        return NEVER
    return _MOST_LATENESS * w.state.mean_arc / w.state.lateness_price


@rare
def try_feasibility_repair(w: Workspace) -> None:
    """A plan with penalties cannot be the best, but what is left without those trips may be."""
    work_before = w.state.work
    begin_move(w)
    if w.features.has_penalties and w.state.late_routes == 0 and happens(w, 0.5):
        regroup(w)
    repair_feasibility(w)
    accept_or_undo(w)
    spent = w.state.work - work_before
    w.state.next_feasibility_repair = w.state.work + _WORK_PER_REPAIR * spent
