"""A plan as its drivers see it: one call after another, with clock times."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, pairwise
from typing import Literal, NamedTuple, Self

from routeyard_core.check import check
from routeyard_core.check.parts import Parts
from routeyard_core.check.tasks import loaded, moves_of
from routeyard_core.errors import Fault, InputError
from routeyard_core.formats.exports.visits import Visit, Visits, arrival
from routeyard_core.model import Plan, Problem, Route, calendar
from routeyard_core.model.times import Calendar

_SECONDS_A_DAY = 86_400


@dataclass
class Call:
    """One thing that a vehicle does. `name` is the order's or the depot's id.

    `goods` are delivered or loaded. With no depots, the vehicle leaves with them.
    """

    activity: Literal["leave", "load", "deliver", "collect", "return"]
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
    visit: Visit | None = None
    """At a stop."""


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

    def length(self, duration: float) -> float:
        """In minutes."""
        return round(duration / (60 if self.workday == _SECONDS_A_DAY else 1), 2)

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
    parts = Parts(problem)
    visits, found = Visits(parts, plan.routes), []
    for route in plan.routes:
        vehicle = parts.vehicles[route.vehicle]
        calls = list(_calls(route, parts, visits))
        for before, call in pairwise(calls):
            call.distance, driving = parts.roads.leg(vehicle, before.location, call.location)
            if call.activity == "load":
                call.arrive = min(call.start, arrival(before.end, driving, route.breaks))
        found.append(Itinerary(route, calls))
    return found


def _calls(route: Route, parts: Parts, visits: Visits) -> Iterator[Call]:
    vehicle, numbers = parts.vehicles[route.vehicle], count(1)
    leave = Call("leave", vehicle.start, route.start, route.start, route.start)
    if route.trips[0].depot is None:
        leave.goods, leave.on_board = loaded(moves_of(route.trips[0].stops)), route.trips[0].load
    yield leave
    for number, trip in enumerate(route.trips, 1):
        if trip.depot is not None:
            place, goods = parts.depots[trip.depot].location, loaded(moves_of(trip.stops))
            times = trip.load_start, trip.load_start, trip.load_end
            yield Call("load", place, *times, trip.depot, number, None, trip.dock, goods, trip.load)
        for visit in visits.of(trip):
            stop = visit.stop
            yield Call(
                "deliver" if visit.delivers else "collect",
                visit.location,
                *(stop.arrive, stop.start, stop.end),
                name=stop.order,
                trip=number,
                stop=next(numbers),
                goods=stop.delivered,
                on_board=visit.aboard,
                visit=visit,
            )
    if vehicle.end is not None:
        yield Call("return", vehicle.end, route.end, route.end, route.end)
