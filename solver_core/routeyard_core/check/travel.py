"""Distances and travel times between a problem's locations."""

import math
from collections.abc import Callable
from types import ModuleType
from typing import Any

from routeyard_core.model import Location, Problem, Travel, Vehicle

EARTH_RADIUS_KM = 6371.0088


def coordinates(travel: Travel, location: Location) -> tuple[float, float]:
    if travel.metric == "haversine":
        return location.lat or 0.0, location.lon or 0.0
    return location.x or 0.0, location.y or 0.0


def computed_distance(
    travel: Travel,
    one: Any,
    other: Any,
    maths: ModuleType = math,
    minimum: Callable[..., Any] = min,
) -> Any:
    """Between two pairs of `coordinates`: numbers or, given NumPy and its `minimum`, arrays."""
    if travel.metric == "haversine":
        south, north = maths.radians(one[0]), maths.radians(other[0])
        east = maths.radians(other[1] - one[1])
        half_chord_squared = (
            maths.sin((north - south) / 2) ** 2
            + maths.cos(south) * maths.cos(north) * maths.sin(east / 2) ** 2
        )
        straight = 2 * EARTH_RADIUS_KM * maths.asin(minimum(1.0, maths.sqrt(half_chord_squared)))
    else:
        across, up = one[0] - other[0], one[1] - other[1]
        straight = maths.sqrt(across * across + up * up)
    distance = travel.detour * straight
    if travel.rounding == "nearest":
        return 1.0 * maths.floor(distance + 0.5)
    if travel.rounding == "dimacs":
        return maths.floor(10 * distance + 1e-9) / 10
    return distance


class Roads:
    """Looks up legs by location id. Nothing is computed ahead, so it is cheap to make."""

    def __init__(self, problem: Problem) -> None:
        self._travel = travel = problem.travel
        self._locations = problem.locations
        self._row = {location.id: row for row, location in enumerate(problem.locations)}
        self._matrices = {name: travel.matrices(name) for name in (None, *travel.profiles)}
        self._on_sphere = travel.metric == "haversine"

    def distance(self, origin: str, destination: str, profile: str | None = None) -> float:
        """Infinite where there is no road."""
        return self._lengths(origin, destination, profile)[0]

    def leg(self, vehicle: Vehicle, origin: str, destination: str | None) -> tuple[float, float]:
        """The distance and the time: 0 to `None`, an open route's end; infinite with no road."""
        if destination is None:
            return 0.0, 0.0
        distance, time = self._lengths(origin, destination, vehicle.profile)
        return distance, self.at_speed(vehicle, time)

    def road(
        self, vehicle: Vehicle, origin: str | None, destination: str | None
    ) -> tuple[float, float] | None:
        """Like `leg`, but `None` where there is no road, and empty from an unknown place."""
        leg = (0.0, 0.0) if origin is None else self.leg(vehicle, origin, destination)
        return None if leg[0] == math.inf else leg

    def _lengths(self, origin: str, destination: str, profile: str | None) -> tuple[float, float]:
        row, column = self._row[origin], self._row[destination]
        distances, durations = self._matrices[profile]
        if distances is None:
            travel, locations = self._travel, self._locations
            one, other = coordinates(travel, locations[row]), coordinates(travel, locations[column])
            computed: float = computed_distance(travel, one, other)
            return computed, computed
        distance, time = distances[row][column], (durations or distances)[row][column]
        return (math.inf, math.inf) if distance is None or time is None else (distance, time)

    def time(self, vehicle: Vehicle, origin: str, destination: str | None) -> float:
        return self.leg(vehicle, origin, destination)[1]

    def at_speed(self, vehicle: Vehicle, length: float) -> float:
        """How long the vehicle takes over a distance, or over an entry of the duration matrix."""
        return (60 * length if self._on_sphere else length) / (vehicle.speed or 1.0)
