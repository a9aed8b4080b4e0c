"""A plan laid against its problem, trip by trip, for the charts to draw."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from routeyard.reports.blocks import Tag
from routeyard.reports.timeline import Timeline
from routeyard_core.check import check
from routeyard_core.check.parts import Parts
from routeyard_core.check.tasks import loaded, moves_of
from routeyard_core.formats.exports.visits import Visit, Visits
from routeyard_core.model import Plan, Problem, Route, Trip, Vehicle
from routeyard_core.replanning import problem_after


@dataclass(frozen=True)
class Tour:
    """A trip, with the driving to its depot and, if it is the last, to the route's end."""

    route: Route
    trip: Trip
    vehicle: Vehicle
    tag: Tag
    name: str
    visits: list[Visit]
    path: list[str]
    """Locations: where the vehicle comes from, the depot, the stops, and perhaps its end.

    A trip without a depot has the first of them twice.
    """
    distance: float
    sets_off: float
    is_last: bool

    @property
    def load(self) -> float:
        """What it starts with."""
        return sum(loaded(moves_of(self.trip.stops)).values())

    @property
    def most_aboard(self) -> float:
        return max([self.load, *(visit.aboard for visit in self.visits)])


class Itinerary:
    """The plan may break rules. What names nothing in the problem is left to the verdict."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        problem = problem_after(problem, plan)
        self.problem, self.plan = problem, plan
        self.parts = Parts(problem)
        self.verdict = check(problem, plan)
        self.timeline = Timeline(problem, plan)
        routes = [route for route in plan.routes if route.vehicle in self.parts.vehicles]
        self.vehicles = sorted({route.vehicle for route in routes}, key=_natural_order)
        self._row = {name: row for row, name in enumerate(self.vehicles)}
        routes.sort(key=lambda route: (self._row[route.vehicle], route.start))
        self._visits = Visits(self.parts, routes)
        self.tours = [tour for route in routes for tour in self._tours(route)]
        self.days = sorted({tour.tag.day for tour in self.tours})
        self.visits = [visit for tour in self.tours for visit in tour.visits]
        self.collects = any(visit.collects for visit in self.visits)
        served = {visit.order.id for visit in self.visits if not visit.stop.origin}
        self.unserved = [order for order in problem.orders if order.id not in served]

    def distance_by_day(self) -> dict[int, float]:
        distances: defaultdict[int, float] = defaultdict(float)
        for tour in self.tours:
            distances[tour.tag.day] += tour.distance
        return dict(sorted(distances.items()))

    def _tours(self, route: Route) -> Iterator[Tour]:
        depots, roads = self.parts.depots, self.parts.roads
        vehicle = self.parts.vehicles[route.vehicle]
        here, now = vehicle.start, route.start
        for count, trip in enumerate(route.trips, 1):
            visits = self._visits.of(trip)
            depot = depots[trip.depot].location if trip.depot in depots else here
            path = [here, depot, *(visit.location for visit in visits)]
            is_last = count == len(route.trips)
            if is_last and vehicle.end is not None:
                path.append(vehicle.end)
            day = route.day if vehicle.days else self.timeline.day_of(trip.load_start)
            when = f", {self.timeline.day_text(day)}" if vehicle.days else ""
            name = f"{route.vehicle}{when}, trip {count}"
            legs = pairwise(path[1:] if trip.depot is None else path)
            distance = sum(roads.leg(vehicle, *leg)[0] for leg in legs)
            tag = Tag(self._row[route.vehicle], day)
            yield Tour(route, trip, vehicle, tag, name, visits, path, distance, now, is_last)
            here, now = path[-1], visits[-1].stop.end if visits else trip.load_end


def _natural_order(name: str) -> tuple[list[str], str]:
    """Puts van#2 before van#10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)], name
