"""A problem's parts by the names that plans use, and the formulas that several rules share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from routeyard_core.check.travel import Roads
from routeyard_core.model import Depot, Dock, Order, Problem, Trip, Vehicle
from routeyard_core.model.calendar import Clock, clock_of


class Parts:
    """Finds what a plan names. A sub-problem is given the `clock` of the whole."""

    def __init__(self, problem: Problem, clock: Clock | None = None) -> None:
        self.problem, self._clock = problem, clock
        self.roads = Roads(problem)
        self.orders = {order.id: order for order in problem.orders}
        self.depots = {depot.id: depot for depot in problem.depots}
        self.vehicles = {name: vehicle for vehicle in problem.vehicles for name in vehicle.names}

    def depot_of(self, vehicle: Vehicle, name: str | None) -> Depot | None:
        """The depot of a trip. Without depots it is the vehicle's start, with an empty id."""
        if self.depots or name is not None:
            return self.depots.get(name or "")
        return _depot_at(vehicle.start)

    def sources(self, vehicle: Vehicle) -> Sequence[Depot]:
        """Where a trip could begin: the depots, or with none the vehicle's start."""
        return self.problem.depots or (_depot_at(vehicle.start),)

    @property
    def clock(self) -> Clock:
        """Found only when a message needs it."""
        self._clock = self._clock or clock_of(self.problem)
        return self._clock


@lru_cache(maxsize=1024)
def _depot_at(location: str) -> Depot:
    return Depot.model_construct(id="", location=location)


class Usage(NamedTuple):
    """What a route, or its first part, takes of the vehicle's limits."""

    trips: int = 0
    stops: int = 0
    distance: float = 0.0
    driving_time: float = 0.0


def load_of(trip: Trip) -> float:
    """What the trip's stops receive from the depot, whatever its `load` claims."""
    shipped = {stop.order for stop in trip.stops if stop.origin}
    return sum(sum(stop.delivered.values()) for stop in trip.stops if stop.order not in shipped)


def by_product(deliveries: Iterable[Mapping[str, float]]) -> dict[str, float]:
    total: dict[str, float] = {}
    for goods in deliveries:
        for product, quantity in goods.items():
            total[product] = total.get(product, 0.0) + quantity
    return total


def or_infinite(limit: float | None) -> float:
    return math.inf if limit is None else limit


def is_divisible(order: Order) -> bool:
    """Whether the order may get only some of its products."""
    return order.partial and not order.required


def is_preloaded(vehicle: Vehicle, depot: Depot, trip_index: int) -> bool:
    return vehicle.preloaded and trip_index == 0 and depot.location == vehicle.start


def loading_time(depot: Depot, dock: Dock | None, load: float) -> float:
    if dock is not None and dock.rate is not None:
        return depot.setup_time + load / dock.rate
    return depot.setup_time + depot.time_per_unit * load


def service_time(vehicle: Vehicle, order: Order, quantity: float) -> float:
    return order.service_time + (order.time_per_unit + vehicle.time_per_unit) * quantity


def interchangeable(problem: Problem) -> list[tuple[Vehicle, list[str]]]:
    """The fleet, in groups of names that no rule tells apart."""
    singled_out = {name for order in problem.orders for name in order.vehicles or ()}
    groups = []
    for vehicle in problem.vehicles:
        groups += [(vehicle, [name]) for name in vehicle.names if name in singled_out]
        if rest := [name for name in vehicle.names if name not in singled_out]:
            groups.append((vehicle, rest))
    return groups
