"""Lists the rules, and calls each one's hooks. Within a stage, screens keep this sequence."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts, Usage
from routeyard_core.check.rules.access import Access
from routeyard_core.check.rules.base import RouteView, Rule, Screen, TripView
from routeyard_core.check.rules.capacity import Capacity
from routeyard_core.check.rules.compartments import Compartments
from routeyard_core.check.rules.deliveries_first import DeliveriesFirst
from routeyard_core.check.rules.docks import Docks
from routeyard_core.check.rules.incompatible import Incompatible
from routeyard_core.check.rules.limits import Limits
from routeyard_core.check.rules.max_compartments import MaxCompartments
from routeyard_core.check.rules.max_stops import MaxStops
from routeyard_core.check.rules.min_load import MinLoad
from routeyard_core.check.rules.pickups import Pickups
from routeyard_core.check.rules.priorities import Priorities
from routeyard_core.check.rules.roads import OnRoads
from routeyard_core.check.rules.shipments import Shipments
from routeyard_core.check.rules.skills import Skills
from routeyard_core.check.rules.stock import Stock
from routeyard_core.check.rules.times.breaks import Breaks
from routeyard_core.check.rules.times.rest import Rests
from routeyard_core.check.rules.times.ride_time import RideTime
from routeyard_core.check.rules.visits.patterns import Patterns
from routeyard_core.check.rules.visits.split import Split
from routeyard_core.check.violations import Finding, Reason, Violation
from routeyard_core.model import Order, Route, Vehicle

if TYPE_CHECKING:
    from routeyard_core.check.insertion.places import Places

RULES: tuple[Rule, ...] = (
    Access(),
    Skills(),
    Incompatible(),
    Capacity(),
    Compartments(),
    MaxCompartments(),
    MaxStops(),
    Stock(),
    Docks(),
    OnRoads(),
    Limits(),
    RideTime(),
    Breaks(),
    Rests(),
    Pickups(),
    Shipments(),
    Split(),
    Patterns(),
    DeliveriesFirst(),
    Priorities(),
    MinLoad(),
)
MENDED_BY_OTHER_ORDERS = frozenset(code for rule in RULES for code in rule.mended_by_other_orders)


def check_trip(parts: Parts, view: TripView) -> Iterator[Finding]:
    for rule in RULES:
        yield from rule.check_trip(parts, view)


def check_route(parts: Parts, view: RouteView) -> Iterator[Finding]:
    for rule in RULES:
        yield from rule.check_route(parts, view)


def check_plan(parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
    for rule in RULES:
        yield from rule.check_plan(parts, routes)


def screens(places: Places) -> list[Screen]:
    return [screen for rule in RULES for screen in rule.screens(places)]


def bars(parts: Parts, left_out: Sequence[Order]) -> list[Callable[[Order], Reason | None]]:
    return [bar for rule in RULES if (bar := rule.bar(parts, left_out))]


def allows_another_trip(vehicle: Vehicle, usage: Usage) -> bool:
    return all(rule.allows_another_trip(vehicle, usage) for rule in RULES)


def limits_left(vehicle: Vehicle, usage: Usage) -> dict[str, float]:
    return {name: left for rule in RULES for name, left in rule.limits_left(vehicle, usage).items()}
