"""The lean build: the kernel without what few problems use. It gives the same plans, faster."""

from collections.abc import Mapping

from routeyard_core.kernel.compiler.language import Array, Variant
from routeyard_core.kernel.problem import Features, VehicleType
from routeyard_core.kernel.rules.dispatch import COMMON_RULES

_RARE_FLAGS = (
    *("has_followers", "has_heads", "has_portions", "has_shipments", "has_pickups", "has_turns"),
    *("has_soft_windows", "tardiness_is_plain", "has_setups", "has_rides", "has_further_costs"),
    *("balances", "prices_stops", "tests_sequences"),
)
LEAN: Variant = {
    **{(Features, flag): 0 for flag in _RARE_FLAGS},
    (Features, "rules"): (1 << len(COMMON_RULES)) - 1,
    (VehicleType, "timing"): 0,
}


def suits_lean(arrays: Mapping[str, Array]) -> bool:
    tables: dict[type, Array] = {Features: arrays["features"], VehicleType: arrays["vehicle_types"]}
    return not any((tables[record][name] & ~kept).any() for (record, name), kept in LEAN.items())
