"""Stops of loaded trips whose orders have left the problem, and perhaps their places too."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from routeyard_core.check.parts import Parts
from routeyard_core.check.tasks import origins_of
from routeyard_core.check.violations import TIME_TOLERANCE
from routeyard_core.errors import InputError
from routeyard_core.model import Route, Stop, Trip, Vehicle
from routeyard_core.replanning.events.stand_ins import StandIns
from routeyard_core.replanning.locks.positions import (
    OnTheRoad,
    loaded_trips,
    place_of_stop,
    place_of_trip,
    with_stops,
)


class _Call(NamedTuple):
    place: str | None
    drive: float
    """The time that the plan allows for getting there."""


class RemovedOrders:
    """Gives each such stop a stand-in, at a place that fits the plan's times."""

    def __init__(self, parts: Parts, stand_ins: StandIns) -> None:
        self._parts, self._stand_ins = parts, stand_ins
        self._known = set(parts.orders)
        self.served: list[str] = []

    def restored(self, route: Route, until: float) -> Route:
        trips = list(route.trips)
        for number, trip in enumerate(loaded_trips(route, until)):
            if all(stop.order in self._known for stop in trip.stops):
                continue
            vehicle, stops = self._parts.vehicles[route.vehicle], list(trip.stops)
            places, origins = (
                self._places(route, number),
                origins_of((s.order, s.origin) for s in stops),
            )
            for position, stop in enumerate(trip.stops):
                if stop.order in self._known or stop.origin:
                    continue
                name = stop.order
                if name in self._stand_ins.by_id:
                    name = self._stand_ins.new_id(name, "removed")
                paired = [origins[position]] if position in origins else []
                collection = (stops[paired[0]], places[paired[0]]) if paired else None
                self._stand_ins.add("removed", name, vehicle, stop, places[position], collection)
                for at in (*paired, position):
                    stops[at] = stops[at].model_copy(update={"order": name})
                self.served += [name] * (stop.start <= until)
            if unknown := [stop.order for stop in stops if stop.order not in self._parts.orders]:
                raise InputError(
                    "the plan to lock", f'"{unknown[0]}" is collected, but not delivered.'
                )
            trips[number] = with_stops(trip, stops)
            self._in_priority_order(trips[: number + 1], route)
        return route.model_copy(update={"trips": tuple(trips)})

    def _places(self, route: Route, number: int) -> list[str]:
        parts, trip = self._parts, route.trips[number]
        vehicle, free_at, calls = parts.vehicles[route.vehicle], trip.load_end, []

        def add(place: str | None, arrival: float) -> None:
            paused = sum(
                p.end - p.start
                for p in route.breaks
                if free_at <= p.start and p.end <= arrival + TIME_TOLERANCE
            )
            calls.append(_Call(place, max(0.0, arrival - free_at - paused)))

        for stop in trip.stops:
            add(place_of_stop(parts, stop) if stop.order in self._known else None, stop.arrive)
            free_at = stop.end
        following = route.trips[number + 1 : number + 2]
        if following:
            add(place_of_trip(parts, vehicle, following[0]), following[0].load_start)
        else:
            add(vehicle.end, route.end)
        places = [place_of_trip(parts, vehicle, trip) or vehicle.start]
        for position, stop in enumerate(trip.stops):
            places.append(
                calls[position].place or self._guess(vehicle, stop, places[-1], calls[position:])
            )
        return places[1:]

    def _guess(self, vehicle: Vehicle, stop: Stop, last: str, calls: Sequence[_Call]) -> str:
        """Its own location if the problem still has that, or else a point on the way."""
        roads, drive = self._parts.roads, calls[0].drive
        known = next((at for at, call in enumerate(calls) if call.place), len(calls) - 1)
        target, onward = calls[known].place, sum(call.drive for call in calls[1 : known + 1])

        def slack(place: str) -> float | None:
            spare = drive - roads.time(vehicle, last, place)
            fits = min(spare, onward - roads.time(vehicle, place, target)) >= -TIME_TOLERANCE
            return abs(spare) if fits else None

        for place in (last, *[target] * bool(target), *self._unused):
            if place and (spare := slack(place)) is not None and spare <= TIME_TOLERANCE:
                return place
        direct = roads.time(vehicle, last, target)
        share = drive / (drive + onward) if drive else 0.0
        road = OnTheRoad(self._parts, vehicle, last, target, share * direct, 0.0)
        if not isinstance(spot := road.spot(self._stand_ins.new_place(stop.order)), str):
            self._stand_ins.add_place(spot)
            roads = self._parts.roads
            if slack(spot.id) is not None:
                return spot.id
        fitting = ((slack(one.id), one.id) for one in self._parts.problem.locations)
        return min((pair for pair in fitting if pair[0] is not None), default=(0.0, last))[1]

    @cached_property
    def _unused(self) -> list[str]:
        problem = self._parts.problem
        used = {part.location for parts in (problem.orders, problem.depots) for part in parts}
        return [location.id for location in problem.locations if location.id not in used]

    def _in_priority_order(self, trips: Sequence[Trip], route: Route) -> None:
        """A removed order's priority is unknown, so it gets that of the known stop before it."""
        orders = self._parts.orders
        names = (stop.order for trip in route.trips for stop in trip.stops)
        known = next((name for name in names if name in self._known), None)
        for name in (stop.order for trip in trips for stop in trip.stops):
            if name in self._known:
                known = name
            elif known:
                self._stand_ins.set_priority(name, orders[known].priority)
