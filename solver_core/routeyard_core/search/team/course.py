"""The stages of a team's search, and how the budget is divided among them and their rounds.

A large problem is one annealing, in parts that are cut anew each round. A small one is a
population, whose members and offspring the searches make side by side.
"""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple, Self

from routeyard_core.kernel.alns.course import MEMBERS_SHARE, member_length
from routeyard_core.search.pacing import NOMINAL_RATE, Limits
from routeyard_core.search.parameters import Parameters
from routeyard_core.search.team.messages import Experience, Task

_VISITS_PER_PART, _ROUTES_PER_PART = 100, 4
_PROBE_SHARE = 0.005
_FEWEST_ROUNDS, _ROUNDS_PER_SEARCH, _AMPLE_ROUNDS = 16, 8, 64
"""Small parts soon have nothing more to gain from one cut, so they get more rounds, at a cost."""
_LEAST_ITERATIONS = 1200
"""Of a task, for that."""
_FIRST_FITTING_SHARE = 0.01
"""Each further round in which required visits are out is twice as long."""
_FITTING_PATIENCE, _LONGEST_FITTING = 0.15, 0.4
_VISITS_PER_FLEET = 500
"""A part needs so many before the spare room of its vehicles adds up to a whole one."""
_FIRST_FLEET_SHARE, _FLEET_SHARE, _LAST_FLEET_START = 0.4, 0.2, 0.7
"""Times `squeeze_share`."""
_SCOUTING_SHARE, _CLOSING_SHARE = 0.4, 0.15
"""Times `large_move_share`."""
_QUENCH_FACTOR, _QUENCH_ROUNDS = 3.0, 6
"""A quench takes longer in parts, since it needs several cuts to reach every border."""
_FULL_POPULATION = 8
_FOUNDING_SHARE = 0.65
_OFFSPRING_PER_ROUND, _MOST_BROODS = 8, 12
"""The end of a round cuts each search's last offspring short, so a round should hold several."""


class Stage(StrEnum):
    """Under the names that results give them."""

    PROBE = "timing"
    FIT = "missing orders"
    FLEET = "fleet"
    SCOUT = "scouting"
    ANNEAL = "regions"
    QUENCH = "quench"
    CLOSE = "large moves"
    MEMBERS = "members"
    BREED = "offspring"


ANNEALING = (Stage.PROBE, Stage.ANNEAL, Stage.QUENCH)


class Shape(NamedTuple):
    """How a team is laid out."""

    searches: int
    """In each round. Each has the whole budget, round by round."""
    round_seconds: float
    """The least that a round should last, to be worth what it costs."""
    most_rounds: int
    parts: int | None = None
    rounds: int | None = None
    replicas: int = 1
    """The least searches of each part."""
    counts_per_search: bool = False
    """Whether a plan gives the iterations of one search, or of all."""


class Assignment(NamedTuple):
    """`part` counts from 1, and is 0 for the whole problem."""

    part: int
    task: Task


class Standing(NamedTuple):
    """What the course needs to know of the team's plan."""

    visits: int
    routes: int
    missing: int
    """Essential visits that are out, although a vehicle could serve them."""
    fleet_cost: float
    fleet_first: bool
    is_open: bool
    """Whether large moves have anything to settle."""
    population: int


@dataclass
class Course:
    """Where a team stands, apart from its plan. Moments are shares of the budget."""

    expected_iterations: float
    """In the whole budget of one search."""
    stage: Stage = Stage.PROBE
    stage_start: float = 0.0
    stage_end: float = 0.0
    step: float = 0.0
    passed: float = 0.0
    round_end: float = 0.0
    is_over: bool = False
    rounds: int = 0
    tasks: int = 0
    iterations: int = 0
    """Of all searches together."""
    spread: float = 0.0
    """How unlike the members had to be when breeding began."""
    least_structure: list[float] = field(default_factory=lambda: [math.inf, math.inf])
    """The fewest missing visits so far, and then the least cost of the fleet."""
    assignments: list[Assignment] = field(default_factory=list)
    """Of the round that is under way."""
    experiences: list[Experience | None] = field(default_factory=list)
    milestones: list[list[Any]] = field(default_factory=list)

    @classmethod
    def decoded(cls, fields: dict[str, Any]) -> Self:
        course = cls(**fields)
        course.stage = Stage(course.stage)
        course.assignments = [
            Assignment(n, Task.decoded(task)) for n, task in fields["assignments"]
        ]
        course.experiences = [one and Experience(*one) for one in fields["experiences"]]
        return course

    def within_stage(self, moment: float) -> float:
        if moment >= self.stage_end:
            return 1.0
        return (moment - self.stage_start) / (self.stage_end - self.stage_start)


class Schedule:
    """Moves a course from stage to stage."""

    def __init__(self, parameters: Parameters, limits: Limits, shape: Shape) -> None:
        self._parameters, self._limits, self._shape = parameters, limits, shape

    def most_parts(self, standing: Standing) -> int:
        shape = self._shape
        if shape.parts:
            return max(1, min(shape.parts, shape.searches, standing.routes))
        by_size = min(standing.visits // _VISITS_PER_PART, standing.routes // _ROUTES_PER_PART)
        return max(1, min(shape.searches // shape.replicas, by_size))

    def parts(self, stage: Stage, standing: Standing) -> int:
        if stage in (Stage.MEMBERS, Stage.BREED):
            return 1
        if stage in ANNEALING:
            return self.most_parts(standing)
        return max(1, min(self.most_parts(standing), standing.visits // _VISITS_PER_FLEET))

    def begin(self, course: Course, standing: Standing) -> None:
        if self._limits.iterations is None and self._shape.searches > 1:
            _enter(course, Stage.PROBE, _PROBE_SHARE)
        else:
            self._choose(course, standing)

    def _choose(self, course: Course, standing: Standing) -> None:
        searches = self._shape.searches
        each = member_length(self._parameters.member_iterations, standing.visits)
        members = MEMBERS_SHARE * searches * course.expected_iterations / each
        parts = self.most_parts(standing)
        needed = max(2, searches / 2)
        if parts <= searches / 2:
            # Going on from the best of several searches then beats a few short members, unless
            # the plan is tight.
            needed = 1 if standing.fleet_first or standing.missing else _FULL_POPULATION
        suits_population = standing.population > 1 and members >= needed
        is_alone = searches == 1 or standing.population <= 1
        if (parts == 1 and is_alone) or (
            suits_population and (parts == 1 or not self._shape.parts)
        ):
            _enter(course, Stage.MEMBERS, 1.0 if is_alone else _FOUNDING_SHARE)
        elif standing.fleet_first and self._parameters.squeeze_share:
            _enter(course, Stage.FLEET, _FIRST_FLEET_SHARE * self._parameters.squeeze_share)
        elif standing.missing and self._parameters.squeeze_share:
            _enter(course, Stage.FIT, _FIRST_FITTING_SHARE)
        else:
            self._scout(course, standing)

    def _scout(self, course: Course, standing: Standing) -> None:
        if standing.is_open and self._parameters.large_move_share:
            _enter(course, Stage.SCOUT, _SCOUTING_SHARE * self._parameters.large_move_share)
        else:
            self._anneal(course, standing)

    def _anneal(self, course: Course, standing: Standing) -> None:
        share = (1.0 - course.passed) * (1.0 - self._closing_share(standing) - self._quench_share())
        _enter(course, Stage.ANNEAL, share, self._rounds(course, share, self._shape.most_rounds))

    def _closing_share(self, standing: Standing) -> float:
        return _CLOSING_SHARE * self._parameters.large_move_share * standing.is_open

    def _quench_share(self) -> float:
        is_last = self._parameters.final_heat == 0
        return min(0.5, _QUENCH_FACTOR * self._parameters.quench_share) if is_last else 0.0

    def _rounds(self, course: Course, share: float, most: int) -> int:
        shape, iterations = self._shape, share * self._limits.expected_iterations
        needed = min(
            _AMPLE_ROUNDS, _ROUNDS_PER_SEARCH * shape.searches, iterations / _LEAST_ITERATIONS
        )
        affordable = iterations / NOMINAL_RATE / shape.round_seconds
        rounds = shape.rounds or min(most, int(max(_FEWEST_ROUNDS, needed, affordable)))
        return max(1, min(rounds, int(share * course.expected_iterations)))

    def end_stage(self, course: Course, standing: Standing) -> None:
        structure = [standing.missing, standing.fleet_cost * standing.fleet_first]
        has_gained = structure < course.least_structure
        if course.stage != Stage.PROBE:
            course.least_structure = min(structure, course.least_structure)
        if course.passed >= 1.0 - 1e-9:
            course.is_over = True
        elif course.stage == Stage.PROBE:
            self._choose(course, standing)
        elif course.stage == Stage.MEMBERS:
            share = 1.0 - course.passed
            each = _OFFSPRING_PER_ROUND * self._parameters.offspring_iterations * standing.visits
            most = max(1, min(_MOST_BROODS, int(share * course.expected_iterations / each)))
            _enter(course, Stage.BREED, share, self._rounds(course, share, most))
        elif course.stage == Stage.FIT:
            patience = _LONGEST_FITTING if has_gained else _FITTING_PATIENCE
            if standing.missing and course.passed < patience:
                _enter(course, Stage.FIT, 2 * course.step)
            else:
                self._scout(course, standing)
        elif (
            course.stage == Stage.FLEET
            and has_gained
            and course.passed < _LAST_FLEET_START * self._parameters.squeeze_share
        ):
            _enter(course, Stage.FLEET, _FLEET_SHARE * self._parameters.squeeze_share)
        elif course.stage == Stage.FLEET:
            self._scout(course, standing)
        elif course.stage == Stage.ANNEAL and (quench := self._quench_share()):
            share = (1.0 - course.passed) * quench / (quench + self._closing_share(standing))
            rounds = min(_QUENCH_ROUNDS, self._rounds(course, share, _QUENCH_ROUNDS))
            _enter(course, Stage.QUENCH, share, rounds)
        elif course.stage in ANNEALING:
            _enter(course, Stage.CLOSE, 1.0)
        else:
            self._anneal(course, standing)

    def begin_round(self, course: Course, elapsed: float | None) -> Limits:
        """The limits of each of its searches. `elapsed` is on the clock, where they share one."""
        seconds, iterations, grace = self._limits
        if elapsed is not None and seconds:
            course.passed = max(course.passed, min(1.0, (elapsed - grace) / (seconds - grace)))
        start, end = course.passed, course.passed + course.step
        if end > course.stage_end - 0.5 * course.step:
            end = max(start, course.stage_end)
        course.round_end = end
        if iterations is not None:
            iterations = round(end * iterations) - round(start * iterations)
        if seconds is None:
            return Limits(None, iterations)
        if elapsed is None:
            return Limits((end - start) * seconds, iterations, (end - start) * grace)
        opens, closes = (max(0.0, grace + at * (seconds - grace) - elapsed) for at in (start, end))
        return Limits(closes, iterations, opens if opens < closes else 0.0)


def _enter(course: Course, stage: Stage, share: float, rounds: int = 1) -> None:
    course.stage, course.stage_start = stage, course.passed
    course.stage_end = 1.0 if course.passed + share > 1.0 - 1e-9 else course.passed + share
    course.step = (course.stage_end - course.passed) / rounds
