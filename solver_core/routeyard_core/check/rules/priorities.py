"""Urgent orders come first: on each route, and in what the plan serves at all."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import TYPE_CHECKING

from routeyard_core.check.deliveries import left_out_orders, stops_of
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import RouteView, Rule, Screen, Stage
from routeyard_core.check.violations import (
    Finding,
    Reason,
    Violation,
    place_of,
)
from routeyard_core.model import Order, Route

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Places, Shift


class Priorities(Rule):
    def check_route(self, parts: Parts, view: RouteView) -> Iterator[Finding]:
        if (relaxation := parts.problem.rules.priority_relaxation) is None:
            return
        least_urgent: Order | None = None
        for order, where in view.visits:
            if least_urgent is None or order.priority > least_urgent.priority:
                least_urgent = order
            elif least_urgent.priority > order.priority + relaxation:
                detail = (
                    f'It has priority {order.priority}, but comes after "{least_urgent.id}" of '
                    f"priority {least_urgent.priority}; the relaxation is {relaxation}."
                )
                yield Finding("priority_order", detail, where)

    def check_plan(self, parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
        problem = parts.problem
        if not problem.rules.fulfil_by_priority or not (
            waiting := left_out_orders(problem, routes)
        ):
            return
        urgent = _most_urgent(waiting)
        for stop, place in stops_of(routes):
            if (order := parts.orders.get(stop.order)) and order.priority > urgent.priority:
                detail = (
                    f'It has priority {order.priority} and is served, while "{urgent.id}" of '
                    f"priority {urgent.priority} is left out."
                )
                yield Violation("priority_fulfilment", place_of(*place), detail)

    def screens(self, places: Places) -> Iterator[Screen]:
        if (relaxation := places.parts.problem.rules.priority_relaxation) is None:
            return
        extremes = cache(_extremes)
        ahead = places.of_place(lambda place: extremes(place.shift)[0][place.stops_ahead])
        behind = places.of_place(lambda place: extremes(place.shift)[1][place.stops_ahead])

        def passes(insertion: Insertion, _: Flags) -> Flags:
            priority = insertion.order.priority
            return (ahead <= priority + relaxation) & (behind >= priority - relaxation)

        yield Screen(Stage.OTHER_ORDERS, "the order of priorities", passes)

    def bar(
        self, parts: Parts, left_out: Sequence[Order]
    ) -> Callable[[Order], Reason | None] | None:
        if not parts.problem.rules.fulfil_by_priority:
            return None
        urgent = _most_urgent(left_out)
        detail = (
            f'It is held back by the more urgent order "{urgent.id}" (priority {urgent.priority}), '
            "which is left out."
        )
        return lambda order: ("held_back", detail) if urgent.priority < order.priority else None


def _most_urgent(orders: Iterable[Order]) -> Order:
    return min(orders, key=lambda order: order.priority)


def _extremes(shift: Shift) -> tuple[list[float], list[float]]:
    """For each count of stops: the highest priority number among them, and the lowest after."""
    numbers: list[float] = [t.order.priority for _, tasks in shift.itinerary.loads for t in tasks]
    behind = list(accumulate(reversed(numbers), min, initial=math.inf))
    return list(accumulate(numbers, max, initial=0.0)), behind[::-1]
