"""The list of rules. Nothing else in the kernel imports one."""

from importlib import import_module
from typing import Any

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import bind, implementers
from routeyard_core.kernel.compiler.language import Function
from routeyard_core.kernel.rules.source import Source

COMMON_RULES = (
    "access",
    "cargo.capacity",
    "cargo.compartments",
    "min_load",
    "limits",
    "priorities",
    "stock",
    "docks",
)
"""The lean build has only these."""
_OTHER_RULES = (
    "max_stops",
    "cargo.incompatible",
    "cargo.max_compartments",
    "skills",
    "cargo.pickups",
    "shipments",
    "deliveries_first",
    "roads",
    "promises",
)
RULES = [import_module(f"{__package__}.{name}") for name in COMMON_RULES + _OTHER_RULES]
bind(RULES)

SECTIONS: dict[str, type] = {f"{rule.__name__.rpartition('.')[2]}.": rule.Tables for rule in RULES}
"""By the prefix that their tables have in Python, as in `stock.drawn`."""


def pack_rules(source: Source) -> dict[str, Any]:
    """The tables of the rules that the problem uses. Sets the features that follow from them."""
    tables: dict[str, Any] = {}
    used = 0
    for bit, (prefix, rule) in enumerate(zip(SECTIONS, RULES, strict=True)):
        if (own := rule.pack(source)) is not None:
            used |= 1 << bit
            tables |= {prefix + name: values for name, values in own.items()}

    def users(hook: Function) -> int:
        return used & implementers(hook, RULES)

    of_routes = users(hooks.allows_stops) | users(hooks.route_excess)
    of_routes |= users(hooks.allows_sequence) & ~users(hooks.trip_gaps)
    bounding = users(hooks.gap_range) | users(hooks.trip_gaps)
    source.features.update(
        rules=used,
        restricts_parts=bool(users(hooks.vehicle_parts) | users(hooks.depot_parts)),
        has_cargo_rules=bool(users(hooks.cargo_fits)),
        has_penalties=bool(users(hooks.load_violation)),
        has_limits=bool(users(hooks.route_excess)),
        has_resources=bool(users(hooks.within_resources)),
        has_bookings=bool(users(hooks.book)),
        judges_routes=bool(of_routes),
        prices_stops=bool(users(hooks.stop_changes)),
        bounds_gaps=bool(bounding),
        tests_sequences=bool(users(hooks.allows_sequence) & ~bounding),
    )
    return tables
