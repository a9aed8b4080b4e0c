"""Refuses the rules that the kernel does not honour, so that none is ever ignored."""

from routeyard_core.errors import InputError
from routeyard_core.model import Problem
from routeyard_core.model.features import features_used

UNSUPPORTED: tuple[str, ...] = (
    "orders.pickup",
    "orders.origin",
    "orders.max_ride_time",
    "orders.setup_time",
    "orders.max_lateness",
    "orders.splittable",
    "orders.patterns",
    "orders.skills",
    "vehicles.breaks",
    "vehicles.rest",
    "vehicles.time_cost",
    "vehicles.overtime_cost",
    "vehicles.max_compartments",
    "vehicles.profile",
    "objective.driving_time",
    "objective.longest_route",
    "rules.deliveries_first",
    "null in a matrix",
    "empty depots",
)
"""Names from `model.features`."""


def refuse_unsupported(problem: Problem) -> None:
    if used := list(features_used(problem, UNSUPPORTED)):
        raise InputError("", f"The search cannot plan with {', '.join(used)}.")
