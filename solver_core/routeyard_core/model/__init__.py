"""Problems, plans and objectives as validated classes."""

from routeyard_core.model.objective import TERMS
from routeyard_core.model.parts import (
    Depot,
    Dock,
    DriverBreak,
    Location,
    Order,
    Origin,
    Profile,
    Rest,
    Rules,
    Travel,
    Vehicle,
)
from routeyard_core.model.plan import Break, Plan, Route, Stop, Trip, Unserved, best_plan
from routeyard_core.model.problem import Problem

__all__ = [
    "TERMS",
    "Break",
    "Depot",
    "Dock",
    "DriverBreak",
    "Location",
    "Order",
    "Origin",
    "Plan",
    "Problem",
    "Profile",
    "Rest",
    "Route",
    "Rules",
    "Stop",
    "Travel",
    "Trip",
    "Unserved",
    "Vehicle",
    "best_plan",
]
