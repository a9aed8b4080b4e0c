"""One problem at every point of a sweep, and what its searches have found."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

from routeyard.campaigns.submission import Case, Submission
from routeyard.campaigns.sweep.design import Point
from routeyard.campaigns.sweep.measures import Measurer
from routeyard.campaigns.sweep.paths import document_of
from routeyard.campaigns.sweep.point_results import PointResult
from routeyard.campaigns.sweep.sharing import Holding
from routeyard_core.errors import InputError
from routeyard_core.model import Problem
from routeyard_core.search.budget import Budget, default_budget
from routeyard_workers.results import Output, Result
from routeyard_workers.units import SearchUnit

_MOST_SIZE_IN_MEMORY = 200_000
"""In orders and locations, summed over points."""

Stage = Literal["start", "onward", "further"]


class Search(NamedTuple):
    """One search of a point. Replicates count from 0, and further searches go on counting."""

    replicate: int
    stage: Stage
    seed: int


@dataclass
class Found:
    """At one point."""

    searches: dict[Search, Result]
    replicates: dict[int, Result]
    """The best of each replicate, which owes nothing to the other replicates."""
    best: Holding | None = None
    """Set when the study ends."""
    measurer: Measurer | None = None
    """Set once the point's problem is known to be valid."""


class Study:
    def __init__(self, submission: Submission, case: Case, points: list[Point], first: int) -> None:
        """`first` is the number that its first point has in the results."""
        self.submission, self.case, self.points, self.first_number = submission, case, points, first
        self.size = 1 + len(case.problem.orders) + len(case.problem.locations)
        self.found = [Found({}, {}) for _ in points]
        self.planned = 0
        """How many searches it will take, as far as can be told now."""
        firsts: dict[str, int] = {}
        self.first_with_problem = [
            firsts.setdefault(point.changes.problem_key, at) for at, point in enumerate(points)
        ]
        self._derived = lru_cache(max(2, _MOST_SIZE_IN_MEMORY // self.size))(self._derive)

    def problem_at(self, at: int) -> Problem:
        return self._derived(self.first_with_problem[at])

    def forget_problems(self) -> None:
        self._derived.cache_clear()

    def _derive(self, at: int) -> Problem:
        changes = self.points[at].changes
        if not changes.paths and not changes.named:
            return self.case.problem
        return changes.problem(self._document, self.submission.seed)

    @cached_property
    def _document(self) -> dict[str, Any]:
        return document_of(self.case.problem)

    def budget_at(self, at: int) -> Budget:
        default = default_budget(self.case.problem)
        return self.points[at].changes.budget_from(self.submission.budget, default)

    def unit(self, at: int, search: Search) -> SearchUnit:
        """A search from nothing, with the whole budget."""
        point, submission = self.points[at], self.submission
        try:
            return SearchUnit(
                problem=self.problem_at(at),
                parameters=point.changes.parameters(submission.parameters, submission.preset),
                seed=search.seed,
                budget=self.budget_at(at),
                tag=(self, at, search),
            )
        except InputError as error:
            raise error.within(f"[sweep.axes], {self.case.name} at {point}") from None

    def replicate_unit(self, at: int, replicate: int, stage: Stage) -> SearchUnit | None:
        """Replicate n has the campaign's seed plus n - 1 at every point."""
        search = Search(replicate, stage, self.submission.seed + replicate)
        try:
            unit = self.unit(at, search)
        except InputError as error:  # Not tried at submission: it costs only its row.
            self.record(at, search, Output.of_failure(str(error)).result())
            return None
        self.found[at].measurer = self.found[at].measurer or Measurer.of(unit.problem)
        return unit

    def record(self, at: int, search: Search, result: Result) -> None:
        self.found[at].searches[search] = result
        if search.stage != "further" and not result.failed:
            self.found[at].replicates[search.replicate] = result

    @property
    def searches(self) -> int:
        return sum(len(found.searches) for found in self.found)

    def best_so_far(self, at: int) -> Holding | None:
        searches = sorted(self.found[at].searches.items())
        return best_of(Holding(result, at) for _, result in searches if not result.failed)

    def point_results(self) -> Iterator[PointResult]:
        for at, (point, found) in enumerate(zip(self.points, self.found, strict=True)):
            if found.searches:
                best = found.best or self.best_so_far(at)
                yield PointResult(
                    number=self.first_number + at,
                    problem=self.case.name,
                    point=point,
                    measurer=found.measurer or Measurer(),
                    replicates=dict(sorted(found.replicates.items())),
                    searches=len(found.searches),
                    best=best and best.result,
                    origin=self.first_number + (best.origin if best else at),
                )


def best_of(holdings: Iterable[Holding | None]) -> Holding | None:
    """Of equals, the first."""
    best = None
    for holding in holdings:
        if holding and (best is None or holding.result.better_than(best.result)):
            best = holding
    return best
