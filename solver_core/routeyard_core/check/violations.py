"""What a broken rule is reported as, and how far a number may be off before it counts."""

from typing import Literal, NamedTuple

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
    "vehicle_not_allowed",
    "depot_not_allowed",
    "vehicle_product",
    "depot_product",
    "stock",
    "priority_order",
    "priority_fulfilment",
    "wrong_load",
    "wrong_total",
    "wrong_objective",
    "wrong_feasible",
    "wrong_unserved",
]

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


def later(time: float, limit: float, tolerance: float = TIME_TOLERANCE) -> bool:
    return time - limit > tolerance + 1e-9 + 1e-15 * abs(time)


def exceeds(amount: float, limit: float) -> bool:
    return amount - limit > 1e-6 + 1e-12 * abs(amount)


def differs(amount: float, other: float) -> bool:
    return exceeds(amount, other) or exceeds(other, amount)


def figure(number: float, decimals: int = 4) -> str:
    """A number for a message, without trailing zeros."""
    return f"{round(number, decimals) + 0.0:.14g}"


def span_text(begins: float, ends: float) -> str:
    return f"[{figure(begins)}, {figure(ends)}]"
