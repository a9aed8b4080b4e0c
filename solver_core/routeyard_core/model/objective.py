"""What makes one plan better than another."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Discriminator, Tag

from routeyard_core.model.base import suggest
from routeyard_core.model.values import Amount

Term = Literal[
    "unserved",
    "lost_demand",
    "lost_prize",
    "distance",
    "travel_cost",
    "fixed_cost",
    "vehicles",
    "trips",
    "duration",
    "empty_space",
    "lateness",
    "time_cost",
    "driving_time",
    "longest_route",
]
TERMS: tuple[Term, ...] = get_args(Term)


def _require_known_terms(level: Any) -> Any:
    names = list(level) if isinstance(level, dict) else [level]
    if not names:
        raise ValueError("a level needs at least one term.")
    for name in names:
        if name not in TERMS:
            hint = suggest(str(name), TERMS) or f" The terms are {', '.join(TERMS)}."
            raise ValueError(f'unknown term "{name}".{hint}')
    return level


Level = Annotated[
    Annotated[Term, Tag("<term>")] | Annotated[dict[Term, Amount], Tag("<sum>")],
    Discriminator(lambda level: "<sum>" if isinstance(level, dict) else "<term>"),
    BeforeValidator(_require_known_terms),
]
_COSTS: dict[Term, float] = {"fixed_cost": 1.0, "travel_cost": 1.0, "lost_prize": 1.0}
DEFAULT_OBJECTIVE: tuple[Level, ...] = (_COSTS | {"lateness": 1.0, "time_cost": 1.0},)
UNTIMED_OBJECTIVE: tuple[Level, ...] = (_COSTS,)
"""The default less the prices of time. Stored problems and tables may spell it out."""


def level_weights(level: Level) -> dict[Term, float]:
    """A level as `{term: weight}`, however it was written."""
    return level if isinstance(level, dict) else {level: 1.0}


def level_values(objective: Sequence[Level], totals: Mapping[str, float]) -> tuple[float, ...]:
    """The value of each level, given the total of each term."""
    return tuple(
        sum(weight * totals[term] for term, weight in level_weights(level).items())
        for level in objective
    )


def compare(first: Sequence[float], second: Sequence[float]) -> int:
    """-1 if `first` is better, 1 if `second` is, else 0. Rounding noise never decides a level."""
    for one, other in zip(first, second, strict=True):
        if abs(one - other) > 1e-7 + 1e-11 * abs(one):
            return -1 if one < other else 1
    return 0
