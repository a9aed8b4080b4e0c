"""The last round: each point is offered its neighbours' plans, until none of them gains."""

import heapq
import math
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from routeyard.campaigns.sweep.carrying import carried
from routeyard.campaigns.sweep.design import Point
from routeyard_core.check import finish
from routeyard_core.model import Plan, Problem
from routeyard_core.model.objective import compare, level_weights

_REACH_ALONG_AN_AXIS = 12
_NEAREST_IN_A_HYPERCUBE = 64
_AXES_THAT_ONLY_LIMIT = (
    *("min_load_ratio", "fleet_size", "mandatory_share", "priority_relaxation", "compartments"),
    "capacity_scale",
)


class Holding(NamedTuple):
    """A point's best plan, and the point whose search found it."""

    plan: Plan
    origin: int


def neighbours(points: Sequence[Point], grid: bool) -> list[list[int]]:
    """Only points that are searched alike are neighbours, or an ablation would show nothing."""
    groups: defaultdict[object, list[int]] = defaultdict(list)
    for at, point in enumerate(points):
        for axis in range(len(point.place) if grid else 1):
            line = (axis, point.place[:axis], point.place[axis + 1 :]) if grid else None
            groups[point.changes.method_key, line].append(at)
    found: list[list[int]] = [[] for _ in points]
    most = 2 * _REACH_ALONG_AN_AXIS if grid else _NEAREST_IN_A_HYPERCUBE
    for group in groups.values():
        for at in group:
            here = points[at].place
            distances = ((math.dist(here, points[other].place), other) for other in group)
            found[at] += (other for _, other in heapq.nsmallest(most + 1, distances) if other != at)
    return found


def shared(
    plans: Sequence[Plan | None],
    points: Sequence[Point],
    near: Sequence[Sequence[int]],
    problem_at: Callable[[int], Problem],
) -> list[Holding | None]:
    """A plan that a point takes is offered on in turn, so it travels as far as it is of use."""
    held = [Holding(plan, at) if plan else None for at, plan in enumerate(plans)]
    waiting = deque(at for at, holding in enumerate(held) if holding)
    offered: set[tuple[int, int, int]] = set()
    while waiting:
        offer = held[giver := waiting.popleft()]
        assert offer is not None
        for taker in near[giver]:
            if (key := (offer.origin, giver, taker)) in offered:
                continue
            offered.add(key)
            own, target = held[taker], problem_at(taker)
            alike = _priced_alike(points[giver], points[taker], target)
            if own and alike and compare(_rank_in(target, offer.plan), own.plan.rank) >= 0:
                continue
            plan = carried(offer.plan, problem_at(giver), target, retime=not alike)
            if plan and (own is None or plan.better_than(own.plan)):
                held[taker] = Holding(plan, offer.origin)
                waiting.append(taker)
    for at, holding in enumerate(held):
        if holding and holding.plan is not plans[at] and (found := plans[holding.origin]):
            provenance = {
                name: getattr(found, name) for name in ("seed", "parameters", "iterations")
            }
            explained = finish(problem_at(at), holding.plan.routes).model_copy(update=provenance)
            held[at] = Holding(explained, holding.origin)
    return held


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
