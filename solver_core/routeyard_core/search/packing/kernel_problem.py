"""A problem as arrays alone, which another process can search without reading or packing it."""

import struct
from dataclasses import dataclass
from typing import Any, Self

import msgpack
import numpy as np

from routeyard_core.kernel.compiler.language import Array, dtype_of
from routeyard_core.kernel.entries import LAYOUT
from routeyard_core.kernel.rules.source import Scratch
from routeyard_core.search.memory import as_field, table

_ALIGNMENT = 64
_LENGTH = struct.Struct("<Q")


@dataclass
class KernelProblem:
    """What all searches of one problem share."""

    arrays: dict[str, Array]
    features: dict[str, Any]
    scratch: dict[str, Scratch]
    """The tables that the rules need for each search."""
    by_visit: list[str]
    """The rules' arrays that have the same number of rows for each visit."""

    @property
    def visit_count(self) -> int:
        return len(self.arrays["visits"])

    def to_bytes(self) -> bytes:
        """An array that has two names, such as a symmetric matrix, is written once."""
        chunks: list[Any] = []
        places: dict[int, tuple[int, int]] = {}
        size = 0
        for name, given in self.arrays.items():
            if id(given) not in places:
                array = as_field(name, given)
                places[id(given)] = size, len(array)
                chunks += [array.view(np.uint8), bytes(-array.nbytes % _ALIGNMENT)]
                size += array.nbytes + len(chunks[-1])
        features = table("features", [self.features])
        header = msgpack.packb(
            [
                {name: places[id(array)] for name, array in self.arrays.items()},
                {name: features[name].item() for name in self.features},
                self.scratch,
                self.by_visit,
            ]
        )
        padding = bytes(-(_LENGTH.size + len(header)) % _ALIGNMENT)
        return b"".join([_LENGTH.pack(len(header)), header, padding, *chunks])

    @classmethod
    def from_bytes(cls, buffer: Any) -> Self:
        """The arrays are views of the buffer, so the processes of a machine can share it."""
        end = _LENGTH.size + _LENGTH.unpack_from(buffer)[0]
        places, features, scratch, by_visit = msgpack.unpackb(bytes(buffer[_LENGTH.size : end]))
        first = end + -end % _ALIGNMENT
        arrays = {
            name: np.frombuffer(buffer, dtype_of(LAYOUT[name].item), rows, first + offset)
            for name, (offset, rows) in places.items()
        }
        return cls(arrays, features, {n: Scratch(*one) for n, one in scratch.items()}, by_visit)
