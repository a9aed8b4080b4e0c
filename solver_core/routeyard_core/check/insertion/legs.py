"""Legs between one location and many, direct or by the shortest chain of other calls.

A leg with no road is infinite. Locations are numbered by `row`, and profiles by `layer`.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routeyard_core.check.travel import computed_distance, coordinates
from routeyard_core.model import Problem

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]
Flags = NDArray[np.bool_]

_MOST_TREES = 16
_MOST_STEPS_FOR_SHIPMENTS = 20_000


class Legs(NamedTuple):
    """Distances, and the lengths that a vehicle's speed turns into times."""

    distance: Floats
    length: Floats


Detours = Callable[[int], tuple[Legs, Legs]]
"""Given a call's location: the legs to it from some origins, and on to some destinations."""


class DirectLegs:
    """Legs as vehicles drive them."""

    def __init__(self, problem: Problem) -> None:
        self.row = {location.id: row for row, location in enumerate(problem.locations)}
        profiles = dict.fromkeys(vehicle.profile for vehicle in problem.vehicles) or {None: None}
        self.layer = {profile: layer for layer, profile in enumerate(profiles)}
        self._travel = travel = problem.travel
        self.has_shortcuts = travel.metric == "matrix" or travel.rounding != "none"
        self._matrices: list[Floats] = []
        if travel.metric == "matrix":
            pairs = [travel.matrices(profile) for profile in profiles]
            self._matrices = [np.array([distances for distances, _ in pairs], dtype=float)]
            if any(durations for _, durations in pairs):
                self._matrices.append(np.array([own or other for other, own in pairs], dtype=float))
            closed = np.isnan(self._matrices[0]) | np.isnan(self._matrices[-1])
            for matrix in self._matrices:
                matrix[closed] = np.inf
        self.measures = max(1, len(self._matrices))
        """2 if the lengths differ from the distances."""
        points = np.array([coordinates(travel, location) for location in problem.locations])
        self._axes = points.T.copy()

    def between(self, origins: Rows | int, destinations: Rows | int, layers: Rows | int) -> Legs:
        if self._matrices:
            legs = layers, origins, destinations
            return Legs(self._matrices[0][legs], self._matrices[-1][legs])
        one, other = ([axis[rows] for axis in self._axes] for rows in (origins, destinations))
        distance = computed_distance(self._travel, one, other, np, np.minimum)
        return Legs(distance, distance)

    def across(self, origin: int, destination: int, layers: Rows) -> Legs:
        """From a shipment's origin to its location."""
        return self.between(origin, destination, layers)

    def by_way_of(self, origins: Rows, destinations: Rows, layers: Rows) -> Detours:
        if self._matrices:
            return lambda call: (
                self.between(origins, call, layers),
                self.between(call, destinations, layers),
            )
        # Computed distances are symmetric, so each location needs only one.
        rows, inverse = np.unique(np.concatenate((origins, destinations)), return_inverse=True)

        def detours(call: int) -> tuple[Legs, Legs]:
            inward, onward = self.between(rows, call, 0).distance[inverse].reshape(2, -1)
            return Legs(inward, inward), Legs(onward, onward)

        return detours


class ShortestLegs:
    """Lower bounds on getting from a depot, or to a depot or a route's end, by any calls.

    A matrix, or rounding, can make a way round shorter than the direct leg.
    """

    def __init__(self, problem: Problem, direct: DirectLegs) -> None:
        self.row, self.layer = direct.row, direct.layer
        self._direct, self._steps_left = direct, _MOST_STEPS_FOR_SHIPMENTS
        depots = {self.row[depot.location] for depot in problem.depots}
        sources = depots or {self.row[vehicle.start] for vehicle in problem.vehicles}
        ends = {self.row[vehicle.end] for vehicle in problem.vehicles if vehicle.end is not None}
        stops = [order.location for order in problem.orders]
        stops += [order.origin.location for order in problem.orders if order.origin]
        self._calls = np.zeros(len(self.row), dtype=bool)
        self._calls[[*depots, *(self.row[stop] for stop in stops)]] = True
        self._outward = self._trees(sources, outward=True)
        self._inward = self._trees(sources | ends, outward=False)

    def between(self, origins: Rows | int, destinations: Rows | int, layers: Rows) -> Legs:
        """Only to depots and to routes' ends."""
        tree, legs = self._inward
        return Legs(*(values[layers, tree[destinations], origins] for values in legs))

    def across(self, origin: int, destination: int, layers: Rows) -> Legs:
        """Each takes a tree of its own, so after a number of them the bound is just 0."""
        self._steps_left -= int(self._calls.sum()) * len(self.layer) * self._direct.measures
        if self._steps_left < 0:
            return Legs(np.zeros(len(layers)), np.zeros(len(layers)))
        _, legs = self._trees([origin], outward=True)
        return Legs(*(values[layers, 0, destination] for values in legs))

    def by_way_of(self, origins: Rows, destinations: Rows, layers: Rows) -> Detours:
        """Only from depots."""
        tree, legs = self._outward
        return lambda call: (
            Legs(*(values[layers, tree[origins], call] for values in legs)),
            self.between(call, destinations, layers),
        )

    def _trees(self, hubs: Iterable[int], *, outward: bool) -> tuple[Rows, Legs]:
        """Each hub's tree, and the trees. Many hubs share a tree, which only weakens a bound."""
        rows = sorted(hubs)
        groups = [rows[first::_MOST_TREES] for first in range(min(len(rows), _MOST_TREES))]
        tree = np.zeros(len(self.row), dtype=np.intp)
        for number, group in enumerate(groups):
            tree[group] = number
        measures = [
            np.array(
                [
                    [self._dijkstra(group, layer, measure, outward=outward) for group in groups]
                    for layer in self.layer.values()
                ]
            )
            for measure in range(self._direct.measures)
        ]
        return tree, Legs(measures[0], measures[-1])

    def _dijkstra(self, hubs: list[int], layer: int, measure: int, *, outward: bool) -> Floats:
        everywhere = np.arange(len(self.row))
        least = np.full(len(everywhere), np.inf)
        least[hubs] = 0.0
        unvisited = self._calls.copy()
        unvisited[hubs] = True
        while True:
            row = int((waiting := np.where(unvisited, least, np.inf)).argmin())
            if waiting[row] == np.inf:
                return least
            unvisited[row] = False
            between = self._direct.between
            legs = between(row, everywhere, layer) if outward else between(everywhere, row, layer)
            least = np.minimum(least, least[row] + legs[measure])
