"""The exact model as a whole, and the way between its solutions and plans."""

from collections.abc import Sequence
from itertools import pairwise

from routeyard_core.check.itinerary import loaded_trip, loads_of
from routeyard_core.check.parts import Parts, interchangeable
from routeyard_core.check.timetable import Timetable
from routeyard_core.exact.cargo import Cargo
from routeyard_core.exact.levels import Terms, fulfil_by_priority
from routeyard_core.exact.network import Arc, Network, Shift
from routeyard_core.exact.program import Program
from routeyard_core.exact.times import Times
from routeyard_core.model import Problem, Route, Stop, Trip

_ArcName = tuple[int | None, str | None, int | None]


class Formulation:
    """The `program` of a problem, and the `levels` that give a plan's rank."""

    def __init__(self, problem: Problem) -> None:
        self._parts = Parts(problem)
        self.program, terms = Program(), Terms()
        self._network = Network(self._parts, self.program, terms)
        self._cargo = Cargo(self._network)
        self._times = Times(self._network, self._cargo)
        left_out = [1 - served for served in self._network.served]
        fulfil_by_priority(self.program, problem, left_out)
        self.levels = terms.levels(problem, left_out)

    def arcs_of(self, routes: Sequence[Route]) -> dict[int, float]:
        """The value of each arc's column for these routes."""
        numbers = {order.id: number for number, order in enumerate(self._network.orders)}
        driven: set[tuple[str, int, _ArcName]] = set()
        names = self._names_in_model(routes, numbers)
        for route in routes:
            calls = [
                (None if position else trip.depot or "", numbers[stop.order])
                for trip in route.trips
                for position, stop in enumerate(trip.stops)
            ]
            day = route.day if self._parts.vehicles[route.vehicle].days else 1
            for (_, tail), (depot, head) in pairwise([(None, None), *calls, (None, None)]):
                driven.add((names[route.vehicle], day, (tail, depot, head)))
        return {
            arc.driven.column: float(
                (shift.name, shift.day, (arc.tail, arc.depot.id if arc.depot else None, arc.head))
                in driven
            )
            for shift in self._network.shifts
            for arc in shift.arcs
        }

    def _names_in_model(self, routes: Sequence[Route], numbers: dict[str, int]) -> dict[str, str]:
        """Interchangeable vehicles, renamed in the order of their first orders."""
        first: dict[str, int] = {}
        for route in routes:
            own = min(numbers[stop.order] for trip in route.trips for stop in trip.stops)
            first[route.vehicle] = min(own, first.get(route.vehicle, own))
        renamed: dict[str, str] = {}
        for _, names in interchangeable(self._parts.problem):
            used = sorted((name for name in names if name in first), key=first.__getitem__)
            renamed.update(zip(used, names, strict=False))
        return renamed

    def routes_of(self, values: Sequence[float]) -> list[Route]:
        """The routes of a solution, rid of the waiting that the solver had no reason to avoid."""
        shifts = [shift for shift in self._network.shifts if shift.used.value(values) > 0.5]
        routes = [self._route(shift, values) for shift in shifts]
        timetable = Timetable(self._parts, routes)
        for index, route in enumerate(routes):
            timetable.remove(route)
            tidy = timetable.fitted(route.vehicle, route.day, loads_of(self._parts, route))
            if tidy and tidy.end - tidy.start <= route.end - route.start + 1e-5:
                routes[index] = tidy
            timetable.add(routes[index])
        return routes

    def _route(self, shift: Shift, values: Sequence[float]) -> Route:
        after = {arc.tail: arc for arc in shift.arcs if arc.driven.value(values) > 0.5}
        trips: list[list[tuple[int, Arc]]] = []
        arc = after[None]
        while arc.head is not None:
            if arc.depot:
                trips.append([])
            trips[-1].append((arc.head, arc))
            arc = after[arc.head]
        timed = tuple(self._trip(shift, stops, values) for stops in trips)
        start = self._times.routes[shift].start.value(values)
        end = timed[-1].stops[-1].end + arc.time
        return Route(vehicle=shift.name, day=shift.day, start=start, end=end, trips=timed)

    def _trip(self, shift: Shift, calls: list[tuple[int, Arc]], values: Sequence[float]) -> Trip:
        first = calls[0][0]
        way = max(self._cargo.loadings[first], key=lambda way: way.chosen.value(values))
        load_start, load_end = (time.value(values) for time in self._times.loadings[first])
        stops: list[Stop] = []
        for number, arc in calls:
            order = self._network.orders[number]
            delivered = {
                product: order.quantities[product]
                for product, amount in shift.goods[number].items()
                if amount.value(values) > order.quantities[product] / 2
            }
            arrive = (stops[-1].end if stops else load_end) + arc.time
            start, end = (time.value(values) for time in self._times.services[number])
            stops.append(
                Stop(
                    order=order.id,
                    arrive=arrive,
                    start=start,
                    end=end,
                    delivered=delivered,
                    collected=order.pickups,
                )
            )
        dock = way.dock.id if way.dock else None
        return loaded_trip(shift.vehicle, way.depot, dock, (load_start, load_end), stops)
