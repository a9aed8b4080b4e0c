"""What the campaigns that improve one plan for each problem in rounds have in common."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from routeyard.campaigns.answers import Answering
from routeyard.campaigns.protocol import Best, Row
from routeyard.campaigns.rounds.earlier_results import recovered_plan
from routeyard.campaigns.rounds.planner import Planner
from routeyard.campaigns.rounds.scripted import Scripted
from routeyard.campaigns.submission import Submission
from routeyard.reports.findings import Solved
from routeyard_core.search.team.course import Shape
from routeyard_workers.results import Result
from routeyard_workers.units import Unit

MOST_ROUNDS = 1000
_USUAL_MOST_ROUNDS = 200
_TASK_SECONDS = 0.04
"""Sending a task and storing its answer takes some milliseconds."""
_ROUND_SECONDS = 0.5
_ROUND_SECONDS_PER_ORDER = 6e-5
"""On the clock. Between two rounds the cores wait for a few per cent of that."""


def shape_for(
    orders: int, searches: int, cores: int | None, parts: int | None, rounds: int | None
) -> Shape:
    """`cores` is `None` where results must not depend on it."""
    turns = searches / min(searches, cores or 1)
    seconds = max(_ROUND_SECONDS, _ROUND_SECONDS_PER_ORDER * orders) / turns
    return Shape(searches, max(_TASK_SECONDS, seconds), _USUAL_MOST_ROUNDS, parts, rounds)


class InRounds(Scripted, Answering):
    """Has a planner for each problem. Units that are tagged with one are its searches."""

    def __init__(self, submission: Submission, cores: int) -> None:
        super().__init__(submission, cores)
        self.planners = [Planner(case, submission) for case in submission.cases]

    def recall(self, results: Iterable[Result]) -> None:
        stored = [plan for result in results if not result.is_answer for plan in result.plans()]
        for planner in self.planners if stored else ():
            planner.rivals += filter(None, [recovered_plan(planner, stored)])

    def record(self, unit: Unit, result: Result) -> None:
        unit.tag.planner.record(unit.tag, result)

    def tell_incumbent(self, unit: Unit, result: Result) -> None:
        unit.tag.planner.record(unit.tag, result, finished=False)

    def best(self) -> Best | None:
        return self.planners[0].best() if len(self.planners) == 1 else None

    def solved(self) -> Sequence[Solved]:
        return [
            Solved(p.case.name, p.case.problem, p.answer(), p.attempts()) for p in self.planners
        ]

    def rows(self) -> Iterator[Row]:
        return (row for planner in self.planners for row in planner.rows())

    def feasible(self) -> bool:
        return super().feasible() and not self._unjoinable()

    def summary(self) -> Mapping[str, Any]:
        summary, unjoinable = super().summary(), self._unjoinable()
        for entry, planner in zip(summary["problems"], self.planners, strict=True):
            entry["rounds"] = planner.rounds
            if planner in unjoinable:
                entry["error"] = planner.error
        return summary

    def headline(self) -> str:
        return "\n".join([super().headline(), *(planner.error for planner in self._unjoinable())])

    def _unjoinable(self) -> list[Planner]:
        return [planner for planner in self.planners if planner.answer() is None and planner.error]
