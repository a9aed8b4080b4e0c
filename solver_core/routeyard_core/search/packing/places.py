"""The locations in use, numbered, and the distances between them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from routeyard_core.kernel import constants
from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.rules.source import Call
from routeyard_core.model import Order, Problem, Vehicle
from routeyard_core.search.memory import Memory, blank, table
from routeyard_core.search.packing.matrices import Matrices

_ROUNDINGS = {
    "none": constants.EXACT,
    "nearest": constants.NEAREST,
    "dimacs": constants.ONE_DECIMAL,
}
_MOST_TABULATED = {"euclidean": 1500, "haversine": 2500}
"""Past this many places, distances are computed when needed, so memory stays linear."""
_BLOCK = 128
_WAYS_ROUND = 6
_SHORTCUT = 4.0


def _points(problem: Problem, ids: Iterable[str]) -> Array:
    by_id = {location.id: location for location in problem.locations}
    chosen = [by_id[name] for name in ids]
    if problem.travel.metric == "euclidean":
        return np.array([(one.x, one.y, 0.0) for one in chosen], float)
    lat, lon = np.radians(np.array([(one.lat, one.lon) for one in chosen], float)).T
    return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))


def in_spatial_sequence(problem: Problem) -> Sequence[Order]:
    """Along a Z-curve, so that visits that are searched together share cache lines."""
    orders = problem.orders
    if problem.travel.metric == "matrix":
        return orders
    points = _points(problem, (order.location for order in orders))
    cells = ((points - points.min(0)) / (np.ptp(points, axis=0).max() or 1.0) * 1023).astype(int)
    keys = sum(
        ((cells[:, axis] >> bit) & 1) << (3 * bit + axis) for bit in range(10) for axis in range(3)
    )
    return [orders[index] for index in np.argsort(keys, kind="stable")]


def _has_shortcuts(matrix: Array) -> bool:
    """Whether some leg is several times as long as the way by a place near its origin."""
    typical = np.median(np.sort(matrix[:: math.ceil(len(matrix) / _BLOCK)])[:, :2].max(1))
    for row in matrix:
        nearest = np.argsort(row, kind="stable")[:_WAYS_ROUND]
        way_round = (row[nearest, None] + matrix[nearest]).min(0)
        if (row > _SHORTCUT * (way_round + typical)).any():
            return True
    return False


class Places:
    """The last place is `nowhere`, the end of an open route."""

    def __init__(self, problem: Problem, visits: Sequence[Call], loads_at_start: bool) -> None:
        used = [depot.location for depot in problem.depots]
        used += [name for one in problem.vehicles for name in (one.start, one.end) if name]
        used += [visit.location for visit in visits]
        self.index = {name: number for number, name in enumerate(dict.fromkeys(used))}
        travel = problem.travel
        # Without depots a route has no leg from its start to its loading, whatever the diagonal.
        starts = (
            [one.location for one in problem.depots]
            if loads_at_start and travel.metric == "matrix"
            else []
        )
        self.starts = self.index | {name: at for at, name in enumerate(starts, len(self.index))}
        self.nowhere = len(self.index) + len(starts)
        self._metric = {
            "nowhere": self.nowhere,
            "metric": constants.SPHERE if travel.metric == "haversine" else constants.PLANE,
            "rounding": _ROUNDINGS[travel.rounding],
            "detour": travel.detour,
        }
        self.points = self.distances = self.durations = np.zeros((0, 3))
        """With profiles, the distances and durations are the least of any."""
        self._matrices = (
            Matrices(problem, list(self.index), starts, len(visits))
            if travel.metric == "matrix"
            else None
        )
        self.no_road = self._matrices.no_road if self._matrices else constants.NEVER
        if self._matrices:
            self.distances, self.durations = self._matrices.least()
        else:
            self.points = _points(problem, self.index)
        points = blank("points", len(self.points))
        points["x"], points["y"], points["z"] = self.points.T
        self._geometry = {"points": points, "features": table("features", [self._metric])}
        if len(points) and self.nowhere <= _MOST_TABULATED[travel.metric]:
            self.distances = self._tabulate()
        self.tabulated = len(self.distances) > 0
        given = [*self._matrices.distances, *self._matrices.durations] if self._matrices else []
        self.symmetric = all(np.array_equal(one, one.T) for one in given)
        # No route passes a start on its way, and one that stands for "anywhere" is near to all.
        passed = (
            np.unique([self.index[one.location] for one in visits])
            if loads_at_start
            else np.arange(self.nowhere)
        )
        self.has_shortcuts = any(_has_shortcuts(one[np.ix_(passed, passed)]) for one in given)
        if loads_at_start and self.no_road < constants.NEVER:
            self.has_shortcuts |= any(_has_shortcuts(one[:-1, :-1]) for one in given)

    def profile_of(self, vehicle: Vehicle) -> int:
        """Where its matrices start in the kernel's tables."""
        return (
            self._matrices.profiles.index(vehicle.profile) * (self.nowhere + 1) ** 2
            if self._matrices
            else 0
        )

    def time_per_distance(self) -> float:
        """At a pace of 1."""
        if not len(self.durations):
            return 1.0
        roads = self.distances < self.no_road
        return float(self.durations[roads].sum() / (self.distances[roads].sum() or 1.0)) or 1.0

    def _tabulate(self) -> Array:
        """By the kernel, so that a tabulated distance is the one that it would compute."""
        places = np.arange(self.nowhere + 1)
        matrix = np.empty((len(places), len(places)))
        Memory(self._geometry, {"origins": places, "lengths": matrix}).call("tabulate")
        return matrix

    def between(self, origins: Array, targets: Array) -> Array:
        """Distances, with the arguments broadcast against each other."""
        if self.tabulated:
            return np.asarray(self.distances[origins, targets])
        return self._computed(origins, targets)

    def durations_between(self, origins: Array, targets: Array) -> Array:
        """At a pace of 1."""
        if len(self.durations):
            return np.asarray(self.durations[origins, targets])
        return self.between(origins, targets)

    def _computed(self, origins: Array, targets: Array) -> Array:
        origins, targets = np.broadcast_arrays(origins, targets)
        lengths = np.zeros(origins.shape)
        pairs = {"origins": origins, "targets": targets, "lengths": lengths}
        Memory(self._geometry, pairs).call("measure")
        return lengths

    def arrays(self) -> dict[str, Array]:
        arrays = {"points": self._geometry["points"]}
        given = self._matrices
        stacks = (given.distances, given.durations) if given else (self.distances, self.durations)
        for suffix, stack in zip(("", "_durations"), stacks, strict=True):
            arrays[f"outbound{suffix}"] = stack
            arrays[f"inbound{suffix}"] = stack if self.symmetric else stack.swapaxes(1, 2).copy()
        return arrays | ({"true_distances": given.true_distances} if given else {})

    def features(self) -> dict[str, float]:
        return {
            **self._metric,
            **({"metric": constants.MATRIX} if self.tabulated else {}),
            "places": self.nowhere + 1,
            "no_road": self.no_road,
            "symmetric": self.symmetric,
            "has_shortcuts": self.has_shortcuts,
            "has_durations": len(self.durations) > 0,
        }
