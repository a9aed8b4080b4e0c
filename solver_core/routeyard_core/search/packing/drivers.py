"""The drivers' breaks, and how each vehicle type's routes must be timed."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER
from routeyard_core.kernel.problem import Timing
from routeyard_core.model import DriverBreak
from routeyard_core.search.packing.hours import Window, windows_in_shift


def breaks_in_shift(
    breaks: Sequence[DriverBreak], offset: float, shift: tuple[float, float], windows: list[Window]
) -> list[dict[str, Any]]:
    """Rows for those that a route in the shift could owe. Appends to `windows`."""
    rows: list[dict[str, Any]] = []
    for number, pause in enumerate(breaks):
        hours = sorted(Window(start + offset, end + offset, NEVER) for start, end in pause.windows)
        opens, closes = hours[0].open, max(window.last_start for window in hours)
        free_from = math.inf if pause.always else min(opens + pause.duration, closes)
        if pause.always or (shift[0] < free_from and closes < shift[1]):
            rows.append(
                {
                    "duration": pause.duration,
                    "opens": opens,
                    "closes": closes,
                    "free_from": free_from,
                    "ends_by": -1.0 if pause.always else closes,
                    "first_window": len(windows),
                    "end_window": len(windows) + len(hours),
                    "number": number,
                }
            )
            windows += hours
    rows.sort(key=lambda row: (row["closes"], row["opens"]))
    for row, later in zip(rows[-2::-1], rows[:0:-1], strict=True):
        row["ends_by"] = min(row["ends_by"], later["ends_by"])
    return rows


def choose_timings(arrays: dict[str, Array], features: dict[str, Any]) -> None:
    """The quickest way that heeds all of a vehicle type's rules."""
    vehicle_types, is_soft = arrays["vehicle_types"], features["has_soft_windows"]
    has_breaks = vehicle_types["end_break"] > vehicle_types["first_break"]
    needs_labels = (vehicle_types["most_driving"] < NEVER) | (has_breaks & is_soft)
    needs_labels |= (has_breaks | is_soft) & vehicle_types["tracks_duration"]
    needs_labels |= features["has_setups"] or features["has_rides"]
    features["tardiness_is_plain"] = is_soft and not _may_choose_window(arrays)
    needs_labels |= is_soft and not features["tardiness_is_plain"]
    vehicle_types["timing"] = np.select(
        [needs_labels, has_breaks, np.full(len(has_breaks), is_soft)],
        [Timing.LABELS, Timing.BREAKS, Timing.SOFT_WINDOWS],
        Timing.PLAIN,
    )


def _may_choose_window(arrays: dict[str, Array]) -> bool:
    """Whether a visit has two windows in one shift, so that waiting could spare it tardiness."""
    shifts = np.unique(arrays["vehicle_types"][["open", "close"]]).tolist()
    return any(
        windows_in_shift(arrays["visits"], arrays["windows"], one).max() > 1 for one in shifts
    )
