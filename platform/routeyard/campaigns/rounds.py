"""What the campaigns that improve one plan for each problem in rounds have in common."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from routeyard.campaigns.answers import Answering
from routeyard.campaigns.planner import Planner
from routeyard.campaigns.protocol import Best, Row
from routeyard.campaigns.scripted import Scripted
from routeyard.campaigns.submission import Submission
from routeyard.reports.findings import Solved
from routeyard_workers.results import Result
from routeyard_workers.units import Unit


class InRounds(Scripted, Answering):
    """Has a planner for each problem. Units that are tagged with one are its searches."""

    def __init__(self, submission: Submission, cores: int) -> None:
        super().__init__(submission, cores)
        self.planners = [Planner(case, submission) for case in submission.cases]

    def record(self, unit: Unit, result: Result) -> None:
        if unit.tag:
            unit.tag.planner.record(unit.tag, result)

    def glimpse(self, unit: Unit, result: Result) -> None:
        if unit.tag:
            unit.tag.planner.record(unit.tag, result, finished=False)

    def best(self) -> Best | None:
        leader = self.planners[0].leader if len(self.planners) == 1 else None
        return Best(leader.missing, leader.objective) if leader else None

    def solved(self) -> Sequence[Solved]:
        return [Solved(p.case.name, p.case.problem, p.answer(), p.attempts) for p in self.planners]

    def rows(self) -> Iterator[Row]:
        return (row for planner in self.planners for row in planner.rows())

    def feasible(self) -> bool:
        return super().feasible() and not self._dead_ends()

    def summary(self) -> Mapping[str, Any]:
        summary, dead_ends = super().summary(), self._dead_ends()
        for entry, planner in zip(summary["problems"], self.planners, strict=True):
            entry["rounds"] = planner.round
            if planner in dead_ends:
                entry["error"] = planner.error
        return summary

    def headline(self) -> str:
        return "\n".join([super().headline(), *(planner.error for planner in self._dead_ends())])

    def _dead_ends(self) -> list[Planner]:
        return [planner for planner in self.planners if planner.error and planner.best is None]
