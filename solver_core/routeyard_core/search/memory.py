"""The arrays behind a workspace."""

import mmap
from typing import Any, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from routeyard_core.kernel.compiler.machine import load_program
from routeyard_core.kernel.language import Table, dtype_of, fields_of
from routeyard_core.kernel.workspace import Workspace

Array = NDArray[Any]
_MAPPED_BYTES = 1 << 18


def blank(name: str, rows: int = 1) -> Array:
    """Zeros for a field of the workspace. A large table takes memory only where it is written."""
    kind = fields_of(Workspace)[name]
    dtype = dtype_of(get_args(kind)[0] if get_origin(kind) is Table else kind)
    if rows * dtype.itemsize < _MAPPED_BYTES:
        return np.zeros(rows, dtype)
    pages = mmap.mmap(-1, rows * dtype.itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, dtype)


def table(name: str, rows: list[dict[str, Any]]) -> Array:
    """A table of records, from a dict of fields for each row."""
    array = blank(name, len(rows))
    for field in rows[0] if rows else ():
        array[field] = [row[field] for row in rows]
    return array


class Memory:
    """A workspace as Python sees it: `memory["orders"]` is a structured array."""

    def __init__(self, arrays: dict[str, Array]) -> None:
        self._program = load_program()
        self._arrays = {}
        for name in fields_of(Workspace):
            dtype = blank(name, 0).dtype
            self._arrays[name] = np.ascontiguousarray(arrays[name], dtype).reshape(-1)
        self._words = np.array([(a.ctypes.data, len(a)) for a in self._arrays.values()], np.uint64)

    def __getitem__(self, name: str) -> Array:
        return self._arrays[name]

    def record(self, name: str) -> Any:
        """A single record, such as `state`, whose fields can be read and set by name."""
        return self._arrays[name][0]

    def call(self, entry: str, argument: int = 0) -> int:
        return self._program.call(entry, self._words.ctypes.data, argument)
