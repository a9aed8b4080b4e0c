"""No two products of one group of `rules.incompatible` share a trip."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, Screen, Stage, TripView
from routeyard_core.check.texts import quoted
from routeyard_core.check.violations import (
    Finding,
    Reason,
)
from routeyard_core.model import Problem

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Places


class Incompatible(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        for products in clashes(parts.problem, view.carried):
            detail = f"It carries {quoted(products)}, which may not share a trip."
            yield Finding("incompatible", detail)

    def screens(self, places: Places) -> Iterator[Screen]:
        problem = places.parts.problem
        if not problem.rules.incompatible:
            return
        listed = frozenset(product for group in problem.rules.incompatible for product in group)
        groups = places.grouped(lambda cargo: listed.intersection(cargo.carried))

        def passes(insertion: Insertion, passing: Flags) -> Flags:
            if not (added := listed.intersection(insertion.carried)):
                return passing
            return groups.test(lambda aboard: not clashes(problem, aboard | added), passing)

        def cause(insertion: Insertion, _: Flags) -> Reason:
            products = quoted(clashes(problem, insertion.carried)[0])
            return "incompatible", (
                f"it asks for {products}, which may not share a trip, so it must be split into "
                "separate orders"
            )

        yield Screen(Stage.LOAD, "products that may not share a trip", passes, cause)


def clashes(problem: Problem, products: Collection[str]) -> list[list[str]]:
    """For each group with several of these products, those products."""
    present = ([each for each in group if each in products] for group in problem.rules.incompatible)
    return [some for some in present if len(some) > 1]
