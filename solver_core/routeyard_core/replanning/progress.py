"""Where one route stands at a moment, and what its vehicle can still do."""

from dataclasses import dataclass

from routeyard_core.check.hours import TOLERANCE, Span
from routeyard_core.check.parts import Parts, Usage
from routeyard_core.check.rules import dispatch
from routeyard_core.check.rules.access import may_load
from routeyard_core.model import Route, Trip, Vehicle
from routeyard_core.replanning.roster import Roster
from routeyard_core.replanning.subproblem import Offer


def loaded_trips(route: Route, until: float) -> tuple[Trip, ...]:
    """The trips whose loading has begun by `until`."""
    begun = [number for number, trip in enumerate(route.trips, 1) if trip.load_start <= until]
    return route.trips[: max(begun, default=0)]


@dataclass(frozen=True)
class Progress:
    """A route whose vehicle has set out: `done` stays, and `ahead` may change.

    A plan does not say when a vehicle leaves a stop, so it is taken to wait there for as long as
    the plan allows. The rest of the route can then be planned from that stop, exactly.
    """

    parts: Parts
    route: Route
    done: tuple[Trip, ...]
    until: float
    shift: Span

    @property
    def vehicle(self) -> Vehicle:
        return self.parts.vehicles[self.route.vehicle]

    @property
    def ahead(self) -> tuple[Trip, ...]:
        return self.route.trips[len(self.done) :]

    @property
    def place(self) -> str:
        if not self.done:
            return self.vehicle.start
        return self.parts.orders[self.done[-1].stops[-1].order].location

    @property
    def free_at(self) -> float:
        return self.done[-1].stops[-1].end if self.done else self.route.start

    @property
    def heading(self) -> str | None:
        """The place of its next depot, unless it is bound for its end."""
        depot = self.parts.depots.get(self.ahead[0].depot or "") if self.ahead else None
        return depot.location if depot else None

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
        if self.free_at >= self.until:
            return self.free_at
        if self.heading is not None:
            latest = self.ahead[0].load_start - self.drive_to(self.heading)
            return max(self.free_at, min(self.until, latest))
        if self.ahead or self.vehicle.end is None:
            return self.until
        # It is on its way home or there already, and gets to no depot sooner than from there.
        at_home, roads = max(self.until, self.route.end), self.parts.roads
        departures = (
            at_home
            + roads.time(self.vehicle, self.vehicle.end, depot.location)
            - self.drive_to(depot.location)
            for depot in self.parts.depots.values()
            if may_load(self.vehicle, depot)
        )
        return max([self.free_at, *departures])

    def offer(self, roster: Roster) -> Offer | None:
        """The vehicle as it goes on from `place`, unless it can make no further trip."""
        vehicle, leaves = self.vehicle, max(self.leaves, self.shift[0])
        way_home = 0.0 if self.ahead else self.drive_to(vehicle.end)
        if leaves + way_home > self.closes + TOLERANCE:
            return None
        changes: dict[str, object] = {}
        if self.done:
            if not dispatch.allows_another_trip(vehicle, usage := self._usage()):
                return None
            changes |= dispatch.limits_left(vehicle, usage)
            changes |= {"start": self.place, "preloaded": False, "max_duration": None}
        if self.heading is not None and leaves < self.until:
            changes["depots"] = self._depots_on_course()
        terms = roster.on_day(vehicle, self.route.day, (leaves, max(leaves, self.closes)))
        return Offer(
            self.route.vehicle,
            terms.model_copy(update=changes),
            paid=True,
            driving=True,
            least_priority=self._least_priority(),
        )

    def _usage(self) -> Usage:
        calls: list[str] = []
        for trip in self.done:
            calls.append(self.parts.depots[trip.depot or ""].location)
            calls += (self.parts.orders[stop.order].location for stop in trip.stops)
        *legs, _way_home = self.parts.roads.legs(self.vehicle, calls)
        distance, driving = sum(leg[0] for leg in legs), sum(leg[1] for leg in legs)
        return Usage(len(self.done), len(calls) - len(self.done), distance, driving)

    def _depots_on_course(self) -> tuple[str, ...]:
        """Having left already, it keeps to the places where it was to load."""
        depots = self.parts.depots
        planned = {depots[trip.depot].location for trip in self.ahead if trip.depot in depots}
        return tuple(
            depot.id
            for depot in depots.values()
            if depot.location in planned and may_load(self.vehicle, depot)
        )

    def _least_priority(self) -> int:
        relaxation = self.parts.problem.rules.priority_relaxation
        if relaxation is None or not self.done:
            return 0
        orders = (self.parts.orders[stop.order] for trip in self.done for stop in trip.stops)
        return max(order.priority for order in orders) - relaxation

    def continued(self, rest: Route | None) -> Route | None:
        """The whole route, given its further trips. With none, the vehicle goes to its end."""
        if not self.done:
            return rest
        if rest is not None:
            return self.route.model_copy(update={"trips": self.done + rest.trips, "end": rest.end})
        if not self.ahead:
            return self.route
        way_home = self.drive_to(self.vehicle.end)
        waits = self.vehicle.end is not None
        leaves = min(self.leaves, self.closes - way_home) if waits else self.free_at
        end = max(self.free_at, leaves) + way_home
        return self.route.model_copy(update={"trips": self.done, "end": end})
