"""A sheet or a CSV file as plain cells, the limits on them, and what reading them turns up."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from routeyard_core.errors import Fault, InputError

MOST_BYTES = 100_000_000
MOST_UNPACKED_BYTES = 250_000_000
MOST_TABLES = 200
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
MOST_CELLS = 5_000_000
MOST_FAULTS = 1_000

Cell = str | bool | int | float | datetime.date | datetime.time | datetime.timedelta | None
"""`None` is a blank cell. Text that was read has no space around it."""


class Row(NamedTuple):
    """A row that is not blank, with the number that a spreadsheet shows beside it."""

    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else None


@dataclass
class Grid:
    """A table as it was read. `place` names it in messages; a sheet has no `separator`."""

    name: str
    place: str
    rows: list[Row]
    separator: str = ""
    ends_abruptly: bool = False


class Sheet(NamedTuple):
    """A table to be written. Its first row is the header, which `comments` may explain."""

    name: str
    rows: Sequence[Sequence[Cell]]
    comments: Sequence[str] = ()
    page_ends: Sequence[int] = ()


@dataclass
class Findings:
    """Faults, kept so that all are reported at once, and notes on how the tables were read."""

    faults: dict[Fault, None] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)

    def fault(self, place: str, cause: str) -> None:
        self.faults[Fault(place, cause)] = None
        if len(self.faults) >= MOST_FAULTS:
            self.stop_if_faulty()

    def note(self, place: str, text: str) -> None:
        self.notes[f"{place}: {text}"] = None

    def stop_if_faulty(self) -> None:
        if self.faults:
            raise InputError.of(self.faults)


def require_at_most(count: int, most: int, what: str, place: str) -> None:
    """Refuses a count past its limit."""
    if count > most:
        cause = f"has more than {most:,} {what}, which is the limit for tables."
        raise InputError(place, f"{cause} Remove what is not needed, or use JSON.")


def some(names: Sequence[object], most: int = 5) -> str:
    """The first few of a list, for a message."""
    listed = ", ".join(str(name) for name in names[:most])
    return listed if len(names) <= most else f"{listed} and {len(names) - most:,} more"
