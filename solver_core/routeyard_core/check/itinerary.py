"""Times a route whose sequence is given. All route timing outside the kernel is built on this."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate

from routeyard_core.check import hours
from routeyard_core.check.boxes import layout
from routeyard_core.check.hours import TOLERANCE, Span
from routeyard_core.check.labelling.calls import Call, Course, Ride, Way
from routeyard_core.check.labelling.timer import Timer, Timing, Work
from routeyard_core.check.labelling.ways import Bookings, loading_ways, released, service_ways
from routeyard_core.check.parts import Parts, is_preloaded, or_infinite
from routeyard_core.check.tasks import (
    Goods,
    Task,
    delivery_of,
    loaded,
    moves_of,
    origins_of,
    peaks,
    task_at,
)
from routeyard_core.check.timing import days_kept
from routeyard_core.model import Depot, Order, Route, Stop, Trip, Vehicle

Load = tuple[Depot, Sequence[Task | tuple[Order, Goods]]]
"""A trip without times. An order with its goods stands for the task that delivers them."""
_COST_OF_BREAKING_HOURS = 1e6
_FEW_LABELS, _QUICK_LABELS_IN_ALL = 8, 400


class Itinerary:
    """A vehicle's calls on one day, to be timed around `bookings` and while it is `free`.

    `legs` has the distance and the time to each call, and then home. A leg with no road is empty.
    """

    def __init__(
        self,
        parts: Parts,
        name: str,
        day: int,
        loads: Sequence[Load],
        bookings: Bookings,
        free: Span = hours.ALWAYS,
    ) -> None:
        self.name, self.day = name, day
        self.vehicle = vehicle = parts.vehicles[name]
        self.loads = [
            (depot, [stop if isinstance(stop, Task) else delivery_of(*stop) for stop in stops])
            for depot, stops in loads
        ]
        self.legs = _legs(parts, vehicle, self.loads)
        self.calls = list(_calls(parts, vehicle, self.loads, self.legs, bookings))
        self.way_home = self.legs[-1][1]
        begins, ends = hours.shift(parts.problem, vehicle, day)
        self.begins, self.ends = max(begins, free[0]), min(ends, free[1])
        self._course = Course(
            (self.begins, self.ends),
            self.calls,
            self.way_home,
            self.ends,
            or_infinite(vehicle.max_duration),
            hours.break_hours(parts.problem, vehicle, day),
            vehicle.rest,
        )

    @cached_property
    def _timer(self) -> Timer:
        return Timer(self._course)

    @property
    def is_exact(self) -> bool:
        """Whether `best` is sure to be the best, and to be found if there is one."""
        return self._timer.is_exact

    def best(self) -> Route | None:
        """The route of least lateness and then least duration, if any keeps every rule of time."""
        return self._timer.best and self._route(self._timer.best)

    def quick(self) -> tuple[Route | None, bool]:
        """Like `best` and `is_exact`, but on a long route it keeps few choices open."""
        timer = Timer(self._course, max(_FEW_LABELS, _QUICK_LABELS_IN_ALL // len(self.legs)))
        return timer.best and self._route(timer.best), timer.is_exact

    def best_departure(self) -> float | None:
        return self._timer.best.start if self._timer.best else None

    def best_effort(self) -> Route:
        """The `best` route or, with none, one that breaks as few kinds of rule as it can."""
        return self._route(self._timer.best or _relaxed(self._course))

    def route(self, departure: float) -> Route:
        """Like `best_effort`, for a vehicle that leaves at this time."""
        if departure == self.best_departure():
            return self.best_effort()
        course = self._course._replace(departure=(departure, departure))
        return self._route(Timer(course).best or _relaxed(course))

    def earliest_departures(self) -> list[float]:
        """Lower bounds on when the vehicle leaves its start, and then each call."""
        return list(
            accumulate(self.calls, lambda now, call: _perform(call, now).end, initial=self.begins)
        )

    def latest_arrivals(self, first_ways: Sequence[list[Way]]) -> list[float]:
        """Upper bounds on when it reaches each call, and then its end, keeping all later hours.

        The call that it reaches is done in one of its `first_ways`, and later ones in their own.
        """
        due, found, drive = self.ends, [self.ends], self.way_home
        for call, ways in zip(reversed(self.calls), reversed(first_ways), strict=True):
            done_by, drive = due - drive, call.drive
            due = _latest_start(call.ways, done_by)
            found.append(due if ways is call.ways else _latest_start(ways, done_by))
        return found[::-1]

    def _route(self, timing: Timing) -> Route:
        pending = iter(timing.work)
        trips = []
        for depot, tasks in self.loads:
            _, load_start, load_end, dock = next(pending)
            stops = [_stop(task, next(pending)) for task in tasks]
            trips.append(loaded_trip(self.vehicle, depot, dock, (load_start, load_end), stops))
        return Route(
            vehicle=self.name,
            day=self.day,
            start=timing.start,
            end=timing.end,
            trips=tuple(trips),
            breaks=timing.breaks,
        )


def loads_of(parts: Parts, route: Route) -> list[Load]:
    """A route's sequence, without its times. A stop of a pattern keeps its day."""
    loads: list[Load] = []
    for trip in route.trips:
        tasks = [task_at(parts.orders[stop.order], stop) for stop in trip.stops]
        for position, (task, stop) in enumerate(zip(tasks, trip.stops, strict=True)):
            if task.order.patterns:
                days = days_kept(parts.problem, task.order, stop)
                tasks[position] = task._replace(days=tuple(days))
        depot = parts.depot_of(parts.vehicles[route.vehicle], trip.depot)
        loads.append((depot or parts.depots[trip.depot or ""], tasks))
    return loads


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


def _stop(task: Task, work: Work) -> Stop:
    return Stop(
        order=task.order.id,
        arrive=work.arrive,
        start=work.start,
        end=work.end,
        delivered=dict(task.delivered),
        collected=dict(task.collected),
        origin=task.origin,
    )


def _legs(
    parts: Parts, vehicle: Vehicle, trips: Sequence[tuple[Depot, list[Task]]]
) -> list[tuple[float, float]]:
    calls = [at for depot, tasks in trips for at in (depot.location, *(t.location for t in tasks))]
    pairs = zip([vehicle.start, *calls], [*calls, vehicle.end], strict=True)
    legs = [parts.roads.road(vehicle, *pair) or (0.0, 0.0) for pair in pairs]
    if calls and not parts.depots:
        legs[0] = (0.0, 0.0)
    return legs


def _calls(
    parts: Parts,
    vehicle: Vehicle,
    trips: Sequence[tuple[Depot, list[Task]]],
    legs: Sequence[tuple[float, float]],
    bookings: Bookings,
) -> Iterator[Call]:
    """Each loading and service in turn."""
    problem, loading = parts.problem, 0
    for index, (depot, tasks) in enumerate(trips):
        from_depot = [task for task in tasks if task.order.origin is None]
        load = sum(sum(task.delivered.values()) for task in from_depot)
        preloaded = is_preloaded(vehicle, depot, index)
        ways = loading_ways(problem, depot, load, bookings, preloaded=preloaded)
        release = max((task.order.release for task in from_depot), default=0.0)
        yield Call(depot.location, legs[loading][1], released(ways, release))
        origins = origins_of((task.order.id, task.origin) for task in tasks)
        here = depot.location
        for position, task in enumerate(tasks):
            ways = service_ways(problem, task, task.length(vehicle, here))
            here, limit, ride = task.location, task.order.max_ride_time, None
            if limit is not None and (position in origins or task.order.origin is None):
                ride = Ride(loading + 1 + origins.get(position, -1), limit)
            yield Call(here, legs[loading + 1 + position][1], ways, ride)
        loading += 1 + len(tasks)


def _relaxed(course: Course) -> Timing:
    """A timing for a course that has none, so that `check` can say what is wrong with it."""
    unlimited = course._replace(max_duration=math.inf)
    no_rides = unlimited._replace(calls=[call._replace(ride=None) for call in course.calls])
    easier = [unlimited] if course.max_duration < math.inf else []
    if has_rides := any(call.ride for call in course.calls):
        easier += [no_rides._replace(max_duration=course.max_duration), no_rides]
    if has_rides or course.breaks or course.rest:
        leaves = (course.departure[0], max(course.departure))
        home = Call("", course.way_home, [Way(0.0, [(0.0, course.ends)])])
        for kept in (course, no_rides):
            calls = [_with_no_close(call) for call in (*kept.calls, home)]
            easier.append(kept._replace(departure=leaves, calls=calls, way_home=0.0, ends=math.inf))
    for attempt in easier:
        if timing := Timer(attempt).best:
            return timing
    now, work = course.departure[0], []
    for call in course.calls:
        work.append(_perform(call, now))
        now = work[-1].end
    return Timing(course.departure[0], work, now + course.way_home)


def _with_no_close(call: Call) -> Call:
    last = max((closes for way in call.ways for _, closes in way.starts), default=0.0)
    if last == math.inf:
        return call
    after = call.ways[0]._replace(
        starts=[(last, math.inf)], due=last, lateness_cost=_COST_OF_BREAKING_HOURS
    )
    return call._replace(ways=[*call.ways, after])


def _latest_start(ways: Sequence[Way], done_by: float) -> float:
    starts = (
        min(closes, done_by - way.length)
        for way in ways
        for opens, closes in way.starts
        if opens + way.length <= done_by + TOLERANCE
    )
    return max(starts, default=-math.inf)


def _perform(call: Call, leaving: float) -> Work:
    """The work that ends the call soonest; at once, if it is too late."""
    arrive = leaving + call.drive
    options = [(hours.earliest(way.starts, arrive), way) for way in call.ways]
    start, way = min(options, key=lambda option: option[0] + option[1].length)
    if start == math.inf:
        start = arrive
    return Work(arrive, start, start + way.length, way.dock)
