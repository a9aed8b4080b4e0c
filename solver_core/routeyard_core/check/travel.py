"""Distances and travel times between a problem's locations."""

import math
from collections.abc import Iterator

from routeyard_core.model import Problem, Vehicle

EARTH_RADIUS_KM = 6371.0088


class Roads:
    """Looks up legs by location id. Nothing is computed ahead, so it is cheap to make."""

    def __init__(self, problem: Problem) -> None:
        travel = problem.travel
        self._locations = problem.locations
        self._row = {location.id: row for row, location in enumerate(problem.locations)}
        self._distances = travel.distance
        self._durations = travel.duration
        self._on_sphere = travel.metric == "haversine"
        self._detour = travel.detour
        self._rounding = travel.rounding

    def distance(self, origin: str, destination: str) -> float:
        row, column = self._row[origin], self._row[destination]
        if self._distances is not None:
            return self._distances[row][column]
        distance = self._detour * self._straight_line(row, column)
        if self._rounding == "nearest":
            return float(math.floor(distance + 0.5))
        if self._rounding == "dimacs":
            return math.floor(10 * distance + 1e-9) / 10
        return distance

    def leg(self, vehicle: Vehicle, origin: str, destination: str | None) -> tuple[float, float]:
        """The distance and the time. Both are 0 to `None`, the end of an open route."""
        if destination is None:
            return 0.0, 0.0
        distance = time = self.distance(origin, destination)
        if self._durations is not None:
            time = self._durations[self._row[origin]][self._row[destination]]
        return distance, self.at_speed(vehicle, time)

    def time(self, vehicle: Vehicle, origin: str, destination: str | None) -> float:
        return self.leg(vehicle, origin, destination)[1]

    def at_speed(self, vehicle: Vehicle, length: float) -> float:
        """How long the vehicle takes over a distance, or over an entry of the duration matrix."""
        return (60 * length if self._on_sphere else length) / (vehicle.speed or 1.0)

    def legs(self, vehicle: Vehicle, calls: list[str]) -> Iterator[tuple[float, float]]:
        """Each leg from the vehicle's start, by way of the locations in `calls`, to its end."""
        for origin, destination in zip([vehicle.start, *calls], [*calls, vehicle.end], strict=True):
            yield self.leg(vehicle, origin, destination)

    def _straight_line(self, row: int, column: int) -> float:
        one, other = self._locations[row], self._locations[column]
        if not self._on_sphere:
            across, up = (one.x or 0.0) - (other.x or 0.0), (one.y or 0.0) - (other.y or 0.0)
            return math.sqrt(across * across + up * up)
        south, north = math.radians(one.lat or 0.0), math.radians(other.lat or 0.0)
        east = math.radians((other.lon or 0.0) - (one.lon or 0.0))
        half_chord_squared = (
            math.sin((north - south) / 2) ** 2
            + math.cos(south) * math.cos(north) * math.sin(east / 2) ** 2
        )
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(half_chord_squared)))
