"""What a plan leaves to be worked out about each stop: its place, the load aboard, its lateness."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from routeyard_core.check import hours
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.visits.patterns import days_served, visits_by_order
from routeyard_core.check.tasks import aboard, moves_of, task_at
from routeyard_core.check.timing import arrival_after
from routeyard_core.model import Break, Order, Route, Stop, Trip


class Visit(NamedTuple):
    """`aboard` is the load on leaving. `turn` tells an order's stops apart, as "part 1 of 3"."""

    stop: Stop
    order: Order
    location: str
    aboard: float
    late: float
    turn: str

    @property
    def delivers(self) -> bool:
        """An order with no goods at all, such as a repair, counts as a delivery."""
        order = self.order
        return not self.stop.origin and bool(
            order.origin or order.loads_at_depot or not order.has_pickup
        )

    @property
    def collects(self) -> bool:
        return self.stop.origin or self.order.has_pickup

    @property
    def activity(self) -> str:
        return ", ".join(["deliver"] * self.delivers + ["collect"] * self.collects)


class Visits:
    """Of routes that may break rules. A stop of an unknown order is left out."""

    def __init__(self, parts: Parts, routes: Sequence[Route]) -> None:
        self._parts = parts
        self._stops: defaultdict[tuple[str, bool], list[Stop]] = defaultdict(list)
        for stop in (stop for route in routes for trip in route.trips for stop in trip.stops):
            self._stops[stop.order, stop.origin].append(stop)
        self._pattern_lateness: dict[int, float] = {}
        if any(order.patterns and order.max_lateness for order in parts.problem.orders):
            for name, visits in visits_by_order(parts, routes).items():
                days = days_served(parts.orders[name], visits) or ()
                for day, visit in zip(days, visits, strict=False):
                    self._pattern_lateness[id(visit.stop)] = visit.lateness[day]

    def of(self, trip: Trip) -> list[Visit]:
        loads = aboard(moves_of(trip.stops))[1:]
        return [
            Visit(
                stop,
                order,
                task_at(order, stop).location,
                max(0.0, round(sum(load.values()), 6)),
                self._lateness(order, stop),
                self._turn(order, stop),
            )
            for stop, load in zip(trip.stops, loads, strict=True)
            if (order := self._parts.orders.get(stop.order))
        ]

    def _lateness(self, order: Order, stop: Stop) -> float:
        if not order.max_lateness or stop.origin:
            return 0.0
        late = self._pattern_lateness.get(id(stop))
        if late is None:
            late = hours.lateness(self._parts.problem, order, stop.start, stop.end)
        return round(late, 3)

    def _turn(self, order: Order, stop: Stop) -> str:
        stops = self._stops[stop.order, stop.origin]
        if len(stops) < 2:
            return ""
        in_turn = sorted(stops, key=lambda one: one.start)
        number = next(n for n, one in enumerate(in_turn, 1) if one is stop)
        return f"{'part' if order.splittable else 'visit'} {number} of {len(stops)}"


def pause_name(pause: Break) -> str:
    return "rest" if pause.index is None else "break"


def arrival(sets_off: float, drive: float, pauses: Iterable[Break]) -> float:
    """When a drive is over that starts at once, and stops only for the driver's pauses."""
    return arrival_after(sets_off, drive, [one for one in pauses if one.start >= sets_off - 1e-3])


def without(start: float, end: float, pauses: Iterable[Break]) -> Iterator[tuple[float, float]]:
    """The parts of a span that no pause takes."""
    for pause in pauses:
        if pause.start < end and pause.end > start:
            yield start, max(start, pause.start)
            start = min(pause.end, end)
    yield start, end
