"""Planning day by day: each order is given its day before any route is made."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from routeyard_core.check import hours
from routeyard_core.check.itinerary import Itinerary
from routeyard_core.check.parts import Parts, is_divisible
from routeyard_core.check.routes import RouteAudit
from routeyard_core.check.rules.access import handles, may_load, may_serve
from routeyard_core.check.rules.dispatch import MENDED_BY_OTHER_ORDERS
from routeyard_core.check.rules.skills import lacking_skills
from routeyard_core.check.tasks import tasks_for
from routeyard_core.model import Depot, Order, Problem
from routeyard_core.model.limits import MOST_DAYS
from routeyard_core.replanning.locks.roster import FOREVER, Slot, finite

_MOST_TRIALS = 40
"""Lone trips tried for one order on one day, so that a huge mixed fleet stays quick."""
_LEAST_SHARE = 1e-3


def day_by_day(problem: Problem) -> tuple[Problem, dict[str, int]]:
    """The problem in which each order has one day or one pattern, and the first days by order.

    An order is loaded and served on its day, so no trip mixes days. Its plans are valid for
    `problem` too. The days get about equal goods, and the orders with least choice pick first.
    """
    parts, last_day = Parts(problem), _last_day(problem)
    choices = {
        order.id: order.patterns or [(day,) for day in _open_days(problem, order, last_day)]
        for order in problem.orders
    }
    goods, stops = defaultdict[int, float](float), Counter[int]()

    def burden(days: Sequence[int]) -> tuple[float, int]:
        return max(goods[day] for day in days), max(stops[day] for day in days)

    first_days: dict[str, int] = {}
    for order in sorted(problem.orders, key=lambda o: (len(choices[o.id]), -_handled(o))):
        lightest = sorted(choices[order.id], key=burden)
        if order.patterns:
            days = next((one for one in lightest if _can_keep(parts, order, one)), lightest[0])
            parts.orders[order.id] = order.model_copy(update={"patterns": (days,)})
        else:
            day, parts.orders[order.id] = _first_workable(parts, order, [d for (d,) in lightest])
            days = (day,)
        first_days[order.id] = days[0]
        for day in days:
            goods[day] += _handled(order)
            stops[day] += 1
    return problem.model_copy(update={"orders": tuple(parts.orders.values())}), first_days


def _handled(order: Order) -> float:
    return order.total_demand + order.total_pickup


def _can_keep(parts: Parts, order: Order, pattern: Sequence[int]) -> bool:
    visits = ((order.model_copy(update={"patterns": (), "days": (day,)}), day) for day in pattern)
    return all(_can_be_served(parts, visit, day) for visit, day in visits)


def _last_day(problem: Problem) -> int:
    """That of the last shift or, where a vehicle has no shift, of the last window."""
    ends = [hours.shift(problem, v, max(v.days or (1,)))[1] for v in problem.vehicles]
    if not ends or max(ends) >= FOREVER:
        ends += (end for order in problem.orders for _, end in hours.windows(problem, order))
        ends += (order.release + 1e-6 for order in problem.orders)
    end = max((end for end in ends if end < FOREVER), default=0.0)
    return max(1, min(MOST_DAYS, math.ceil(end / problem.workday)))


def _open_days(problem: Problem, order: Order, last_day: int) -> list[int]:
    days: set[int] = set()
    for opens, closes in map(finite, hours.windows(problem, order)):
        first = int(max(opens, order.release) // problem.workday) + 1
        last = max(math.ceil(closes / problem.workday), int(opens // problem.workday) + 1)
        days.update(range(first, min(last, last_day) + 1))
    return sorted(days)


def _first_workable(parts: Parts, order: Order, days: Sequence[int]) -> tuple[int, Order]:
    """An order that opens too early for any trip of that day is loaded on a day before."""
    problem = parts.problem
    for day in days:
        if _can_be_served(parts, held := _served_on(problem, order, day), day):
            return day, held
    for day in range(max(days, default=0), max(0, min(days, default=0) - _MOST_TRIALS), -1):
        if _can_be_served(parts, held := _loaded_from(problem, order, day), day):
            return day, held
    return (days[0], _served_on(problem, order, days[0])) if days else (1, order)


def _loaded_from(problem: Problem, order: Order, day: int) -> Order:
    return order.model_copy(update={"release": max(order.release, (day - 1) * problem.workday)})


def _served_on(problem: Problem, order: Order, day: int) -> Order:
    dawn, dusk = (day - 1) * problem.workday, day * problem.workday
    windows = tuple(
        (max(opens, dawn), min(closes, dusk))
        for opens, closes in hours.windows(problem, order)
        if opens < dusk and closes >= dawn
    )
    changes: dict[str, object] = {
        "days": None,
        "windows": windows,
        "breaks": tuple(hours.breaks(problem, order)),
    }
    if order.origin and order.days:  # Its windows repeated on those days too.
        spans = tuple(hours.windows(problem, hours.of_call(order, origin=True)))
        changes["origin"] = order.origin.model_copy(update={"windows": spans})
    return _loaded_from(problem, order, day).model_copy(update=changes)


def _can_be_served(parts: Parts, order: Order, day: int) -> bool:
    """Whether a trip for this order alone keeps the rules, a minimum load apart."""
    parts.orders[order.id] = order
    tasks = tasks_for(order, delivered := _least_goods(order))
    for (name, shift), depot in islice(_carriers(parts, order, delivered, day), _MOST_TRIALS):
        if (route := Itinerary(parts, name, shift, [(depot, tasks)], {}).best()) is None:
            continue
        violations = RouteAudit(parts, parts.vehicles[name], 0, route).violations
        if all(found.code in MENDED_BY_OTHER_ORDERS for found in violations):
            return True
    return False


def _least_goods(order: Order) -> dict[str, float]:
    """That one stop may bring."""
    goods = order.quantities
    if is_divisible(order) and goods:
        return dict([min(goods.items(), key=lambda line: line[1])])
    if (least := order.least_split) is not None:
        share = max(least / order.total_demand, _LEAST_SHARE)
        return {product: quantity * share for product, quantity in goods.items()}
    return goods


def _carriers(
    parts: Parts, order: Order, delivered: dict[str, float], day: int
) -> Iterator[tuple[Slot, Depot]]:
    problem, load = parts.problem, max(sum(delivered.values()), order.total_pickup)
    dawn, dusk = (day - 1) * problem.workday, day * problem.workday
    loaded = () if order.origin else delivered
    for vehicle in problem.vehicles:
        if not vehicle.count or (vehicle.capacity is not None and vehicle.capacity < load):
            continue
        if lacking_skills(vehicle, order) or not all(handles(vehicle, p) for p in delivered):
            continue
        name = next((n for n in vehicle.names if may_serve(vehicle, n, order)), None)
        for shift in vehicle.days or (1,):
            opens, closes = hours.shift(problem, vehicle, shift)
            if name is None or opens >= dusk or closes <= dawn:
                continue
            for depot in parts.sources(vehicle):
                if may_load(vehicle, depot) and all(handles(depot, p) for p in loaded):
                    yield Slot(name, shift), depot
