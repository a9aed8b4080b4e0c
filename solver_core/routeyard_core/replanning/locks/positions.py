"""Where a route's vehicle has been, and where it is at a moment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from routeyard_core.check.parts import Parts, Usage
from routeyard_core.check.travel import computed_distance, coordinates
from routeyard_core.model import Location, Route, Stop, Trip, Vehicle


class Leg(NamedTuple):
    """A drive, and the work at its end."""

    place: str
    distance: float
    drive: float
    work_starts: float
    work_ends: float


def loaded_trips(route: Route, until: float) -> tuple[Trip, ...]:
    """The trips whose loading has begun by `until`."""
    begun = [number for number, trip in enumerate(route.trips, 1) if trip.load_start <= until]
    return route.trips[: max(begun, default=0)]


def stops_begun(trip: Trip, until: float) -> int:
    return max((n for n, stop in enumerate(trip.stops, 1) if stop.start <= until), default=0)


def with_stops(trip: Trip, stops: Sequence[Stop]) -> Trip:
    return trip.model_copy(update={"stops": tuple(stops)})


def place_of_stop(parts: Parts, stop: Stop) -> str:
    order = parts.orders[stop.order]
    return order.origin.location if stop.origin and order.origin else order.location


def place_of_trip(parts: Parts, vehicle: Vehicle, trip: Trip) -> str | None:
    depot = parts.depot_of(vehicle, trip.depot)
    return depot.location if depot else None


def legs_of(parts: Parts, route: Route, trips: Sequence[Trip]) -> Iterator[Leg]:
    """From the vehicle's start to the last work of `trips`."""
    vehicle = parts.vehicles[route.vehicle]
    here = vehicle.start
    for trip in trips:
        depot = place_of_trip(parts, vehicle, trip) or here
        road = parts.roads.leg(vehicle, here, depot) if parts.depots else (0.0, 0.0)
        yield Leg(here := depot, *road, trip.load_start, trip.load_end)
        for stop in trip.stops:
            road = parts.roads.leg(vehicle, here, place := place_of_stop(parts, stop))
            yield Leg(here := place, *road, stop.start, stop.end)


def usage_of(legs: Sequence[Leg], trips: int) -> Usage:
    distance, driving = sum(leg.distance for leg in legs), sum(leg.drive for leg in legs)
    return Usage(trips, len(legs) - trips, distance, driving)


@dataclass(frozen=True)
class OnTheRoad:
    """A vehicle that has been driving from `origin` towards `heading` for `driven`, as of `now`."""

    parts: Parts
    vehicle: Vehicle
    origin: str
    heading: str | None
    driven: float
    now: float

    def leaves_for(self, place: str | None) -> float:
        """The departure from `origin` that brings it to `place` when it can really be there.

        A plan has no place between two stops, so a change of course is planned as that departure.
        """
        if place is None or self.heading is None or self._share == 0:
            return self.now
        direct = self._drive(self.origin, place)
        if place == self.heading:
            return self.now - min(self.driven, direct)
        back = self._drive(self.heading, self.origin) * self._share + direct
        onward = self._drive(self.origin, self.heading) * (1 - self._share)
        onward += self._drive(self.heading, place)
        ways = [back, onward]
        if spot := self._spot(""):
            travel = self.parts.problem.travel
            there = coordinates(travel, self._location(place))
            length = computed_distance(travel, coordinates(travel, spot), there)
            ways.append(self.parts.roads.at_speed(self.vehicle, length))
        known = [way for way in ways if way < float("inf")] or [self.driven + direct]
        return self.now + min(known) - direct if direct < float("inf") else self.now

    def spot(self, name: str) -> Location | str:
        """A new location of this name. With a matrix, the nearer end of the leg."""
        if self.heading is not None and 0 < self._share < 1 and (spot := self._spot(name)):
            return spot
        return self.heading if self.heading is not None and self._share > 0.5 else self.origin

    @property
    def _share(self) -> float:
        length = self._drive(self.origin, self.heading)
        return min(1.0, self.driven / length) if self.driven > 0 and length > 0 else 0.0

    def _drive(self, origin: str, destination: str | None) -> float:
        return self.parts.roads.time(self.vehicle, origin, destination)

    def _location(self, name: str) -> Location:
        return next(one for one in self.parts.problem.locations if one.id == name)

    def _spot(self, name: str) -> Location | None:
        if self.parts.problem.travel.metric == "matrix" or self.heading is None:
            return None
        one, other = self._location(self.origin), self._location(self.heading)
        between = {
            axis: start + (end - start) * self._share
            for axis in ("x", "y", "lat", "lon")
            if (start := getattr(one, axis)) is not None
            and (end := getattr(other, axis)) is not None
        }
        return one.model_copy(update=between | {"id": name})
