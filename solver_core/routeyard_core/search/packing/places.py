"""The locations in use, numbered, and the distances between them."""

from collections.abc import Iterable, Sequence

import numpy as np

from routeyard_core.kernel import codes
from routeyard_core.model import Order, Problem
from routeyard_core.search.memory import Array, blank

_EARTH_DIAMETER = 2 * 6371.0088
_ROUNDINGS = {"none": codes.EXACT, "nearest": codes.NEAREST, "dimacs": codes.ONE_DECIMAL}
_MOST_TABULATED = {"euclidean": 1500, "haversine": 2500}
"""Past this many places, distances are computed when needed, so memory stays linear."""
_BLOCK = 128


def _points(problem: Problem, ids: Iterable[str]) -> Array:
    by_id = {location.id: location for location in problem.locations}
    chosen = [by_id[name] for name in ids]
    if problem.travel.metric == "euclidean":
        return np.array([(one.x, one.y, 0.0) for one in chosen], float)
    lat, lon = np.radians(np.array([(one.lat, one.lon) for one in chosen], float)).T
    return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))


def in_spatial_sequence(problem: Problem) -> list[Order]:
    """Along a Z-curve, so that orders that are searched together share cache lines."""
    if problem.travel.metric == "matrix":
        return list(problem.orders)
    points = _points(problem, (order.location for order in problem.orders))
    cells = ((points - points.min(0)) / (np.ptp(points, axis=0).max() or 1.0) * 1023).astype(int)
    keys = sum(
        ((cells[:, axis] >> bit) & 1) << (3 * bit + axis) for bit in range(10) for axis in range(3)
    )
    return [problem.orders[index] for index in np.argsort(keys, kind="stable")]


class Places:
    """The last place is `nowhere`, the end of an open route."""

    def __init__(self, problem: Problem, orders: Sequence[Order]) -> None:
        used = [depot.location for depot in problem.depots]
        used += [name for one in problem.vehicles for name in (one.start, one.end) if name]
        used += [order.location for order in orders]
        self.index = {name: number for number, name in enumerate(dict.fromkeys(used))}
        self.nowhere = len(self.index)
        self._travel = travel = problem.travel
        self.points = self.distances = self.durations = np.zeros((0, 3))
        if travel.metric == "matrix":
            rows = {location.id: row for row, location in enumerate(problem.locations)}
            chosen = np.ix_(*[[rows[name] for name in self.index]] * 2)
            self.distances = np.pad(np.array(travel.distance, float)[chosen], (0, 1))
            if travel.duration is not None:
                self.durations = np.pad(np.array(travel.duration, float)[chosen], (0, 1))
        else:
            self.points = _points(problem, self.index)
            if self.nowhere <= _MOST_TABULATED[travel.metric]:
                self.distances = self._tabulate()
        self.tabulated = len(self.distances) > 0
        self.symmetric = travel.metric != "matrix" or bool(
            np.array_equal(self.distances, self.distances.T)
        )

    def _tabulate(self) -> Array:
        matrix, every = np.zeros((self.nowhere + 1,) * 2), np.arange(self.nowhere)
        for first in range(0, self.nowhere, _BLOCK):
            rows = every[first : first + _BLOCK]
            matrix[rows, :-1] = self._computed(rows[:, None], every)
        return matrix

    def between(self, origins: Array, targets: Array) -> Array:
        """Distances, with the arguments broadcast against each other."""
        if self.tabulated:
            return np.asarray(self.distances[origins, targets])
        return self._computed(origins, targets)

    def _computed(self, origins: Array, targets: Array) -> Array:
        length = np.sqrt(sum((axis[origins] - axis[targets]) ** 2 for axis in self.points.T))
        if self._travel.metric == "haversine":
            length = _EARTH_DIAMETER * np.arcsin(np.minimum(1.0, 0.5 * length))
        length = length * self._travel.detour
        if self._travel.rounding == "nearest":
            length = np.floor(length + 0.5)
        elif self._travel.rounding == "dimacs":
            length = np.floor(10.0 * length + 1e-9) / 10.0
        return np.asarray(length)

    def arrays(self) -> dict[str, Array]:
        points = blank("points", len(self.points))
        points["x"], points["y"], points["z"] = self.points.T
        inbound = self.distances if self.symmetric else self.distances.T.copy()
        travel = {"outbound": self.distances, "inbound": inbound, "durations": self.durations}
        return {"points": points, **travel}

    def shape(self) -> dict[str, float]:
        computed = codes.SPHERE if self._travel.metric == "haversine" else codes.PLANE
        return {
            "places": self.nowhere + 1,
            "nowhere": self.nowhere,
            "metric": codes.MATRIX if self.tabulated else computed,
            "rounding": _ROUNDINGS[self._travel.rounding],
            "detour": self._travel.detour,
            "symmetric": self.symmetric,
            "has_durations": len(self.durations) > 0,
        }
