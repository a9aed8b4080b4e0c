"""Problems, plans and objectives as validated classes."""

from routeyard_core.model.objective import TERMS
from routeyard_core.model.parts import Depot, Dock, Location, Order, Rules, Travel, Vehicle
from routeyard_core.model.plan import Plan, Route, Stop, Trip, Unserved, best_plan
from routeyard_core.model.problem import Problem

__all__ = [
    "TERMS",
    "Depot",
    "Dock",
    "Location",
    "Order",
    "Plan",
    "Problem",
    "Route",
    "Rules",
    "Stop",
    "Travel",
    "Trip",
    "Unserved",
    "Vehicle",
    "best_plan",
]
