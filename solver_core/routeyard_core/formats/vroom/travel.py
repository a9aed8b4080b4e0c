"""The matrices of each profile between an instance's places: from the input, or from a router."""

from typing import Any, NamedTuple

import numpy as np

from routeyard_core.errors import InputError
from routeyard_core.formats.vroom.fields import DEFAULT_PROFILE, LATEST, SECONDS_AN_HOUR, Matrices
from routeyard_core.formats.vroom.instance import Instance, Place, Vehicle
from routeyard_core.roads.answers import Point, Values
from routeyard_core.roads.osrm import RoutingError
from routeyard_core.roads.settings import RoadSettings


class Profile(NamedTuple):
    """Whole numbers, by the places' rows. NaN is a router's word for no route."""

    durations: Values
    distances: Values | None
    costs: Values | None


class Leg(NamedTuple):
    hundredths: int = 0
    """Of a second, in which VROOM keeps time."""
    metres: int = 0
    cost: int = 0
    """From a matrix of costs."""


class Travel:
    """`with_geometry` needs distances, as some of the vehicles' fields do."""

    def __init__(
        self, instance: Instance, roads: RoadSettings, with_geometry: bool = False
    ) -> None:
        self._instance, self._roads = instance, roads
        given = instance.given.matrices
        if given is None:
            old = instance.given.matrix
            given = {} if old is None else {DEFAULT_PROFILE: Matrices(durations=old)}
        self.profiles: dict[str, Profile] = {}
        self.reports_distances = False
        for name in dict.fromkeys(vehicle.given.profile for vehicle in instance.vehicles):
            fleet = [vehicle for vehicle in instance.vehicles if vehicle.given.profile == name]
            own = self._own(name, given.get(name, Matrices()), fleet)
            needs = ["geometry"] * with_geometry + [*filter(None, map(_need_for_metres, fleet))]
            self.reports_distances |= bool(needs) or own[1] is not None
            self.profiles[name] = self._completed(name, *own, needs)

    def leg(self, vehicle: Vehicle, start: Place | None, end: Place | None) -> Leg:
        """Nothing, from a missing start or to a missing end."""
        if start is None or end is None:
            return Leg()
        seconds, metres, cost = (
            0 if matrix is None else int(matrix[start.row, end.row])
            for matrix in self.profiles[vehicle.given.profile]
        )
        return Leg(seconds * vehicle.given.pace, metres, cost)

    def require_routes(self) -> None:
        """VROOM fails where a router finds no route, and names the place that lacks the most."""
        for profile in self.profiles.values():
            lacking = np.isnan(
                profile.durations + (0 if profile.distances is None else profile.distances)
            )
            if lacking.any():
                outward, inward = lacking.sum(axis=1), lacking.sum(axis=0)
                way, counts = ("from", outward) if outward.max() >= inward.max() else ("to", inward)
                row = int(counts.argmax())
                where = f"{list(self._instance.places[row].position or ())}"
                name = self._instance.place_names[row]
                raise RoutingError(f"Unfound route(s) {way} location {where}, which is {name}.")

    def points(self, purpose: str) -> list[Point]:
        points = []
        for place, name in zip(self._instance.places, self._instance.place_names, strict=True):
            if place.position is None:
                raise InputError(purpose, f"needs a router, and {name} has no coordinates for it.")
            lon, lat = place.position
            if abs(lon) > 180 or abs(lat) > 90:
                raise InputError(name, f"[{lon}, {lat}] is not a [longitude, latitude].")
            points.append((lon, lat))
        if not self._roads.has_router:
            raise RoutingError(
                f"{purpose} needs a router, and none is set. Give --osrm URL or --map FILE, "
                "or set ROUTEYARD_OSRM."
            )
        return points

    def _own(
        self, profile: str, given: Matrices, fleet: list[Vehicle]
    ) -> tuple[Values | None, Values | None, Values | None]:
        source = f"matrices.{profile}"
        if given.distances is not None and given.durations is None:
            raise InputError(f"{source}.distances", 'needs "durations" beside it.')
        for vehicle in fleet if given.costs is not None else ():
            if vehicle.given.costs.per_hour != SECONDS_AN_HOUR:
                cause = f"cannot be combined with {source}.costs, which replaces it."
                raise InputError(f"{vehicle.source}.costs.per_hour", cause)
        is_old = self._instance.given.matrices is None
        durations = self._array(given.durations, "matrix" if is_old else f"{source}.durations")
        distances = self._array(given.distances, f"{source}.distances")
        return durations, distances, self._array(given.costs, f"{source}.costs")

    def _array(self, rows: Any, source: str) -> Values | None:
        if rows is None:
            return None
        if not isinstance(rows, list):
            raise InputError(source, "should be a list of rows.")
        for number, row in enumerate(rows):
            if not isinstance(row, list) or len(row) != len(rows):
                raise InputError(f"{source}[{number}]", f"should be a row of {len(rows)} values.")
            if set(map(type, row)) != {int} or min(row) < 0 or max(row) > LATEST:
                column = next(n for n, v in enumerate(row) if type(v) is not int or v >> 32)
                cause = f"should be a whole number from 0 to {LATEST}, but is {row[column]!r:.40}."
                raise InputError(f"{source}[{number}][{column}]", cause)
        indices = [place.matrix_index or 0 for place in self._instance.places]
        if max(indices) >= len(rows):
            raise InputError(source, f"has {len(rows)} rows, so none for the index {max(indices)}.")
        return np.array([rows[index] for index in indices], dtype=np.float64)[:, indices]

    def _completed(
        self,
        profile: str,
        durations: Values | None,
        distances: Values | None,
        costs: Values | None,
        needs: list[str],
    ) -> Profile:
        if durations is None or (distances is None and needs):
            from routeyard_core.roads.matrices import road_matrices

            purpose = f'The profile "{profile}", which has no matrix of durations,'
            points = self.points(purpose if durations is None else needs[0])
            seconds, metres = road_matrices(
                self._roads, profile, points, self._instance.place_names
            )
            if metres is None and needs:
                raise InputError(needs[0], "needs distances, which the saved table lacks.")
            durations = np.floor(seconds + 0.5) if durations is None else durations
            distances = None if metres is None else np.floor(metres + 0.5)
        return Profile(durations, distances, costs)


def _need_for_metres(vehicle: Vehicle) -> str:
    if vehicle.given.costs.per_km:
        return f"{vehicle.source}.costs.per_km"
    return "" if vehicle.given.max_distance is None else f"{vehicle.source}.max_distance"
