"""Recovers the plan that version 0.1.0 had reached, from the results that it stored.

Its rounds cut the plan into problems of their own, whose searches stored ordinary plans with
vehicles named like `van/3#2`. No later version asks for those units again.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from routeyard.campaigns.rounds.planner import Planner
from routeyard_core.model import Plan, Problem, Route
from routeyard_core.model.plan import best_plan
from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import Search

_MOST_TRIED = 3


def recovered_plan(planner: Planner, stored: Sequence[Plan]) -> Plan | None:
    """The best that any round gives for the planner's case."""
    problem, rounds = planner.problem, defaultdict(list)
    orders = {order.id for order in problem.orders}
    for plan in sorted(stored, key=lambda plan: plan.seed or 0):
        if plan.problem == problem.name and all(stop.order in orders for stop in plan.stops()):
            rounds[
                plan.parameters.get("warm_start_heat"), plan.parameters.get("final_heat")
            ].append(plan)
    # The parts' figures add up to the whole's only roughly, so the last rounds are tried too.
    candidates = [pieces for plans in rounds.values() for pieces in _candidates(problem, plans)]
    likely = sorted(candidates, key=_estimated_rank)[:_MOST_TRIED]
    found = []
    for pieces in (*likely, *(one for one in candidates[-_MOST_TRIED:] if one not in likely)):
        routes = _with_real_names(problem, [route for plan in pieces for route in plan.routes])
        start, locked_state = Plan(routes=tuple(routes)), planner.locked_state
        search = Search(problem, Budget(iterations=0), start=start, locked_state=locked_state)
        found.append(search.best_plan())
    return planner.whole_plan(best_plan(found).routes) if found else None


def _candidates(problem: Problem, plans: Sequence[Plan]) -> Iterator[list[Plan]]:
    """Of one round: the best search of the whole problem, or one search of each part."""
    names = {name for vehicle in problem.vehicles for name in vehicle.names}
    driven = [plan for plan in plans if plan.routes]
    if whole := [plan for plan in driven if plan.routes[0].vehicle in names]:
        yield [best_plan(whole)]
    pieces: list[Plan] = []
    served: set[str] = set()
    for plan in sorted(driven, key=lambda plan: plan.rank):
        own = {stop.order for stop in plan.stops()}
        if plan.routes[0].vehicle not in names and served.isdisjoint(own):
            pieces.append(plan)
            served |= own
    if pieces:
        yield pieces


def _estimated_rank(pieces: Sequence[Plan]) -> tuple[float, ...]:
    covered = sum(
        len(plan.unserved) + len({stop.order for stop in plan.stops()}) for plan in pieces
    )
    return (-covered, *map(sum, zip(*(plan.rank for plan in pieces), strict=False)))


def _with_real_names(problem: Problem, routes: Sequence[Route]) -> Iterator[Route]:
    """A part's vehicle stood for one named vehicle, or for any of a kind."""
    kinds = {vehicle.id: vehicle.names for vehicle in problem.vehicles}
    real = {name for names in kinds.values() for name in names}
    labelled = [
        (route.vehicle if route.vehicle in real else route.vehicle.rpartition("/")[0], route)
        for route in routes
    ]
    taken: set[tuple[str, int]] = set()
    for label, route in sorted(labelled, key=lambda entry: len(kinds.get(entry[0], ()))):
        free = (name for name in kinds.get(label, ()) if (name, route.day) not in taken)
        taken.add((name := next(free, label), route.day))
        yield route.model_copy(update={"vehicle": name})
