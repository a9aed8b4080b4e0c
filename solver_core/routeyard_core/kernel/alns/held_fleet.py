"""Annealing with a limit on the fleet, where vehicles cost more than any detour.

On the least fleet few moves find every visit a place again, so some may wait outside at a price.
And at their true weight, small differences in cost would fix each route's vehicle for good.
"""

import math

from routeyard_core.kernel.alns.fleet_minimisation import forget_absences
from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NEVER
from routeyard_core.kernel.solution.best import return_to_best
from routeyard_core.kernel.solution.totals import fleet_cost_of
from routeyard_core.kernel.state import Stage
from routeyard_core.kernel.workspace import Workspace

_WARM_UP_ARCS = 3.0
"""What a vehicle costs in the warm-up, so that the plan is built around its trips."""
_FIRST_SPREAD_ARCS, _LAST_SPREAD_ARCS = 2.0, 60.0
"""What the dearest vehicle costs more than the cheapest, while the mix is open."""
_OPEN_SHARE = 0.6


@kernel
def may_hold_fleet(w: Workspace, stage: int) -> bool:
    """Where the number of vehicles matters more than their mix.

    Not in a stretch of a team's annealing, which must hand on its current plan.
    """
    features = w.features
    is_plain = features.fleet_first and not (features.has_dispensable or features.has_bookings)
    if not is_plain or features.opening_spread >= 0.5 * features.least_opening:
        return False
    if stage == Stage.WARM_UP:
        return features.opening_spread > 0.0
    is_whole = w.state.essential_out <= w.state.unservable
    return stage == Stage.ANNEAL and features.members > 0 and is_whole


@inlined
def hold_fleet(w: Workspace) -> None:
    w.state.holds_fleet = True
    forget_absences(w)
    steer_held_fleet(w, 0.0)


@kernel
def steer_held_fleet(w: Workspace, passed: float) -> None:
    """`passed` is the share of the stage that is over."""
    state, least, spread = w.state, w.features.least_opening, w.features.opening_spread
    best = fleet_cost_of(w, w.best_totals)
    is_small = spread < _LAST_SPREAD_ARCS * state.mean_arc
    if state.stage == Stage.WARM_UP:
        state.fleet_limit, state.fleet_goal = NEVER, 0.0
        state.fleet_weight = _WARM_UP_ARCS * state.mean_arc / least
    elif spread > 0.0 and (passed < _OPEN_SHARE or is_small):
        state.fleet_limit = max(state.fleet_cost * (1.0 + 1e-9), best + 0.5 * least)
        growth = math.pow(_LAST_SPREAD_ARCS / _FIRST_SPREAD_ARCS, passed / _OPEN_SHARE)
        state.fleet_goal = best - spread
        state.fleet_weight = min(1.0, _FIRST_SPREAD_ARCS * growth * state.mean_arc / spread)
    else:
        state.fleet_limit, state.fleet_weight = best * (1.0 + 1e-9), 0.0
        if state.fleet_cost > state.fleet_limit:
            return_to_best(w)
