"""What an order is owed: one stop, which brings its demand, unless a rule in `visits` applies."""

from collections.abc import Iterator, Mapping, Sequence

from routeyard_core.check.parts import Parts, is_divisible
from routeyard_core.check.texts import figure
from routeyard_core.check.violations import Finding, Violation, differs, place_of
from routeyard_core.model import Order, Problem, Route, Stop

StopPlace = tuple[int, Route, int, int]
"""The arguments of `place_of`."""


def stops_of(routes: Sequence[Route]) -> Iterator[tuple[Stop, StopPlace]]:
    for index, route in enumerate(routes):
        for number, trip in enumerate(route.trips):
            for position, stop in enumerate(trip.stops):
                yield stop, (index, route, number, position)


def left_out_orders(problem: Problem, routes: Sequence[Route]) -> list[Order]:
    served = {stop.order for route in routes for trip in route.trips for stop in trip.stops}
    return [order for order in problem.orders if order.id not in served]


def mismatches(what: str, given: Mapping[str, float], asked: Mapping[str, float]) -> Iterator[str]:
    """A sentence that starts with `what` for each product whose quantity is wrong."""
    for product in {**asked, **given}:
        if differs(amount := given.get(product, 0.0), wanted := asked.get(product, 0.0)):
            yield f'{what} {figure(amount)} of "{product}", not {figure(wanted)}.'


def delivery_findings(order: Order, stop: Stop) -> Iterator[Finding]:
    asked = order.quantities
    if stop.delivered == asked or stop.origin or order.least_split is not None:
        return
    if asked and is_divisible(order):
        if not any(stop.delivered.values()):
            detail = "A partial order that is served must get at least one product."
            yield Finding("delivery", detail)
        asked = {
            product: amount for product, amount in asked.items() if stop.delivered.get(product)
        }
    yield from (Finding("delivery", text) for text in mismatches("It gets", stop.delivered, asked))


def duplicate_orders(parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
    firsts: dict[str, StopPlace] = {}
    for stop, place in stops_of(routes):
        if stop.origin or (first := firsts.setdefault(stop.order, place)) is place:
            continue
        order = parts.orders.get(stop.order)
        if not (order and (order.patterns or order.least_split is not None)):
            detail = f"The order is also served at {place_of(*first)}."
            yield Violation("duplicate_order", place_of(*place), detail)


def missing_orders(problem: Problem, routes: Sequence[Route]) -> Iterator[Violation]:
    for order in left_out_orders(problem, routes):
        if order.required:
            yield Violation("missing_order", f'order "{order.id}"', "It is required, but left out.")
