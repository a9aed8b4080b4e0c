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
        self.drives_as_distance = len(self.durations) > 0 and _counts_driving_alone(problem)
        if self.drives_as_distance:  # The gap scan then ranks by what the objective counts.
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


def _counts_driving_alone(problem: Problem) -> bool:
    terms = {term for level in problem.objective for term, n in level_weights(level).items() if n}
    is_limited = any(vehicle.max_distance is not None for vehicle in problem.vehicles)
    return "driving_time" in terms and not (is_limited or terms & {"distance", "travel_cost"})
