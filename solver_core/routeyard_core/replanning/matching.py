"""Gives the routes of like vehicles to those that had their orders before."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.access import may_serve
from routeyard_core.model import Problem, Route
from routeyard_core.model.features import counted_terms
from routeyard_core.replanning.locks.subproblem import renamed
from routeyard_core.search.locked_state import LockedState

_BARRED = -1e9
_SAME_NAME = 1e-6
"""Breaks ties in favour of the name that a route has."""


def matched(
    problem: Problem, routes: Sequence[Route], before: Iterable[Route], locked_state: LockedState
) -> list[Route]:
    """The same routes at the same cost, with as many orders as can be on their old vehicles."""
    parts, drivers = Parts(problem), defaultdict(set)
    for route in before:
        for stop in (stop for trip in route.trips for stop in trip.stops):
            drivers[stop.order].add(route.vehicle)
    kinds: dict[str, list[str]] = defaultdict(list)
    for vehicle in (one for one in problem.vehicles if one.id not in locked_state.driving):
        traits = [value for field, value in vehicle if field not in ("id", "count", "info")]
        kinds[repr([traits, vehicle.id in locked_state.paid])] += vehicle.names
    counts_vehicles = "vehicles" in counted_terms(problem)
    names = [route.vehicle for route in routes]
    by_vehicle = defaultdict(list)
    for index, route in enumerate(routes):
        by_vehicle[route.vehicle].append(index)
    for alike in (alike for alike in kinds.values() if len(alike) > 1):
        weeks = [by_vehicle[name] for name in alike if name in by_vehicle]
        matcher = _Matcher(parts, routes, drivers)
        chosen = matcher.assign(weeks, alike)
        kind = parts.vehicles[alike[0]]
        if len(kind.days or ()) > 1:
            # Day by day too, but with no further vehicle where each has a price.
            is_free = kind.id in locked_state.paid or not (kind.fixed_cost or counts_vehicles)
            pool = alike if is_free else list(dict.fromkeys(chosen.values()))
            daily: dict[int, str] = {}
            for day in {routes[index].day for index in chosen}:
                daily |= matcher.assign([[i] for i in chosen if routes[i].day == day], pool, chosen)
            chosen = chosen if _overlap(routes, daily) else daily
        for index, name in chosen.items():
            names[index] = name
    return [renamed(route, name) for route, name in zip(routes, names, strict=True)]


class _Matcher:
    def __init__(self, parts: Parts, routes: Sequence[Route], drivers: dict[str, set[str]]) -> None:
        self._parts, self._routes, self._drivers = parts, routes, drivers

    def assign(
        self,
        bundles: Sequence[Sequence[int]],
        pool: Sequence[str],
        now: dict[int, str] | None = None,
    ) -> dict[int, str]:
        """A name from `pool` for each bundle of routes, which have the names `now`."""
        parts, routes = self._parts, self._routes
        current = [now[bundle[0]] if now else routes[bundle[0]].vehicle for bundle in bundles]
        orders = [
            [stop.order for index in bundle for trip in routes[index].trips for stop in trip.stops]
            for bundle in bundles
        ]
        shared = [Counter(n for one in own for n in self._drivers.get(one, ())) for own in orders]
        if any(
            max(had.values(), default=0) > had[n] for had, n in zip(shared, current, strict=True)
        ):
            import numpy as np
            from scipy.optimize import linear_sum_assignment

            wanted = {*current, *(name for had in shared for name in had)}
            # Enough further names that every bundle can make way for another.
            spare = set([name for name in pool if name not in wanted][: len(bundles)])
            columns = {n: at for at, n in enumerate(n for n in pool if n in wanted or n in spare)}
            gains = np.zeros((len(bundles), len(columns)))
            for row, (had, name, own) in enumerate(zip(shared, current, orders, strict=True)):
                for driver in had.keys() & columns.keys():
                    gains[row, columns[driver]] = had[driver]
                gains[row, columns[name]] += _SAME_NAME
                choosy = {parts.orders[one].vehicles: parts.orders[one] for one in own}
                for order in (order for allowed, order in choosy.items() if allowed is not None):
                    barred = [not may_serve(parts.vehicles[n], n, order) for n in columns]
                    gains[row, barred] = _BARRED
            listed = list(columns)
            current = [listed[at] for at in linear_sum_assignment(gains, maximize=True)[1]]
        return {i: name for bundle, name in zip(bundles, current, strict=True) for i in bundle}


def _overlap(routes: Sequence[Route], names: dict[int, str]) -> bool:
    spans = sorted((name, routes[index].start, routes[index].end) for index, name in names.items())
    return any(one[0] == other[0] and other[1] < one[2] for one, other in pairwise(spans))
