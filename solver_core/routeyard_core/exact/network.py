"""The exact model's routing: which shift drives which arc, and what each order gets.

Orders are the only nodes. An arc that passes a depot starts a trip, so a trip is known by its
first order, and a route may have any number of trips without copies of the depots.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from routeyard_core.check import hours
from routeyard_core.check.parts import (
    Parts,
    Usage,
    interchangeable,
    is_divisible,
    is_preloaded,
    or_infinite,
    service_time,
)
from routeyard_core.check.rules.access import handles, may_load, may_serve
from routeyard_core.check.rules.dispatch import allows_another_trip
from routeyard_core.check.rules.skills import lacking_skills
from routeyard_core.exact.levels import Terms
from routeyard_core.exact.program import Linear, Program, total
from routeyard_core.model import Depot, Order, Problem, Vehicle

_TOLERANCE = 1e-6


class Arc(NamedTuple):
    """From an order or the route's start (`None`), perhaps by a depot, to an order or the end."""

    tail: int | None
    depot: Depot | None
    head: int | None
    distance: float
    approach: float
    """The time to the depot, where there is one."""
    time: float
    """The time of the last leg."""
    driven: Linear


@dataclass(eq=False)
class Shift:
    """One vehicle on one day."""

    vehicle: Vehicle
    name: str
    day: int
    arcs: list[Arc] = field(default_factory=list)
    visits: dict[int, Linear] = field(default_factory=dict)
    goods: dict[int, dict[str, Linear]] = field(default_factory=dict)
    """How much of each product each order gets from this shift."""

    @property
    def used(self) -> Linear:
        return total(arc.driven for arc in self.arcs if arc.tail is None)

    @property
    def driving_time(self) -> Linear:
        return total((arc.approach + arc.time) * arc.driven for arc in self.arcs)


def useful_fleet(problem: Problem) -> list[tuple[Vehicle, list[str]]]:
    """The groups of interchangeable vehicles, with no more of each than there are orders."""
    groups = interchangeable(problem)
    return [
        (v, names[: len(problem.orders)]) for v, names in groups if allows_another_trip(v, Usage())
    ]


class Network:
    """The arcs of every shift, and the rows that make routes of them."""

    def __init__(self, parts: Parts, program: Program, terms: Terms) -> None:
        self.parts, self.program, self.terms = parts, program, terms
        self.orders = parts.problem.orders
        self.fleet = useful_fleet(parts.problem)
        self.depots = parts.sources(self.fleet[0][0]) if self.fleet else ()
        """Without depots, one stands for the start of whichever vehicle drives."""
        self.shifts: list[Shift] = []
        for vehicle, names in self.fleet:
            copies = [self._add_vehicle(vehicle, name, copy) for copy, name in enumerate(names)]
            self._break_symmetry(copies)
        self.links: defaultdict[tuple[int | None, int | None], list[Arc]] = defaultdict(list)
        for shift in self.shifts:
            for arc in shift.arcs:
                self.links[arc.tail, arc.head].append(arc)
        self.served = [_visits(self.shifts, order) for order in range(len(self.orders))]
        for served in self.served:
            program.at_most(served, 1)
        self.within_trips = {
            (tail, head): total(direct)
            for (tail, head), arcs in self.links.items()
            if tail is not None
            and head is not None
            and (direct := [arc.driven for arc in arcs if arc.depot is None])
        }
        self._connect()
        self._keep_priority_order()
        self._keep_deliveries_first()

    def _add_vehicle(self, vehicle: Vehicle, name: str, copy: int) -> list[Shift]:
        shifts = [Shift(vehicle, name, day) for day in vehicle.days or (1,)]
        used = self.program.binary()
        self.terms.add({"vehicles": 1, "fixed_cost": vehicle.fixed_cost}, used)
        # Copies are sorted by their first order, so the later ones never get the first orders.
        allowed = [
            number
            for number, order in enumerate(self.orders)
            if number >= copy
            and may_serve(vehicle, name, order)
            and not lacking_skills(vehicle, order)
            and all(handles(vehicle, product) for product in order.pickups)
            and _can_handle(order, vehicle)
            and _fits(vehicle, [order])
        ]
        for shift in shifts:
            shift.arcs = list(self._arcs(shift, allowed))
            self._make_route(shift, allowed)
            self.program.at_most(shift.used, used)
        self.shifts += shifts
        return shifts

    def _arcs(self, shift: Shift, allowed: list[int]) -> Iterator[Arc]:
        vehicle, problem, leg = shift.vehicle, self.parts.problem, self.parts.roads.leg
        begins, ends = hours.shift(problem, vehicle, shift.day)
        depots = [depot for depot in self.parts.sources(vehicle) if may_load(vehicle, depot)]
        starts, done = {}, dict[int | None, float]({None: begins})
        for number in allowed:
            order = self.orders[number]
            length = service_time(vehicle, order, _least_quantity(order) + order.total_pickup)
            starts[number] = hours.common(
                hours.starts(problem, order, length), [(0, ends - length)]
            )
            done[number] = hours.earliest(starts[number], max(begins, order.release)) + length
        longest = min(or_infinite(vehicle.max_driving_time), or_infinite(vehicle.max_duration))
        for tail, depot, head in self._joins(vehicle, depots, allowed):
            origin = vehicle.start if tail is None else self.orders[tail].location
            target = vehicle.end if head is None else self.orders[head].location
            there, approach = (
                leg(vehicle, origin, depot.location) if depot and depot.id else (0.0, 0.0)
            )
            onward, time = leg(vehicle, depot.location if depot else origin, target)
            arrival = done[tail] + approach + time - _TOLERANCE
            if (
                arrival < math.inf
                and hours.earliest([(0, ends)] if head is None else starts[head], arrival)
                < math.inf
                and approach + time <= longest + _TOLERANCE
                and there + onward <= or_infinite(vehicle.max_distance) + _TOLERANCE
            ):
                yield Arc(tail, depot, head, there + onward, approach, time, self.program.binary())

    def _joins(
        self, vehicle: Vehicle, depots: list[Depot], allowed: list[int]
    ) -> Iterator[tuple[int | None, Depot | None, int | None]]:
        for head in allowed:
            sources = [depot for depot in depots if _can_handle(self.orders[head], vehicle, depot)]
            yield head, None, None
            yield from ((None, depot, head) for depot in sources)
            for tail in allowed:
                if tail == head:
                    continue
                if _fits(vehicle, [self.orders[tail], self.orders[head]]):
                    yield tail, None, head
                if vehicle.max_trips != 1 and self.parts.depots:
                    yield from ((tail, depot, head) for depot in sources)

    def _make_route(self, shift: Shift, allowed: list[int]) -> None:
        program, vehicle = self.program, shift.vehicle
        for number in allowed:
            shift.visits[number] = visit = program.binary()
            program.equal(total(arc.driven for arc in shift.arcs if arc.head == number), visit)
            program.equal(total(arc.driven for arc in shift.arcs if arc.tail == number), visit)
            program.at_most(visit, shift.used)
            shift.goods[number] = self._goods(vehicle, self.orders[number], visit)
        distance = total(arc.distance * arc.driven for arc in shift.arcs)
        trips = total(arc.driven for arc in shift.arcs if arc.depot)
        self.terms.add({"distance": 1, "travel_cost": vehicle.distance_cost}, distance)
        self.terms.add({"trips": 1}, trips)
        self.terms.add({"driving_time": 1}, shift.driving_time)
        for amount, limit in (
            (distance, vehicle.max_distance),
            (trips, vehicle.max_trips),
            (total(shift.visits.values()), vehicle.max_stops),
            (shift.driving_time, vehicle.max_driving_time),
        ):
            if limit is not None:
                program.at_most(amount, limit)

    def _goods(self, vehicle: Vehicle, order: Order, visit: Linear) -> dict[str, Linear]:
        asked = order.quantities
        if len(asked) < 2 or not is_divisible(order):
            return {product: quantity * visit for product, quantity in asked.items()}
        given = {product: self.program.binary() for product in asked if handles(vehicle, product)}
        self.program.at_most(visit, total(given.values()))
        for each in given.values():
            self.program.at_most(each, visit)
        goods = {product: asked[product] * each for product, each in given.items()}
        short = order.total_demand * visit - total(goods.values())
        self.terms.add({"lost_demand": 1, "lost_prize": order.prize / order.total_demand}, short)
        return goods

    def _break_symmetry(self, copies: list[list[Shift]]) -> None:
        for earlier, later in pairwise(copies):
            for number in range(len(self.orders)):
                before = total(_visits(earlier, other) for other in range(number))
                self.program.at_most(_visits(later, number), before)

    def _connect(self) -> None:
        """Eliminates subtours by a single-commodity flow: one unit for each stop."""
        most = len(self.orders)
        balance: list[list[Linear]] = [[] for _ in self.orders]
        for (tail, head), arcs in self.links.items():
            if head is not None:
                flow = self.program.variable(0, most)
                driven = total(arc.driven for arc in arcs)
                self.program.at_most(flow, (most - (tail is not None)) * driven)
                self.program.at_most(driven, flow)
                balance[head].append(flow)
                if tail is not None:
                    balance[tail].append(-1 * flow)
        for flows, served in zip(balance, self.served, strict=True):
            self.program.equal(total(flows), served)

    def _keep_priority_order(self) -> None:
        """The least urgent priority so far is carried along the route, and bounded at each stop."""
        if (relaxation := self.parts.problem.rules.priority_relaxation) is None:
            return
        priorities = sorted({order.priority for order in self.orders})
        so_far = [
            self.program.variable(
                priorities.index(order.priority),
                sum(priority <= order.priority + relaxation for priority in priorities) - 1,
            )
            for order in self.orders
        ]
        for (tail, head), arcs in self.links.items():
            if tail is not None and head is not None:
                driven = total(arc.driven for arc in arcs)
                self.program.at_most(so_far[tail], so_far[head], when=driven)

    def _keep_deliveries_first(self) -> None:
        """Whether a pickup has been made is carried along the trip."""
        if not self.parts.problem.rules.deliveries_first:
            return
        collected = [self.program.variable(float(order.has_pickup), 1) for order in self.orders]
        for (tail, head), driven in self.within_trips.items():
            bound = 0.0 if self.orders[head].loads_at_depot else collected[head]
            self.program.at_most(collected[tail], bound, when=driven)


def needs_no_loading(shift: Shift, arc: Arc) -> bool:
    return arc.tail is None and arc.depot is not None and is_preloaded(shift.vehicle, arc.depot, 0)


def _visits(shifts: Iterable[Shift], order: int) -> Linear:
    return total(shift.visits.get(order, 0.0) for shift in shifts)


def _least_quantity(order: Order) -> float:
    return (
        min(order.quantities.values(), default=0.0) if is_divisible(order) else order.total_demand
    )


def _can_handle(order: Order, *holders: Vehicle | Depot) -> bool:
    handled = [all(handles(each, product) for each in holders) for product in order.quantities]
    return all(handled) or (is_divisible(order) and any(handled))


def _fits(vehicle: Vehicle, orders: list[Order]) -> bool:
    """Whether it can carry what they get, and what they hand over."""
    loads = (map(_least_quantity, orders), (order.total_pickup for order in orders))
    rooms = [o.delivery_dimensions for o in orders], [o.collected_dimensions for o in orders]
    return max(map(sum, loads)) <= or_infinite(vehicle.capacity) + _TOLERANCE and all(
        sum(sizes.get(name, 0.0) for sizes in room) <= limit + _TOLERANCE
        for name, limit in vehicle.dimensions.items()
        for room in rooms
    )
