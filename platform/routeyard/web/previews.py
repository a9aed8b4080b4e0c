"""Tells how uploaded tables are understood, without planning them."""

import hashlib
import json
import re
import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel, Field

from routeyard.web.uploads import Reading, Upload, submission_of
from routeyard_core.errors import Fault, InputError
from routeyard_core.formats.tables.cells.texts import words
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.columns.vocabulary import FIELDS
from routeyard_core.formats.tables.findings import Choice, Findings
from routeyard_core.formats.tables.fleet import is_stand_in
from routeyard_core.notes import collected_notes

_ROWS_SHOWN = 3
_LONGEST_CELL = 60
_MOST_COLUMNS = 200
_MOST_FAULTS = 50
_WAYS_OUT = re.compile(r" In the settings, write( one of)?:\n.*", re.DOTALL)
_FLAG = re.compile(r" \(--[a-z-]+\)")


class ColumnPreview(BaseModel):
    header: str
    meaning: str = Field(description='A field, "info" if it is kept as text, or "ignore".')
    cells: list[str]


class TablePreview(BaseModel):
    kind: str = Field(description='Such as "orders". Its columns are set under columns.KIND.')
    source: str
    rows: int
    columns: list[ColumnPreview]
    fields: list[str] = Field(description="What a column of this table can mean.")


class WayOut(BaseModel):
    reading: str
    settings: dict[str, Any] = Field(description="To merge into the settings.")


class Doubt(BaseModel):
    place: str
    cause: str
    choices: list[WayOut]


class Preview(BaseModel):
    """The files can be planned with these `settings` if there are no `faults`."""

    headers: str | None = Field(description="The name under which choices for them are kept.")
    settings: dict[str, Any] = {}
    remembered: bool = Field(default=False, description="Whether the settings are earlier choices.")
    tables: list[TablePreview]
    lacks: list[str] = Field(description='Of "depots" and "vehicles", those with no table.')
    faults: list[Doubt]
    notes: list[str]
    counts: dict[str, int] = Field(description="Orders, vehicles and depots, for one problem.")


def preview_of(uploads: Sequence[Upload], settings: Mapping[str, Any]) -> Preview:
    findings, counts = Findings(), {}
    faults: Sequence[Fault] = ()
    with collected_notes() as notes:
        try:
            cases = submission_of(None, list(uploads), None, Reading(settings, findings)).cases
        except InputError as error:
            faults, cases = error.faults, ()
    if len(cases) == 1:
        problem = cases[0].problem
        vehicles = sum(vehicle.count for vehicle in problem.vehicles)
        counts = {"orders": len(problem.orders), "vehicles": vehicles}
        counts["depots"] = len(problem.depots)
    tables = [table for table in findings.tables if not is_stand_in(table)]
    described = {f"{table.grid.place}: {table.describe()}" for table in tables}
    return Preview(
        headers=_fingerprint(tables) if tables else None,
        settings=dict(settings),
        tables=[_table(table) for table in tables],
        lacks=[table.kind for table in findings.tables if is_stand_in(table)],
        faults=[_doubt(fault, findings.faults.get(fault, ())) for fault in faults[:_MOST_FAULTS]],
        notes=[_plain(note) for note in dict.fromkeys(notes) if note not in described],
        counts=counts,
    )


def _fingerprint(tables: Sequence[Table]) -> str:
    """The same whatever the files' names, and the order and letter case of their columns."""
    headers = sorted(
        sorted(words(cell) for cell in table.header.cells if cell is not None) for table in tables
    )
    return hashlib.sha256(json.dumps(headers).encode()).hexdigest()[:32]


def _table(table: Table) -> TablePreview:
    kept_as = "info" if "info" in FIELDS[table.kind] else "ignore"
    meanings = {column.index: kept_as for column in table.spare}
    meanings |= {column.index: column.meaning for column in table.columns if not column.source}
    columns = [
        ColumnPreview(
            header=_text(header, None),
            meaning=meanings.get(index, "ignore"),
            cells=[_text(row.at(index), _LONGEST_CELL) for row in table.rows[:_ROWS_SHOWN]],
        )
        for index, header in enumerate(table.header.cells[:_MOST_COLUMNS])
        if header is not None
    ]
    return TablePreview(
        kind=table.kind,
        source=table.grid.place,
        rows=len(table.rows),
        columns=columns,
        fields=[*FIELDS[table.kind], "ignore"],
    )


def _doubt(fault: Fault, choices: Sequence[Choice]) -> Doubt:
    ways = [WayOut(reading=one.reading, settings=tomllib.loads(one.line)) for one in choices]
    cause = _WAYS_OUT.sub("", fault.cause) if ways else fault.cause
    return Doubt(place=_text(fault.place, None), cause=_text(cause, None), choices=ways)


def _plain(note: str) -> str:
    """Without the flags of the command line."""
    return _text(_FLAG.sub("", note), None)


def _text(cell: object, longest: int | None) -> str:
    text = "" if cell is None else str(cell).encode(errors="replace").decode()
    return text if longest is None or len(text) <= longest else f"{text[: longest - 1]}…"
