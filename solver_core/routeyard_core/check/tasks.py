"""A stop without its times: where it is, how long its work lasts, and what goes off and on."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from routeyard_core.check.parts import by_product, service_time
from routeyard_core.model import Order, Stop, Vehicle

Goods = Mapping[str, float]


class Move(NamedTuple):
    """What goes `off` at a stop, and then `on`. What goes off was loaded at the depot, or not."""

    off: Goods
    on: Goods
    from_depot: bool


class Task(NamedTuple):
    """A call for an order. `days` are those of a pattern to which it may belong."""

    order: Order
    delivered: Goods
    collected: Goods
    origin: bool = False
    days: tuple[int, ...] | None = None

    @property
    def location(self) -> str:
        origin = self.order.origin
        return origin.location if self.origin and origin else self.order.location

    @property
    def setup_time(self) -> float:
        origin = self.order.origin
        return origin.setup_time if self.origin and origin else self.order.setup_time

    @property
    def move(self) -> Move:
        return Move(self.delivered, self.collected, self.order.origin is None)

    @property
    def room(self) -> Move:
        """The same in the further dimensions."""
        order = self.order
        if self.origin:
            return Move({}, order.delivery_dimensions, from_depot=False)
        off = order.delivery_dimensions
        if off and order.least_split is not None:
            share = sum(self.delivered.values()) / order.total_demand
            off = {name: size * share for name, size in off.items()}
        return Move(off, order.collected_dimensions, order.origin is None)

    def length(self, vehicle: Vehicle, coming_from: str | None) -> float:
        """How long the work lasts, with the setup unless the vehicle is there already."""
        order = self.order
        units = sum(self.delivered.values()) + sum(self.collected.values())
        work = service_time(vehicle, order, units)
        if self.origin and order.origin:
            work = order.origin.service_time + (order.time_per_unit + vehicle.time_per_unit) * units
        setup = self.setup_time
        return work + setup if setup and coming_from != self.location else work


def delivery_of(order: Order, goods: Goods, days: tuple[int, ...] | None = None) -> Task:
    """The call at the order's own location that brings these goods."""
    return Task(order, goods, order.pickups, False, days)


def collection_of(order: Order, days: tuple[int, ...] | None = None) -> Task:
    """The call at a shipment's origin."""
    return Task(order, {}, order.quantities, True, days)


def tasks_for(order: Order, goods: Goods, days: tuple[int, ...] | None = None) -> list[Task]:
    """All calls that it takes to deliver these goods."""
    delivery = delivery_of(order, goods, days)
    return [collection_of(order, days), delivery] if order.origin else [delivery]


def task_at(order: Order, stop: Stop) -> Task:
    """What the stop claims to do."""
    return Task(order, stop.delivered, stop.collected, stop.origin)


def moves_of(stops: Sequence[Stop]) -> list[Move]:
    shipped = {stop.order for stop in stops if stop.origin}
    return [Move(stop.delivered, stop.collected, stop.order not in shipped) for stop in stops]


def loaded(moves: Iterable[Move]) -> dict[str, float]:
    """What a trip takes from the depot."""
    return by_product(move.off for move in moves if move.from_depot)


def aboard(moves: Sequence[Move]) -> list[dict[str, float]]:
    """What a trip carries as it leaves the depot, and then each stop."""
    states = [loaded(moves)]
    for off, on, _ in moves:
        states.append(by_product((states[-1], {name: -size for name, size in off.items()}, on)))
    return states


def peaks(moves: Sequence[Move]) -> dict[str, float]:
    """For each product or dimension, the most that is aboard at once."""
    now = loaded(moves)
    most = dict(now)
    if any(move.on for move in moves):
        for off, on, _ in moves:
            for name, size in off.items():
                now[name] = now.get(name, 0.0) - size
            for name, size in on.items():
                now[name] = now.get(name, 0.0) + size
                most[name] = max(most.get(name, 0.0), size, round(now[name], 9))
    return most


def origins_of(stops: Iterable[tuple[str, bool]]) -> dict[int, int]:
    """Pairs a trip's (order, is origin) by position: each delivery with its earlier collection."""
    waiting: defaultdict[str, deque[int]] = defaultdict(deque)
    origins = {}
    for position, (order, is_origin) in enumerate(stops):
        if is_origin:
            waiting[order].append(position)
        elif waiting and waiting[order]:
            origins[position] = waiting[order].popleft()
    return origins
