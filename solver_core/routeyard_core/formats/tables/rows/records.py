"""A row's values, each of which remembers where it stood."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from routeyard_core.formats.tables.cells.clock import Moment, Span
from routeyard_core.formats.tables.cells.texts import shown
from routeyard_core.formats.tables.columns.meaning import Column
from routeyard_core.formats.tables.columns.table import Table

_WITHIN = {"lat": "point", "lon": "point", "speed": "speed_factor"}
_WITHIN |= {"origin": "origin_lat", "origin_windows": "origin_start", "rest": "rest_after"}
_WITHIN |= {"overtime_cost": "overtime_rate", "patterns": "visits", "splittable": "min_split"}
_WITHIN |= {"pickup": "demand", "origin_lat": "origin_point", "origin_lon": "origin_point"}
EVERY_SKILL = ""
"""Stands for "all" or "any" in a list of skills, until all rows are read."""


class Written(NamedTuple):
    """A span as it was written. `opening` is the column of its start, if that has its own."""

    target: str
    span: Span
    column: Column
    opening: Column | None = None

    def ends(self) -> Iterator[tuple[Column, Moment]]:
        if self.span.start:
            yield self.opening or self.column, self.span.start
        if self.span.end:
            yield self.column, self.span.end

    @property
    def names_a_day(self) -> bool:
        return bool(self.span.days) or any(moment.day for _, moment in self.ends())


@dataclass
class Record:
    """One row. `values` is by field; `spoilt` names the fields whose cells could not be read.

    `times` and `durations` join the values once all tables have shown what their numbers mean.
    """

    table: Table
    row: int
    values: dict[str, Any] = field(default_factory=dict)
    spoilt: set[str] = field(default_factory=set)
    times: list[Written] = field(default_factory=list)
    durations: list[tuple[Column, Moment]] = field(default_factory=list)
    is_overnight: bool = False
    """Whether its windows were moved to the morning after a night shift's start."""
    prefix: str = ""
    """Ahead of the fields of its columns: a location that an origin gave has `origin_lat`."""

    def place(self, name: str = "", key: str = "") -> str:
        """The file, the row, and the column that holds a field."""
        name = self.prefix + name
        names = (name, f"{name.removesuffix('s')}_start", _WITHIN.get(name))
        columns = [column for column in self.table.columns if column.field in names]
        columns.sort(key=lambda column: (column.key != key, column.field != name))
        return self.at(columns[0]) if columns else self.table.grid.at(self.row)

    def at(self, column: Column) -> str:
        """The file, the row and the column of one cell."""
        return column.source or f"{self.table.grid.at(self.row)}, {shown(column.header)}"
