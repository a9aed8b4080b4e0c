"""Finds the labels of a square matrix, and supplies those that it lacks."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from routeyard_core.formats.tables.cells.clock import is_clock
from routeyard_core.formats.tables.cells.texts import folded, is_no_road, read_name, shown
from routeyard_core.formats.tables.columns.meaning import understand
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.grid import Cell, Grid, Row, some

_ROWS_SEARCHED = 30


def labelled(grid: Grid, places: Sequence[str], findings: Findings) -> Grid:
    """The square with labels on both sides, if its shape shows which it lacks."""
    rows = [_trimmed(row) for row in grid.rows]
    while len(rows) > 1 and len(rows[0].cells) == 1 and not _is_value(rows[0].at(0)):
        del rows[0]  # A title.
    width, known = max(len(row.cells) for row in rows), {folded(place) for place in places}
    top, side = rows[0].cells, [row.at(0) for row in rows]

    def names_all(cells: Sequence[Cell]) -> bool:
        return bool(known) and known <= {folded(label_in(cell)) for cell in cells}

    def completed(labels: Sequence[Cell], body: Sequence[Row], skip: int = 0) -> Grid:
        below = [
            Row(row.number, [label, *row.cells[skip:]])
            for label, row in zip(labels, body, strict=True)
        ]
        return replace(grid, rows=[Row(rows[0].number, [None, *labels]), *below])

    if len(rows) == len(top) + 1 and names_all(top):
        if width == len(top):
            return completed(top, rows[1:])
        if not names_all(top[1:]):  # The top lacks the corner's cell.
            return replace(grid, rows=[Row(rows[0].number, [None, *top]), *rows[1:]])
    if width == len(rows) + 1 and names_all(side) and all(map(_is_value, top[1:])):
        return completed(side, rows, skip=1)
    if names_all(side[1:]):
        return grid
    size = len(places)
    if len(rows) == width == size and all(_is_value(cell) for row in rows for cell in row.cells):
        matrix = completed(places, rows)
    elif len(rows) == size + 1 and width == size and _are_positions(top):
        matrix = completed(places, rows[1:])
    elif len(rows) == width == size + 1 and _are_positions(top[1:]) and _are_positions(side[1:]):
        matrix = completed(places, rows[1:], skip=1)
    else:
        return grid
    order = some([shown(place) for place in places], 3)
    findings.note(grid.place, f"with no names, its rows and columns are taken to be {order}.")
    return matrix


def label_in(cell: Cell) -> str | None:
    with suppress(ValueError):
        return None if cell is None else read_name(cell)
    return None


def square_header(grid: Grid) -> int | None:
    """The position of the first row whose labels mostly come again down the side."""
    side = side_of(grid)
    for position, row in enumerate(grid.rows[:_ROWS_SEARCHED]):
        top = {folded(label_in(cell)) for cell in row.cells[side + 1 :] if cell is not None}
        down = {folded(label_in(below.at(side))) for below in grid.rows[position + 1 :]}
        if 2 * len(top & down) > len(top):
            return position
        fields = {column.field for c in row.cells if (column := understand("distances", str(c)))}
        if {"from", "to"} <= fields:
            break
    return None


def side_of(grid: Grid) -> int:
    """The column of the labels down the side."""
    return next(index for index, cell in enumerate(grid.rows[-1].cells) if cell is not None)


def _trimmed(row: Row) -> Row:
    end = len(row.cells)
    while row.cells[end - 1] is None:
        end -= 1
    return row if end == len(row.cells) else Row(row.number, row.cells[:end])


def _is_value(cell: Cell) -> bool:
    is_number = not isinstance(cell, str) or re.fullmatch(r"[\d.,eE+-]+", cell)
    return bool(is_number or is_clock(cell) or is_no_road(cell))


def _are_positions(cells: Sequence[Cell]) -> bool:
    labels = [label_in(cell) for cell in cells]
    return any(labels == [str(n + first) for n in range(len(cells))] for first in (0, 1))
