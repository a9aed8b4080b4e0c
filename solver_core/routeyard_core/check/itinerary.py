"""Times a route whose sequence is given. All route timing outside the kernel is built on this."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from routeyard_core.check import hours
from routeyard_core.check.boxes import layout
from routeyard_core.check.hours import TOLERANCE, Span
from routeyard_core.check.parts import Parts, is_preloaded, loading_time, service_time
from routeyard_core.check.tasks import loaded, moves_of, peaks
from routeyard_core.model import Depot, Order, Problem, Route, Stop, Trip, Vehicle

Delivery = tuple[Order, Mapping[str, float]]
Load = tuple[Depot, Sequence[Delivery]]
"""A trip without times."""
Bookings = Mapping[tuple[str, str], Iterable[Span]]
"""When each dock, named by its depot's id and its own, is taken."""


class Way(NamedTuple):
    """One way to do a piece of work: how long it takes, when it may start, and at which dock."""

    length: float
    starts: list[Span]
    dock: str | None = None


class Call(NamedTuple):
    """A loading or a service, and the drive to it."""

    location: str
    drive: float
    ways: list[Way]


class _Departures(NamedTuple):
    """Leaving at any time from `first` to `last` gets the calls so far done `elapsed` later."""

    first: float
    last: float
    elapsed: float


class Itinerary:
    """A vehicle's calls on one day, to be timed around `bookings` and while it is `free`."""

    def __init__(
        self,
        parts: Parts,
        name: str,
        day: int,
        loads: Sequence[Load],
        bookings: Bookings,
        free: Span = hours.ALWAYS,
    ) -> None:
        self.name, self.day, self.loads = name, day, loads
        self.vehicle = parts.vehicles[name]
        self.calls, self.way_home = _calls(parts, self.vehicle, loads, bookings)
        begins, ends = hours.shift(parts.problem, self.vehicle, day)
        self.begins, self.ends = max(begins, free[0]), min(ends, free[1])

    def best_departure(self) -> float | None:
        """The earliest departure of those with the least duration, if any keeps all hours."""
        choices = [_Departures(self.begins, math.inf, 0.0)]
        for call in (*self.calls, Call("", self.way_home, [Way(0.0, [(0.0, self.ends)])])):
            choices = _undominated([new for old in choices for new in _continued(old, call)])
        if not choices:
            return None
        least = min(choice.elapsed for choice in choices)
        return min(choice.first for choice in choices if choice.elapsed <= least + TOLERANCE)

    def earliest_departures(self) -> list[float]:
        """When the vehicle can leave its start, and then each call, at the soonest."""
        return list(
            accumulate(self.calls, lambda now, call: _perform(call, now)[2], initial=self.begins)
        )

    def latest_arrivals(self) -> list[float]:
        """By when it must reach each call, and then its end, to keep all later hours."""
        due, drive = [self.ends], self.way_home
        for call in reversed(self.calls):
            due.append(_latest_start(call, due[-1] - drive))
            drive = call.drive
        return due[::-1]

    def best_effort(self) -> Route:
        """The route of least duration or, if none keeps all hours, the one that leaves first."""
        departure = self.best_departure()
        return self.route(self.begins if departure is None else departure)

    def route(self, departure: float) -> Route:
        """The route that leaves then and does everything as soon as it can."""
        pending = iter(self.calls)
        now = departure
        trips = []
        for depot, deliveries in self.loads:
            _, load_start, load_end, dock = _perform(next(pending), now)
            now = load_end
            stops = []
            for order, goods in deliveries:
                arrive, start, now, _ = _perform(next(pending), now)
                stops.append(
                    Stop(order=order.id, arrive=arrive, start=start, end=now, delivered=dict(goods))
                )
            trips.append(loaded_trip(self.vehicle, depot, dock, (load_start, load_end), stops))
        end = now + self.way_home
        return Route(vehicle=self.name, day=self.day, start=departure, end=end, trips=tuple(trips))


def loads_of(parts: Parts, route: Route) -> list[Load]:
    """A route's sequence, without its times."""
    return [
        (parts.depots[trip.depot or ""], [(parts.orders[s.order], s.delivered) for s in trip.stops])
        for trip in route.trips
    ]


def loaded_trip(
    vehicle: Vehicle, depot: Depot, dock: str | None, loading: Span, stops: Sequence[Stop]
) -> Trip:
    """A trip with the load and the boxes that its stops need."""
    moves = moves_of(stops)
    return Trip(
        depot=depot.id or None,
        dock=dock,
        load_start=loading[0],
        load_end=loading[1],
        load=sum(loaded(moves).values()),
        compartments=layout(vehicle, peaks(moves)) if vehicle.compartments else None,
        stops=tuple(stops),
    )


def loading_ways(
    problem: Problem, depot: Depot, load: float, bookings: Bookings, *, preloaded: bool
) -> list[Way]:
    """The ways to load at a depot: one for each dock that it has."""
    if preloaded or not depot.docks:
        length = 0.0 if preloaded else loading_time(depot, None, load)
        return [Way(length, hours.starts(problem, depot, length))]
    ways = []
    for dock in depot.docks:
        length = loading_time(depot, dock, load)
        both_open = hours.common(
            hours.starts(problem, depot, length), hours.starts(problem, dock, length, wholly=True)
        )
        taken = bookings.get((depot.id, dock.id), ())
        ways.append(Way(length, hours.avoiding(both_open, taken, length), dock.id))
    return ways


def service_way(problem: Problem, vehicle: Vehicle, order: Order, quantity: float) -> Way:
    length = service_time(vehicle, order, quantity)
    return Way(length, hours.starts(problem, order, length))


def _calls(
    parts: Parts,
    vehicle: Vehicle,
    trips: Sequence[Load],
    bookings: Bookings,
) -> tuple[list[Call], float]:
    """Each loading and service in turn, and the time from the last of them to the route's end."""
    problem = parts.problem
    locations, work = [], []
    for index, (depot, deliveries) in enumerate(trips):
        load = sum(sum(delivered.values()) for _, delivered in deliveries)
        released = [(max((order.release for order, _ in deliveries), default=0.0), math.inf)]
        preloaded = is_preloaded(vehicle, depot, index)
        ways = loading_ways(problem, depot, load, bookings, preloaded=preloaded)
        locations.append(depot.location)
        work.append([way._replace(starts=hours.common(way.starts, released)) for way in ways])
        for order, delivered in deliveries:
            locations.append(order.location)
            work.append([service_way(problem, vehicle, order, sum(delivered.values()))])
    *drives, way_home = _drives(parts, vehicle, locations)
    return list(map(Call, locations, drives, work)), way_home


def _drives(parts: Parts, vehicle: Vehicle, locations: list[str]) -> list[float]:
    return [time for _, time in parts.roads.legs(vehicle, locations)]


def _latest_start(call: Call, done_by: float) -> float:
    starts = (
        min(closes, done_by - way.length)
        for way in call.ways
        for opens, closes in way.starts
        if opens + way.length <= done_by + TOLERANCE
    )
    return max(starts, default=-math.inf)


def _perform(call: Call, leaving: float) -> tuple[float, float, float, str | None]:
    """The arrival, start, end and dock that end the call soonest; at once, if it is too late."""
    arrive = leaving + call.drive
    options = [(hours.earliest(way.starts, arrive), way) for way in call.ways]
    start, way = min(options, key=lambda option: option[0] + option[1].length)
    if start == math.inf:
        start = arrive
    return arrive, start, start + way.length, way.dock


def _continued(choice: _Departures, call: Call) -> Iterable[_Departures]:
    first, last, elapsed = choice
    elapsed += call.drive
    for way in call.ways:
        for opens, closes in way.starts:
            if last + elapsed < opens:  # All of them wait, and the last waits least.
                yield _Departures(last, last, opens - last + way.length)
                break
            if first + elapsed <= closes + TOLERANCE:
                low = max(first, opens - elapsed)
                yield _Departures(low, max(low, min(last, closes - elapsed)), elapsed + way.length)


def _undominated(choices: list[_Departures]) -> list[_Departures]:
    """Drops each choice for which another leaves no earlier and is done no later."""
    kept: list[_Departures] = []
    for choice in sorted(choices, key=lambda choice: (-choice.last, choice.elapsed, choice.first)):
        done = choice.first + choice.elapsed
        if not any(
            other.elapsed <= choice.elapsed and other.first + other.elapsed <= done
            for other in kept
        ):
            kept.append(choice)
    return kept
