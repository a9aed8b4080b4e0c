"""Which points of a sweep lie near one another."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from routeyard.campaigns.sweep.design import Point

_REACH_ALONG_AN_AXIS = 12
_NEAREST_IN_A_HYPERCUBE = 64
_LONGEST_PATH = 10
"""A path is searched one point after another, so long ones would leave cores idle."""


def neighbours(
    points: Sequence[Point], grid: bool, reach: int = _REACH_ALONG_AN_AXIS
) -> list[list[int]]:
    """Only points that are searched alike are neighbours, or an ablation would show nothing."""
    groups: defaultdict[object, list[int]] = defaultdict(list)
    for at, point in enumerate(points):
        for axis in range(len(point.place) if grid else 1):
            line = (axis, point.place[:axis], point.place[axis + 1 :]) if grid else None
            groups[point.changes.method_key, line].append(at)
    found: list[list[int]] = [[] for _ in points]
    most = 2 * reach if grid else min(6 * reach, _NEAREST_IN_A_HYPERCUBE)
    for group in groups.values():
        for at in group:
            here = points[at].place
            distances = ((math.dist(here, points[other].place), other) for other in group)
            found[at] += (other for _, other in heapq.nsmallest(most + 1, distances) if other != at)
    return found


def paths(points: Sequence[Point], grid: bool) -> list[list[int]]:
    """Each point is on one path, between points like it. A grid's follow its longest axis."""
    cut = []
    for path in _lines(points) if grid else [_nearest_first(points)]:
        pieces = math.ceil(len(path) / _LONGEST_PATH)
        cut += [piece.tolist() for piece in np.array_split(path, pieces)]
    return cut


def _lines(points: Sequence[Point]) -> list[list[int]]:
    sizes = [max(column) for column in zip(*(point.place for point in points), strict=True)]
    axis = sizes.index(max(sizes))
    lines: defaultdict[object, list[int]] = defaultdict(list)
    for at in sorted(range(len(points)), key=lambda at: points[at].place):
        lines[points[at].place[:axis], points[at].place[axis + 1 :]].append(at)
    return list(lines.values())


def _nearest_first(points: Sequence[Point]) -> list[int]:
    places = np.array([point.place for point in points])
    path = [int(places.sum(axis=1).argmin())]
    while len(path) < len(points):
        here, places[path[-1]] = places[path[-1]].copy(), np.inf
        path.append(int(((places - here) ** 2).sum(axis=1).argmin()))
    return path
