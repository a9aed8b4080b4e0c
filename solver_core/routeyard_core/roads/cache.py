"""What a router has answered, on disk: a row of the matrix for each point, and a line for each leg.

A cache that cannot be used only costs time, so its faults are notes.
"""

import hashlib
import os
import re
import sqlite3
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from routeyard_core.errors import InputError
from routeyard_core.home import cache_folder
from routeyard_core.notes import note
from routeyard_core.roads.answers import Line, Point, Values

Leg = tuple[Point, Point]

_DAYS_KEPT = 30.0
_NO_ROUTE = -1
# A row's entries are in tenths of seconds and metres, which is all that OSRM gives.
_ENTRY = np.dtype([("to", "<i8"), ("seconds", "<i4"), ("metres", "<i4")])
_TABLES = (
    "rows (point INTEGER PRIMARY KEY, moved REAL, entries BLOB)",
    "lines (start INTEGER, end INTEGER, line BLOB, PRIMARY KEY (start, end))",
    "facts (name TEXT PRIMARY KEY, value TEXT)",
)


@dataclass
class RoadMatrix:
    """Between distinct points. NaN means that there is no route."""

    seconds: Values
    metres: Values
    known: NDArray[np.bool_]
    moved: Values
    """How many metres each point is from its road."""

    @classmethod
    def unknown(cls, size: int) -> Self:
        square = (size, size)
        return cls(np.zeros(square), np.zeros(square), np.zeros(square, bool), np.zeros(size))


def days_kept() -> float:
    stated = os.environ.get("ROUTEYARD_ROADS_CACHE_DAYS", "").strip()
    if stated and not re.fullmatch(r"\d+(\.\d+)?", stated):
        cause = f'should be a number of days, or 0 for no cache, but is "{stated}".'
        raise InputError("ROUTEYARD_ROADS_CACHE_DAYS", cause)
    return float(stated) if stated else _DAYS_KEPT


class Cache:
    """One router's. Several processes may use it at once."""

    def __init__(self, router: str) -> None:
        name = hashlib.sha256(router.encode()).hexdigest()[:24]
        self._path = cache_folder() / "roads" / f"{name}.sqlite"
        self._is_off = not (days := days_kept())
        if time.time() - float(self.fact("since") or 0) > days * 86_400:
            self.clear()

    def clear(self) -> None:
        with self._transaction() as store:
            for table in _TABLES:
                store.execute(f"DELETE FROM {table.split()[0]}")
        self.set_fact("since", str(time.time()))

    def fact(self, name: str) -> str:
        found = None
        with self._transaction() as store:
            found = store.execute("SELECT value FROM facts WHERE name = ?", [name]).fetchone()
        return found[0] if found else ""

    def set_fact(self, name: str, value: str) -> None:
        with self._transaction() as store:
            store.execute("REPLACE INTO facts VALUES (?, ?)", [name, value])

    def matrix(self, points: Sequence[Point]) -> RoadMatrix:
        matrix, keys = RoadMatrix.unknown(len(points)), np.array([*map(_key, points)])
        with self._transaction() as store:
            for row, key in enumerate(keys.tolist()):
                matrix.moved[row], entries = _row(store, key)
                if not entries.size:
                    continue
                found = entries[np.searchsorted(entries["to"], keys).clip(max=entries.size - 1)]
                matrix.known[row] = found["to"] == keys
                for name, values in (("seconds", matrix.seconds), ("metres", matrix.metres)):
                    values[row] = np.where(found[name] == _NO_ROUTE, np.nan, found[name] / 10)
        return matrix

    def keep_matrix(self, points: Sequence[Point], matrix: RoadMatrix) -> None:
        keys = np.array([*map(_key, points)])
        with self._transaction() as store:
            for row in np.flatnonzero(matrix.known.any(axis=1)):
                known, key = matrix.known[row], int(keys[row])
                entries = np.zeros(known.sum(), _ENTRY)
                entries["to"] = keys[known]
                for name, values in (("seconds", matrix.seconds), ("metres", matrix.metres)):
                    entries[name] = np.nan_to_num(np.rint(10 * values[row, known]), nan=_NO_ROUTE)
                entries = np.concatenate([entries, _row(store, key)[1]])
                entries = entries[np.unique(entries["to"], return_index=True)[1]]
                record = [key, matrix.moved[row], entries.tobytes()]
                store.execute("REPLACE INTO rows VALUES (?, ?, ?)", record)

    def lines(self, legs: Iterable[Leg]) -> dict[Leg, Line]:
        lines = {}
        with self._transaction() as store:
            for leg in legs:
                query = "SELECT line FROM lines WHERE start = ? AND end = ?"
                if found := store.execute(query, [*map(_key, leg)]).fetchone():
                    pairs = (np.frombuffer(found[0], "<i4").reshape(-1, 2) / 1e6).tolist()
                    lines[leg] = [(lon, lat) for lon, lat in pairs]
        return lines

    def keep_lines(self, lines: Mapping[Leg, Line]) -> None:
        records = (
            (*map(_key, leg), np.rint(np.array(line) * 1e6).astype("<i4").tobytes())
            for leg, line in lines.items()
        )
        with self._transaction() as store:
            store.executemany("REPLACE INTO lines VALUES (?, ?, ?)", records)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        store = None
        try:
            store = self._open()
        except (sqlite3.Error, OSError) as error:
            self._give_up(error)
        with closing(store or self._open()) as opened:
            try:
                with opened:
                    yield opened
            except sqlite3.Error as error:
                self._give_up(error)

    def _open(self) -> sqlite3.Connection:
        if not self._is_off:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        store = sqlite3.connect(":memory:" if self._is_off else self._path, timeout=60)
        for table in _TABLES:
            store.execute(f"CREATE TABLE IF NOT EXISTS {table}")
        return store

    def _give_up(self, error: Exception) -> None:
        note(f"The cache of roads, {self._path}, is not used this time: {error}.")
        self._is_off = True
        if type(error) is sqlite3.DatabaseError:  # Damaged, and not merely busy or read-only.
            with suppress(OSError):
                self._path.unlink()


def _key(point: Point) -> int:
    return round((point[0] + 180) * 1e6) << 28 | round((point[1] + 90) * 1e6)


def _row(store: sqlite3.Connection, key: int) -> tuple[float, NDArray[np.void]]:
    """How far the point moved, and its entries in the order of their keys."""
    found = store.execute("SELECT moved, entries FROM rows WHERE point = ?", [key]).fetchone()
    moved, entries = found or (0.0, b"")
    return moved, np.frombuffer(entries, _ENTRY)
