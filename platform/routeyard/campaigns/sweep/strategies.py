"""How a study spends its budget: on independent replicates, or on the best plan at each point."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from routeyard.campaigns.rounds.scripted import Script
from routeyard.campaigns.sweep.design import Settings
from routeyard.campaigns.sweep.sharing import Holding, explained, shared
from routeyard.campaigns.sweep.study import Search, Study, best_of
from routeyard.campaigns.sweep.vicinity import neighbours, paths
from routeyard_core.search.budget import Budget
from routeyard_workers.units import SearchUnit

# A few long searches beat many short ones, each of which has to settle anew.
_REPLICATE_SHARE = 0.6
"""Of a replicate's budget. The rest goes to the further searches."""
_ONWARD_HEAT = 0.4
_FURTHER_HEATS = (0.45, 0.25)
"""One for each round. The usual heat of a warm start is too much for a part of a budget."""

_Held = list[Holding | None]


def independent(study: Study, settings: Settings) -> Script:
    """Each replicate is one search from nothing, with the whole budget."""
    places, replicates = range(len(study.points)), range(settings.replicates)
    units = (study.replicate_unit(at, number, "start") for at in places for number in replicates)
    yield filter(None, units)
    _conclude(study, [study.best_so_far(at) for at in places], settings)


def adaptive_searches(points: int, replicates: int) -> int:
    """If the replicates disagree at every point."""
    return points * (replicates + len(_FURTHER_HEATS) * _further_split(replicates, 1.0)[0])


class Adaptive:
    """Takes no more iterations or seconds than `independent`.

    Each replicate goes from point to point, and searches onward from its own plan at the point
    before, so the replicates stay independent of one another. The rest of the budget goes to the
    points where they disagree, in further searches from the best plans.
    """

    def __init__(self, study: Study, settings: Settings) -> None:
        self._study, self._settings = study, settings
        self._paths = paths(study.points, settings.is_grid)
        self._unfinished = len(self._paths) * settings.replicates

    def scripts(self) -> Iterator[Script]:
        """Every other replicate goes the other way, since the first point has no plan to use."""
        for path in self._paths:
            for number in range(self._settings.replicates):
                yield self._replicate(number, path[::-1] if number % 2 else path)

    def _replicate(self, number: int, path: Sequence[int]) -> Script:
        last = None
        for at in path:
            if unit := self._study.replicate_unit(at, number, "onward" if last else "start"):
                unit = _part_of(unit, _REPLICATE_SHARE)
                (result,) = yield [_from(last, unit, _ONWARD_HEAT)]
                last = last if result.failed else Holding(result, at)
        self._unfinished -= 1
        if not self._unfinished:  # Whichever replicate ends last, the rest is the same.
            yield from self._further()

    def _further(self) -> Script:
        study, replicates = self._study, self._settings.replicates
        near = _usable(study, neighbours(study.points, self._settings.is_grid, reach=1))
        held = self._best_of_the_replicates(near)
        valid = [at for at, found in enumerate(study.found) if found.measurer]
        seeds = count(study.submission.seed + replicates)
        numbers = [count(replicates) for _ in study.points]
        for done, heat in enumerate(_FURTHER_HEATS):
            unsettled = [at for at in valid if not self._is_settled(at, held[at])]
            each, share = _further_split(replicates, len(valid) / max(1, len(unsettled)))
            jobs = [
                (at, Search(next(numbers[at]), "further", next(seeds)), start)
                for at in unsettled
                for start in _starts(held, at, near[at], each)
            ]
            study.planned = study.searches + (len(_FURTHER_HEATS) - done) * len(jobs)
            results = yield (
                _from(start, _part_of(study.unit(at, search), share), heat)
                for at, search, start in jobs
            )
            before = list(held)
            for (at, _, _), result in zip(jobs, results, strict=True):
                held[at] = best_of([held[at], None if result.failed else Holding(result, at)])
            improved = [at for at in unsettled if held[at] is not before[at]]
            held = shared(held, improved, study.points, near, study.problem_at)
        _conclude(study, held, self._settings)

    def _best_of_the_replicates(self, near: list[list[int]]) -> _Held:
        """First, each replicate's points take its own better plans from their neighbours."""
        study = self._study
        best: _Held = [None] * len(study.points)
        for number in range(self._settings.replicates):
            results = enumerate(found.replicates.get(number) for found in study.found)
            own: _Held = [Holding(result, at) if result else None for at, result in results]
            own = shared(own, range(len(own)), study.points, near, study.problem_at)
            for at, holding in enumerate(own):
                if holding and number in study.found[at].replicates:
                    study.found[at].replicates[number] = holding.result
                best[at] = best_of([best[at], holding])
        return best

    def _is_settled(self, at: int, best: Holding | None) -> bool:
        """Whether several replicates, and all of them, reached the best plan's objective."""
        ends = self._study.found[at].replicates.values()
        return len(ends) > 1 and best is not None and not any(map(best.result.better_than, ends))


def _starts(held: _Held, at: int, near: Sequence[int], searches: int) -> _Held:
    """A point's own plan, and then in turn its neighbours'."""
    known = [held[source] for source in (at, *near) if held[source]] or [None]
    return [known[turn % len(known)] for turn in range(searches)]


def _further_split(replicates: int, points_per_unsettled: float) -> tuple[int, float]:
    """How many searches an unsettled point gets in a round, and the budget's share of each."""
    left = replicates * (1 - _REPLICATE_SHARE) / len(_FURTHER_HEATS)
    amount = round(min(left * points_per_unsettled, replicates), 9)
    return math.ceil(amount), amount / math.ceil(amount)


def _from(start: Holding | None, unit: SearchUnit, heat: float) -> SearchUnit:
    if start is None:
        return unit
    stated = unit.parameters.model_dump(exclude_unset=True)
    parameters = unit.parameters.from_dict({"warm_start_heat": heat} | stated)
    return replace(unit, parameters=parameters, start=start.result.plan())


def _part_of(unit: SearchUnit, share: float) -> SearchUnit:
    seconds, iterations = unit.budget.seconds, unit.budget.iterations
    budget = Budget(
        seconds=seconds and round(seconds * share, 6),
        iterations=iterations and int(iterations * share),
    )
    # Reasons are worked out for the last plans alone. Late loading at docks comes only with them.
    has_docks = any(depot.docks for depot in unit.problem.depots)
    return replace(unit, budget=budget, explain=has_docks)


def _usable(study: Study, near: list[list[int]]) -> list[list[int]]:
    return [[at for at in some if study.found[at].measurer] for some in near]


def _conclude(study: Study, held: _Held, settings: Settings) -> None:
    if settings.share_plans:
        near = _usable(study, neighbours(study.points, settings.is_grid))
        held = shared(held, range(len(held)), study.points, near, study.problem_at)
    for at, holding in enumerate(held):
        study.found[at].best = holding and explained(holding, study.problem_at(at))
    study.planned = study.searches
    study.forget_problems()
