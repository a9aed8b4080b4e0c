"""The visits that an order needs: one, a shipment's two, one for each day, or its portions."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from routeyard_core.kernel.rules.source import Call, limit_of
from routeyard_core.model import Order, Problem, Vehicle

_SPARE_PORTIONS = 2
_MOST_PORTIONS = 2_000
_SMALL_VEHICLES = 4
"""Portions are provided for loads down to this fraction of the largest vehicle's."""


def calls_for(problem: Problem, order: Order) -> Sequence[Call]:
    """In the sequence that `VisitDetail` describes."""
    if order.patterns:
        days = sorted({day for pattern in order.patterns for day in pattern})
        return _under_head(order, [call._replace(day=day) for day in days for call in _once(order)])
    least = order.least_split
    if least is not None and order.total_demand >= 2 * least:
        return _under_head(order, _portions(problem, order, least))
    return _once(order)


def _once(order: Order) -> list[Call]:
    if not (order.origin or order.pickup or order.pickup_dimensions):
        return [Call(order, order.location, order.quantities, order.dimensions)]
    goods, sizes = tuple(order.pickups.items()), tuple(order.collected_dimensions.items())
    if not order.origin:
        return [
            Call(order, order.location, order.quantities, order.delivery_dimensions, goods, sizes)
        ]
    shipped, shipped_sizes = order.quantities, order.delivery_dimensions
    return [
        Call(
            order, order.origin.location, {}, {}, (*shipped.items(),), (*shipped_sizes.items(),), 1
        ),
        Call(
            order, order.location, {}, {}, _less(shipped) + goods, _less(shipped_sizes) + sizes, -1
        ),
    ]


def _less(amounts: Mapping[str, float]) -> tuple[tuple[str, float], ...]:
    return tuple((name, -amount) for name, amount in amounts.items())


def _under_head(order: Order, followers: Sequence[Call]) -> list[Call]:
    head = Call(order, order.location, {}, {}, followers=len(followers))
    return [head, *(call._replace(head=rows) for rows, call in enumerate(followers, 1))]


def _portions(problem: Problem, order: Order, least: float) -> list[Call]:
    portions = []
    for number, lot in enumerate(_lots(problem, order, least)):
        whole = sum(lot.values())
        sizes = {name: size * whole / order.total_demand for name, size in order.dimensions.items()}
        call = Call(order, order.location, lot, sizes, lot=number)
        loads = [_loads(call, one) for one in _able(problem, order, lot)] or [1.0]
        count = 2 * min(max(loads), _SMALL_VEHICLES * min(loads), _MOST_PORTIONS)
        stocks = sum(depot.stock is not None for depot in problem.depots)
        count = math.ceil(count) + _SPARE_PORTIONS + max(0, stocks - 2)
        portions += [call] * int(min(count, whole / least if least else count))
    return portions


def _lots(problem: Problem, order: Order, least: float) -> list[dict[str, float]]:
    """A portion has a share of each product, unless too few vehicles could take that."""
    goods = order.quantities
    if len(goods) == 1:
        return [goods]
    groups = problem.rules.incompatible
    clashing = {name for group in groups if len(goods.keys() & group) > 1 for name in group}
    everything = Call(order, order.location, goods, order.dimensions)
    carried = sum(
        one.count
        * len(one.days or (1,))
        * limit_of(one.max_trips)
        / max(1e-9, _loads(everything, one))
        for one in _able(problem, order, goods)
    )
    if carried >= 1 and not clashing:
        return [goods]
    is_counted = any(one.max_compartments is not None for one in problem.vehicles)
    holders = [one.products for one in problem.vehicles] + [one.products for one in problem.depots]
    lots: dict[object, dict[str, float]] = defaultdict(dict)
    for name, quantity in goods.items():
        allowed = tuple(products is None or name in products for products in holders)
        lots[name if is_counted or name in clashing else allowed][name] = quantity
    return (
        list(lots.values()) if all(sum(lot.values()) >= least for lot in lots.values()) else [goods]
    )


def _able(problem: Problem, order: Order, goods: Mapping[str, float]) -> Iterable[Vehicle]:
    """The vehicles that may carry some goods of an order together, and have a depot for them."""
    depots = {
        one.id for one in problem.depots if one.products is None or goods.keys() <= {*one.products}
    }
    for vehicle in problem.vehicles:
        is_named = order.vehicles is None or any(
            name.partition("#")[0] == vehicle.id or name == vehicle.id for name in order.vehicles
        )
        may_carry = vehicle.products is None or goods.keys() <= {*vehicle.products}
        may_carry &= len(goods) <= limit_of(vehicle.max_compartments)
        has_depot = bool(depots if vehicle.depots is None else depots & {*vehicle.depots})
        if is_named and may_carry and has_depot and {*order.skills} <= {*vehicle.skills}:
            yield vehicle


def _loads(call: Call, vehicle: Vehicle) -> float:
    """How many of a vehicle's trips the goods would fill, by room or by time."""
    whole, order = sum(call.loaded.values()), call.order
    hours = vehicle.shift[1] - vehicle.shift[0] if vehicle.shift else None
    needs = [
        (whole, vehicle.capacity),
        *((size, vehicle.dimensions.get(name)) for name, size in call.sizes.items()),
        *(
            (2 * whole * (order.time_per_unit + vehicle.time_per_unit), most)
            for most in (hours, vehicle.max_duration)
        ),
    ]
    return max(need / max(1e-9, limit_of(most)) for need, most in needs)
