"""Data frames in. They are understood just as the sheets of a workbook are."""

import datetime
from collections.abc import Mapping
from typing import Any

from routeyard_core.errors import InputError
from routeyard_core.formats.tables.assembly import assemble
from routeyard_core.formats.tables.columns.vocabulary import TABLE_WORDS
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.grid import Cell, Grid, Row
from routeyard_core.formats.tables.guesses import advice
from routeyard_core.formats.tables.kinds import kind_of, sort_grids
from routeyard_core.formats.tables.routers import routed
from routeyard_core.formats.tables.settings import Settings
from routeyard_core.model import Problem
from routeyard_core.model.base import suggest
from routeyard_core.model.ordinary import imported_pandas, is_missing, plain
from routeyard_core.notes import note
from routeyard_core.roads.problems import require_use
from routeyard_core.roads.settings import choosing, split_flags


def from_frames(
    orders: Any, *, overrides: Mapping[str, object] | None = None, **tables: Any
) -> Problem:
    """A problem from pandas data frames, whose columns are understood as a workbook's are.

    orders: the orders, one to a row.
    overrides: settings of tables, such as `{"depot": (52.1, 5.1), "vehicles": 5}`.
    tables: further frames, named as sheets are, such as `vehicles`, `depots` and `distances`. A
        square matrix has the locations' ids as its index and its columns.

    Messages number the rows as a sheet does: the header is row 1.
    """
    frames = {"orders": orders} | {kind: one for kind, one in tables.items() if one is not None}
    grids = [_grid(name, frame) for name, frame in frames.items()]
    findings, settings = Findings(), Settings()
    roads, stated = split_flags(plain(overrides))
    settings.override(stated, findings)
    try:
        with choosing(roads):
            sorted_grids = sort_grids(grids, settings, findings)
            problem = routed(assemble("frames", *sorted_grids, settings, findings), settings)
    except InputError as error:
        error.advice = advice(findings)
        raise
    finally:
        for remark in (*findings.notes, *findings.warnings):
            note(remark)
    require_use(problem, roads)
    return problem


def _grid(kind: str, frame: Any) -> Grid:
    if kind_of(kind) is None:
        hint = suggest(kind, TABLE_WORDS) or f" The tables are {', '.join(TABLE_WORDS)}."
        raise InputError(kind, f"is not a table.{hint} A setting goes into `overrides`.")
    if not isinstance(frame, imported_pandas().DataFrame):
        cause = f"should be a data frame, but is of type {type(frame).__name__}."
        raise InputError(kind, f"{cause} A setting goes into `overrides`.")
    if frame.empty:
        raise InputError(kind, "is an empty data frame.")
    is_square = kind_of(kind) in ("distances", "durations") and set(frame.index) == set(
        frame.columns
    )
    names = list(frame.index.names)
    with_index = is_square or any(name is not None and name not in frame for name in names)
    header = [*names * with_index, *frame.columns]
    rows = [Row(1, [_cell(name) for name in header])]
    for number, (index, *cells) in enumerate(frame.itertuples(name=None), start=2):
        labels = list(index) if len(names) > 1 else [index]
        row = [_cell(cell) for cell in [*labels * with_index, *cells]]
        if any(cell is not None for cell in row):
            rows.append(Row(number, row))
    return Grid(kind, kind, rows)


def _cell(given: Any) -> Cell:
    if is_missing(given):
        return None
    value = plain(given)
    if isinstance(value, float) and value.is_integer():
        return int(value)  # One blank cell turns a column of whole numbers, such as ids, to floats.
    if isinstance(value, datetime.datetime):
        return datetime.datetime.combine(value.date(), value.time())
    if isinstance(value, int | float | datetime.date | datetime.time | datetime.timedelta):
        return value
    return _text(value).strip() or None


def _text(value: Any) -> str:
    """Lists and dicts as one would type them into a cell. A list within a list is a span."""
    if isinstance(value, dict):
        return "; ".join(f"{name}: {item}" for name, item in value.items())
    if isinstance(value, list):
        items = (" to ".join(map(str, one)) if isinstance(one, list) else str(one) for one in value)
        return "; ".join(items)
    return str(value)
