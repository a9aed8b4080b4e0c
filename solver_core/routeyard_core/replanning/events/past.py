"""Brings a plan's begun routes in line with what has happened since it was made."""

import math
from collections.abc import Iterator, Sequence

from routeyard_core.check.parts import Parts
from routeyard_core.check.routes import RouteAudit
from routeyard_core.check.rules.access import may_serve
from routeyard_core.check.tasks import origins_of
from routeyard_core.check.violations import place_of
from routeyard_core.errors import Fault, InputError
from routeyard_core.model import Problem, Route, Stop, Trip
from routeyard_core.model.replan import Event, Replan, Waiting
from routeyard_core.replanning.aftermath import amended, cancelled_in, closings_in, pins_in
from routeyard_core.replanning.events.accepting import failed_stop
from routeyard_core.replanning.events.allowances import ROUTE_LIMITS
from routeyard_core.replanning.events.removed import RemovedOrders
from routeyard_core.replanning.events.settling import Settling, Trouble
from routeyard_core.replanning.events.stand_ins import StandIns
from routeyard_core.replanning.locks.positions import (
    loaded_trips,
    place_of_stop,
    place_of_trip,
    stops_begun,
    with_stops,
)
from routeyard_core.replanning.locks.progress import Progress
from routeyard_core.replanning.locks.roster import Roster, Slot, slot_of
from routeyard_core.replanning.repeats import visit_days

PLACE = "the plan to lock"
WAY_OUT = "Restore that in the problem, or lock an earlier time."
_MOST_NAMED = 8


class Past:
    """`routes` with every trip that has begun complete and possible, and the `record` of that."""

    def __init__(self, problem: Problem, routes: Sequence[Route], record: Replan) -> None:
        self._until = until = -1.0 if record.until is None else record.until
        self._parts = parts = Parts(amended(problem, record, routes))
        self._roster, self._closings = Roster(parts.problem), closings_in(record)
        earlier = closings_in(Replan(events=record.earlier_events))
        self._retired = {name for name, at in earlier.items() if at <= until}
        """The vehicles whose routes an earlier replan has brought to an end."""
        self._cancelled, self._pins = cancelled_in(record), pins_in(problem, record)
        self._stand_ins = StandIns(parts, record.stand_ins, record.locations)
        self._waiting = {one.order: one for one in record.waiting}
        self._held, self._events = dict(record.delayed), record.events
        self._notes: list[str] = []
        self._failed: dict[Slot, dict[str, float]] = {}
        """The orders that failed on each route's trip under way, and when."""
        self.routes = [_on_its_day(route, parts) for route in routes]
        if faults := list(self._unknown_names()):
            raise InputError.of(faults)
        self._days = visit_days(parts.problem, self.routes)
        removed = RemovedOrders(parts, self._stand_ins)
        self.routes = [removed.restored(route, self._cut(route)) for route in self.routes]
        if served := _listed(removed.served) if removed.served else "":
            self._notes.append(
                f"The problem no longer has {served}, which had been served. Each such stop is "
                "kept, at a place that fits its times."
            )
        for event in (event for event in record.events if event.kind == "failed"):
            self._fail(event.order or "")
        delays = self._delays()
        self.routes = [
            self._mended(route, delays.get(slot_of(route), 0.0)) for route in self.routes
        ]
        used = {
            stop.order
            for route in self.routes
            for trip in loaded_trips(route, until)
            for stop in trip.stops
        }
        changes = {
            "stand_ins": tuple(one for one in self._stand_ins.by_id.values() if one.id in used),
            "locations": tuple(self._stand_ins.locations.values()),
            "waiting": tuple(self._waiting.values()),
            "delayed": self._held,
            "notes": tuple(self._notes),
        }
        self.record = record.model_copy(update=changes)

    def _cut(self, route: Route) -> float:
        """After a breakdown, nothing more of the vehicle's plan has happened."""
        return min(self._until, self._closings.get(route.vehicle, math.inf))

    def _done(self, route: Route) -> tuple[Trip, ...]:
        return loaded_trips(route, self._cut(route))

    def _unknown_names(self) -> Iterator[Fault]:
        """Faults that make it impossible to follow a kept trip."""
        parts, seen = self._parts, set[Slot]()
        for index, route in enumerate(self.routes):
            done, place = self._done(route), f"{PLACE}, {place_of(index, route)}"
            if slot_of(route) in seen:
                day = parts.clock.day_text(route.day)
                yield Fault(place, f"is the vehicle's second route on {day}.")
            seen.add(slot_of(route))
            if not all(trip.stops for trip in done):
                yield Fault(place, "has a trip with no stops.")
            locked = parts.clock.time_text(self._until)
            cause = f"is on a trip loaded by {locked}, but not in the problem."
            if done and (vehicle := parts.vehicles.get(route.vehicle)) is None:
                way_out = "Keep it there, and take it out of service by an event."
                yield Fault(place, f'vehicle "{route.vehicle}" {cause} {way_out}')
            elif done and vehicle:
                gone = (trip.depot for trip in done if not parts.depot_of(vehicle, trip.depot))
                yield from (Fault(place, f'depot "{name}" {cause} {WAY_OUT}') for name in gone)

    def _fail(self, order: str) -> None:
        """The stop stays, and serves nobody. On a trip under way, its goods are still aboard."""
        if (found := failed_stop(self.routes, order, self._until)) is None:
            return  # The same event, given twice.
        index, number, position = found
        route, parts, stand_ins = self.routes[index], self._parts, self._stand_ins
        trip, vehicle, done = route.trips[number], parts.vehicles[route.vehicle], self._done(route)
        stops, stop = list(trip.stops), trip.stops[position]
        if number >= len(done) or stop.start > self._closings.get(route.vehicle, math.inf):
            return  # The vehicle broke down before it got there.
        name, place = stand_ins.new_id(order, "failed"), place_of_stop(parts, stop)
        origins = origins_of((one.order, one.origin) for one in stops)
        is_over = number < len(done) - 1 or (
            len(done) == len(route.trips) and route.end <= self._cut(route)
        )
        if is_over or route.vehicle in self._retired:
            paired = [origins[position]] if position in origins else []
            collection = (
                (stops[paired[0]], place_of_stop(parts, stops[paired[0]])) if paired else None
            )
            stand_ins.add("failed", name, vehicle, stop, place, collection)
            for at in (*paired, position):
                stops[at] = stops[at].model_copy(update={"order": name})
            ended = route.trips[number + 1].load_start if number + 1 < len(done) else route.end
            ends_at = (
                place_of_trip(parts, vehicle, done[number + 1])
                if number + 1 < len(done)
                else vehicle.end
            )
            self._wait(order, ended, ends_at or place_of_stop(parts, stops[-1]), collect=False)
            self._notes.append(f"The goods of {order} came back when its trip ended.")
        else:
            empty = stop.model_copy(update={"delivered": {}, "collected": {}, "origin": False})
            stand_ins.add("failed", name, vehicle, empty, place, has_goods=False)
            stops[position] = empty.model_copy(update={"order": name})
            if stop.origin:
                stops = [one for at, one in enumerate(stops) if origins.get(at) != position]
            else:  # A delivery that is never reached, and so comes back like any other.
                stops.append(stop.model_copy(update={"start": math.inf}))
            self._failed.setdefault(slot_of(route), {})[order] = stop.start
        trips = (*route.trips[:number], with_stops(trip, stops), *route.trips[number + 1 :])
        self.routes[index] = route.model_copy(update={"trips": trips})

    def _delays(self) -> dict[Slot, float]:
        """Of late vehicles that have loaded. The others are held at their start."""
        delays: dict[Slot, float] = {}
        for event in (event for event in self._events if event.kind == "late"):
            name, delay = (
                event.vehicle or "",
                (event.minutes or 0.0) * self._parts.clock.calendar.minute,
            )
            own = sorted((r for r in self.routes if r.vehicle == name), key=lambda r: r.start)
            vehicle = self._parts.vehicles[name]
            is_due = (
                r.end > self._until or self._roster.shift(vehicle, r.day)[1] > self._until
                for r in own
            )
            route = next((route for route, due in zip(own, is_due, strict=True) if due), None)
            if route and self._done(route):
                delays[slot_of(route)] = delays.get(slot_of(route), 0.0) + delay
            else:
                leaves = self._progress(route).leaves if route else self._until
                self._held[name] = max(leaves, self._held.get(name, 0.0)) + delay
        return delays

    def _progress(self, route: Route) -> Progress:
        opens, closes = self._roster.shift(self._parts.vehicles[route.vehicle], route.day)
        closes = min(closes, self._closings.get(route.vehicle, math.inf))
        until = max([self._cut(route), *self._failed.get(slot_of(route), {}).values()])
        held = self._held.get(route.vehicle, 0.0)
        return Progress(
            self._parts, route, self._done(route), until, (opens, closes), held, self._days
        )

    def _mended(self, route: Route, delay: float) -> Route:
        if not self._done(route) or route.vehicle in self._retired:
            return route
        progress, name = self._progress(route), route.vehicle
        trip, failed = progress.done[-1], self._failed.get(slot_of(route), {})
        made = stops_begun(trip, progress.until)

        def is_barred(stop: Stop) -> bool:
            order = self._parts.orders[stop.order]
            return (
                stop.order in self._stand_ins.by_id
                or stop.order in self._cancelled
                or stop.order in failed
                or self._pins.get(stop.order, name) != name
                or not may_serve(progress.vehicle, name, order)
            )

        to_come = [stop for stop in trip.stops[made:] if not self._stand_ins.is_return(stop)]
        is_broken = self._closings.get(name, math.inf) <= self._until
        is_new = any(event.vehicle == name and event.kind != "pin" for event in self._events)
        is_troubled = failed or (is_new and made < len(trip.stops)) or any(map(is_barred, to_come))
        if is_troubled or (to_come and self._breaks_a_rule(progress, made)):
            trouble = Trouble(is_barred, 0.0 if is_broken else delay, is_broken)
            settled = Settling(progress, trouble, self._stand_ins).settled()
            self._held[name] = settled.leaves
            self._take_back(name, settled.returns, is_broken)
            return settled.route
        if delay and not is_broken:
            if progress.ahead or route.end <= self._until:
                self._held[name] = progress.leaves + delay
                return route
            leaves = route.end + delay - progress.drive_to(progress.vehicle.end)
            self._held[name] = leaves
            return progress.homeward(leaves)
        return route

    def _breaks_a_rule(self, progress: Progress, made: int) -> bool:
        """In the problem as it is now, at a stop that is still to come or in a route's limit."""
        route, number = progress.route, len(progress.done) - 1
        positions = range(made, len(progress.done[-1].stops))
        to_come = {place_of(0, route, number, position) for position in positions}
        return any(
            found.place in to_come or found.code in ROUTE_LIMITS
            for found in RouteAudit(self._parts, progress.vehicle, 0, route).violations
        )

    def _take_back(self, vehicle: str, stops: Sequence[Stop], is_broken: bool) -> None:
        if not stops:
            return
        parts, orders = self._parts, [self._stand_ins.by_id[stop.order].order for stop in stops]
        place, ends = place_of_stop(parts, stops[-1]), stops[-1].end
        collect = is_broken and any(_collects_from(event, vehicle) for event in self._events)
        wanted = [
            name
            for name in dict.fromkeys(orders)
            if name not in self._cancelled
            and name not in self._stand_ins.by_id
            and name in parts.orders
        ]
        for name in wanted:
            self._wait(name, self._until if is_broken else ends, place, collect=collect)
        goods, clock = f"the goods of {_listed(list(dict.fromkeys(orders)))}", parts.clock
        if is_broken:
            how = "collected from it" if collect else "loaded anew at a depot"
            again = f" Those still wanted are {how}, if another vehicle can deliver them."
            self._notes.append(f"{vehicle} stopped with {goods} aboard.{again * bool(wanted)}")
            return
        depots = (depot.id for depot in parts.depots.values() if depot.location == place)
        again = " Those still wanted can be loaded again from then on." * bool(wanted)
        where = f"back to {next(depots, place)} at {clock.time_text(ends)}"
        self._notes.append(f"{vehicle} brings {goods} {where}.{again}")

    def _wait(self, name: str, release: float, place: str, *, collect: bool) -> None:
        """A shipment's goods exist only once, so it is always collected where they are."""
        order = self._parts.orders[name]
        may_move = not (order.patterns or order.splittable or order.partial)
        moves = may_move and (order.origin is not None or collect)
        self._waiting[name] = Waiting(order=name, release=release, origin=place if moves else None)
        if moves:
            self._stand_ins.keep_places(place)


def _on_its_day(route: Route, parts: Parts) -> Route:
    vehicle = parts.vehicles.get(route.vehicle)
    is_mislabelled = vehicle is not None and vehicle.days is None and route.day != 1
    return route.model_copy(update={"day": 1}) if is_mislabelled else route


def _collects_from(event: Event, vehicle: str) -> bool:
    return event.vehicle == vehicle and event.goods == "collect"


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[:_MOST_NAMED])} and {len(names) - _MOST_NAMED} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
