"""What a rule's `pack` is given, and what it returns."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER
from routeyard_core.model import Order, Problem, Vehicle


class Scratch(NamedTuple):
    """A table that changes during a search. Each search gets rows of zeros, by its own size."""

    rows: int
    per_visit: int = 0
    per_route: int = 0


class ByVisit(NamedTuple):
    """Values with as many for each visit, of which a part of the problem gets those of its own."""

    values: Any


Packed = Mapping[str, Any] | None
"""For each table its values, a `ByVisit` or a `Scratch`. `None` if the rule does not apply."""


class Call(NamedTuple):
    """What a visit is made from. Goods are by product, and sizes by dimension."""

    order: Order
    location: str
    loaded: Mapping[str, float]
    """At the depot, for this stop."""
    sizes: Mapping[str, float]
    changes: tuple[tuple[str, float], ...] = ()
    """What else comes aboard here or, if negative, is set down."""
    size_changes: tuple[tuple[str, float], ...] = ()
    partner: int = 0
    head: int = 0
    followers: int = 0
    lot: int | None = None
    """With the three above: as in `VisitDetail`. `None` unless it is a portion."""
    day: int | None = None
    """Of a pattern."""


class Source(NamedTuple):
    problem: Problem
    visits: Sequence[Call]
    """In the kernel's numbering."""
    fleets: Sequence[Vehicle]
    """A vehicle for each fleet."""
    names: Sequence[str]
    """What plans call one vehicle of each fleet."""
    promised: Mapping[str, tuple[str, int]]
    """By order: the vehicle and the day that it should keep."""
    products: Mapping[str, int]
    arrays: dict[str, Array]
    """The workspace's own tables."""
    features: dict[str, Any]
    """The fields of `Features`. A rule sets those that it affects."""


def limit_of(value: float | None) -> float:
    return NEVER if value is None else value
