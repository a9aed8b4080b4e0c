"""What a tuning needs of the solver that it tunes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from routeyard.racing.expressions import Value
from routeyard.racing.space import Space, Values
from routeyard_workers.units import Unit


class Run(NamedTuple):
    """One configuration on one problem."""

    values: Values | None
    """`None` stands for the defaults, which may lie outside the space."""
    number: int
    """Of the configuration, from 0."""
    problem: int
    is_test: bool
    seed: int


class Solver(Protocol):
    @property
    def space(self) -> Space: ...

    @property
    def training(self) -> Sequence[str]:
        """The names of the problems."""

    @property
    def tests(self) -> Sequence[str]: ...

    @property
    def defaults(self) -> Mapping[str, Value | None]: ...

    @property
    def has_defaults(self) -> bool: ...

    @property
    def starting(self) -> Sequence[Values]:
        """The defaults come first, if the space holds them."""

    def unit(self, run: Run, tag: object) -> Unit: ...

    def is_default(self, values: Values) -> bool: ...

    def described(self, values: Values) -> dict[str, Any]:
        """As the results show it."""

    def winner_files(self, values: Values, verdict: str) -> Iterable[tuple[str, str]]: ...
