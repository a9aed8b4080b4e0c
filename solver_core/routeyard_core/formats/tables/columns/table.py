"""A grid with its header found and its columns understood."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from routeyard_core.formats.tables.cells.numbers import Numbers
from routeyard_core.formats.tables.cells.texts import folded, shown
from routeyard_core.formats.tables.columns.meaning import Column
from routeyard_core.formats.tables.columns.vocabulary import FIELDS
from routeyard_core.formats.tables.findings import Choice, setting_line
from routeyard_core.formats.tables.grid import Cell, Grid, Row, some

_CELLS_SAMPLED = 100


@dataclass
class Table:
    """`rows` are those below the header. `spare` are the columns that are not planned with."""

    kind: str
    grid: Grid
    header: Row
    rows: list[Row]
    columns: list[Column] = field(default_factory=list)
    spare: list[Column] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)

    def has(self, name: str) -> bool:
        return any(column.field == name for column in self.columns)

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.field == name), None)

    def cells(self, column: Column) -> list[Cell]:
        """The cells that are not blank."""
        return [cell for row in self.rows if (cell := column.cell(row)) is not None]

    def share(self, column: Column, test: Callable[[Cell], object]) -> float:
        """The part of a column's first cells that pass a test. 0 if all are blank."""
        filled = (cell for row in self.rows if (cell := column.cell(row)) is not None)
        cells = list(islice(filled, _CELLS_SAMPLED))
        return sum(bool(test(cell)) for cell in cells) / len(cells) if cells else 0.0

    def rows_where(self, column: Column, test: Callable[[Cell], object]) -> list[int]:
        """The numbers of the rows whose cell is filled in and passes a test."""
        cells = ((row.number, column.cell(row)) for row in self.rows)
        return [number for number, cell in cells if cell is not None and test(cell)]

    def numbers(self, column: Column) -> list[float]:
        """The cells that are numbers, for judging a column before it is read."""
        cells, found = self.cells(column), []
        style = Numbers.of(cells, self.grid.separator, None)
        for cell in cells:
            with suppress(ValueError):
                found.append(style.read(cell, small=not style.decimal_marks))
        return found

    def place(self, column: Column) -> str:
        return column.source or f"{self.grid.at(self.header.number)}, {shown(column.header)}"

    def choice(self, column: Column, meaning: str, reading: str, is_guess: bool = True) -> Choice:
        """The line of settings that gives a column this meaning."""
        return Choice(setting_line(meaning, "columns", self.kind, column.header), reading, is_guess)

    def as_info(self, column: Column, is_guess: bool = True) -> Choice:
        meaning = "info" if "info" in FIELDS[self.kind] else "ignore"
        return self.choice(column, meaning, "to plan without it", is_guess)

    def set_aside(self, column: Column) -> None:
        """Makes a spare column of one that was understood."""
        self.columns.remove(column)
        self.spare.append(column)

    def take(self, column: Column, name: str, key: str = "") -> None:
        """Gives a column another field, whether it had one or was spare."""
        changed = replace(column, field=name, key=key)
        if column in self.spare:
            self.spare.remove(column)
            self.columns.append(changed)
        else:
            self.columns[self.columns.index(column)] = changed

    def describe(self) -> str:
        """Which columns were understood as what, which are kept as text, and which are not."""
        meanings = [
            f"{shown(column.header)} as what an order counts for if unserved"
            if column.field == "weight"
            else column.slot
            if folded(column.header) == folded(column.slot)
            else f"{shown(column.header)} as {column.slot}"
            + (f" (times {column.scale:g})" if column.scale != 1 else "")
            for column in self.columns
            if not column.source
        ]
        spare = sorted(self.spare, key=lambda column: column.index)
        blank = [
            shown(column.header) for column in spare if column.field and not self.cells(column)
        ]
        texts = [shown(column.header) for column in spare if not column.field or self.cells(column)]
        if "info" in FIELDS[self.kind]:
            kept, dropped = texts, self.ignored
        else:
            kept, dropped = [], texts + self.ignored
        return (
            f"read as {self.kind}, with {', '.join(meanings) or 'no column understood'}."
            + f" Kept as info: {some(kept, 30)}." * bool(kept)
            + f" Blank: {some(blank, 30)}." * bool(blank)
            + f" Ignored: {some(dropped, 30)}." * bool(dropped)
        )
