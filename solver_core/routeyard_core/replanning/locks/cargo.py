"""The goods on a trip that is under way, as orders of a derived problem."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from routeyard_core.check.parts import Parts, by_product
from routeyard_core.check.tasks import origins_of, task_at
from routeyard_core.model import Order, Stop, Trip
from routeyard_core.replanning.repeats import MARK, VisitDays, on_day

_TRACE = 1e-12
"""Of a product, it ties an order to a depot and weighs nothing."""
_GOODS = f"{MARK}goods"


class Item(NamedTuple):
    """A delivery of the trip whose goods are on the vehicle."""

    stop: Stop
    collection: Stop | None
    """For a shipment."""
    aboard_since: float


def items_aboard(parts: Parts, trip: Trip, made: int) -> dict[int, Item]:
    """By position, of the stops after the first `made`. The others need nothing that is aboard."""
    origins = origins_of((stop.order, stop.origin) for stop in trip.stops)
    items = {}
    for position, stop in enumerate(trip.stops[made:], made):
        order = parts.orders.get(stop.order)
        if position in origins:
            if origins[position] < made:
                collection = trip.stops[origins[position]]
                items[position] = Item(stop, collection, collection.end)
        elif not stop.origin and (order.loads_at_depot if order else any(stop.delivered.values())):
            items[position] = Item(stop, None, trip.load_end)
    return items


def aboard_name(product: str) -> str:
    """Only the depot that stands for a vehicle's own load holds a product of this name."""
    return f"{product}{MARK}aboard"


def as_aboard(goods: Mapping[str, float]) -> dict[str, float]:
    named = {aboard_name(product): size for product, size in goods.items() if size > 0}
    return named or {aboard_name(_GOODS): _TRACE}


def traces_of(products: Iterable[str], filling: float = 0.0) -> dict[str, float]:
    """Goods that weigh `filling`, and make a trip count as carrying these products."""
    return as_aboard(dict.fromkeys(products, _TRACE) | {_GOODS: max(filling, _TRACE)})


def order_for(parts: Parts, item: Item, name: str, loaded_at: float, days: VisitDays) -> Order:
    """The item as an order that is loaded, in no time, where the vehicle is at `loaded_at`."""
    order = for_one_stop(parts, item.stop, days)
    room = task_at(parts.orders[item.stop.order], item.stop).room
    ride = order.max_ride_time
    changes = {
        "id": f"{item.stop.order}{MARK}{name}",
        "demand": as_aboard(item.stop.delivered),
        "dimensions": dict(room.off),
        "pickup_dimensions": dict(room.on),
        "max_ride_time": ride if ride is None else max(0.0, item.aboard_since + ride - loaded_at),
        "origin": None,
        "splittable": False,
        "partial": False,
        "required": True,
        "release": 0.0,
        "vehicles": None,
    }
    return order.model_copy(update=changes)


def for_one_stop(parts: Parts, stop: Stop, days: VisitDays) -> Order:
    """The stop's order, and of one with patterns only that day's visit."""
    order = parts.orders[stop.order]
    if not order.patterns:
        return order
    by_the_clock = int(stop.start // parts.problem.workday) + 1
    return on_day(order, days.get((stop.order, stop.start), by_the_clock))


def pickups_made(parts: Parts, stops: Sequence[Stop]) -> tuple[dict[str, float], dict[str, float]]:
    """What these stops took on for the rest of the trip: by product, and by dimension."""
    tasks = [task_at(parts.orders[stop.order], stop) for stop in stops if not stop.origin]
    return by_product(task.collected for task in tasks), by_product(t.room.on for t in tasks)
