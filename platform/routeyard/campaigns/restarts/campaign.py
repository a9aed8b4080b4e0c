"""Independent restarts: several searches of each problem, of which the best plan is kept."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from routeyard.campaigns.answers import Answering
from routeyard.campaigns.protocol import Best, Campaign, Row
from routeyard.campaigns.restarts.cooperation import Cooperation
from routeyard.campaigns.restarts.settings import MOST_SEARCHES, Settings
from routeyard.campaigns.submission import Case, Submission
from routeyard.reports.findings import Attempt, Findings, Solved
from routeyard.reports.findings import Restarts as RestartFindings
from routeyard_core.errors import InputError
from routeyard_core.search.locked_state import LockedState
from routeyard_workers.results import Output, Result
from routeyard_workers.units import SearchUnit, Unit


class _Attempts:
    """The searches of one problem."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.results: dict[int, Result] = {}
        self.unfinished: dict[int, Result] = {}
        self.leader: Result | None = None
        self.remainder = case.remainder()

    def whole(self, result: Result) -> Result:
        """Under a lock a search plans only the remainder."""
        if self.remainder and not result.failed:
            try:
                plan = self.remainder.join(result.plan())
                priced = self.remainder.rank(plan)[1:]  # With the cost of its changes.
                result = replace(Output.of(plan, result.seconds).result(), objective=priced)
            except InputError as error:
                result = Output.of_failure(str(error)).result()
        if not result.failed and (self.leader is None or result.better_than(self.leader)):
            self.leader = result
        return result

    def solved(self, first_seed: int) -> Solved:
        best, attempts = None, []
        for index, result in sorted((self.unfinished | self.results).items()):
            if not result.failed:
                attempts.append(Attempt(result.missing, result.objective, first_seed + index))
                best = result if best is None or result.better_than(best) else best
        plan = best.plan() if best else None
        return Solved(self.case.name, self.case.problem, plan, attempts)


class Restarts(Answering):
    """Search number n of a problem has the campaign's seed plus n - 1."""

    def __init__(self, submission: Submission, cores: int) -> None:
        super().__init__(submission, cores)
        settings = submission.validated_settings(Settings)
        self._count, self._threads = settings.count, settings.threads
        if self.total > MOST_SEARCHES:
            cause = f"{self.total:,} searches in all are past the limit of {MOST_SEARCHES:,}."
            raise InputError("[restarts], count", cause)
        self._problems = [_Attempts(case) for case in submission.cases]
        self._units = (
            self._unit(attempts, index)
            for attempts in self._problems
            for index in range(self._count)
        )

    @classmethod
    def variant(cls, submission: Submission) -> type[Campaign]:
        return Cooperation if submission.validated_settings(Settings).cooperate else cls

    def _unit(self, attempts: _Attempts, index: int) -> SearchUnit:
        source = attempts.remainder or attempts.case
        return SearchUnit(
            problem=source.problem,
            parameters=self.submission.parameters,
            seed=self.submission.seed + index,
            budget=self.submission.budget_for(attempts.case.problem),
            start=source.start,
            locked_state=attempts.remainder.locked_state if attempts.remainder else LockedState(),
            threads=self._threads,
            tag=(attempts, index),
        )

    def ask(self) -> Unit | None:
        return next(self._units, None)

    def tell(self, unit: Unit, result: Result) -> None:
        attempts, index = unit.tag
        attempts.unfinished.pop(index, None)
        attempts.results[index] = attempts.whole(result)

    def tell_incumbent(self, unit: Unit, result: Result) -> None:
        attempts, index = unit.tag
        attempts.unfinished[index] = attempts.whole(result)

    @property
    def total(self) -> int:
        return self._count * len(self.submission.cases)

    def core_seconds(self) -> float | None:
        seconds = super().core_seconds()
        return seconds and seconds * self._threads

    def best(self) -> Best | None:
        leader = self._problems[0].leader if len(self._problems) == 1 else None
        return Best(leader.missing, leader.objective) if leader else None

    def solved(self) -> Sequence[Solved]:
        return [attempts.solved(self.submission.seed) for attempts in self._problems]

    def rows(self) -> Iterator[Row]:
        for attempts in self._problems:
            for index, result in sorted(attempts.results.items()):
                yield Row(attempts.case.name, index + 1, self.submission.seed + index, result)

    def findings(self) -> Findings:
        return RestartFindings(self.solved())
