"""Where one route stands at a moment, and what its vehicle can still do."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from routeyard_core.check.hours import TOLERANCE, Span
from routeyard_core.check.parts import Parts, Usage
from routeyard_core.check.rules import dispatch
from routeyard_core.check.rules.access import may_load
from routeyard_core.model import Break, Route, Trip, Vehicle
from routeyard_core.replanning.locks.pauses import Driver, renumbered
from routeyard_core.replanning.locks.positions import Leg, legs_of, place_of_trip, usage_of
from routeyard_core.replanning.locks.roster import on_day
from routeyard_core.replanning.locks.subproblem import Offer
from routeyard_core.replanning.repeats import VisitDays


class Onward(NamedTuple):
    """A route's vehicle as a derived problem has it, from its last fixed work on."""

    terms: Vehicle
    leaves: float
    driver: Driver
    breaks: Sequence[int]
    """The position in the real vehicle's breaks of each of its own."""

    def real_pauses(self, pauses: Iterable[Break]) -> tuple[Break, ...]:
        """All of the route's, given those of the derived route."""
        return (*self.driver.pauses, *renumbered(pauses, self.breaks))

    def own_pauses(self, route: Route) -> tuple[Break, ...]:
        """Those of the real route that are still to come."""
        numbers: dict[int | None, int | None] = {n: at for at, n in enumerate(self.breaks)}
        numbers[None] = None
        return tuple(
            pause.model_copy(update={"index": numbers[pause.index]})
            for pause in route.breaks
            if pause.index in numbers and pause not in self.driver.pauses
        )


@dataclass(frozen=True)
class Progress:
    """A route whose vehicle has set out: `done` stays, and `ahead` may change.

    A plan does not say when a vehicle leaves a stop, so it is taken to wait there for as long as
    the plan allows. The rest of the route can then be planned from that stop, exactly.
    """

    parts: Parts
    route: Route
    done: tuple[Trip, ...]
    """The last may lack the stops that are still to come."""
    until: float
    shift: Span
    held_until: float = 0.0
    """It leaves `place` no earlier, because it is late or has changed its course."""
    visit_days: VisitDays = field(default_factory=dict)

    @property
    def vehicle(self) -> Vehicle:
        return self.parts.vehicles[self.route.vehicle]

    @property
    def ahead(self) -> tuple[Trip, ...]:
        return self.route.trips[len(self.done) :]

    @cached_property
    def legs(self) -> list[Leg]:
        return list(legs_of(self.parts, self.route, self.done))

    @cached_property
    def driver(self) -> Driver:
        return Driver(self.parts, self.route, self.done, self.until)

    @property
    def place(self) -> str:
        return self.legs[-1].place if self.done else self.vehicle.start

    @property
    def free_at(self) -> float:
        return self.legs[-1].work_ends if self.done else self.route.start

    @property
    def heading(self) -> str | None:
        """The place of its next depot, unless it is bound for its end."""
        return place_of_trip(self.parts, self.vehicle, self.ahead[0]) if self.ahead else None

    @property
    def closes(self) -> float:
        most = self.vehicle.max_duration
        if most is None or not self.done:
            return self.shift[1]
        return min(self.shift[1], self.route.start + most)

    def drive_to(self, destination: str | None) -> float:
        return self.parts.roads.time(self.vehicle, self.place, destination)

    @property
    def leaves(self) -> float:
        """When it leaves `place` for another trip, at the earliest."""
        return max(self._leaves_as_planned, self.held_until)

    @property
    def _leaves_as_planned(self) -> float:
        if self.free_at >= self.until:
            return self.free_at
        if not self.done and self.driver.on_this_leg:  # A route holds its breaks, so it has begun.
            return self.free_at
        if self.heading is not None:
            latest = self.ahead[0].load_start - self.drive_to(self.heading)
            to_come = (
                p for p in self.route.breaks if self.until < p.start < self.ahead[0].load_start
            )
            latest -= sum(pause.end - pause.start for pause in to_come)
            return max(self.free_at, min(self.until, latest))
        if self.ahead or self.vehicle.end is None:
            return self.until
        # It is on its way home or there already, and gets to no depot sooner than from there.
        at_home, roads = max(self.until, self.route.end), self.parts.roads
        departures = (
            at_home + roads.time(self.vehicle, self.vehicle.end, place) - self.drive_to(place)
            for place in self._loading_places(None)
        )
        return max([self.free_at, *filter(math.isfinite, departures)])

    def offer(self) -> Offer | None:
        """The vehicle as it goes on from `place`, unless it can make no further trip."""
        way_home = 0.0 if self.ahead else self.drive_to(self.vehicle.end)
        if (
            onward := self._to_a_depot
        ) is None or onward.leaves + way_home > self.closes + TOLERANCE:
            return None
        return self.offered(onward)

    def offered(self, onward: Onward) -> Offer:
        return Offer(
            self.route.vehicle,
            onward.terms,
            paid=True,
            driving=True,
            least_priority=self._least_priority(),
            driven=onward.driver.driven if self.done and self.vehicle.rest else 0.0,
        )

    @cached_property
    def _to_a_depot(self) -> Onward | None:
        vehicle, leaves = self.vehicle, max(self.leaves, self.shift[0])
        if self.done and not (
            self.parts.depots and dispatch.allows_another_trip(vehicle, self.usage)
        ):
            return None
        has_left = self.heading is not None and leaves < self.until
        depots = self._depots_on_course() if has_left else vehicle.depots
        onward = self.onward(leaves, self._loading_places(depots))
        return onward._replace(terms=onward.terms.model_copy(update={"depots": depots}))

    def onward(self, leaves: float, first_places: Iterable[str | None]) -> Onward:
        """It may have to leave later than asked, for the sake of the driver's pauses."""
        vehicle, driver, changes = self.vehicle, self.driver, dict[str, object]()
        breaks = dict(enumerate(vehicle.breaks))
        if self.done:
            if vehicle.breaks or vehicle.rest:
                drives = [time for time in map(self.drive_to, first_places) if time < math.inf]
                leaves, driver = driver.set_out(leaves, min(drives or [0]), max(drives or [0]))
                breaks = driver.breaks_left()
            changes |= dispatch.limits_left(vehicle, self.usage)
            changes |= {"start": self.place, "preloaded": False, "max_duration": None}
            changes["breaks"] = tuple(breaks.values())
            if vehicle.overtime_after is not None:
                spent = leaves - self.route.start
                changes["overtime_after"] = max(0.0, vehicle.overtime_after - spent)
        span = (leaves, max(leaves, self.closes))
        terms = on_day(self.parts.problem, vehicle, self.route.day, span)
        return Onward(terms.model_copy(update=changes), leaves, driver, list(breaks))

    @property
    def usage(self) -> Usage:
        return usage_of(self.legs, len(self.done))

    def _loading_places(self, depots: Sequence[str] | None) -> list[str]:
        return [
            depot.location
            for depot in self.parts.depots.values()
            if may_load(self.vehicle, depot) and (depots is None or depot.id in depots)
        ]

    def _depots_on_course(self) -> tuple[str, ...]:
        """Having left already, it keeps to the places where it was to load."""
        planned = {place_of_trip(self.parts, self.vehicle, trip) for trip in self.ahead}
        return tuple(
            depot.id
            for depot in self.parts.depots.values()
            if depot.location in planned and may_load(self.vehicle, depot)
        )

    def _least_priority(self) -> int:
        relaxation = self.parts.problem.rules.priority_relaxation
        return 0 if relaxation is None else self.last_priority - relaxation

    @property
    def last_priority(self) -> int:
        """That of the least urgent order so far."""
        orders = (self.parts.orders[stop.order] for trip in self.done for stop in trip.stops)
        return max((order.priority for order in orders), default=0)

    def start(self) -> Route | None:
        """Its trips to come, as a route of the derived problem."""
        if not self.ahead or (onward := self._to_a_depot) is None:
            return None
        changes = {"start": self.leaves, "trips": self.ahead}
        if self.route.breaks:
            changes |= {"start": onward.leaves, "breaks": onward.own_pauses(self.route)}
        return self.route.model_copy(update=changes)

    def continued(self, rest: Route | None) -> Route | None:
        """The whole route, given its further trips. With none, the vehicle goes to its end."""
        if not self.done:
            return rest
        if rest is not None and self._to_a_depot:
            pauses = self._to_a_depot.real_pauses(rest.breaks)
            changes = {"trips": self.done + rest.trips, "end": rest.end, "breaks": pauses}
            return self.route.model_copy(update=changes)
        if not self.ahead:
            return self.route
        leaves = min(self.leaves, self.closes - self.drive_to(self.vehicle.end))
        return self.homeward(leaves)

    def homeward(self, leaves: float) -> Route:
        """The route with no more than `done`. An open one ends with its last work."""
        way_home, free_at = self.drive_to(self.vehicle.end), self.free_at
        leaves = free_at if self.vehicle.end is None else max(free_at, leaves, self.held_until)
        way_home = way_home if way_home < math.inf else 0.0  # `check` will name the missing road.
        end, pauses = self.driver.arrive(way_home, leaves + way_home, is_last=True)
        return self.route.model_copy(
            update={"trips": self.done, "end": end, "breaks": tuple(pauses)}
        )
