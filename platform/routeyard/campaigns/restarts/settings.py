"""The `[restarts]` table of a campaign file."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from routeyard.campaigns.rounds.campaign import MOST_ROUNDS
from routeyard_core.errors import InputError
from routeyard_core.model.base import Model
from routeyard_core.model.limits import MOST_THREADS

MOST_SEARCHES = 1_000_000
MOST_COOPERATING = 1_000


class Settings(Model):
    """The [restarts] table."""

    count: Annotated[int, Field(strict=True, ge=1, le=MOST_SEARCHES)] = 8
    """Searches of each problem, each with the whole budget."""
    cooperate: Annotated[bool, Field(strict=True)] = False
    """Whether they work on one plan together."""
    threads: Annotated[int, Field(strict=True, ge=1, le=MOST_THREADS)] = 1
    """The threads of each search, if they do not cooperate."""
    rounds: Annotated[int, Field(strict=True, ge=1, le=MOST_ROUNDS)] | None = None
    """How often cooperating searches exchange their plans. By default by the budget."""

    @model_validator(mode="after")
    def _require_fitting(self) -> Self:
        if self.rounds is not None and not self.cooperate:
            raise InputError("rounds", "applies only with cooperate = true.")
        if self.cooperate and self.threads > 1:
            raise InputError("threads", "applies only without cooperate. Raise count in its place.")
        if self.cooperate and self.count > MOST_COOPERATING:
            cause = f"at most {MOST_COOPERATING:,} searches can cooperate, not {self.count:,}."
            raise InputError("count", cause)
        return self
