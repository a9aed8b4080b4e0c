"""One seeded trial: a search, and the known plan that it must match."""

from random import Random
from typing import NamedTuple

from benchmarks.traps.fleet_rules import FLEET_WIDENINGS
from benchmarks.traps.planted import PLANTINGS
from benchmarks.traps.widenings import WIDENINGS
from routeyard_core.check import finish, schedule
from routeyard_core.model import Plan, Problem
from routeyard_core.search.budget import Budget
from routeyard_core.search.parameters import Parameters
from routeyard_core.search.team.threads import search_on_threads

_PAIRS = WIDENINGS | FLEET_WIDENINGS
KINDS = (*_PAIRS, *PLANTINGS)


class Trial(NamedTuple):
    problem: Problem
    known: Plan
    found: Plan

    @property
    def excess(self) -> float:
        """Of the cost, in percent. Infinite if the known plan is better on an upper level."""
        *upper, cost = (round(value, 6) for value in self.found.rank)
        *known_upper, known_cost = (round(value, 6) for value in self.known.rank)
        if upper != known_upper:
            return float("inf") if upper > known_upper else 0.0
        return max(0.0, 100 * (cost - known_cost) / max(known_cost, 1e-9))


def run_trial(
    kind: str, orders: int, seed: int, budget: Budget, parameters: Parameters | None = None
) -> Trial:
    random, name = Random(f"{kind} {orders} {seed}"), {"name": f"{kind}-{orders}-s{seed}"}
    if kind in _PAIRS:
        narrow, problem = (Problem.from_dict(one | name) for one in _PAIRS[kind](random, orders))
        routes = search_on_threads(narrow, budget, parameters=parameters, seed=seed).routes
        # A fleet of one has no numbers in its names.
        routes = tuple(
            route.model_copy(update={"vehicle": _named_in(problem, route.vehicle)})
            for route in routes
        )
    else:
        document, tours = PLANTINGS[kind](random, orders)
        problem = Problem.from_dict(document | name)
        names = problem.vehicles[0].names
        trips = [[("hub", list(map(str, tour)))] for tour in tours]
        routes = schedule(problem, zip(names, [1] * len(names), trips, strict=True))
    known = finish(problem, routes, explain=False)
    return Trial(
        problem, known, search_on_threads(problem, budget, parameters=parameters, seed=seed)
    )


def _named_in(problem: Problem, name: str) -> str:
    return next((one.names[0] for one in problem.vehicles if one.id == name), name)
