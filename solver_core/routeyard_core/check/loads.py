"""The rules about what one trip carries."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from routeyard_core.check.parts import Parts, handles, is_divisible, may_load, may_serve
from routeyard_core.check.violations import Code, differs, exceeds, figure
from routeyard_core.model import Depot, Order, Stop, Trip, Vehicle

Finding = tuple[Code, str]
"""A violation that is yet to be given its place."""


def load_of(trip: Trip) -> float:
    """What the trip's stops receive, whatever its `load` claims."""
    return sum(sum(stop.delivered.values()) for stop in trip.stops)


def stop_findings(vehicle: Vehicle, name: str, order: Order, stop: Stop) -> Iterator[Finding]:
    if not may_serve(vehicle, name, order):
        yield "vehicle_not_allowed", f'The order does not list "{name}" among its vehicles.'
    asked = order.quantities
    if stop.delivered == asked:
        return
    for product in asked | stop.delivered:
        wanted, given = asked.get(product, 0.0), stop.delivered.get(product, 0.0)
        if differs(given, wanted) and not (given == 0 and is_divisible(order)):
            yield "delivery", f'It gets {figure(given)} of "{product}", not {figure(wanted)}.'
    if asked and is_divisible(order) and not any(stop.delivered.values()):
        yield "delivery", "A partial order that is served must get at least one product."


def trip_findings(parts: Parts, vehicle: Vehicle, depot: Depot, trip: Trip) -> Iterator[Finding]:
    by_product: defaultdict[str, float] = defaultdict(float)
    for stop in trip.stops:
        for product, quantity in stop.delivered.items():
            if quantity:
                by_product[product] += quantity
    load = sum(by_product.values())
    if not may_load(vehicle, depot):
        yield "depot_not_allowed", f'The vehicle may not load at "{depot.id}".'
    for product in by_product:
        if not handles(vehicle, product):
            yield "vehicle_product", f'The vehicle may not carry "{product}".'
        if not handles(depot, product):
            yield "depot_product", f'Depot "{depot.id}" does not hold "{product}".'
    if abs(trip.load - load) > 1e-4 + 1e-12 * load:
        yield "wrong_load", f"It claims a load of {figure(trip.load)}, but delivers {figure(load)}."
    if vehicle.capacity is not None and exceeds(load, vehicle.capacity):
        yield "capacity", f"It carries {figure(load)}; the capacity is {figure(vehicle.capacity)}."
    if exceeds(vehicle.min_load, load):
        yield "min_load", f"It carries {figure(load)}; the minimum is {figure(vehicle.min_load)}."
    for dimension, limit in vehicle.dimensions.items():
        orders = (parts.orders.get(stop.order) for stop in trip.stops)
        used = sum(order.dimensions.get(dimension, 0.0) for order in orders if order)
        if exceeds(used, limit):
            yield "dimension", f'It takes {figure(used)} "{dimension}" of {figure(limit)}.'
    if vehicle.compartments:
        for detail in _box_faults(vehicle, trip.compartments or {}, by_product):
            yield "compartments", detail


def _box_faults(
    vehicle: Vehicle, boxes: Mapping[str, tuple[float, ...]], by_product: Mapping[str, float]
) -> Iterator[str]:
    for size in sorted({size for sizes in boxes.values() for size in sizes}):
        if all(differs(size, offered) for offered in vehicle.compartments):
            yield f"The vehicle has no box of size {figure(size)}."
    for product, quantity in by_product.items():
        if exceeds(quantity, room := sum(boxes.get(product, ()))):
            yield f'The boxes of "{product}" hold {figure(room)}; its load is {figure(quantity)}.'
    room = sum(sum(sizes) for sizes in boxes.values())
    if vehicle.capacity is not None and exceeds(room, vehicle.capacity):
        yield f"The boxes take {figure(room)}; the capacity is {figure(vehicle.capacity)}."
