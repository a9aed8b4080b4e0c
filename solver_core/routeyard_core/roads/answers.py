"""OSRM's answers as arrays. Whatever makes no sense raises `ValueError`, which says why."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, float]
"""Longitude and latitude, in OSRM's order."""
Line = list[Point]
Values = NDArray[np.float64]

_METRES_A_DEGREE = 111_195.0
# OSRM's distance between two points on one segment can come out slightly below 0.
_LEAST, _MOST = -10.0, 1e8


class Snap(NamedTuple):
    """Where a point meets the roads, and how far that is from it."""

    point: Point
    metres: float


class Table(NamedTuple):
    """NaN means that there is no route. The snaps are empty if the answer has none."""

    seconds: Values
    metres: Values | None
    sources: list[Snap]
    destinations: list[Snap]


def metres_between(one: Point, other: Point) -> float:
    """Good for short distances."""
    east = (one[0] - other[0] + 180) % 360 - 180
    return _METRES_A_DEGREE * math.hypot(east * math.cos(math.radians(one[1])), one[1] - other[1])


def read_table(answer: dict[str, Any], shape: tuple[int, int]) -> Table:
    seconds = _matrix(answer, "durations", shape)
    metres = _matrix(answer, "distances", shape) if "distances" in answer else None
    if metres is not None:
        seconds[np.isnan(metres)] = np.nan
        metres[np.isnan(seconds)] = np.nan
    sources = _snaps(answer, "sources", shape[0])
    return Table(seconds, metres, sources, _snaps(answer, "destinations", shape[1]))


def read_legs(answer: dict[str, Any], points: Sequence[Point]) -> list[Line]:
    """A route's line, cut at each of the `points` that it was asked for."""
    try:
        line = [_point(pair) for pair in answer["routes"][0]["geometry"]["coordinates"]]
    except (LookupError, TypeError):
        raise ValueError("the route has no line") from None
    if not line:
        raise ValueError("the route's line is empty")
    calls = [snap.point for snap in _snaps(answer, "waypoints", len(points))] or points
    array, cuts = np.array(line), [0]
    for call in calls[1:-1]:
        # The line may pass a stop again later, so of equally near points the first is taken.
        gaps = np.abs(array[cuts[-1] :] - call).sum(axis=1)
        cuts.append(cuts[-1] + int(np.argmax(gaps <= gaps.min() + 3e-6)))
    return [line[start : end + 1] for start, end in pairwise([*cuts, len(line) - 1])]


def _matrix(answer: dict[str, Any], name: str, shape: tuple[int, int]) -> Values:
    rows = answer.get(name)
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise ValueError(f'it has no table of "{name}"')
    if len(rows) != shape[0] or any(len(row) != shape[1] for row in rows):
        raise ValueError(f'"{name}" should have {shape[0]} rows of {shape[1]} values')
    if not {kind for row in rows for kind in set(map(type, row))} <= {int, float, type(None)}:
        raise ValueError(f'"{name}" holds something other than numbers and null')
    try:
        values = np.array(rows, dtype=np.float64).reshape(shape)
    except OverflowError:
        raise ValueError(f'"{name}" holds a number that is too large') from None
    if (odd := values[(values < _LEAST) | (values > _MOST)]).size:
        raise ValueError(f'"{name}" holds {odd[0]:g}')
    return np.maximum(values, 0.0)


def _snaps(answer: dict[str, Any], name: str, count: int) -> list[Snap]:
    if answer.get(name) is None:
        return []
    try:
        snaps = [
            Snap(_point(one["location"]), float(one.get("distance", 0))) for one in answer[name]
        ]
    except (LookupError, TypeError, ValueError, OverflowError):
        raise ValueError(f'"{name}" is not a list of waypoints') from None
    if len(snaps) != count:
        raise ValueError(f'"{name}" should list {count} waypoints, but lists {len(snaps)}')
    return snaps


def _point(pair: Any) -> Point:
    lon, lat = pair[0], pair[1]
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError(f"[{lon}, {lat}] is not a position")
    return float(lon), float(lat)
