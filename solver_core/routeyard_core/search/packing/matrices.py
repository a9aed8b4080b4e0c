"""The given matrices of the profiles in use, cut down to the places in use."""

from collections.abc import Sequence

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER
from routeyard_core.model import Problem
from routeyard_core.model.objective import level_weights
from routeyard_core.model.parts import Matrix


class Matrices:
    """`distances` and `durations` are by profile. There are no durations if no profile has any."""

    def __init__(
        self, problem: Problem, locations: Sequence[str], twins: Sequence[str], visit_count: int
    ) -> None:
        """Twins repeat the first locations as further places, no distance from those."""
        rows = {location.id: row for row, location in enumerate(problem.locations)}
        chosen = np.ix_(*[[rows[name] for name in (*locations, *twins)]] * 2)
        first, second = np.arange(len(twins)), np.arange(len(twins)) + len(locations)

        def stacked(matrices: Sequence[Matrix | None]) -> Array:
            stack = np.stack([np.pad(np.array(one, float)[chosen], (0, 1)) for one in matrices])
            stack[:, first, second] = stack[:, second, first] = 0.0
            return stack

        self.profiles = list(dict.fromkeys(vehicle.profile for vehicle in problem.vehicles))
        given = [problem.travel.matrices(name) for name in self.profiles]
        self.distances, self.durations = stacked([one for one, _ in given]), np.zeros((0, 0, 0))
        is_missing = np.isnan(self.distances)
        if any(duration is not None for _, duration in given):
            self.durations = stacked([duration or distance for distance, duration in given])
            is_missing |= np.isnan(self.durations)
        self.true_distances = np.zeros(0)
        """As in the workspace."""
        if len(self.durations) and _is_decided_by_driving(problem):
            self.true_distances = np.nan_to_num(self.distances)
            self.distances, self.durations = self.durations, np.zeros((0, 0, 0))
        self.no_road = NEVER
        if is_missing.any():
            legs = 2 * visit_count + 2
            self.no_road = 2 * legs * float(self.distances[~is_missing].max()) + 2.0
            self.distances[is_missing] = self.no_road
            if len(self.durations):
                self.durations[is_missing] = self.durations[~is_missing].max()

    def least(self) -> tuple[Array, Array]:
        """The distances and the durations, each leg by the profile that has the least."""
        distances, durations = (
            stack[0] if len(stack) == 1 else stack.min(0, initial=np.inf)
            for stack in (self.distances, self.durations)
        )
        return distances, durations


def _is_decided_by_driving(problem: Problem) -> bool:
    """Whether some level counts driving time, and neither it nor a higher one counts distance."""
    if any(vehicle.max_distance is not None for vehicle in problem.vehicles):
        return False
    has_costs = any(vehicle.distance_cost for vehicle in problem.vehicles)
    for level in map(level_weights, problem.objective):
        if level.get("distance") or (has_costs and level.get("travel_cost")):
            return False
        if level.get("driving_time"):
            return True
    return False
