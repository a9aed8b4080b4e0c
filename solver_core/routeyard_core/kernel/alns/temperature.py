"""How far the budget is spent, and the temperature that follows from it."""

import math

from routeyard_core.kernel.alns.fleet_minimisation import lacks_visits
from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import (
    DISTANCE,
    DRIVING,
    DURATION,
    LONGEST,
    PAY,
    TRAVEL_COST,
    TRIPS,
)
from routeyard_core.kernel.solution.visits import served_count
from routeyard_core.kernel.state import Stage
from routeyard_core.kernel.workspace import Workspace

_ITERATIONS_PER_VISIT = 300.0
_CYCLE_ITERATIONS = 100.0
_MOST_PRESSURE = 30.0
_CYCLES_PER_PRESSURE = 4
_REHEATING = 15.0
"""Times `squeeze_temperature`."""
_CYCLE_COOLING = 0.05
_GENTLE_PRESSURE, _GENTLE_WARMTH = 2.0, 4.0
_OVERBOOKING_TEMPERATURE, _OVERBOOKING_PRESSURE = 2.0, 5.0
_FIRST_ABSENCE, _LAST_ABSENCE = 1.3, 4.0
"""Factors on the price of an absence, at the ends of an annealing that holds its fleet."""
_TURN_WARMTH = 2.0
"""On the start temperature: where trips turn is settled while it is warmer than for routing."""
AFFORDABLE = -1.0
"""As a run's first heat: what its length allows."""


@kernel
def progress(w: Workspace) -> float:
    """The share of the budget that is spent."""
    state = w.state
    by_time = state.time_progress + state.time_per_iteration * (state.iteration - state.paced_from)
    return min(1.0, max(by_time, state.iteration / state.iteration_limit))


@kernel
def run_progress(w: Workspace) -> float:
    run = w.run
    by_budget = (progress(w) - run.start) / max(1e-12, run.end - run.start)
    return min(1.0, max(by_budget, (w.state.iteration - run.first_iteration) / run.iterations))


@kernel
def stage_progress(w: Workspace) -> float:
    start, end = w.state.stage_start, w.state.stage_end
    return min(1.0, (run_progress(w) - start) / max(1e-9, end - start))


@kernel
def expected_iterations(w: Workspace) -> float:
    """In the whole budget."""
    iterations = float(w.state.iteration_limit)
    if w.state.time_progress > 0.0 and w.state.timed_iterations > 0.0:
        iterations = min(iterations, w.state.timed_iterations)
    return iterations


@kernel
def set_temperature(w: Workspace) -> None:
    state, settings, passed = w.state, w.settings, stage_progress(w)
    measure_mean_arc(w)
    first_heat = affordable_heat(w) if w.run.first_heat < 0.0 else w.run.first_heat
    state.heat = first_heat + passed * (settings.final_heat - first_heat)
    state.loss_weight = state.prize_boost = 1.0
    state.is_gentle, state.trip_price = state.trades_trips, 0.0
    if state.holds_fleet and state.stage != Stage.ANNEAL and w.features.fleet_first:
        state.trip_price = w.features.least_setup * w.features.typical_time_cost
    if state.stage == Stage.FLEET_MINIMISATION:
        set_fleet_temperature(w)
    elif state.stage == Stage.QUENCH:
        state.temperature = state.heat = 0.0
    else:
        span = settings.start_temperature / settings.end_temperature / math.sqrt(w.features.warmth)
        span *= _TURN_WARMTH if w.features.has_turns else 1.0
        coldest = state.mean_arc * settings.end_temperature * w.features.warmth
        state.temperature = coldest * math.pow(span, state.heat)
        scale_losses(w)
        if state.holds_fleet:
            factor = _FIRST_ABSENCE * math.pow(_LAST_ABSENCE / _FIRST_ABSENCE, passed)
            state.pressure, state.loss_weight = factor * factor, 0.0


@kernel
def measure_mean_arc(w: Workspace) -> None:
    state = w.state
    totals, arcs, routing = w.totals, float(served_count(w)), 0.0
    if w.features.has_shortcuts and state.late_routes > 0:  # It may drive blocked legs.
        totals, arcs = w.best_totals, arcs + state.essential_out - state.best_essential_out
    arcs += totals[TRIPS]
    for column in (DISTANCE, TRAVEL_COST, DURATION, PAY, DRIVING, LONGEST):
        routing += w.weights[column] * totals[column]
    if w.course.given_arc > 0.0:
        state.mean_arc = w.course.given_arc
    elif arcs > 0 and routing > 0.0:
        state.mean_arc = routing / (arcs * state.moving_share)


@kernel
def set_fleet_temperature(w: Workspace) -> None:
    """After a first, plain cycle, two kinds take turns while visits stay out.

    Where working time is short, short routes make room, so a cycle anneals them. Where windows are
    tight, a plan with all visits may be far longer, so a cycle makes distance matter ever less.
    Where trips must change to save a vehicle, cycles only wreck them, so it stays evenly warm.
    """
    state = w.state
    period = min(0.2 * w.run.iterations, _CYCLE_ITERATIONS * len(w.visits))
    cycles = (state.iteration - state.stage_iteration) / period
    passed, state.pressure, state.loss_weight = cycles - int(cycles), 1.0, 0.0
    is_fitting = lacks_visits(w, w.best_totals) or state.overbooks or state.seeks_more
    is_retiring = w.run.retires and not is_fitting
    state.is_gentle = state.trades_trips and is_retiring
    if state.is_gentle:
        state.pressure, factor = _GENTLE_PRESSURE, _GENTLE_WARMTH
    elif is_retiring and int(cycles) % _CYCLES_PER_PRESSURE > 0:
        factor = _REHEATING * math.pow(_CYCLE_COOLING, passed)
    else:
        if state.overbooks:
            state.pressure = math.pow(_OVERBOOKING_PRESSURE, passed)
        elif cycles >= 1.0:
            state.pressure = math.pow(_MOST_PRESSURE, passed)
        factor = state.pressure
    relative = w.settings.squeeze_temperature * factor
    state.temperature = state.mean_arc * (_OVERBOOKING_TEMPERATURE if state.overbooks else relative)


@kernel
def affordable_heat(w: Workspace) -> float:
    iterations = min(w.run.iterations, expected_iterations(w) * (w.run.end - w.run.start))
    return heat_for(iterations, len(w.visits))


@kernel
def heat_for(iterations: float, visits: int) -> float:
    """Annealing from the start needs about 300 iterations a visit. A short budget starts cooler."""
    per_visit = max(1.0, iterations / visits)
    return max(0.0, min(1.0, math.log(per_visit) / math.log(_ITERATIONS_PER_VISIT)))


@kernel
def scale_losses(w: Workspace) -> None:
    """Brings an optional visit's worth near to a few arcs while the temperature is high.

    Worth many arcs, no visit would ever be traded for another. Worth less, none would pay for the
    first leg of a new route.
    """
    state, settings = w.state, w.settings
    if settings.start_worth == 0.0 or w.features.typical_value == 0.0 or w.features.fleet_first:
        return
    span = settings.start_worth / settings.end_worth
    mean_worth = state.mean_arc * settings.end_worth * math.pow(span, state.heat)
    boost = 1.0 + settings.prize_boost * max(0.0, 2.0 * state.heat - 1.0)
    state.loss_weight = min(boost, mean_worth / w.features.typical_value)
    state.prize_boost = max(1.0, state.loss_weight)
