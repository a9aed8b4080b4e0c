"""Follows one route from its start to its end, checks its schedule, and shows it to the rules."""

from collections.abc import Iterable, Iterator

from routeyard_core.check import timing
from routeyard_core.check.deliveries import delivery_findings
from routeyard_core.check.parts import Parts, Usage, by_product, is_preloaded
from routeyard_core.check.rules import dispatch
from routeyard_core.check.rules.base import RouteView, TripView, Visit
from routeyard_core.check.texts import figure
from routeyard_core.check.violations import Finding, Violation, place_of
from routeyard_core.model import Order, Route, Stop, Trip, Vehicle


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
        visits: list[Visit] = []
        for number, trip in enumerate(route.trips):
            orders = [parts.orders.get(stop.order) for stop in trip.stops]
            self._report(self._load(number, trip, orders), number)
            for position, (order, stop) in enumerate(zip(orders, trip.stops, strict=True)):
                self._report(self._serve(trip, order, stop), number, position)
                if order:
                    visits.append((order, (number, position)))
        self._report(self._return(visits))

    def _report(self, findings: Iterable[Finding], *within: int) -> None:
        for code, detail, where in findings:
            place = place_of(self._index, self._route, *within, *where)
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

    def _load(self, number: int, trip: Trip, orders: list[Order | None]) -> Iterator[Finding]:
        parts, vehicle = self._parts, self._vehicle
        depot = parts.depots.get(trip.depot or "")
        arrival = self._drive(depot.location if depot else None)
        self._free_at = trip.load_end
        if not trip.stops:
            yield Finding("empty_trip", "The trip has no stops.")
        if depot is None:
            yield Finding("unknown_depot", f'The problem has no depot "{trip.depot}".')
            return
        dock = next((dock for dock in depot.docks if dock.id == trip.dock), None)
        preloaded = is_preloaded(vehicle, depot, number)
        yield from timing.arrival_findings(parts, "Loading starts", trip.load_start, arrival)
        yield from timing.loading_findings(parts, depot, dock, trip, preloaded=preloaded)
        delivered = by_product(stop.delivered for stop in trip.stops)
        goods = {product: quantity for product, quantity in delivered.items() if quantity}
        load = sum(goods.values())
        if abs(trip.load - load) > 1e-4 + 1e-12 * load:
            detail = f"It claims a load of {figure(trip.load)}, but delivers {figure(load)}."
            yield Finding("wrong_load", detail)
        known = [order for order in orders if order]
        view = TripView(trip, vehicle, depot, dock, preloaded, known, goods, load)
        yield from dispatch.check_trip(parts, view)

    def _serve(self, trip: Trip, order: Order | None, stop: Stop) -> Iterator[Finding]:
        arrival = self._drive(order.location if order else None)
        self._free_at = stop.end
        if order is None:
            yield Finding("unknown_order", f'The problem has no order "{stop.order}".')
            return
        if stop.arrive < arrival:
            yield from timing.arrival_findings(self._parts, "It arrives", stop.arrive, arrival)
        yield from timing.service_findings(self._parts, self._vehicle, order, trip, stop)
        yield from delivery_findings(order, stop)

    def _return(self, visits: list[Visit]) -> Iterator[Finding]:
        parts, vehicle, route = self._parts, self._vehicle, self._route
        arrival = self._drive(vehicle.end)
        yield from timing.arrival_findings(parts, "The route ends", route.end, arrival)
        yield from timing.shift_findings(parts, vehicle, route)
        if not route.trips:
            yield Finding("empty_route", "The route has no trips.")
        stops = sum(len(trip.stops) for trip in route.trips)
        usage = Usage(len(route.trips), stops, self.distance, self._driving_time)
        yield from dispatch.check_route(parts, RouteView(route, vehicle, visits, usage))
