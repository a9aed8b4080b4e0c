"""Runs one search in slices, between which the caller can report, save or stop."""

import time
from collections.abc import Callable
from typing import NamedTuple

from routeyard_core.kernel.compiler.machine import load_program
from routeyard_core.model import Plan, Problem
from routeyard_core.search import checkpoints
from routeyard_core.search.budget import Budget
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.memory import runs_as_plain_python
from routeyard_core.search.pacing import Limits, Pacer
from routeyard_core.search.packing.packed import pack
from routeyard_core.search.parameters import Parameters
from routeyard_core.search.solution import Inputs, Solution
from routeyard_core.search.workspaces import Heats, make_workspace, room_for_members

_SLICE_SECONDS = 0.05


class Progress(NamedTuple):
    """How far a search is, and its best plan's figures."""

    fraction: float
    iterations: int
    seconds: float
    missing: int
    objective: tuple[float, ...]


def ensure_compiled(on_compile: Callable[[], None] | None = None) -> None:
    """Calls `on_compile` first if this machine has yet to compile the kernel."""
    if not runs_as_plain_python():
        load_program(on_compile)


class Search:
    """One thread's search. With an iteration budget, its result depends on its arguments alone.

    `start` may be any plan: what no longer fits is dropped.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        *,
        parameters: Parameters | None = None,
        seed: int = 1,
        start: Plan | None = None,
        locked_state: LockedState | None = None,
        checkpoint: bytes | None = None,
    ) -> None:
        parameters, locked_state = parameters or Parameters(), locked_state or LockedState()
        self._inputs = inputs = Inputs(problem, parameters, seed, start, locked_state)
        packed = pack(problem, locked_state)
        self._has_work = packed is not None
        if packed is None:
            return
        heats, members = Heats.of(parameters, inputs.is_warm), room_for_members(packed, parameters)
        self._memory = memory = make_workspace(packed, parameters, seed, heats, members)
        began = time.perf_counter()
        self._solution = Solution(inputs, packed, memory)
        self._pacer = Pacer(memory, Limits.of(budget))
        if checkpoint and (seconds := checkpoints.restore(memory, checkpoint)) is not None:
            self._pacer.seconds = seconds
            return
        self._solution.construct()
        memory.call("begin_search")
        self._pacer.seconds = time.perf_counter() - began

    def advance(self) -> bool:
        """Searches for about 50 ms. False once the budget is spent."""
        return self._has_work and self._pacer.advance(_SLICE_SECONDS)

    @property
    def progress(self) -> Progress:
        if not self._has_work:
            empty = self._inputs.empty_plan(explain=False)
            return Progress(1.0, 0, 0.0, empty.missing, empty.objective)
        pacer = self._pacer
        return Progress(pacer.fraction, pacer.iterations, pacer.seconds, *self._solution.figures)

    def best_plan(self, *, explain: bool = True) -> Plan:
        """It has passed `check`. `explain` is for a plan that a user will see."""
        if not self._has_work:
            return self._inputs.empty_plan(explain)
        return self._solution.best_plan(explain)

    def checkpoint(self) -> bytes:
        return checkpoints.save(self._memory, self._pacer.seconds) if self._has_work else b""
