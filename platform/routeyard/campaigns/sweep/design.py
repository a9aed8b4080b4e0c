"""The [sweep] table, and the points that it asks for."""

import json
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from routeyard.campaigns.sweep.changes import (
    Changes,
    destination,
    require_acceptable,
    takes_whole_numbers,
)
from routeyard.campaigns.sweep.measures import is_column
from routeyard_core.errors import Fault, InputError
from routeyard_core.model.base import Model
from routeyard_core.model.values import Number

MOST_POINTS = 10_000
MOST_SEARCHES = 200_000


class Settings(Model):
    """The [sweep] table."""

    axes: dict[str, Any] = Field(default_factory=dict)
    """The values to try, by the name of an axis or the path of a field."""
    replicates: Annotated[int, Field(strict=True, ge=1, le=MOST_SEARCHES)] = 3
    """Independent seeds at each point. A sweep spends at most this many budgets for each point."""
    strategy: Literal["adaptive", "independent"] | None = None
    """How the budget is spent. By default adaptive, unless points differ in how they search."""
    design: Literal["grid", "latin_hypercube"] = "grid"
    """Every combination of the axes' values, or a sample that covers each axis evenly."""
    samples: Annotated[int, Field(strict=True, ge=1)] | None = None
    """The number of points in a Latin hypercube."""
    share_plans: Annotated[bool, Field(strict=True)] = True
    """Whether a point may use its neighbours' plans."""
    write_problems: Annotated[bool, Field(strict=True)] | None = None
    """Whether the results hold each point's problem. By default, unless they are very large."""

    @property
    def is_grid(self) -> bool:
        return self.design == "grid"


class _Range(Model):
    range: tuple[Number, Number]
    steps: Annotated[int, Field(strict=True, ge=2, le=MOST_POINTS)] | None = None
    log: Annotated[bool, Field(strict=True)] = False


class Level(NamedTuple):
    """One value of an axis: what the tables show, and the settings that it stands for."""

    shown: Any
    settings: tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class Axis:
    """Has `levels`, unless it is a continuous range."""

    name: str
    levels: Sequence[Level] = ()
    span: _Range | None = None

    def at(self, position: float) -> Level:
        """The level at a position from 0 up to 1."""
        if self.span is None:
            return self.levels[min(int(position * len(self.levels)), len(self.levels) - 1)]
        low, high = self.span.range
        if not takes_whole_numbers(self.name):
            return _level(self.name, _between(low, high, position, self.span.log))
        whole = math.floor(_between(low, high + 1, position, self.span.log))
        return _level(self.name, min(whole, int(high)))


@dataclass(frozen=True)
class Point:
    values: Mapping[str, Any]
    changes: Changes
    place: tuple[float, ...]
    """In a grid, its rank on each axis. In a hypercube, its position from 0 to 1."""

    def __str__(self) -> str:
        pairs = self.values.items()
        return ", ".join(
            f"{axis} = {json.dumps(value, ensure_ascii=False)}" for axis, value in pairs
        )


def points_of(settings: Settings, problems: int, seed: int) -> list[Point]:
    """The points of one problem. In a grid the last axis moves fastest."""
    grid = settings.is_grid
    if grid == (settings.samples is not None):
        cause = (
            'goes with design = "latin_hypercube", as its number of points. Give both or neither.'
        )
        raise InputError("[sweep], samples", cause)
    axes = _axes(settings.axes, grid)
    count = settings.samples or math.prod(len(axis.levels) for axis in axes)
    _require_few_enough(count * problems, settings.replicates)
    if grid:
        rows = product(*(zip(axis.levels, _ranks(axis.levels), strict=True) for axis in axes))
        return [_point(axes, row) for row in rows]
    dice = random.Random(f"hypercube {seed}")
    columns = [[(axis.at(at), at) for at in _strata(count, axis, dice)] for axis in axes]
    return [_point(axes, row) for row in zip(*columns, strict=True)]


def _strata(count: int, axis: Axis, dice: random.Random) -> list[float]:
    """A position in each of `count` equal parts. Their middles share a list's values evenly."""
    order = dice.sample(range(count), count)
    return [(at + (dice.random() if axis.span else 0.5)) / count for at in order]


def _ranks(levels: Sequence[Level]) -> list[int]:
    """Numbers in rising order, then the rest as listed."""
    numbers = [level.shown if type(level.shown) in (int, float) else math.inf for level in levels]
    order = sorted(range(len(levels)), key=numbers.__getitem__)
    return sorted(range(len(levels)), key=order.__getitem__)


def _point(axes: Sequence[Axis], row: Sequence[tuple[Level, float]]) -> Point:
    values = {axis.name: level.shown for axis, (level, _) in zip(axes, row, strict=True)}
    changes = Changes.of(setting for level, _ in row for setting in level.settings)
    return Point(values, changes, tuple(place for _, place in row))


def _require_few_enough(points: int, replicates: int) -> None:
    if points > MOST_POINTS:
        cause = (
            f"{points:,} points are past the limit of {MOST_POINTS:,}. "
            'List fewer values, or sample them with design = "latin_hypercube".'
        )
        raise InputError("[sweep.axes]", cause)
    if points * replicates > MOST_SEARCHES:
        cause = f"{points * replicates:,} searches are past the limit of {MOST_SEARCHES:,}."
        raise InputError("[sweep], replicates", cause)


def _axes(table: Mapping[str, Any], grid: bool) -> list[Axis]:
    axes: list[Axis] = []
    faults: list[Fault] = []
    for name, written in _flattened(table):
        try:
            if any(axis.name == name for axis in axes):
                raise InputError("", "is listed twice.")
            axes.append(_axis(name, written, grid))
        except InputError as error:
            faults += error.within(f"[sweep.axes], {name}").faults
    if faults:
        raise InputError.of(faults)
    if not axes:
        raise InputError("[sweep.axes]", "lists no axis. Add one, such as fleet_size = [4, 5, 6].")
    return axes


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a dotted key without quotes as tables within tables."""
    for name, value in table.items():
        if isinstance(value, dict) and value and not value.keys() & {"range", "steps"}:
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _axis(name: str, written: Any, grid: bool) -> Axis:
    if isinstance(written, list) and any(isinstance(v, dict) and "label" in v for v in written):
        if is_column(name):
            raise InputError("", "is the name of a column in the results. Choose another.")
        return _listed(name, [_variant(variant) for variant in written])
    destination(name)
    if isinstance(written, list):
        return _listed(name, [_level(name, value) for value in written])
    if not isinstance(written, dict):
        raise InputError("", "should be a list of values, or { range = [low, high], steps = n }.")
    span = _Range.from_dict(written)
    low, high = span.range
    if low >= high or (span.log and low <= 0):
        raise InputError("range", "should rise, and stay above 0 on a log scale.")
    whole = takes_whole_numbers(name)
    for end in span.range:
        require_acceptable(name, int(end) if whole and not end % 1 else end)
    if span.steps is None:
        if grid:
            raise InputError("", 'needs "steps", the number of values, in a grid.')
        return Axis(name, span=span)
    values = [_between(low, high, at / (span.steps - 1), span.log) for at in range(span.steps)]
    distinct = dict.fromkeys(map(round, values) if whole else values)
    return _listed(name, [_level(name, value) for value in distinct])


def _between(low: float, high: float, share: float, log: bool) -> float:
    value = low * (high / low) ** share if log else low + share * (high - low)
    return min(max(float(f"{value:.9g}"), low), high)


def _listed(name: str, levels: Sequence[Level]) -> Axis:
    if not levels:
        raise InputError("", "is an empty list. Give at least one value, or remove the axis.")
    seen: set[object] = set()
    for level in levels:
        key = repr(level.shown) if isinstance(level.shown, list | dict) else level.shown
        if key in seen:
            raise InputError("", f"lists {json.dumps(level.shown)} twice.")
        seen.add(key)
    return Axis(name, levels)


def _level(name: str, value: Any) -> Level:
    if takes_whole_numbers(name) and isinstance(value, float) and value.is_integer():
        value = int(value)
    require_acceptable(name, value)
    return Level(value, ((name, value),))


def _variant(variant: Any) -> Level:
    """A labelled set of changes, such as `{ label = "no regret", search.insert_regret = 0 }`."""
    if not isinstance(variant, dict) or not isinstance(label := variant.get("label"), str):
        raise InputError("", 'each variant needs a label in quotes, as in { label = "plain" }.')
    settings = tuple(setting for setting in _flattened(variant) if setting[0] != "label")
    for name, value in settings:
        try:
            require_acceptable(name, value)
        except InputError as error:
            raise error.within(f'"{label}", {name}') from None
    return Level(label, settings)
