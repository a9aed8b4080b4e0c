"""What a rule is, and what it is shown.

A rule checks plans, screens places for the reasons of unserved orders, and tells replanning what
a vehicle has left. It overrides only the hooks that concern it.

Rules import `insertion` for its types alone, so that checking a plan does not load NumPy.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import IntEnum, auto
from typing import TYPE_CHECKING, NamedTuple

from routeyard_core.check.parts import Parts, Usage
from routeyard_core.check.tasks import Move, Task
from routeyard_core.check.violations import Code, Finding, Reason, Violation
from routeyard_core.model import Break, Depot, Dock, Order, Route, Trip, Vehicle

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Places

Visit = tuple[Order, tuple[int, int]]
"""An order, with the numbers of its trip and its stop."""


class TripView(NamedTuple):
    """A trip with its ids looked up. `tasks` are the stops of known orders, by position.

    `goods` and `load` are what it takes from the depot. `carried` is, for each product, the most
    that is aboard at once.
    """

    trip: Trip
    vehicle: Vehicle
    depot: Depot
    dock: Dock | None
    preloaded: bool
    tasks: Mapping[int, Task]
    moves: Sequence[Move]
    goods: Mapping[str, float]
    load: float
    carried: Mapping[str, float]


class Leg(NamedTuple):
    """The time from the end of one piece of work to the start of the next, which is `where`."""

    begins: float
    ends: float
    distance: float
    drive: float
    breaks: Sequence[Break]
    where: tuple[int, ...]
    missing_road: tuple[str, str] | None
    """Its two locations, if there is no road between them."""


class RouteView(NamedTuple):
    """A route with its ids looked up."""

    route: Route
    vehicle: Vehicle
    visits: Sequence[Visit]
    usage: Usage
    legs: Sequence[Leg]


class Stage(IntEnum):
    """The sequence in which screens are applied."""

    ACCESS = auto()
    LOAD = auto()
    STOCK = auto()
    RANGE = auto()
    LOADING_HOURS = auto()
    HOURS = auto()
    DURATION = auto()
    OTHER_ORDERS = auto()
    """An order that fails here on its own may still be served together with others."""
    PASSED = auto()


class Screen(NamedTuple):
    """A condition that a place must meet to take an order. It never fails a place that could.

    `passes` is given the places that are still in question, and may skip the others. `cause` is
    given those that fail here with nothing else to do, and answers with a clause.
    """

    stage: Stage
    subject: str
    """Completes "The nearest miss fails on"."""
    passes: Callable[[Insertion, Flags], Flags]
    cause: Callable[[Insertion, Flags], Reason] | None = None


class Rule:
    mended_by_other_orders: tuple[Code, ...] = ()
    """The violations that more orders on the same trip could remove."""

    def check_trip(self, parts: Parts, view: TripView) -> Iterable[Finding]:
        return ()

    def check_route(self, parts: Parts, view: RouteView) -> Iterable[Finding]:
        return ()

    def check_plan(self, parts: Parts, routes: Sequence[Route]) -> Iterable[Violation]:
        """The routes may name ids that the problem lacks."""
        return ()

    def screens(self, places: Places) -> Iterable[Screen]:
        """None, if the problem does not use the rule."""
        return ()

    def bar(
        self, parts: Parts, left_out: Sequence[Order]
    ) -> Callable[[Order], Reason | None] | None:
        """Tells why this plan may not serve an order at any place, if the rule can forbid that."""
        return None

    def allows_another_trip(self, vehicle: Vehicle, usage: Usage) -> bool:
        return True

    def limits_left(self, vehicle: Vehicle, usage: Usage) -> Mapping[str, float]:
        """The vehicle's fields for the rest of a route that has used this much."""
        return {}
