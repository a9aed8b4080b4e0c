"""Vehicles by name, and the shifts in which they can drive."""

from typing import NamedTuple

from routeyard_core.check import hours
from routeyard_core.check.hours import Span
from routeyard_core.model import Problem, Route, Vehicle
from routeyard_core.model.limits import LARGEST_NUMBER

FOREVER = LARGEST_NUMBER
"""The latest time that a problem can state."""


def finite(span: Span) -> Span:
    return min(FOREVER, span[0]), min(FOREVER, span[1])


class Slot(NamedTuple):
    """One vehicle on one of its days: room for one route."""

    vehicle: str
    day: int


def slot_of(route: Route) -> Slot:
    return Slot(route.vehicle, route.day)


def on_day(problem: Problem, vehicle: Vehicle, day: int, shift: Span) -> Vehicle:
    """The vehicle on one day only, within a span of the timeline."""
    changes: dict[str, object] = {"days": (day,) if vehicle.days else None}
    if shift != finite(hours.shift(problem, vehicle, day)):
        offset = (day - 1) * problem.workday
        changes["shift"] = (max(0.0, shift[0] - offset), max(0.0, shift[1] - offset))
    return vehicle.model_copy(update=changes)


class Roster:
    """The vehicles of a problem, one by one."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.types = {name: vehicle for vehicle in problem.vehicles for name in vehicle.names}

    def shift(self, vehicle: Vehicle, day: int) -> Span:
        """A day's shift on the problem's timeline."""
        return finite(hours.shift(self._problem, vehicle, day))

    def separate_shifts(self, name: str, routes: dict[Slot, Route]) -> dict[int, Span]:
        """A vehicle's shifts by day, cut so that none overlaps another, around its routes."""
        vehicle = self.types[name]
        days = vehicle.days or (1,)
        shifts: dict[int, Span] = {}
        earliest = 0.0
        for day, following in zip(days, (*days[1:], None), strict=True):
            opens, closes = self.shift(vehicle, day)
            if following is not None:
                route = routes.get(Slot(name, day))
                handover = max(self.shift(vehicle, following)[0], route.end if route else 0.0)
                closes = min(closes, handover)
            opens = max(opens, earliest)
            earliest = max(opens, closes)
            shifts[day] = (opens, earliest)
        return shifts
