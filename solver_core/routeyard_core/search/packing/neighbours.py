"""For each visit, the visits that it could best be served next to."""

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.search.packing.places import Places

_NEIGHBOURS = 96
_WAITING_WEIGHT = 0.05
_LATENESS_WEIGHT = 0.5
_BLOCK = 256
_PER_PLACE = 5
"""The most visits at one place that come early in a list, so that it reaches other places too."""
_MOST_SPREAD = 10


def find_neighbours(places: Places, visits: Array, details: Array, pace: float) -> Array:
    """By distance, plus the waiting or lateness between their hours (after Vidal et al. 2013)."""
    count, place = min(_NEIGHBOURS, len(visits) - 1), visits["place"]
    neighbours = np.zeros((len(visits), count), np.int32)
    if count == 0:
        return neighbours
    timed = visits["open"].max() > visits["open"].min()
    hours = np.array([visits[name] for name in ("open", "close", "service")])
    every = np.arange(len(visits))
    crowd, turn = _crowds(place)
    remoteness = _remoteness(details)
    if not places.tabulated:
        from scipy.spatial import KDTree

        tree = KDTree(places.points[place])
        spread = min(_MOST_SPREAD, int(crowd.mean()) // _PER_PLACE)
    for first in range(0, len(visits), _BLOCK):
        rows = every[first : first + _BLOCK, None]
        candidates = every[None, :]
        if not places.tabulated:
            nearest = min(len(visits), max(4 if timed else 1, spread) * count + 1)
            candidates = tree.query(places.points[place[rows[:, 0]]], nearest)[1]
        apart = places.between(place[rows], place[candidates])
        if not places.symmetric:
            apart = np.minimum(apart, places.between(place[candidates], place[rows]))
        if timed:
            one, other = hours[:, rows], hours[:, candidates]
            driving = apart * pace
            apart += np.minimum(_misfit(one, other, driving), _misfit(other, one, driving)) / pace
        if remoteness is not None:
            apart = apart * remoteness[candidates] + 1e35 * (details["followers"][candidates] > 0)
        elif crowd.max() > _PER_PLACE:
            passed_over = (turn[candidates] - turn[rows] - 1) % crowd[candidates] >= _PER_PLACE
            apart = np.where(passed_over, 1e30 * (1 + apart), apart)
        apart[rows == candidates] = np.inf
        neighbours[rows[:, 0]] = _least(np.broadcast_to(candidates, apart.shape), apart, count)
    return neighbours


def _remoteness(details: Array) -> Array | None:
    """A factor on the distance. An order's later portions are seldom in use."""
    if not details["followers"].any():
        return None
    return np.where(details["whole"] > 0, np.maximum(1.0, 0.6 * details["head"]), 1.0)


def _crowds(place: Array) -> tuple[Array, Array]:
    """For each visit: how many are at its place, and its number among them."""
    counts, by_place = np.bincount(place), np.argsort(place, kind="stable")
    turn = np.empty(len(place), np.int64)
    turn[by_place] = np.arange(len(place)) - (np.cumsum(counts) - counts)[place[by_place]]
    return counts[place], turn


def _misfit(first: Array, second: Array, driving: Array) -> Array:
    """Of two visits in turn, each as its opening, its closing and its service time."""
    (opens, closes, service), (next_opens, next_closes, _) = first, second
    between = service + driving
    waiting = np.maximum(0.0, next_opens - between - closes)
    lateness = np.maximum(0.0, opens + between - next_closes)
    return np.asarray(_WAITING_WEIGHT * waiting + _LATENESS_WEIGHT * lateness)


def _least(candidates: Array, apart: Array, count: int) -> Array:
    """Ties go by number, since the way that NumPy partitions them depends on the processor."""
    bits = np.minimum(apart, 3e38).astype(np.float32).view(np.int32).astype(np.int64)
    keys = np.partition((bits << 32) | candidates, count - 1, axis=1)[:, :count]
    return np.asarray(np.sort(keys, axis=1) & 0xFFFFFFFF)
