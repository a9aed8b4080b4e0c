"""Seconds and metres between named points, with warnings about those that the roads serve badly."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routeyard_core.errors import InputError
from routeyard_core.notes import as_warning, note
from routeyard_core.roads.answers import Point, Values
from routeyard_core.roads.router import MOST_LOCATIONS, Router, is_saved_table, rounded, source_of
from routeyard_core.roads.saved import read_saved_table, rows_for
from routeyard_core.roads.settings import PLAIN, RoadSettings

FAR_METRES = 250.0
_OFF_THE_MAP_METRES = 5_000.0
_MOST_NAMED = 5


class Matrices(NamedTuple):
    """NaN means that there is no route. A saved table may lack the metres."""

    seconds: Values
    metres: Values | None


def road_matrices(
    settings: RoadSettings, profile: str, points: Sequence[Point], names: Sequence[str]
) -> Matrices:
    if len(points) > MOST_LOCATIONS:
        cause = f"there are {len(points):,}, and the limit on roads is {MOST_LOCATIONS:,}."
        raise InputError("locations", f"{cause} Split the problem, or give --osrm none.")
    if is_saved_table(source := source_of(settings, profile)):
        assert source is not None and not isinstance(source, str)
        table = read_saved_table(source)
        rows, seconds, metres = rows_for(table, points, str(source)), table.seconds, table.metres
        moved = np.array([snap.metres for snap in table.sources] or [0.0] * len(seconds))
    else:
        distinct: dict[Point, int] = {}
        rows = [distinct.setdefault(rounded(*point), len(distinct)) for point in points]
        found = Router(settings, profile).matrix(list(distinct))
        seconds, metres, moved = found.seconds, found.metres, found.moved
    for matrix in (seconds, metres):
        if matrix is not None:
            np.fill_diagonal(matrix, 0.0)
    cells = np.ix_(rows, rows)
    matrices = Matrices(seconds[cells], None if metres is None else metres[cells])
    roads = "road" if profile == PLAIN else f'road for "{profile}"'
    _warn_of_far_points(moved[rows], names, roads)
    _warn_of_cut_off_points(matrices.seconds, names, roads)
    return matrices


def _warn_of_far_points(moved: Values, names: Sequence[str], roads: str) -> None:
    far = sorted(np.flatnonzero(moved > FAR_METRES).tolist(), key=lambda row: -moved[row])
    if far:
        listed = _some([f'"{names[row]}" ({_length(moved[row])})' for row in far])
        is_off = float(moved[far[0]]) > _OFF_THE_MAP_METRES
        doubt = " Is it off the map, or are latitude and longitude swapped?" * is_off
        text = f"far from the nearest {roads}: {listed}. Times and distances end on that road."
        note(as_warning(text + doubt))


def _warn_of_cut_off_points(seconds: Values, names: Sequence[str], roads: str) -> None:
    linked = ~np.isnan(seconds + seconds.T)
    if not linked.all():
        hub = int(linked.sum(axis=1).argmax())
        listed = _some([f'"{names[row]}"' for row in np.flatnonzero(~linked[hub]).tolist()])
        where = f'to {listed} and back, from "{names[hub]}"' if listed else "between some locations"
        note(as_warning(f"no {roads} leads {where}. No plan uses those legs."))


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
