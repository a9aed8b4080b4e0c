"""The course of a search: its stages, and the temperature within them."""

import math

from routeyard_core.kernel import codes
from routeyard_core.kernel.acceptance import keep
from routeyard_core.kernel.best import return_to_best
from routeyard_core.kernel.chance import uniform
from routeyard_core.kernel.codes import NEVER, NONE, Stage
from routeyard_core.kernel.costs import cost_over_best, tally_move
from routeyard_core.kernel.insertion import served_count
from routeyard_core.kernel.journal import begin_move
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.ruin import mark_route, take_out_marked
from routeyard_core.kernel.salvage import drop_until_valid
from routeyard_core.kernel.workspace import Workspace

_WARM_UP_SHARE = 0.15
"""Of the squeeze's share: short routes first make the fleet easier to shrink."""
_PATIENCE = 0.5
_ITERATIONS_TO_SET = 300.0


@kernel
def progress(w: Workspace) -> float:
    """The share of the budget that is spent."""
    state = w.state
    by_time = state.time_progress + state.time_per_iteration * (state.iteration - state.paced_from)
    return min(1.0, max(by_time, state.iteration / state.iteration_limit))


@kernel
def begin_stages(w: Workspace) -> None:
    w.state.arc = w.shape.typical_cost
    if w.shape.fleet_first and w.settings.squeeze_share > 0.0:
        enter(w, Stage.WARM_UP, _WARM_UP_SHARE * w.settings.squeeze_share)
    elif lacks_orders(w):
        enter(w, Stage.SQUEEZE, _PATIENCE * w.settings.squeeze_share)
    else:
        begin_annealing(w)


@kernel
def lacks_orders(w: Workspace) -> bool:
    """Required ones, beyond those that no vehicle can serve."""
    return w.totals[codes.MISSING] > w.state.hopeless_required


@kernel
def enter(w: Workspace, stage: int, end: float) -> None:
    state = w.state
    state.stage, state.stage_start, state.stage_end = stage, progress(w), end
    state.fleet_limit = NEVER


@kernel
def begin_annealing(w: Workspace) -> None:
    quench = w.settings.quench_share if w.settings.final_heat == 0.0 else 0.0
    enter(w, Stage.ANNEAL, 1.0 - quench)


@kernel
def follow_course(w: Workspace) -> None:
    """Moves on to the next stage when one is over, and sets the temperature."""
    state, now = w.state, progress(w)
    if state.stage == Stage.SQUEEZE:
        tighten(w, now)
    if now >= state.stage_end and now < 1.0:
        return_to_best(w)
        if state.stage == Stage.WARM_UP:
            enter(w, Stage.SQUEEZE, now + _PATIENCE * w.settings.squeeze_share)
        elif state.stage == Stage.SQUEEZE:
            begin_annealing(w)
        else:
            enter(w, Stage.QUENCH, 1.0)
    set_temperature(w, now)


@kernel
def set_temperature(w: Workspace, now: float) -> None:
    state, settings = w.state, w.settings
    arcs = served_count(w) + w.totals[codes.TRIPS]
    routing = 0.0
    for column in (codes.DISTANCE, codes.TRAVEL_COST, codes.DURATION):
        routing += w.weights[column] * w.totals[column]
    if arcs > 0 and routing > 0.0:
        state.arc = routing / arcs
    passed = min(1.0, (now - state.stage_start) / max(1e-9, state.stage_end - state.stage_start))
    first_heat = affordable_heat(w) if settings.heat_follows_budget else settings.first_heat
    state.heat = first_heat + passed * (settings.final_heat - first_heat)
    state.loss_weight = state.prize_boost = 1.0
    if state.stage == Stage.SQUEEZE:
        state.temperature, state.loss_weight = state.arc * settings.squeeze_temperature, 0.0
    elif state.stage == Stage.QUENCH:
        state.temperature = state.heat = 0.0
    else:
        span = settings.start_temperature / settings.end_temperature
        state.temperature = state.arc * settings.end_temperature * math.pow(span, state.heat)
        temper_losses(w)


@kernel
def affordable_heat(w: Workspace) -> float:
    """A plan that is melted needs some hundred iterations an order to set again."""
    iterations = float(w.state.iteration_limit)
    if w.state.time_progress > 0.0 and w.state.time_per_iteration > 0.0:
        iterations = min(iterations, max(1.0, w.state.iteration / progress(w)))
    per_order = iterations / len(w.orders)
    return max(0.0, min(1.0, math.log(per_order) / math.log(_ITERATIONS_TO_SET)))


@kernel
def temper_losses(w: Workspace) -> None:
    """Brings an optional order's worth near to a few arcs while the search is hot.

    Worth many arcs, no order would ever be traded for another. Worth less, none would pay for the
    first miles of a new route.
    """
    state, settings = w.state, w.settings
    if settings.start_worth == 0.0 or w.shape.typical_value == 0.0 or w.shape.fleet_first:
        return
    span = settings.start_worth / settings.end_worth
    worth = state.arc * settings.end_worth * math.pow(span, state.heat)
    boost = 1.0 + settings.prize_boost * max(0.0, 2.0 * state.heat - 1.0)
    state.loss_weight = min(boost, worth / w.shape.typical_value)
    state.prize_boost = max(1.0, state.loss_weight)


@kernel
def tighten(w: Workspace, now: float) -> None:
    """Once the squeeze has everyone served, it takes a vehicle away, or ends."""
    state = w.state
    complete = state.vital_out <= state.best_vital_out and not lacks_orders(w)
    if not complete or state.short_routes > 0:
        return
    if w.shape.fleet_first and retire_vehicle(w):
        share = w.settings.squeeze_share
        state.stage_end = min(share, now + _PATIENCE * share)
    else:
        state.stage_end = now


@kernel
def retire_vehicle(w: Workspace) -> bool:
    """Empties the vehicle that does least for its cost. From then on the fleet must cost less."""
    chosen, least = NONE, math.inf
    for index in range(len(w.fleets)):
        cost = w.fleets[index].opening_cost
        if w.fleet_used[index] > 0 and cost > 0.0:
            stops = visit_smallest_routes(w, index, False) * (1.0 + 0.3 * uniform(w))
            if stops / cost < least:
                chosen, least = index, stops / cost
    if chosen == NONE:
        return False
    w.state.fleet_limit = w.state.fleet_cost * (1.0 - 1e-9)
    begin_move(w)
    visit_smallest_routes(w, chosen, True)
    take_out_marked(w)
    drop_until_valid(w)
    tally_move(w)
    keep(w)
    w.state.excess = cost_over_best(w)
    for order in range(len(w.orders)):
        w.histories[order].absences = 0.0
    return True


@kernel
def visit_smallest_routes(w: Workspace, index: int, empty: bool) -> int:
    """Counts the visits of a fleet's smallest route on each of its busiest days, or marks them."""
    fleet, visits = w.fleets[index], 0
    for kind in range(fleet.first_kind, fleet.end_kind):
        if w.kind_used[kind] == w.fleet_used[index]:
            first = w.kinds[kind].first_route
            smallest = w.roster[first]
            for seat in range(first + 1, first + w.kind_used[kind]):
                if w.routes[w.roster[seat]].size < w.routes[smallest].size:
                    smallest = w.roster[seat]
            visits += w.routes[smallest].size
            if empty:
                mark_route(w, smallest)
    return visits
