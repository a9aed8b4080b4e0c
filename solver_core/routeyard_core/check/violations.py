"""What a broken rule is reported as, and how far a number may be off before it counts."""

from typing import Literal, NamedTuple

from routeyard_core.model import Route

Code = Literal[
    "unknown_vehicle",
    "unknown_depot",
    "unknown_dock",
    "unknown_order",
    "empty_route",
    "empty_trip",
    "duplicate_route",
    "duplicate_order",
    "missing_order",
    "vehicle_day",
    "route_overlap",
    "shift",
    "max_trips",
    "max_stops",
    "max_distance",
    "max_driving_time",
    "max_duration",
    "travel_time",
    "loading_time",
    "service_time",
    "window",
    "break",
    "release",
    "no_dock",
    "dock_overlap",
    "delivery",
    "capacity",
    "min_load",
    "dimension",
    "compartments",
    "incompatible",
    "vehicle_not_allowed",
    "depot_not_allowed",
    "vehicle_product",
    "depot_product",
    "stock",
    "skills",
    "no_road",
    "pickup",
    "deliveries_first",
    "shipment",
    "max_ride_time",
    "max_compartments",
    "split",
    "pattern",
    "driver_break",
    "missing_break",
    "rest",
    "priority_order",
    "priority_fulfilment",
    "wrong_load",
    "wrong_total",
    "wrong_objective",
    "wrong_feasible",
    "wrong_unserved",
]

ReasonCode = Literal[
    "no_vehicle",
    "no_depot",
    "incompatible",
    "too_heavy",
    "no_stock",
    "no_road",
    "out_of_range",
    "long_ride",
    "no_time",
    "held_back",
    "below_min_load",
    "not_alone",
    "not_worth_it",
    "no_room",
    "not_placed",
]
Reason = tuple[ReasonCode, str]
"""Why an order is left out."""

BOUND_TOLERANCE = 1e-6
"""Keeps rounding errors from proving that an order does not fit."""
TIME_TOLERANCE = 0.0001
GAP_TOLERANCE = 2 * TIME_TOLERANCE
"""For the gap between two of a plan's times, each of which may be off."""


class Violation(NamedTuple):
    """One broken rule: `code` is stable, `place` says where, `detail` says what in plain words."""

    code: Code
    place: str
    detail: str

    def __str__(self) -> str:
        return f"{self.place}: {self.detail} [{self.code}]"


class Finding(NamedTuple):
    """A violation within a route. `where` is a trip's number, then a stop's, as far as needed."""

    code: Code
    detail: str
    where: tuple[int, ...] = ()


def place_of(index: int, route: Route, trip: int | None = None, stop: int | None = None) -> str:
    """Such as `routes[0] ("van#2").trips[1].stops[3] ("C4")`."""
    place = f'routes[{index}] ("{route.vehicle}")'
    if trip is not None:
        place += f".trips[{trip}]"
        if stop is not None:
            place += f'.stops[{stop}] ("{route.trips[trip].stops[stop].order}")'
    return place


def later(time: float, limit: float, tolerance: float = TIME_TOLERANCE) -> bool:
    return time * (1 - 1e-15) - limit > tolerance + 1e-9  # Either may be infinite.


def exceeds(amount: float, limit: float) -> bool:
    return amount - limit > 1e-6 + 1e-12 * abs(amount)


def differs(amount: float, other: float) -> bool:
    return exceeds(amount, other) or exceeds(other, amount)
