"""Takes one problem's plan through the rounds of a team, whose tasks are the campaign's units."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from routeyard.campaigns.protocol import Best, Row
from routeyard.campaigns.rounds.scripted import Script
from routeyard.campaigns.submission import Case, Submission
from routeyard.reports.findings import Attempt
from routeyard_core.check import finish
from routeyard_core.errors import InputError
from routeyard_core.model import Plan, Problem, Route
from routeyard_core.model.plan import best_plan
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.pacing import Limits
from routeyard_core.search.packing.packed import pack
from routeyard_core.search.solution import Inputs
from routeyard_core.search.team.course import Shape, Stage
from routeyard_core.search.team.messages import Answer
from routeyard_core.search.team.team import Team
from routeyard_workers.results import Result
from routeyard_workers.units import TaskUnit, arrays_blob

_MOST_FAILED_ROUNDS = 2
"""In a row, with every search failing. The plan so far is then the answer."""


class Tag(NamedTuple):
    """Where a search belongs. `part` is 0 for one of the whole problem."""

    planner: "Planner"
    round: int
    stage: str
    lane: int
    part: int
    replicate: int
    seed: int


class _Built(NamedTuple):
    plan: Plan | None
    attempts: list[Attempt]


class Planner:
    """Under a lock, `problem` is the remainder. A plan is built at the end, or when asked for."""

    def __init__(self, case: Case, submission: Submission, stage: str = "") -> None:
        """`stage` names all its searches in the results, in place of the team's own stages."""
        self.case, self._submission, self._stage = case, submission, stage
        self._remainder = case.remainder()
        self._has_past = self._remainder is not None and not self._remainder.is_whole
        """Whether the team's figures differ from those of the whole plan."""
        source = self._remainder or case
        self.problem, self.start = source.problem, source.start
        self.locked_state = self._remainder.locked_state if self._remainder else LockedState()
        self.error = ""
        """Why no plan could be joined to the locked past."""
        self.rivals: list[Plan] = []
        """Plans of the whole case from elsewhere. The answer is no worse than any."""
        self.rounds = 0
        self._team: Team | None = None
        self._has_begun = False
        self._attempts: list[Attempt] = []
        self._results: dict[Tag, Result] = {}
        self._answers: dict[int, Answer] = {}
        self._unfinished: dict[int, Result] = {}
        """With `_answers`: by lane, in the round under way."""
        self._built: _Built | None = None
        """Until the next result comes in."""

    def units(self, shape: Shape) -> int:
        """How many there will be in all, as far as can be told."""
        if self._team is None:
            return len(self._results) if self._has_begun else shape.searches * (shape.rounds or 2)
        course = self._team.course
        in_stage = (course.stage_end - course.passed) / course.step if course.step else 1
        return course.tasks + shape.searches * (max(1, round(in_stage)) + (course.stage_end < 1.0))

    def script(self, variant: Problem, start: Plan | None, limits: Limits, shape: Shape) -> Script:
        """The plans of `variant` must be valid for `problem` too. It may have further levels."""
        self._has_begun, parameters = True, self._submission.parameters
        if (packed := pack(variant, self.locked_state)) is None:
            return
        inputs = Inputs(variant, parameters, self._submission.seed, start, self.locked_state)
        self._team = team = Team(inputs, packed, limits, shape)
        team.begin()
        arrays, failed_rounds = arrays_blob(packed), 0
        while not team.course.is_over:
            stage, assignments = team.course.stage, team.next_round()
            parts = len({part for part, _ in assignments})
            yield (
                TaskUnit(
                    arrays=arrays,
                    parameters=parameters,
                    task=task,
                    tag=Tag(
                        self,
                        self.rounds + 1,
                        self._stage or stage.value,
                        lane,
                        part,
                        lane // parts + 1,
                        task.seed,
                    ),
                )
                for lane, (part, task) in enumerate(assignments)
            )
            failed_rounds = 0 if self._answers else failed_rounds + 1
            self._take(team, stage, len(assignments))
            team.course.is_over |= failed_rounds == _MOST_FAILED_ROUNDS
        # A campaign may have many problems, and each team holds much memory.
        self._built, self._team = self._build(), None

    def _take(self, team: Team, stage: Stage, lanes: int) -> None:
        team.take([self._answers.get(lane) for lane in range(lanes)])
        self._answers, self._unfinished, self.rounds = {}, {}, self.rounds + 1
        if stage != Stage.PROBE:
            plan = team.plan
            found = plan.current_figures if stage == Stage.ANNEAL else plan.solution.figures
            self._attempts.append(
                Attempt(found.missing, found.objective, None, self.rounds, stage.value)
            )

    def record(self, tag: Tag, result: Result, *, finished: bool = True) -> None:
        """An answer is fetched now, while the rest of its round is still searching."""
        self._built = None
        if not finished:
            self._unfinished[tag.lane] = result
            return
        self._results[tag] = result
        if answer := result.answer():
            self._answers[tag.lane] = answer

    def best(self) -> Best | None:
        """Without building a plan, and so not while a lock's remainder is searched."""
        if self._team is None:
            plan = self._built and self._built.plan
            return Best(plan.missing, plan.objective) if plan else None
        missing, objective = self._team.plan.solution.figures
        return None if self._has_past else Best(missing, objective[: len(self.problem.objective)])

    def answer(self) -> Plan | None:
        """The best plan so far, checked, with its reasons and its record."""
        plans = [plan for plan in (self._latest().plan, *self.rivals) if plan]
        return best_plan(plans) if plans else None

    def attempts(self) -> list[Attempt]:
        """The whole plan after each round."""
        return self._latest().attempts

    def _latest(self) -> _Built:
        if not self._has_begun:
            return _Built(None, [])
        self._built = self._built or self._build()
        return self._built

    def _build(self) -> _Built:
        if (team := self._team) is None:
            return _Built(self.whole_plan(()), [])
        if self._answers or self._unfinished:
            saved = {lane: result.answer() for lane, result in self._unfinished.items()}
            lanes = range(len(team.course.assignments))
            team = team.after([self._answers.get(lane) or saved.get(lane) for lane in lanes])
        if (plan := self.whole_plan(team.plan.solution.best_routes(for_user=True))) is None:
            return _Built(None, [])
        # Under a lock the team's figures lack the past, which adds the same to each.
        found = zip(plan.objective, team.plan.solution.figures.objective, strict=False)
        past = [whole - own if self._has_past else 0.0 for whole, own in found]

        def in_whole(levels: Sequence[float]) -> tuple[float, ...]:
            # Under a change cost the team may have searched the first levels alone.
            return (*map(sum, zip(levels, past, strict=False)), *plan.objective[len(past) :])

        record = team.provenance()
        record["convergence"] = tuple(
            one.model_copy(update={"objective": in_whole(one.objective)})
            for one in record["convergence"]
        )
        attempts = [replace(one, objective=in_whole(one.objective)) for one in self._attempts]
        return _Built(plan.model_copy(update=record), attempts)

    def whole_plan(self, routes: Sequence[Route]) -> Plan | None:
        """Of the case, from routes of `problem`."""
        if self._remainder is None:
            return finish(self.problem, routes)
        try:
            return self._remainder.join(finish(self.problem, routes))
        except InputError as error:
            self.error = str(error)
            return None

    def rows(self) -> Iterator[Row]:
        for tag, result in sorted(self._results.items(), key=lambda entry: entry[0].seed):
            axes = {"round": tag.round, "stage": tag.stage, "part": tag.part or "whole"}
            yield Row(self.case.name, tag.replicate, tag.seed, result, axes)
