"""Restarts that cooperate: the searches are one team."""

from collections.abc import Iterator

from routeyard.campaigns.restarts.settings import Settings
from routeyard.campaigns.rounds.campaign import InRounds, shape_for
from routeyard.campaigns.rounds.planner import Planner
from routeyard.campaigns.rounds.scripted import Script
from routeyard.campaigns.submission import Submission
from routeyard.reports.findings import Findings
from routeyard.reports.findings import Restarts as RestartFindings
from routeyard_core.search.pacing import Limits
from routeyard_core.search.team.course import Shape


class Cooperation(InRounds):
    """Spends what `count` independent searches would, in rounds of `count` searches."""

    def __init__(self, submission: Submission, cores: int) -> None:
        super().__init__(submission, cores)
        self._settings = submission.validated_settings(Settings)

    def _shape(self, planner: Planner) -> Shape:
        count, rounds = self._settings.count, self._settings.rounds
        return shape_for(len(planner.problem.orders), count, None, None, rounds)

    def scripts(self) -> Iterator[Script]:
        for planner in self.planners:
            limits = Limits.of(self.submission.budget_for(planner.case.problem))
            yield planner.script(planner.problem, planner.start, limits, self._shape(planner))

    @property
    def total(self) -> int:
        return sum(planner.units(self._shape(planner)) for planner in self.planners)

    def core_seconds(self) -> float | None:
        budgets = (self.submission.budget_for(case.problem) for case in self.submission.cases)
        return self._settings.count * sum(budget.seconds or 0.0 for budget in budgets) or None

    def findings(self) -> Findings:
        return RestartFindings(self.solved())
