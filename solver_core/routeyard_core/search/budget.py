"""How long a search runs."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from routeyard_core.model import Problem
from routeyard_core.model.base import Model
from routeyard_core.model.values import Amount


class Budget(Model):
    """Seconds of search, iterations, or both: whichever ends first."""

    seconds: Amount | None = None
    """Seconds of search."""
    iterations: Annotated[int, Field(strict=True, ge=0, le=10**15)] | None = None
    """Iterations, which give the same plan on any machine."""

    @model_validator(mode="after")
    def _require_a_limit(self) -> Self:
        if self.seconds is None and self.iterations is None:
            raise ValueError('a budget needs "seconds", "iterations" or both.')
        return self


def default_budget(problem: Problem) -> Budget:
    """A twentieth of a second for each order, from 1 to 60 seconds."""
    return Budget(seconds=min(60.0, max(1.0, round(len(problem.orders) / 20))))
