"""A plan as its drivers see it: one call after another, with clock times."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple, Self

from routeyard_core.check import check
from routeyard_core.check.travel import Roads
from routeyard_core.errors import Fault, InputError
from routeyard_core.model import Plan, Problem, Route, Vehicle, calendar
from routeyard_core.model.times import Calendar

_SECONDS_A_DAY = 86_400


@dataclass
class Call:
    """One thing that a vehicle does. `name` is the order's or the depot's id."""

    activity: Literal["leave", "load", "deliver", "return"]
    location: str
    arrive: float
    start: float
    end: float
    name: str = ""
    trip: int | None = None
    stop: int | None = None
    dock: str | None = None
    goods: dict[str, float] = field(default_factory=dict)
    on_board: float = 0.0
    distance: float = 0.0
    """From the call before."""


class Itinerary(NamedTuple):
    """A route and its calls."""

    route: Route
    calls: list[Call]

    @property
    def distance(self) -> float:
        return sum(call.distance for call in self.calls)


class Clock(NamedTuple):
    """Reads times as minutes, or as seconds where a day lasts 86,400."""

    workday: float
    start_date: datetime.date | None = None

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return cls(problem.workday, problem.start_date)

    def date(self, day: int) -> str | None:
        """Such as "2027-01-06", if the problem has a start date."""
        date = self._calendar.date_of(day)
        return date.isoformat() if date else None

    def day_text(self, day: int) -> str:
        return self._calendar.day_text(day)

    @property
    def _calendar(self) -> calendar.Clock:
        return calendar.Clock(Calendar(self.workday, self.start_date), True, True)

    def day(self, time: float) -> int:
        return int((time + 1e-6) // self.workday) + 1

    def text(self, time: float, day: int) -> str:
        """Such as "08:30", or "day 3 00:20" if that is not on `day`."""
        own_day = self.day(time)
        since_midnight = max(0.0, time - (own_day - 1) * self.workday)
        minutes = int(since_midnight / (60 if self.workday == _SECONDS_A_DAY else 1) + 0.5)
        clock = f"{minutes // 60:02}:{minutes % 60:02}"
        return clock if own_day == day else f"{self.day_text(own_day)} {clock}"

    def window(self, span: tuple[float, float], day: int) -> str:
        """Such as "08:00-24:00". One that opens at the very start shows only its end."""
        opens, closes = span
        last_day = self.day(opens) if opens else day
        end = "24:00" if closes == last_day * self.workday else self.text(closes, last_day)
        return (
            f"{self.text(opens, day)}-{end}"
            if opens or day == self.day(closes - 1e-3) == 1
            else f"by {end}"
        )


def itineraries(problem: Problem, plan: Plan) -> list[Itinerary]:
    """Each route's calls. A plan that breaks the problem's rules is not handed to drivers."""
    if not (verdict := check(problem, plan)).valid:
        broken = [v for v in verdict.violations if v.code != "missing_order"]
        cause = "does not fit this problem, so it is not exported."
        raise InputError("the plan", cause, (Fault(v.place, v.detail) for v in broken))
    roads = Roads(problem)
    vehicles = {name: vehicle for vehicle in problem.vehicles for name in vehicle.names}
    depots = {depot.id: depot.location for depot in problem.depots}
    orders = {order.id: order.location for order in problem.orders}
    found = []
    for route in plan.routes:
        vehicle = vehicles[route.vehicle]
        calls = list(_calls(route, vehicle, depots, orders))
        for before, call in pairwise(calls):
            call.distance, driving = roads.leg(vehicle, before.location, call.location)
            if call.activity == "load":
                call.arrive = min(call.start, before.end + driving)
        found.append(Itinerary(route, calls))
    return found


def _calls(
    route: Route, vehicle: Vehicle, depots: dict[str, str], orders: dict[str, str]
) -> Iterator[Call]:
    yield Call("leave", vehicle.start, route.start, route.start, route.start)
    stop_number = 0
    for number, trip in enumerate(route.trips, 1):
        goods: dict[str, float] = {}
        for stop in trip.stops:
            for product, quantity in stop.delivered.items():
                goods[product] = goods.get(product, 0.0) + quantity
        times, on_board = (trip.load_start, trip.load_start, trip.load_end), trip.load
        place = depots[trip.depot or ""]
        yield Call(
            "load", place, *times, trip.depot or "", number, None, trip.dock, goods, on_board
        )
        for stop in trip.stops:
            stop_number += 1
            on_board = max(0.0, on_board - sum(stop.delivered.values()))
            times, place = (stop.arrive, stop.start, stop.end), orders[stop.order]
            yield Call(
                "deliver",
                place,
                *times,
                stop.order,
                number,
                stop_number,
                None,
                stop.delivered,
                on_board,
            )
    if vehicle.end is not None:
        yield Call("return", vehicle.end, route.end, route.end, route.end)
