"""Windows, breaks and days, as the time windows in which work can be done."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER, WIDE_TOLERANCE
from routeyard_core.model.parts import Hours


class Window(NamedTuple):
    open: float
    last_start: float
    last_end: float
    due: float = NEVER


def windows_of(hours: Hours, workday: float, ends_inside: bool, grace: float = 0.0) -> list[Window]:
    """Sorted by opening. With a `grace`, each is soft, and may be missed by so much."""
    offsets = [(day - 1) * workday for day in hours.days or (1,)]
    daily = hours.windows or ((0.0, workday if hours.days else NEVER),)
    given = sorted((start + offset, end + offset) for offset in offsets for start, end in daily)
    windows = [
        Window(start, end + grace, end + grace if ends_inside else NEVER, end if grace else NEVER)
        for start, end in given
    ]
    breaks = [(start + offset, end + offset) for offset in offsets for start, end in hours.breaks]
    if not breaks:
        return windows
    gaps, free_from = [], 0.0
    for start, end in sorted(breaks):
        gaps.append(Window(free_from, start, start))
        free_from = max(free_from, end)
    return overlap(windows, [*gaps, Window(free_from, NEVER, NEVER)])


def overlap(some: Sequence[Window], others: Sequence[Window]) -> list[Window]:
    """The windows in which work keeps to both lists."""
    return sorted(
        Window(opens, last_start, min(one.last_end, other.last_end), one.due)
        for one in some
        for other in others
        if (opens := max(one.open, other.open))
        <= (last_start := min(one.last_start, other.last_start))
    )


def windows_in_shift(visits: Array, windows: Array, shift: tuple[float, float]) -> Array:
    """How many each visit has."""
    meets = (windows["open"] <= shift[1] + WIDE_TOLERANCE) & (
        windows["last_start"] + WIDE_TOLERANCE >= shift[0]
    )
    met = np.concatenate(([0], np.cumsum(meets)))
    return np.asarray(met[visits["end_window"]] - met[visits["first_window"]])
