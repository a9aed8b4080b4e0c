"""Keeps the past of a plan as it is, and makes a problem of the rest."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import permutations

from routeyard_core.check import check
from routeyard_core.check.hours import Span
from routeyard_core.check.parts import Parts, by_product
from routeyard_core.check.rules.stock import drawn_stock
from routeyard_core.model import Depot, Order, Problem, Route, Stop, Vehicle
from routeyard_core.model.replan import Replan
from routeyard_core.replanning.aftermath import cancelled_in, closings_in, pins_in
from routeyard_core.replanning.locks import dock_time
from routeyard_core.replanning.locks.cargo import aboard_name
from routeyard_core.replanning.locks.positions import loaded_trips, with_stops
from routeyard_core.replanning.locks.progress import Progress
from routeyard_core.replanning.locks.roster import Roster, Slot, slot_of
from routeyard_core.replanning.locks.roster import on_day as vehicle_on_day
from routeyard_core.replanning.locks.subproblem import Offer, SubProblem, assemble, in_order
from routeyard_core.replanning.locks.under_way import UnderWay, opened
from routeyard_core.replanning.repeats import (
    MARK,
    on_day,
    pattern_days,
    real_id,
    rest_of,
    visit_days,
)


class Lock:
    """`part` is what is still to plan. `routes` must be as `Past` leaves them."""

    def __init__(
        self, problem: Problem, routes: Sequence[Route], record: Replan, *, may_open: bool
    ) -> None:
        parts = Parts(problem)
        self._parts, self._record = parts, record
        self._until = until = -1.0 if record.until is None else record.until
        self._roster, self._closings = Roster(problem), closings_in(record)
        self._routes = {
            slot_of(route): route for route in routes if route.vehicle in parts.vehicles
        }
        self._shifts = {name: self._shifts_of(name) for name in self._roster.types}
        self.begun: dict[Slot, Progress] = {}
        days = visit_days(problem, routes)
        for slot, route in self._routes.items():
            cut = min(until, self._closings.get(slot.vehicle, math.inf))
            done, shift = loaded_trips(route, cut), self._shifts[slot.vehicle].get(slot.day)
            span, held = shift or (route.start, route.end), record.delayed.get(slot.vehicle, 0.0)
            progress = Progress(parts, route, done, cut, span, held, days)
            if done or (shift and route.trips and progress.leaves < until):
                self.begun[slot] = progress
        self._under_way = dict(self._opened()) if may_open and record.lock == "stops" else {}
        self.part = self._part()
        # The derived problem reads some rules more strictly. Such a trip stays as it is.
        while self._under_way and (unfit := self._unfit()):
            self._under_way = {s: trip for s, trip in self._under_way.items() if s not in unfit}
            self.part = self._part()

    @property
    def has_open_trips(self) -> bool:
        return bool(self._under_way)

    def whole_routes(self, answer: Iterable[Route]) -> list[Route] | None:
        """The past joined to the routes of `part`, unless they leave out goods that are aboard."""
        rests = {slot_of(route): route for route in self.part.real_routes(answer)}
        routes: dict[Slot, Route | None] = dict(rests)
        for slot, progress in self.begun.items():
            if slot not in self._under_way:
                routes[slot] = progress.continued(rests.get(slot))
            elif route := self._under_way[slot].continued(rests.get(slot)):
                routes[slot] = route
            else:
                return None
        return in_order(_with_real_orders(route) for route in routes.values() if route)

    def fixed_counts(self) -> dict[str, int]:
        """By vehicle, how many of its first stops cannot change."""
        counts = Counter[str]()
        for slot, progress in self.begun.items():
            past = self._under_way[slot].past if slot in self._under_way else progress
            counts[slot.vehicle] += sum(len(trip.stops) for trip in past.done)
        return {name: count for name, count in counts.items() if count}

    def _shifts_of(self, name: str) -> dict[int, Span]:
        closing = self._closings.get(name, math.inf)
        shifts = self._roster.separate_shifts(name, self._routes)
        return {day: (opens, min(closes, closing)) for day, (opens, closes) in shifts.items()}

    def _opened(self) -> Iterator[tuple[Slot, UnderWay]]:
        made = self._stops_by_order(
            stop
            for progress in self.begun.values()
            for trip in progress.done
            for stop in trip.stops
            if stop.start <= self._until
        )
        collectable = {
            order.origin.location if order.origin else order.location
            for order in self._parts.problem.orders
            if not order.loads_at_depot and (order.id not in made or order.patterns)
        }
        awaited = {one.order for one in self._record.waiting}
        punctual = frozenset(one.id for one in self._record.stand_ins if one.order in awaited)
        for slot, progress in self.begun.items():
            is_on_duty = progress.done and progress.closes > self._until
            if is_on_duty and (trip := opened(progress, sorted(collectable), punctual)):
                yield slot, trip

    def _unfit(self) -> set[Slot]:
        """The trips under way that break a rule of `part` as they stand."""
        part = self.part
        places = [found.place for found in check(part.problem, part.start).violations]
        in_first_trips = {place.partition(" ")[0] for place in places if ").trips[0]" in place}
        routes = enumerate(part.real_routes(part.start.routes))
        unfit = {slot_of(route) for index, route in routes if f"routes[{index}]" in in_first_trips}
        return unfit & self._under_way.keys()

    def _part(self) -> SubProblem:
        problem, trips, now = self._parts.problem, self._under_way, max(0.0, self._until)
        fixed = self._stops_by_order(
            stop for slot in self.begun for stop in self._fixed_stops(slot)
        )
        starts = [start for slot in self._routes if (start := self._start(slot))]
        planned = self._stops_by_order(s for r in starts for trip in r.trips for s in trip.stops)
        orders, visits = self._orders_left(fixed, planned)
        offers = list(self._offers())
        depots = self._depots()
        if own_depots := [depot for trip in trips.values() if (depot := trip.depot)]:
            products = tuple(by_product(order.quantities for order in orders))
            depots = [_holding(depot, products) for depot in depots]
            offers = [offer._replace(terms=_at(offer.terms, depots)) for offer in offers]
            problem = _with_aboard_products(problem)
        served = (self._parts.orders[name].priority for name in fixed)
        return assemble(
            problem,
            offers=offers,
            depots=[*depots, *own_depots],
            orders=[*orders, *(order for trip in trips.values() for order in trip.orders)],
            routes=[_with_visits(route, visits) for route in starts],
            owed_below=max(served, default=0) if problem.rules.fulfil_by_priority else 0,
            not_before=now,
        )

    def _fixed_stops(self, slot: Slot) -> Iterator[Stop]:
        done = self.begun[slot].done
        if slot in self._under_way:
            yield from self._under_way[slot].fixed_stops
            done = done[:-1]
        yield from (stop for trip in done for stop in trip.stops)

    @staticmethod
    def _stops_by_order(stops: Iterable[Stop]) -> dict[str, list[Stop]]:
        grouped = defaultdict(list)
        for stop in stops:
            if not stop.origin:
                grouped[stop.order].append(stop)
        return dict(grouped)

    def _start(self, slot: Slot) -> Route | None:
        """What the plan has for a vehicle's day from here on."""
        if slot in self._under_way:
            return self._under_way[slot].start()
        if slot in self.begun:
            return self.begun[slot].start()
        route = self._routes[slot]
        start = max(route.start, self._until)
        return route.model_copy(update={"start": start}) if route.trips else None

    def _orders_left(
        self, fixed: Mapping[str, Sequence[Stop]], planned: Mapping[str, Sequence[Stop]]
    ) -> tuple[list[Order], dict[tuple[str, float], str]]:
        """Also the new ids of planned visits to orders with patterns, by order and time."""
        problem, now = self._parts.problem, max(0.0, self._until)
        dropped = cancelled_in(self._record) | {one.id for one in self._record.stand_ins}
        pins = pins_in(problem, self._record)
        releases = {one.order: one.release for one in self._record.waiting}
        earliest = min([now, *(trip.begins for trip in self._under_way.values())])
        orders, visits = list[Order](), {}
        for order in (order for order in problem.orders if order.id not in dropped):
            release = max(order.release, releases.get(order.id, 0.0), now)
            if release == now and not (order.loads_at_depot or order.origin):
                release = earliest  # A release bounds the loading, also for a mere pickup.
            changes: dict[str, object] = {"release": release}
            if order.id in pins:
                changes["vehicles"] = (pins[order.id],)
            if (stops := fixed.get(order.id)) is None:
                orders.append(order.model_copy(update=changes))
                continue
            # An order that is begun has to be finished, even if it was optional.
            changes["required"] = True
            if order.least_split is not None:
                rest = rest_of(order, by_product(stop.delivered for stop in stops))
                orders += [rest.model_copy(update=changes)] if rest else []
            elif order.patterns:
                to_come = planned.get(order.id, ())
                served, pattern = pattern_days(problem, order, stops, to_come) or ([], ())
                days = {d: on_day(order, d) for d in pattern if d not in served}
                orders += (visit.model_copy(update=changes) for visit in days.values())
                found = pattern_days(problem, order, [*stops, *to_come])
                for stop, day in zip(
                    to_come, found[0][len(stops) :] if found else (), strict=False
                ):
                    visits[order.id, stop.start] = on_day(order, day).id
        return orders, visits

    def _offers(self) -> Iterator[Offer]:
        problem, until = self._parts.problem, self._until
        in_use = {slot.vehicle for slot in self.begun}
        for name, vehicle in self._roster.types.items():
            held, closing = self._record.delayed.get(name, 0.0), self._closings.get(name, math.inf)
            whole_days = []
            for day, (opens, closes) in self._shifts[name].items():
                slot, usual = Slot(name, day), self._roster.shift(vehicle, day)
                if slot in self._under_way:
                    yield self._under_way[slot].offer()
                elif slot in self.begun:
                    if closing > until and (offer := self.begun[slot].offer()):
                        yield offer
                elif name not in in_use and held <= max(until, usual[0]) and usual[1] <= closing:
                    whole_days += [day] * (usual[1] > until)
                elif closes > until and closes >= (opens := max(opens, held)):
                    terms = vehicle_on_day(problem, vehicle, day, (opens, closes))
                    yield Offer(name, terms, paid=name in in_use)
            if whole_days:
                days = vehicle.days and tuple(whole_days)
                yield Offer(name, vehicle.model_copy(update={"days": days}))

    def _depots(self) -> list[Depot]:
        problem = self._parts.problem
        past = [one.route.model_copy(update={"trips": one.done}) for one in self.begun.values()]
        drawn, running = drawn_stock(self._parts, past), dock_time.bookings_after(past, self._until)
        depots = []
        for depot in problem.depots:
            if depot.stock is not None:
                left = max(0.0, depot.stock - drawn.get(depot.id, 0.0))
                depot = depot.model_copy(update={"stock": left})
            depots.append(dock_time.with_breaks(problem, depot, running))
        return depots


def _holding(depot: Depot, products: tuple[str, ...]) -> Depot:
    return depot if depot.products is not None else depot.model_copy(update={"products": products})


def _at(vehicle: Vehicle, depots: Sequence[Depot]) -> Vehicle:
    """Kept from the depots that stand for other vehicles' loads."""
    if vehicle.depots is not None:
        return vehicle
    return vehicle.model_copy(update={"depots": tuple(depot.id for depot in depots)})


def _with_aboard_products(problem: Problem) -> Problem:
    """What is aboard bars the same pickups under its new name."""
    groups = problem.rules.incompatible
    if not groups or all(order.loads_at_depot and not order.has_pickup for order in problem.orders):
        return problem
    pairs = ((aboard_name(one), other) for group in groups for one, other in permutations(group, 2))
    rules = problem.rules.model_copy(update={"incompatible": (*groups, *dict.fromkeys(pairs))})
    return problem.model_copy(update={"rules": rules})


def _with_visits(route: Route, visits: Mapping[tuple[str, float], str]) -> Route:
    """A shipment's collection takes the id of the delivery that follows it."""
    if not visits:
        return route
    trips = []
    for trip in route.trips:
        latest, stops = dict[str, str](), []
        for stop in reversed(trip.stops):
            if not stop.origin:
                latest[stop.order] = visits.get((stop.order, stop.start), stop.order)
            stops.append(stop.model_copy(update={"order": latest.get(stop.order, stop.order)}))
        trips.append(with_stops(trip, stops[::-1]))
    return route.model_copy(update={"trips": tuple(trips)})


def _with_real_orders(route: Route) -> Route:
    if not any(MARK in stop.order for trip in route.trips for stop in trip.stops):
        return route
    trips = (
        with_stops(trip, [s.model_copy(update={"order": real_id(s.order)}) for s in trip.stops])
        for trip in route.trips
    )
    return route.model_copy(update={"trips": tuple(trips)})
