"""An answer of OSRM's table service that was saved as a file."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from routeyard_core.errors import InputError
from routeyard_core.formats.files import read_bytes
from routeyard_core.formats.text import decode, parse_json
from routeyard_core.notes import as_warning, note
from routeyard_core.roads.answers import Point, Snap, Table, metres_between, read_table

_METRES_OFF = 15.0


def is_table_file(path: Path) -> bool:
    """By its start and its end, since OSRM writes its fields in any order."""
    if path.suffix.lower() != ".json":
        return False
    data = read_bytes(path).replace(b"\0", b"")
    return all(re.search(field, data) for field in (rb'"durations"\s*:\s*\[', rb'"code"\s*:'))


def read_saved_table(path: Path) -> Table:
    answer = parse_json(decode(read_bytes(path), str(path)), str(path))
    if not isinstance(answer, dict) or not isinstance(answer.get("durations"), list):
        raise InputError(str(path), 'is not a table saved from OSRM: it has no "durations".')
    try:
        table = read_table(answer, (len(answer["durations"]),) * 2)
    except ValueError as error:
        raise InputError(str(path), f"is not a whole, square table: {error}.") from None
    if table.sources and table.destinations and table.sources != table.destinations:
        raise InputError(str(path), 'should have the same "sources" and "destinations".')
    return table


def rows_for(table: Table, points: Sequence[Point], source: str) -> list[int]:
    """Each point's row: by its position where the table tells, and else by its order."""
    in_order, size = list(range(len(points))), len(table.seconds)
    if table.sources:
        if size == len(points) and max(map(_misfit, points, table.sources)) < _METRES_OFF:
            return in_order
        fits = [_best_fit(point, table.sources) for point in points]
        strangers = [point for point, row in zip(points, fits, strict=True) if row is None]
        if not strangers:
            return [row for row in fits if row is not None]
        lacks = f"has no row for the position {strangers[0][1]}, {strangers[0][0]}"
        lacks += f" and {len(strangers) - 1:,} more" * (len(strangers) > 1)
        if size != len(points):
            raise InputError(source, f"{lacks}. Save a table of all locations.")
        note(as_warning(f"{source}: {lacks}, so its rows are taken in the locations' order."))
    elif size != len(points):
        raise InputError(source, f"has {size:,} rows, but there are {len(points):,} locations.")
    return in_order


def _misfit(point: Point, snap: Snap) -> float:
    """A table has the point on the road, and how far that is from the one that was asked for."""
    return abs(metres_between(point, snap.point) - snap.metres) - 0.01 * snap.metres


def _best_fit(point: Point, snaps: Sequence[Snap]) -> int | None:
    # Of the rows that fit, one that moved far is the likeliest to fit by chance.
    misfits = np.array([_misfit(point, snap) + 0.011 * snap.metres for snap in snaps])
    row = int(misfits.argmin())
    return row if _misfit(point, snaps[row]) < _METRES_OFF else None
