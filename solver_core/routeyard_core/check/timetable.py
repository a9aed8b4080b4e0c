"""When vehicles and docks are taken, so that one more route can be fitted in."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from routeyard_core.check.hours import TOLERANCE, Span
from routeyard_core.check.itinerary import Itinerary, Load
from routeyard_core.check.parts import Parts
from routeyard_core.check.routes import RouteAudit
from routeyard_core.model import Route


def dock_bookings(route: Route) -> Iterator[tuple[tuple[str, str], Span]]:
    """Each dock that the route takes, by its depot's id and its own, and when."""
    for trip in route.trips:
        if trip.dock is not None:
            yield (trip.depot or "", trip.dock), (trip.load_start, trip.load_end)


def overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] - TOLERANCE and other[0] < one[1] - TOLERANCE


class Timetable:
    """Some routes that keep their times."""

    def __init__(self, parts: Parts, routes: Iterable[Route] = ()) -> None:
        self.parts = parts
        self.shifts: defaultdict[str, dict[int, Route]] = defaultdict(dict)
        self._bookings: defaultdict[tuple[str, str], list[Span]] = defaultdict(list)
        for route in routes:
            self.add(route)

    def add(self, route: Route) -> None:
        self.shifts[route.vehicle][self.day_of(route)] = route
        for dock, span in dock_bookings(route):
            self._bookings[dock].append(span)

    def remove(self, route: Route) -> None:
        del self.shifts[route.vehicle][self.day_of(route)]
        for dock, span in dock_bookings(route):
            self._bookings[dock].remove(span)

    def routes(self) -> list[Route]:
        return [route for days in self.shifts.values() for route in days.values()]

    def day_of(self, route: Route) -> int:
        return route.day if self.parts.vehicles[route.vehicle].days else 1

    def free(self, name: str, day: int) -> Span:
        """The time between the vehicle's routes on earlier and on later days."""
        routes = self.shifts[name].items()
        return (
            max((route.end for other, route in routes if other < day), default=0.0),
            min((route.start for other, route in routes if other > day), default=math.inf),
        )

    def admits(self, route: Route) -> bool:
        """Whether the route's vehicle and docks are free at the times that it has."""
        since, until = self.free(route.vehicle, self.day_of(route))
        return (
            since <= route.start + TOLERANCE
            and route.end <= until + TOLERANCE
            and not any(
                overlap(span, taken)
                for dock, span in dock_bookings(route)
                for taken in self._bookings[dock]
            )
        )

    def itinerary(self, name: str, day: int, loads: Sequence[Load]) -> Itinerary:
        return Itinerary(self.parts, name, day, loads, self._bookings, self.free(name, day))

    def fitted(self, name: str, day: int, loads: Sequence[Load]) -> Route | None:
        """The best-timed route for these loads, unless each would break a rule."""
        itinerary = self.itinerary(name, day, loads)
        if (route := itinerary.best()) is None:
            return None
        return None if RouteAudit(self.parts, itinerary.vehicle, 0, route).violations else route
