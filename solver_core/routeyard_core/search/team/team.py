"""Gives a team's searches their tasks, round by round, and takes their answers into its plan."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Any, Self

import msgpack

from routeyard_core.kernel.alns.course import FIRST_SPREAD
from routeyard_core.kernel.alns.temperature import heat_for
from routeyard_core.model.objective import compare
from routeyard_core.model.plan import Milestone
from routeyard_core.search import checkpoints
from routeyard_core.search.pacing import Limits
from routeyard_core.search.packing.packed import PackedProblem
from routeyard_core.search.solution import Figures, Inputs
from routeyard_core.search.team.course import (
    ANNEALING,
    Assignment,
    Course,
    Schedule,
    Shape,
    Stage,
    Standing,
)
from routeyard_core.search.team.messages import Answer, Job, Task
from routeyard_core.search.team.plan import TeamPlan
from routeyard_core.search.workspaces import Heats, room_for_members

_SEED_STRIDE = 1_000_003
"""Between the tasks' seeds, so that runs with seeds 1, 2, 3 share no search."""
_MOST_MILESTONES = 256
_MOST_MEMBERS = 32
"""Every search of a round is sent all of them."""


class Team:
    """After `begin`, `next_round` and `take` alternate until the course is over.

    It is a function of its arguments and the answers, so it can be replayed from stored ones.
    """

    def __init__(self, inputs: Inputs, packed: PackedProblem, limits: Limits, shape: Shape) -> None:
        self._inputs, self._packed, self._limits, self._shape = inputs, packed, limits, shape
        parameters = inputs.parameters
        self._heats = Heats.of(parameters, inputs.is_warm)
        if (wanted := parameters.population) > 1:
            wanted = max(wanted, min(shape.searches, _MOST_MEMBERS))
        self._population = room_for_members(packed, parameters, wanted)
        self._schedule = Schedule(parameters, limits, shape)
        self.plan = TeamPlan(inputs, packed, shape.searches, self._population)
        self.course = Course(limits.expected_iterations, experiences=[None] * shape.searches)

    def begin(self) -> None:
        """Makes the first plan."""
        self.plan.solution.construct()
        self._schedule.begin(self.course, self._standing())
        self.course.is_over = 0 in self._limits[:2]
        self._note_milestone(0, self.plan.solution.figures)

    def _standing(self) -> Standing:
        is_open, state = self.plan.note(), self.plan.state
        return Standing(
            visits=self._packed.visit_count,
            routes=int(state["routes_used"]),
            missing=max(0, int(state["essential_out"] - state["unservable"])),
            fleet_cost=float(state["fleet_cost"]),
            fleet_first=bool(self._packed.features["fleet_first"]),
            is_open=is_open and self._population > 0,
            population=self._population,
        )

    @property
    def iterations(self) -> int:
        shape = self._shape
        return self.course.iterations // (shape.searches if shape.counts_per_search else 1)

    def next_round(self, elapsed: float | None = None) -> list[Assignment]:
        """`elapsed` is the time since the start, where the budget's seconds are on one clock."""
        course, standing = self.course, self._standing()
        count = self._schedule.parts(course.stage, standing)
        task = self._task(self._schedule.begin_round(course, elapsed), count)
        parts = []
        if count > 1:
            splits_routes = task.job == Job.ANNEAL and self.plan.can_split_routes
            parts = [
                Assignment(number + 1, task._replace(share=share, plans=[plan]))
                for number, share, plan in self.plan.cut(count, splits_routes)
            ]
        if not parts:
            whole = self.plan.whole()
            members = self.plan.members() if course.stage == Stage.BREED else []
            parts = [Assignment(0, task._replace(plans=members or [whole]))]
        for lane, experience in enumerate(course.experiences):
            part, task = parts[lane % len(parts)]
            seed = self._inputs.seed + _SEED_STRIDE * (course.tasks + lane)
            course.assignments.append(
                Assignment(part, task._replace(seed=seed, experience=experience))
            )
        return course.assignments

    def _task(self, limits: Limits, parts: int) -> Task:
        """What the round's tasks have in common."""
        course, stage = self.course, self.course.stage
        task = Task(Job.SEARCH, 0, limits, self._heats, [], unservable=self.plan.unservable)
        start, end = course.within_stage(course.passed), course.within_stage(course.round_end)
        if stage == Stage.MEMBERS and course.stage_end < 1.0:
            population = math.ceil(self._population / self._shape.searches)
            return task._replace(job=Job.FOUND, population=population)
        if stage == Stage.MEMBERS:
            return task._replace(population=self._inputs.parameters.population)
        if stage == Stage.BREED:
            spreads = (course.spread * (1.0 - start), course.spread * (1.0 - end))
            return task._replace(job=Job.BREED, population=self._population, spreads=spreads)
        if stage == Stage.FLEET:
            return task._replace(job=Job.SHRINK)
        is_cold = stage == Stage.SCOUT and self._packed.features["fleet_first"]
        if stage == Stage.CLOSE or is_cold:
            return task._replace(job=Job.BREED)
        if stage not in ANNEALING:
            return task
        task = task._replace(job=Job.ANNEAL, mean_arc=float(self.plan.state["mean_arc"]))
        if stage == Stage.QUENCH:
            return task._replace(heats=Heats(0.0, 0.0, False), quenches=True)
        hot, cold, follows_budget = self._heats
        if follows_budget:
            share = 1.0 if stage == Stage.PROBE else course.stage_end - course.stage_start
            hot = heat_for(share * course.expected_iterations * parts, self._packed.visit_count)
        heats = Heats(cold + (1.0 - start) * (hot - cold), cold + (1.0 - end) * (hot - cold), False)
        return task._replace(heats=heats)

    def take(self, answers: Sequence[Answer | None]) -> None:
        """In the sequence of the assignments; `None` for a search that failed."""
        course, before = self.course, self.iterations
        by_part = defaultdict(list)
        for lane, (assignment, answer) in enumerate(zip(course.assignments, answers, strict=True)):
            if answer is not None:
                by_part[assignment.part].append(answer)
                course.experiences[lane] = answer.experience
        course.rounds, course.tasks = course.rounds + 1, course.tasks + len(answers)
        course.iterations += sum(answer.iterations for answer in answers if answer is not None)
        if rates := [answer.rate for answer in answers if answer is not None and answer.rate]:
            course.expected_iterations = fmean(rates) * (self._limits.seconds or 0.0)
        if course.stage != Stage.PROBE:
            self._take_plans({part: self.plan.ranked(own) for part, own in by_part.items()}, before)
        course.assignments, course.passed = [], course.round_end
        if course.passed >= course.stage_end:
            if course.stage in (Stage.ANNEAL, Stage.QUENCH):
                self.plan.settle()
            self._schedule.end_stage(course, self._standing())
        self._note_milestone(self.iterations, self.plan.solution.figures)

    def _take_plans(self, by_part: dict[int, list[Answer]], before: int) -> None:
        for leader in by_part.get(0, [])[:1]:
            scale = (self.iterations - before) / max(1, leader.iterations)
            for iteration, totals in leader.milestones:
                self._note_milestone(before + int(scale * iteration), self.plan.figures_of(totals))
        if self.course.stage in (Stage.MEMBERS, Stage.BREED) and self._population:
            self._admit(by_part.get(0, []))
            return
        for part, answers in by_part.items():
            self.plan.join(max(0, part - 1), answers)
        self.plan.note()

    def _admit(self, answers: Sequence[Answer]) -> None:
        course, task = self.course, self.course.assignments[0].task
        known, least_spread = set(task.plans), task.spreads[1]
        if course.stage == Stage.MEMBERS:
            founders = [plan for answer in answers for plan in answer.plans]
            for plan in dict.fromkeys(founders):
                self.plan.admit(plan, -1)
            course.spread = FIRST_SPREAD * self.plan.mean_spread()
            return
        for plan in dict.fromkeys(plan for answer in answers for plan in answer.plans):
            if plan not in known:
                self.plan.admit(plan, least_spread)

    def _note_milestone(self, iteration: int, figures: Figures) -> None:
        milestones = self.course.milestones
        if not milestones or compare(figures.rank, milestones[-1][1:]) < 0:
            milestones.append([iteration, *figures.rank])
        if len(milestones) > _MOST_MILESTONES:
            del milestones[1:-1:2]

    def after(self, answers: Sequence[Answer | None]) -> Self:
        """A copy that has taken unfinished answers, which leaves this team as it is."""
        copy = type(self)(self._inputs, self._packed, self._limits, self._shape)
        copy.restore(self.checkpoint())
        copy.take(answers)
        return copy

    def provenance(self) -> dict[str, Any]:
        """The fields of a plan that say how it was found."""
        self.plan.record_experience([one for one in self.course.experiences if one])
        convergence = tuple(
            Milestone(iteration=iteration, missing=missing, objective=tuple(objective))
            for iteration, missing, *objective in self.course.milestones
        )
        own = {"iterations": self.iterations, "convergence": convergence}
        return self.plan.solution.provenance() | own

    def checkpoint(self) -> bytes:
        return bytes(msgpack.packb([checkpoints.save(self.plan.memory, 0.0), vars(self.course)]))

    def restore(self, checkpoint: bytes) -> bool:
        """In place of `begin`. False if the checkpoint is of no use."""
        try:
            memory, fields = msgpack.unpackb(checkpoint)
            course = Course.decoded(fields)
        except (ValueError, KeyError, TypeError):
            return False
        if checkpoints.restore(self.plan.memory, memory) is None:
            return False
        self.course = course
        return True
