"""The arrays behind a workspace."""

import mmap
import os
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from routeyard_core.kernel.compiler.interpreter import interpreted
from routeyard_core.kernel.compiler.language import Array, dtype_of
from routeyard_core.kernel.compiler.machine import load_program
from routeyard_core.kernel.entries import LAYOUT
from routeyard_core.kernel.variants import suits_lean

_MAPPED_BYTES = 1 << 18


def runs_as_plain_python() -> bool:
    return os.environ.get("ROUTEYARD_PLAIN_PYTHON") == "1"


def blank(name: str, rows: int = 1) -> Array:
    """Zeros for a field of the workspace. A large table takes memory only where it is written."""
    dtype = dtype_of(LAYOUT[name].item)
    if rows * dtype.itemsize < _MAPPED_BYTES:
        return np.zeros(rows, dtype)
    pages = mmap.mmap(-1, rows * dtype.itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, dtype)


@cache
def _empty(name: str) -> Array:
    return blank(name, 0)


def table(name: str, rows: list[dict[str, Any]]) -> Array:
    """A table of records, from a dict of fields for each row."""
    array = blank(name, len(rows))
    for field in rows[0] if rows else ():
        array[field] = [row[field] for row in rows]
    return array


def as_field(name: str, values: Any) -> Array:
    """Values as the workspace stores them. An array that is so already is not copied."""
    return np.ascontiguousarray(values, dtype_of(LAYOUT[name].item)).reshape(-1)


class Memory:
    """A workspace as Python sees it: `memory["visits"]` is a structured array.

    `shared` is what no search changes. A table that is not given is empty.
    """

    def __init__(self, shared: Mapping[str, Array], own: Mapping[str, Array]) -> None:
        given = {**shared, **own}
        self.own = sorted(own)
        self.arrays = {
            name: as_field(name, given.pop(name))
            if name in given
            else _empty(name)
            if field.is_table
            else blank(name)
            for name, field in LAYOUT.items()
        }
        if given:
            raise KeyError(f"The workspace has no {', '.join(given)}.")
        if runs_as_plain_python():
            self._call = interpreted(LAYOUT, self.arrays)
        else:
            self._call = load_program(lean=suits_lean(self.arrays)).bound_to(self.arrays)

    def __getitem__(self, name: str) -> Array:
        return self.arrays[name]

    def record(self, name: str) -> Any:
        """A single record, such as `state`, whose fields can be read and set by name."""
        return self.arrays[name][0]

    def call(self, entry: str, argument: int = 0) -> int:
        return self._call(entry, argument)
