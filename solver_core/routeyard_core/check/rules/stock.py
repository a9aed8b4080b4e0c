"""All trips together draw no more than a depot's stock."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts, load_of, or_infinite
from routeyard_core.check.rules.base import Rule, Screen, Stage
from routeyard_core.check.texts import figure
from routeyard_core.check.violations import (
    BOUND_TOLERANCE,
    Reason,
    Violation,
    exceeds,
)
from routeyard_core.model import Route

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Places


class Stock(Rule):
    def check_plan(self, parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
        for name, load in drawn_stock(parts, routes).items():
            if exceeds(load, stock := or_infinite(parts.depots[name].stock)):
                detail = f"Trips draw {figure(load)}; the stock is {figure(stock)}."
                yield Violation("stock", f'depot "{name}"', detail)

    def screens(self, places: Places) -> Iterator[Screen]:
        if all(depot.stock is None for depot in places.parts.problem.depots):
            return
        drawn = drawn_stock(places.parts, places.routes)
        left = places.of_depot(lambda depot: or_infinite(depot.stock) - drawn.get(depot.id, 0.0))

        def passes(insertion: Insertion, _: Flags) -> Flags:
            return left >= insertion.drawn - BOUND_TOLERANCE

        def cause(insertion: Insertion, failing: Flags) -> Reason:
            need, most = figure(insertion.drawn), figure(left[failing].max())
            return (
                "no_stock",
                f"it needs {need}, but no depot that could supply it stocks over {most}",
            )

        yield Screen(Stage.STOCK, "the depot's stock", passes, cause)


def drawn_stock(parts: Parts, routes: Iterable[Route]) -> dict[str, float]:
    """What the routes take from each depot that has a stock."""
    drawn: dict[str, float] = {}
    for route in routes:
        for trip in route.trips:
            if (depot := parts.depots.get(trip.depot or "")) and depot.stock is not None:
                drawn[depot.id] = drawn.get(depot.id, 0.0) + load_of(trip)
    return drawn
