"""Solves a small problem exactly, one objective level after another."""

import threading
from typing import NamedTuple

from routeyard_core.check import finish
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.exact.formulation import Formulation
from routeyard_core.exact.highs import Limits, deadline_in, minimise
from routeyard_core.exact.levels import hold
from routeyard_core.exact.network import useful_fleet
from routeyard_core.exact.program import Linear, Program, total
from routeyard_core.model import Plan, Problem, best_plan
from routeyard_core.model.features import features_used
from routeyard_core.model.plan import Proof

MOST_ORDERS = 30
MOST_ARCS = 50_000
NOT_COVERED = (
    "orders.origin",
    "orders.splittable",
    "orders.patterns",
    "vehicles.breaks",
    "vehicles.rest",
)
"""Each would need several nodes for an order, or nodes that are no order."""
_SOLVER_TOLERANCE = 1e-5
_BADLY_SCALED = (
    "HiGHS could not solve the exact model reliably: the problem's numbers may span too many "
    "orders of magnitude. Solve it without the exact model."
)
_SEARCH_RECORD = ("seed", "parameters", "iterations", "convergence", "operators")


class _LevelResult(NamedTuple):
    """The best plan after working on a level, and what is known about that level."""

    plan: Plan
    bound: float
    optimal: bool


def require_solvable(problem: Problem) -> None:
    """Raises `InputError` for a problem that the exact model does not cover, or is too large."""
    if used := list(features_used(problem, NOT_COVERED)):
        cause = f"The exact model does not cover {', '.join(used)}."
        raise InputError("", f"{cause} Solve the problem without it.")
    orders = len(problem.orders)
    way_out = "Solve it without the exact model, or make it smaller."
    if orders > MOST_ORDERS:
        cause = f"the exact model takes at most {MOST_ORDERS} orders, and there are {orders:,}."
        raise InputError("orders", f"{cause} {way_out}")
    shifts = sum(len(names) * len(v.days or (1,)) for v, names in useful_fleet(problem))
    if (arcs := shifts * orders**2 * (len(problem.depots) + 1)) > MOST_ARCS:
        cause = (
            f"the exact model takes at most {MOST_ARCS:,} arcs, counted as shifts × orders² × "
            f"(depots + 1), and this problem has {arcs:,}."
        )
        raise InputError("vehicles", f"{cause} {way_out}")


def solve_exact(
    problem: Problem,
    start: Plan | None = None,
    seconds: float | None = None,
    *,
    stop: threading.Event | None = None,
) -> Plan:
    """The best plan, with a `proof`; or, once `seconds` pass or `stop` is set, the best so far.

    The result is never worse than `start`, which must keep the rules, and it keeps the record of
    the search that made `start`.
    """
    require_solvable(problem)
    limits = Limits(deadline_in(seconds), stop=stop or threading.Event())
    best = finish(problem, start.routes if start else (), explain=False)
    model = Formulation(problem)
    bounds, optimal = [], True
    for index, level in enumerate(model.levels):
        best, bound, optimal = _solve_level(problem, model, index, best, limits)
        bounds.append(bound)
        if not optimal:
            break
        hold(model.program, level, best.rank[index])
    if optimal:
        bounds = list(best.rank)
    proof = Proof(status="optimal" if optimal else "time_limit", bounds=tuple(bounds[1:]))
    record = {name: getattr(start, name) for name in _SEARCH_RECORD} if start else {}
    return finish(problem, best.routes).model_copy(update=record | {"proof": proof})


def _solve_level(
    problem: Problem, model: Formulation, index: int, best: Plan, limits: Limits
) -> _LevelResult:
    program, bound = model.program, 0.0  # No term is ever negative.
    while not _meets(best.rank[index], bound, 1e-9):
        if limits.reached:
            return _LevelResult(best, bound, optimal=False)
        result = minimise(program, model.levels[index], limits, start=model.arcs_of(best.routes))
        bound = max(bound, result.bound)
        if result.values is None:
            if not limits.reached:
                raise RouteyardError(_BADLY_SCALED)
            continue
        # Tolerances let a big M leak, so times and loads are worked out again with firm choices.
        choices = {
            column: float(round(value))
            for column, value in enumerate(result.values)
            if program.whole[column]
        }
        found = _plan_with(problem, model, index, choices)
        best = best_plan((best, found)) if found else best
        if found and result.optimal and _meets(best.rank[index], bound, _SOLVER_TOLERANCE):
            break
        if result.optimal and not found:
            _rule_out(model.program, choices)
        elif result.optimal:
            raise RouteyardError(_BADLY_SCALED)
    return _LevelResult(best, best.rank[index], optimal=True)


def _plan_with(
    problem: Problem, model: Formulation, index: int, choices: dict[int, float]
) -> Plan | None:
    firm = minimise(model.program, model.levels[index], Limits(), fixed=choices, relaxed=True)
    if firm.values is None:
        return None
    try:
        return finish(problem, model.routes_of(firm.values), explain=False)
    except RouteyardError:
        return None


def _meets(value: float, bound: float, tolerance: float) -> bool:
    return value <= bound + tolerance * max(10.0, bound)


def _rule_out(program: Program, choices: dict[int, float]) -> None:
    """Requires at least one yes-or-no choice to differ."""
    changes = (
        Linear({column: 1 - 2 * value}, value)
        for column, value in choices.items()
        if program.upper[column] == 1
    )
    program.at_most(1, total(changes))
