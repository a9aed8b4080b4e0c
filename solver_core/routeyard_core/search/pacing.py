"""Runs the kernel in slices, and tells it how much of its budget is spent."""

import time
from typing import NamedTuple, Self

from routeyard_core.search.budget import Budget
from routeyard_core.search.memory import Memory

_FIRST_SLICE_WORK = 20_000
NOMINAL_RATE = 100_000
"""Iterations a second, where no search has yet shown how many there are."""
TIME_GRACE = 0.1
"""With both limits, time paces the search only from this share on, so a generous one never does."""


class Limits(NamedTuple):
    """A budget, and the seconds of it that pass before time begins to count."""

    seconds: float | None
    iterations: int | None
    grace: float = 0.0

    @property
    def expected_iterations(self) -> float:
        return NOMINAL_RATE * (self.seconds or 0.0) if self.iterations is None else self.iterations

    @classmethod
    def of(cls, budget: Budget) -> Self:
        has_both = budget.seconds and budget.iterations
        return cls(
            budget.seconds, budget.iterations, TIME_GRACE * (budget.seconds or 0) * bool(has_both)
        )


class Pacer:
    """`seconds` is the time spent so far, which its owner adds to for work of its own."""

    def __init__(self, memory: Memory, limits: Limits) -> None:
        self._memory, self._state, self._limits = memory, memory.record("state"), limits
        self.seconds, self._slice_work, self._seconds_per_iteration = 0.0, _FIRST_SLICE_WORK, 0.0
        self._searched, self._iterated = 0.0, 0
        self._state["iteration_limit"] = limits.iterations or 2**62

    @property
    def iterations(self) -> int:
        return int(self._state["iteration"])

    @property
    def rate(self) -> float:
        """Iterations a second, in the slices that this has run."""
        return self._iterated / self._searched if self._searched else 0.0

    @property
    def fraction(self) -> float:
        spent = ((self.seconds, self._limits.seconds), (self.iterations, self._limits.iterations))
        return min(
            1.0, max(used / limit if limit else 1.0 for used, limit in spent if limit is not None)
        )

    def advance(self, target: float) -> bool:
        """Searches for about `target` seconds. False once the budget is spent."""
        if self.fraction >= 1.0:
            return False
        before, (limit, _, grace) = self.iterations, self._limits
        began = time.perf_counter()
        if limit:
            self._state["time_progress"] = (self.seconds - grace) / (limit - grace)
            self._state["time_per_iteration"] = self._seconds_per_iteration / (limit - grace)
            self._state["paced_from"] = before
            if self.rate:
                self._state["timed_iterations"] = before + self.rate * (limit - self.seconds)
            target = min(target, max(limit / 40, 0.002), max(1e-4, limit - self.seconds))
        work = self._memory.call("run_slice", self._slice_work)
        lasted = max(1e-6, time.perf_counter() - began)
        self.seconds, self._searched = self.seconds + lasted, self._searched + lasted
        self._iterated += self.iterations - before
        self._seconds_per_iteration = lasted / max(1, self.iterations - before)
        self._slice_work = max(1, int(work * min(4.0, target / lasted)))
        return self.fraction < 1.0
