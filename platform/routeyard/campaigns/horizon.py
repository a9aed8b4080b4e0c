"""A plan over several days, made by a team that searches ever different parts of it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from routeyard.campaigns.protocol import Row
from routeyard.campaigns.rounds.campaign import MOST_ROUNDS, InRounds, shape_for
from routeyard.campaigns.rounds.planner import Planner
from routeyard.campaigns.rounds.scripted import Script
from routeyard.campaigns.submission import Submission
from routeyard.reports.findings import Findings, Solved
from routeyard.reports.findings import Horizon as HorizonFindings
from routeyard_core.model import Plan, Problem
from routeyard_core.model.base import Model
from routeyard_core.model.objective import level_weights
from routeyard_core.replanning.daily import day_by_day
from routeyard_core.search.budget import Budget
from routeyard_core.search.pacing import Limits
from routeyard_core.search.team.course import Shape

_FIXED_SEARCHES = 4
"""Stands in for the cores when the budget counts iterations, so that results repeat anywhere."""
_SEARCHING_SHARE = 0.97
"""Of a budget in seconds. The rest is for the time between rounds."""
_COMPARED_TERMS = ("distance", "vehicles")


class Settings(Model):
    """`parts`, `restarts` and `rounds` follow from the problem and the budget unless given."""

    compare_daily: Annotated[bool, Field(strict=True)] = False
    """Whether to plan day by day as well, and report the saving."""
    daily_budget: Annotated[float, Field(strict=True, gt=0, le=100)] = 0.25
    """What the day-by-day plan gets in addition, as a multiple of the budget."""
    parts: Annotated[int, Field(strict=True, ge=1, le=1000)] | None = None
    """The most parts into which a round cuts the plan; 1 never cuts."""
    restarts: Annotated[int, Field(strict=True, ge=1, le=1000)] | None = None
    """Searches of each part in a round, of which the best is kept."""
    rounds: Annotated[int, Field(strict=True, ge=1, le=MOST_ROUNDS)] | None = None
    """How often the plan is cut anew."""


class Horizon(InRounds):
    """The budget is for the whole plan: its seconds on the clock, its iterations in all."""

    def __init__(self, submission: Submission, cores: int) -> None:
        super().__init__(submission, cores)
        self._settings = submission.validated_settings(Settings)
        compared = self.planners if self._settings.compare_daily else []
        self._dailies = {one: Planner(one.case, submission, "day by day") for one in compared}

    def _budget(self, planner: Planner) -> Budget:
        return self.submission.budget_for(planner.case.problem)

    def _shape(self, planner: Planner) -> Shape:
        settings = self._settings
        cores = self.cores if self._budget(planner).iterations is None else None
        width = cores or _FIXED_SEARCHES
        parts = settings.parts or width
        # Without `restarts`: the fewest searches that give each part one and leave no core idle.
        searches = (
            parts * settings.restarts if settings.restarts else width * math.ceil(parts / width)
        )
        shape = shape_for(
            len(planner.problem.orders), searches, cores, settings.parts, settings.rounds
        )
        return shape._replace(replicas=settings.restarts or 1)

    def _limits(self, planner: Planner, factor: float) -> Limits:
        """Of each search, over all its rounds."""
        seconds, iterations = (budget := self._budget(planner)).seconds, budget.iterations
        searches = self._shape(planner).searches
        if seconds is not None:
            seconds *= factor * _SEARCHING_SHARE * min(self.cores, searches) / searches
        if iterations is not None:
            iterations = min(10**15, int(factor * iterations) // searches)
        return Limits.of(Budget(seconds=seconds, iterations=iterations))

    def scripts(self) -> Iterator[Script]:
        return map(self._script, self.planners)

    def _script(self, planner: Planner) -> Script:
        shape, problem = self._shape(planner), planner.problem
        if not planner.case.replanning.change_cost:  # A search prices changes on its last level.
            problem = _sparing_vehicles(problem)
        yield from planner.script(problem, planner.start, self._limits(planner, 1.0), shape)
        if daily := self._dailies.get(planner):
            limits = self._limits(planner, self._settings.daily_budget)
            yield from daily.script(day_by_day(problem)[0], None, limits, shape)

    @property
    def total(self) -> int:
        planners = (*self.planners, *self._dailies.values())
        return sum(planner.units(self._shape(planner)) for planner in planners)

    def core_seconds(self) -> float | None:
        seconds = sum(self._budget(planner).seconds or 0.0 for planner in self.planners)
        extra = self._settings.daily_budget if self._settings.compare_daily else 0.0
        return seconds * self.cores * (1 + extra) or None

    def solved(self) -> Sequence[Solved]:
        return list(map(self._beside_daily, self.planners, super().solved()))

    def _beside_daily(self, planner: Planner, found: Solved) -> Solved:
        """A day-by-day plan is a plan for the week too, so the week's is never the worse."""
        if planner not in self._dailies or (daily := self._dailies[planner].answer()) is None:
            return found
        is_better = found.best is None or daily.better_than(found.best)
        return replace(found, best=daily if is_better else found.best, daily=daily)

    def rows(self) -> Iterator[Row]:
        for planner in self.planners:
            yield from planner.rows()
            if daily := self._dailies.get(planner):
                yield from daily.rows()

    def summary(self) -> Mapping[str, Any]:
        summary = super().summary()
        for entry, found in zip(summary["problems"], self.solved(), strict=True):
            if found.best and found.daily:
                entry["daily"] = self._figures(found.daily, self._path("daily-plan", found.name))
                entry["saving"] = _saving(found.best, found.daily)
        return summary

    def headline(self) -> str:
        lines = [super().headline()]
        if len(self.planners) == 1 and (found := self.solved()[0]).best and found.daily:
            daily, saving = found.daily, _saving(found.best, found.daily)
            figures = (
                f"{term} {round(daily.totals[term], 2):.12g} (saving {saving[term]:.1%})"
                for term in _COMPARED_TERMS
            )
            lines.append(f"Day by day: {', '.join(figures)}, unserved {len(daily.unserved)}")
        return "\n".join(lines)

    def findings(self) -> Findings:
        return HorizonFindings(self.solved())


def _sparing_vehicles(problem: Problem) -> Problem:
    """With fewer vehicles as the last level, where the objective does not ask for them."""
    if any(level_weights(level).get("vehicles") for level in problem.objective):
        return problem
    return problem.model_copy(update={"objective": (*problem.objective[:19], "vehicles")})


def _saving(plan: Plan, daily: Plan) -> dict[str, float]:
    """As a share of the day-by-day plan's figure."""
    return {
        term: 1 - plan.totals[term] / daily.totals[term] if daily.totals[term] else 0.0
        for term in _COMPARED_TERMS
    }
