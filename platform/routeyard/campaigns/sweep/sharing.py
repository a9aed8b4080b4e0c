"""Each point is offered its neighbours' plans, until none of them gains."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from routeyard.campaigns.sweep.carrying import carried
from routeyard.campaigns.sweep.design import Point
from routeyard_core.check import finish
from routeyard_core.model import Plan, Problem
from routeyard_core.model.objective import compare, level_weights
from routeyard_workers.results import Output, Result

_PROVENANCE = ("seed", "parameters", "iterations")
_AXES_THAT_ONLY_LIMIT = (
    *("min_load_ratio", "fleet_size", "mandatory_share", "priority_relaxation", "compartments"),
    "capacity_scale",
)


class Holding(NamedTuple):
    """A point's best plan, and the point whose search found it."""

    result: Result
    origin: int


def shared(
    before: Sequence[Holding | None],
    givers: Iterable[int],
    points: Sequence[Point],
    near: Sequence[Sequence[int]],
    problem_at: Callable[[int], Problem],
) -> list[Holding | None]:
    """A plan that a point takes is offered on in turn, so it travels as far as it is of use."""
    held, waiting = list(before), deque(givers)
    while waiting:
        giver = waiting.popleft()
        if (offer := held[giver]) is None or not near[giver]:
            continue
        offered = offer.result.plan()
        for taker in near[giver]:
            own, target = held[taker], problem_at(taker)
            alike = _priced_alike(points[giver], points[taker], target)
            if own and alike and compare(_rank_in(target, offered), own.result.rank) >= 0:
                continue
            plan = carried(offered, problem_at(giver), target, retime=not alike)
            if plan and (own is None or compare(plan.rank, own.result.rank) < 0):
                held[taker] = _holding(plan, offered, _PROVENANCE, offer.origin)
                if taker not in waiting:
                    waiting.append(taker)
    return held


def explained(holding: Holding, problem: Problem) -> Holding:
    """With a reason for each order that its plan leaves out."""
    if holding.result.served_orders == len(problem.orders):
        return holding
    plan = holding.result.plan()
    if all(entry.reason for entry in plan.unserved):
        return holding
    kept = (*_PROVENANCE, "convergence", "operators")
    return _holding(finish(problem, plan.routes), plan, kept, holding.origin)


def _holding(plan: Plan, source: Plan, kept: Iterable[str], origin: int) -> Holding:
    completed = plan.model_copy(update={name: getattr(source, name) for name in kept})
    return Holding(Output.of(completed, 0).result(), origin)


def _priced_alike(one: Point, other: Point, problem: Problem) -> bool:
    """Whether a plan that suits both points has the same times and objective at both."""
    first, second = one.changes, other.changes
    differing = {
        name
        for name in first.named | second.named
        if first.named.get(name) != second.named.get(name)
    }
    counts_space = any("empty_space" in level_weights(level) for level in problem.objective)
    return (
        first.paths == second.paths
        and differing.issubset(_AXES_THAT_ONLY_LIMIT)
        and not (counts_space and "capacity_scale" in differing)
    )


def _rank_in(problem: Problem, plan: Plan) -> tuple[float, ...]:
    left_out = {entry.order for entry in plan.unserved}
    return (
        sum(order.required and order.id in left_out for order in problem.orders),
        *plan.objective,
    )
