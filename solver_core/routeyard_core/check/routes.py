"""Follows one route from its start to its end, applying every rule that concerns it alone."""

from collections.abc import Iterable, Iterator

from routeyard_core.check.hours import shift
from routeyard_core.check.loads import Finding, stop_findings, trip_findings
from routeyard_core.check.parts import Parts, is_preloaded
from routeyard_core.check.timing import arrival_findings, loading_findings, service_findings
from routeyard_core.check.violations import (
    GAP_TOLERANCE,
    Violation,
    exceeds,
    figure,
    later,
    span_text,
)
from routeyard_core.model import Order, Route, Stop, Trip, Vehicle


def place_of(index: int, route: Route, trip: int | None = None, stop: int | None = None) -> str:
    """Such as `routes[0] ("van#2").trips[1].stops[3] ("C4")`."""
    place = f'routes[{index}] ("{route.vehicle}")'
    if trip is not None:
        place += f".trips[{trip}]"
        if stop is not None:
            place += f'.stops[{stop}] ("{route.trips[trip].stops[stop].order}")'
    return place


class RouteAudit:
    """The `violations` of one route, and the `distance` that it drives.

    Calls at unknown depots and orders are passed over. A leg from one is taken to be empty.
    """

    def __init__(self, parts: Parts, vehicle: Vehicle, index: int, route: Route) -> None:
        self.violations: list[Violation] = []
        self.distance = 0.0
        self._parts, self._vehicle, self._index, self._route = parts, vehicle, index, route
        self._driving_time = 0.0
        self._location: str | None = vehicle.start
        self._free_at = route.start
        self._least_urgent: Order | None = None
        for trip_index, trip in enumerate(route.trips):
            self._report(self._load(trip_index, trip), trip_index)
            for stop_index, stop in enumerate(trip.stops):
                self._report(self._serve(trip, stop), trip_index, stop_index)
        self._report(arrival_findings("The route ends", route.end, self._drive(vehicle.end)))
        self._report(self._shift_findings())
        self._report(self._limit_findings())

    def _report(self, findings: Iterable[Finding], *where: int) -> None:
        for code, detail in findings:
            place = place_of(self._index, self._route, *where)
            self.violations.append(Violation(code, place, detail))

    def _drive(self, destination: str | None) -> float:
        """Moves the vehicle, and gives the earliest time at which it can be there."""
        origin, self._location = self._location, destination
        if origin is None:
            return self._free_at
        distance, time = self._parts.roads.leg(self._vehicle, origin, destination)
        self.distance += distance
        self._driving_time += time
        return self._free_at + time

    def _load(self, index: int, trip: Trip) -> Iterator[Finding]:
        depot = self._parts.depots.get(trip.depot)
        arrival = self._drive(depot.location if depot else None)
        self._free_at = trip.load_end
        if not trip.stops:
            yield "empty_trip", "The trip has no stops."
        if depot is None:
            yield "unknown_depot", f'The problem has no depot "{trip.depot}".'
            return
        preloaded = is_preloaded(self._vehicle, depot, index)
        yield from arrival_findings("Loading starts", trip.load_start, arrival)
        yield from loading_findings(self._parts.problem, depot, trip, preloaded=preloaded)
        yield from trip_findings(self._parts, self._vehicle, depot, trip)

    def _serve(self, trip: Trip, stop: Stop) -> Iterator[Finding]:
        problem, order = self._parts.problem, self._parts.orders.get(stop.order)
        arrival = self._drive(order.location if order else None)
        self._free_at = stop.end
        if order is None:
            yield "unknown_order", f'The problem has no order "{stop.order}".'
            return
        if stop.arrive < arrival:
            yield from arrival_findings("It arrives", stop.arrive, arrival)
        yield from service_findings(problem, self._vehicle, order, trip, stop)
        yield from stop_findings(self._vehicle, self._route.vehicle, order, stop)
        if (relaxation := problem.rules.priority_relaxation) is not None:
            ahead = self._least_urgent
            if ahead is None or order.priority > ahead.priority:
                self._least_urgent = order
            elif ahead.priority > order.priority + relaxation:
                yield (
                    "priority_order",
                    f'It has priority {order.priority}, but comes after "{ahead.id}" of priority '
                    f"{ahead.priority}; the relaxation is {relaxation}.",
                )

    def _shift_findings(self) -> Iterator[Finding]:
        problem, vehicle, route = self._parts.problem, self._vehicle, self._route
        # Where `days` is not given, the day on which the route starts is as good a label as 1.
        if route.day not in (vehicle.days or (1, route.start // problem.workday + 1)):
            yield "vehicle_day", f"The vehicle has no shift on day {route.day}."
            return
        begins, ends = shift(problem, vehicle, route.day)
        if later(begins, route.start) or later(route.end, ends):
            driven = span_text(route.start, route.end)
            yield "shift", f"The route {driven} is not inside the shift {span_text(begins, ends)}."

    def _limit_findings(self) -> Iterator[Finding]:
        vehicle, route = self._vehicle, self._route
        if not route.trips:
            yield "empty_route", "The route has no trips."
        if (most := vehicle.max_trips) is not None and len(route.trips) > most:
            yield "max_trips", f"It makes {len(route.trips)} trips; the limit is {most}."
        if (limit := vehicle.max_distance) is not None and exceeds(self.distance, limit):
            yield "max_distance", _over("It covers", self.distance, limit)
        if (limit := vehicle.max_driving_time) is not None and later(self._driving_time, limit):
            yield "max_driving_time", _over("It drives for", self._driving_time, limit)
        limit = vehicle.max_duration
        if limit is not None and later(route.end, route.start + limit, GAP_TOLERANCE):
            yield "max_duration", _over("It lasts", route.end - route.start, limit)


def _over(what: str, value: float, limit: float) -> str:
    return f"{what} {figure(value)}; the limit is {figure(limit)}."
