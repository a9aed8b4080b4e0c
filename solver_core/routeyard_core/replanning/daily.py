"""Planning day by day: each order is given its day before any route is made."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from routeyard_core.check import hours
from routeyard_core.check.itinerary import Itinerary
from routeyard_core.check.parts import Parts, is_divisible
from routeyard_core.check.routes import RouteAudit
from routeyard_core.check.rules.access import handles, may_load, may_serve
from routeyard_core.check.rules.dispatch import MENDED_BY_OTHER_ORDERS
from routeyard_core.model import Depot, Order, Problem
from routeyard_core.model.limits import MOST_DAYS
from routeyard_core.replanning.roster import FOREVER, Slot, finite

_MOST_TRIALS = 40
"""Lone trips tried for one order on one day, so that a huge mixed fleet stays quick."""


def day_by_day(problem: Problem) -> tuple[Problem, dict[str, int]]:
    """The problem in which each order has one day, and those days by order.

    An order is loaded and served on its day, so no trip mixes days. Its plans are valid for
    `problem` too. The days get about equal demand, and the orders with least choice pick first.
    """
    parts, last_day = Parts(problem), _last_day(problem)
    choices = {order.id: _open_days(problem, order, last_day) for order in problem.orders}
    demand, stops = dict.fromkeys(range(1, last_day + 1), 0.0), Counter[int]()
    days: dict[str, int] = {}
    for order in sorted(problem.orders, key=lambda o: (len(choices[o.id]), -o.total_demand)):
        lightest = sorted(choices[order.id], key=lambda day: (demand[day], stops[day]))
        day, parts.orders[order.id] = _first_workable(parts, order, lightest)
        days[order.id] = day
        demand[day] += order.total_demand
        stops[day] += 1
    return problem.model_copy(update={"orders": tuple(parts.orders.values())}), days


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
    breaks = tuple(hours.breaks(problem, order))
    changes = {"days": None, "windows": windows, "breaks": breaks}
    return _loaded_from(problem, order, day).model_copy(update=changes)


def _can_be_served(parts: Parts, order: Order, day: int) -> bool:
    """Whether a trip for this order alone keeps the rules, a minimum load apart."""
    parts.orders[order.id] = order
    delivered = order.quantities
    if is_divisible(order) and delivered:
        delivered = dict([min(delivered.items(), key=lambda line: line[1])])
    for (name, shift), depot in islice(_carriers(parts, order, delivered, day), _MOST_TRIALS):
        itinerary = Itinerary(parts, name, shift, [(depot, [(order, delivered)])], {})
        if (departure := itinerary.best_departure()) is None:
            continue
        route = itinerary.route(departure)
        violations = RouteAudit(parts, parts.vehicles[name], 0, route).violations
        if all(found.code in MENDED_BY_OTHER_ORDERS for found in violations):
            return True
    return False


def _carriers(
    parts: Parts, order: Order, delivered: dict[str, float], day: int
) -> Iterator[tuple[Slot, Depot]]:
    problem, load = parts.problem, sum(delivered.values())
    dawn, dusk = (day - 1) * problem.workday, day * problem.workday
    for vehicle in problem.vehicles:
        if not vehicle.count or (vehicle.capacity is not None and vehicle.capacity < load):
            continue
        name = next((n for n in vehicle.names if may_serve(vehicle, n, order)), None)
        for shift in vehicle.days or (1,):
            opens, closes = hours.shift(problem, vehicle, shift)
            if name is None or opens >= dusk or closes <= dawn:
                continue
            for depot in problem.depots:
                carried = all(handles(depot, p) and handles(vehicle, p) for p in delivered)
                if carried and may_load(vehicle, depot):
                    yield Slot(name, shift), depot
