"""A plan as bytes, in which it goes from one workspace to another."""

from typing import NamedTuple, Self

import numpy as np

from routeyard_core.kernel.compiler.language import Array, dtype_of
from routeyard_core.kernel.entries import LAYOUT
from routeyard_core.search.memory import Memory


def rows_of(name: str, data: bytes) -> Array:
    """Bytes as rows of one of the workspace's tables."""
    return np.frombuffer(data, dtype_of(LAYOUT[name].item))


class PackedPlan(NamedTuple):
    """Rows of `packed_trips` and `packed_stops`, with the whole problem's visit numbers."""

    trips: bytes
    stops: bytes

    @classmethod
    def read(cls, memory: Memory) -> Self:
        """What the kernel has just packed."""
        cut = memory.record("cut")
        stops = memory["packed_stops"][: cut["packed_stops"]]
        if len(numbers := memory["whole_number"]):
            stops["visit"] = numbers[stops["visit"]]
        return cls(memory["packed_trips"][: cut["packed_trips"]].tobytes(), stops.tobytes())

    @classmethod
    def at_row(cls, memory: Memory, first_row: int) -> Self:
        """The whole plan whose routes are stored from a row on."""
        memory.call("pack_plan", first_row)
        return cls.read(memory)

    def join(self, memory: Memory, part: int) -> bool:
        """Puts it in a part's place. False, with nothing changed, if that would break a rule."""
        cut = memory.record("cut")
        for name, data in (("packed_trips", self.trips), ("packed_stops", self.stops)):
            rows = rows_of(name, data)
            memory[name][: len(rows)], cut[name] = rows, len(rows)
        if len(numbers := memory["own_number"]):
            visits = memory["packed_stops"]["visit"][: cut["packed_stops"]]
            visits[:] = numbers[visits]
        return bool(memory.call("join_part", part))
