"""Follows one route from its start to its end, checks its schedule, and shows it to the rules."""

from collections import deque
from collections.abc import Iterable, Iterator

from routeyard_core.check import timing
from routeyard_core.check.deliveries import delivery_findings
from routeyard_core.check.parts import Parts, Usage, is_preloaded
from routeyard_core.check.rules import dispatch
from routeyard_core.check.rules.base import Leg, RouteView, TripView, Visit
from routeyard_core.check.tasks import Move, Task, loaded, peaks, task_at
from routeyard_core.check.texts import figure
from routeyard_core.check.violations import GAP_TOLERANCE, Finding, Violation, later, place_of
from routeyard_core.model import Break, Route, Stop, Trip, Vehicle


class RouteAudit:
    """The `violations` of one route, and the `usage` that it makes of its vehicle.

    Calls at unknown depots and orders are passed over. A leg from one is taken to be empty, and
    so is a leg that has no road.
    """

    def __init__(self, parts: Parts, vehicle: Vehicle, index: int, route: Route) -> None:
        self.violations: list[Violation] = []
        self._parts, self._vehicle, self._index, self._route = parts, vehicle, index, route
        self._legs: list[Leg] = []
        self._breaks = deque(sorted(route.breaks, key=lambda pause: (pause.start, pause.end)))
        self._location: str | None = vehicle.start
        self._free_at = route.start
        visits: list[Visit] = []
        for number, trip in enumerate(route.trips):
            tasks = {
                position: task_at(order, stop)
                for position, stop in enumerate(trip.stops)
                if (order := parts.orders.get(stop.order))
            }
            self._report(self._load(number, trip, tasks), number)
            for position, stop in enumerate(trip.stops):
                where = (number, position)
                self._report(self._serve(where, trip, tasks.get(position), stop), *where)
            visits += [(task.order, (number, position)) for position, task in tasks.items()]
        arrival = self._drive(vehicle.end, route.end, ())
        self.usage = Usage(
            len(route.trips),
            sum(len(trip.stops) for trip in route.trips),
            sum(leg.distance for leg in self._legs),
            sum(leg.drive for leg in self._legs),
        )
        self._report(self._return(arrival, visits))

    def _report(self, findings: Iterable[Finding], *within: int) -> None:
        for code, detail, where in findings:
            place = place_of(self._index, self._route, *within, *where)
            self.violations.append(Violation(code, place, detail))

    def _drive(
        self, destination: str | None, until: float, where: tuple[int, ...], *, moves: bool = True
    ) -> float:
        """Moves the vehicle to work that starts at `until`, and gives its earliest arrival."""
        origin, self._location = self._location, destination
        road = self._parts.roads.road(self._vehicle, origin, destination) if moves else (0.0, 0.0)
        breaks: list[Break] = []
        while self._breaks and (not where or _lies_before(self._breaks[0], until)):
            breaks.append(self._breaks.popleft())
        distance, drive = road or (0.0, 0.0)
        missing = None if road else (origin or "", destination or "")
        self._legs.append(Leg(self._free_at, until, distance, drive, breaks, where, missing))
        return timing.arrival_after(self._free_at, drive, breaks)

    def _load(self, number: int, trip: Trip, tasks: dict[int, Task]) -> Iterator[Finding]:
        parts, vehicle = self._parts, self._vehicle
        depot = parts.depot_of(vehicle, trip.depot)
        location, moves = depot.location if depot else None, bool(parts.depots)
        arrival = self._drive(location, trip.load_start, (number,), moves=moves)
        self._free_at = trip.load_end
        if not trip.stops:
            yield Finding("empty_trip", "The trip has no stops.")
        if depot is None:
            detail = f'The problem has no depot "{trip.depot}".'
            yield Finding("unknown_depot", detail if trip.depot else "The trip names no depot.")
            return
        dock = next((dock for dock in depot.docks if dock.id == trip.dock), None)
        preloaded = is_preloaded(vehicle, depot, number)
        moved = [
            tasks[position].move if position in tasks else Move(stop.delivered, {}, True)
            for position, stop in enumerate(trip.stops)
        ]
        goods = {product: quantity for product, quantity in loaded(moved).items() if quantity}
        load = sum(goods.values())
        yield from timing.arrival_findings(parts, "Loading starts", trip.load_start, arrival)
        yield from timing.loading_findings(parts, depot, dock, trip, load, preloaded=preloaded)
        if abs(trip.load - load) > 1e-4 + 1e-12 * load:
            detail = f"It claims a load of {figure(trip.load)}, but loads {figure(load)}."
            yield Finding("wrong_load", detail)
        carried = {product: quantity for product, quantity in peaks(moved).items() if quantity}
        view = TripView(trip, vehicle, depot, dock, preloaded, tasks, moved, goods, load, carried)
        yield from dispatch.check_trip(parts, view)

    def _serve(
        self, where: tuple[int, int], trip: Trip, task: Task | None, stop: Stop
    ) -> Iterator[Finding]:
        coming_from = self._location
        arrival = self._drive(task.location if task else None, stop.start, where)
        self._free_at = stop.end
        if task is None:
            yield Finding("unknown_order", f'The problem has no order "{stop.order}".')
            return
        if stop.arrive < arrival:
            yield from timing.arrival_findings(self._parts, "It arrives", stop.arrive, arrival)
        length = task.length(self._vehicle, coming_from)
        yield from timing.service_findings(self._parts, task, length, trip, stop)
        yield from delivery_findings(task.order, stop)

    def _return(self, arrival: float, visits: list[Visit]) -> Iterator[Finding]:
        parts, vehicle, route = self._parts, self._vehicle, self._route
        yield from timing.arrival_findings(parts, "The route ends", route.end, arrival)
        yield from timing.shift_findings(parts, vehicle, route)
        if not route.trips:
            yield Finding("empty_route", "The route has no trips.")
        view = RouteView(route, vehicle, visits, self.usage, self._legs)
        yield from dispatch.check_route(parts, view)


def _lies_before(pause: Break, time: float) -> bool:
    return later(time, pause.start, GAP_TOLERANCE) or not later(pause.end, time, GAP_TOLERANCE)
