"""What a team gives to one of its searches, and gets back. All of it goes into msgpack as it is."""

from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np

from routeyard_core.search.memory import Memory
from routeyard_core.search.pacing import Limits
from routeyard_core.search.packed_plans import PackedPlan
from routeyard_core.search.workspaces import Heats

_LEARNED_TABLES = ("operators", "wheels", "large_moves", "manners")
_LEARNED_STATE = ("penalty", "lateness_price", "booking_failures")


class Share(NamedTuple):
    """What a part may use: rows of `slots`, `part_visits` and `claims`, and each depot's stock."""

    slots: bytes
    visits: bytes
    claims: bytes
    allowances: list[float]
    portions: bytes
    """The quantity of each visit, where the problem has heads."""


class Experience(NamedTuple):
    """The weights and prices that a search has adapted, for the next in its place."""

    tables: list[bytes]
    prices: list[float]

    @classmethod
    def read(cls, memory: Memory) -> Self:
        state = memory.record("state")
        tables = [memory[name].tobytes() for name in _LEARNED_TABLES]
        return cls(tables, [float(state[name]) for name in _LEARNED_STATE])

    def write(self, memory: Memory) -> None:
        for name, data in zip(_LEARNED_TABLES, self.tables, strict=True):
            memory[name].view(np.uint8)[:] = np.frombuffer(data, np.uint8)
        for name, price in zip(_LEARNED_STATE, self.prices, strict=True):
            memory.record("state")[name] = price


class Job(StrEnum):
    SEARCH = "search"
    """A whole search of its own. It answers with its best plan."""
    SHRINK = "shrink"
    """Fleet minimisation, for nearly all of its budget."""
    FOUND = "found"
    """A search up to its first members, with which it answers."""
    ANNEAL = "anneal"
    """A stretch of one annealing. It answers with where that stands."""
    BREED = "breed"
    """Large moves and crossovers from the given plans."""


class Task(NamedTuple):
    """One search in one round. With no `share` it has the whole problem."""

    job: Job
    seed: int
    limits: Limits
    heats: Heats
    plans: list[PackedPlan]
    share: Share | None = None
    experience: Experience | None = None
    unservable: bytes = b""
    population: int = 1
    spreads: tuple[float, float] = (0.0, 0.0)
    """How unlike its members must be, at its start and at its end."""
    mean_arc: float = 0.0
    quenches: bool = False
    """It accepts only improvements."""

    @classmethod
    def decoded(cls, fields: list[Any]) -> Self:
        task = cls(*fields)
        return task._replace(
            job=Job(task.job),
            limits=Limits(*task.limits),
            heats=Heats(*task.heats),
            plans=[PackedPlan(*plan) for plan in task.plans],
            share=task.share and Share(*task.share),
            experience=task.experience and Experience(*task.experience),
        )


class Answer(NamedTuple):
    """`totals` are of the first plan, which is the best. There is none if the start was refused."""

    plans: list[PackedPlan]
    totals: list[float]
    iterations: int
    rate: float
    """Iterations a second, under a budget in seconds alone; else 0, so that answers repeat."""
    experience: Experience
    milestones: list[tuple[int, list[float]]]
    """Iterations and totals, from a search of the whole problem."""

    @classmethod
    def decoded(cls, fields: list[Any]) -> Self:
        answer = cls(*fields)
        plans = [PackedPlan(*plan) for plan in answer.plans]
        return answer._replace(plans=plans, experience=Experience(*answer.experience))
