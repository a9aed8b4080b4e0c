"""A fresh workspace for one search."""

import hashlib
from typing import Any

import numpy as np

from routeyard_core.kernel.codes import COLUMNS, NEVER, NONE, WHEELS, Construction
from routeyard_core.kernel.data import Settings
from routeyard_core.kernel.language import Record, fields_of
from routeyard_core.kernel.shelves import DRAFTS
from routeyard_core.kernel.workspace import Workspace
from routeyard_core.search.memory import Array, Memory, blank, table
from routeyard_core.search.packing.packed import PackedProblem
from routeyard_core.search.parameters import Parameters

OPERATORS = [f"{wheel}_{one.name.lower()}" for wheel, group in WHEELS.items() for one in group]
_MILESTONES = 256


def make_workspace(
    packed: PackedProblem, parameters: Parameters, seed: int, warm: bool, archive: int
) -> Memory:
    """`warm` is for a search from a given plan, and `archive` is how many routes it keeps."""
    arrays = {name: blank(name, rows) for name, rows in _sizes(packed, parameters, archive).items()}
    arrays |= packed.arrays | _operators(packed, parameters)
    values: dict[str, Any] = vars(parameters) | {
        "construction": Construction[construction_for(packed, parameters).upper()],
        "first_heat": parameters.warm_start_heat if warm else 1.0,
        "heat_follows_budget": not warm and parameters.final_heat == 0,
    }
    arrays["settings"] = table("settings", [{name: values[name] for name in fields_of(Settings)}])
    _start_empty(packed, arrays)
    state = arrays["state"]
    state["random"] = seed_bits(seed)
    state["searches_locally"] = parameters.two_opt + parameters.two_opt_star + parameters.cross > 0
    return Memory(arrays)


def construction_for(packed: PackedProblem, parameters: Parameters) -> str:
    if parameters.construction != "auto":
        return parameters.construction
    unseen_by_savings = (
        *("timed", "has_optional", "has_min_load", "has_cargo_rules", "has_stock"),
        *("restricted", "prioritised", "fulfil_by_priority", "mixed_fleet"),
    )
    plain = len(packed.days) == 1 and not any(packed.shape[name] for name in unseen_by_savings)
    return "savings" if plain else "greedy"


def seed_bits(seed: int) -> int:
    """Any whole number gives 63 well-mixed bits."""
    return int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:8]) >> 1


def _sizes(packed: PackedProblem, parameters: Parameters, archive: int) -> dict[str, int]:
    shape, given = {name: int(value) for name, value in packed.shape.items()}, packed.arrays
    orders, routes = len(packed.orders), shape["routes"]
    shelved = 3 * routes + DRAFTS + archive
    records = [
        name
        for name, kind in fields_of(Workspace).items()
        if isinstance(kind, type) and issubclass(kind, Record)
    ]
    return {
        **dict.fromkeys(records, 1),
        **dict.fromkeys(("route_of", "histories", "pool"), orders),
        **dict.fromkeys(
            ("slots", "roster", "changed_routes", "touched", "ruined", "queue"), routes
        ),
        **dict.fromkeys(("totals", "trial_totals", "best_totals"), COLUMNS),
        **dict.fromkeys(("arrivals", "starts", "ends"), shape["visit_stride"]),
        "routes": shelved,
        "visits": shelved * shape["visit_stride"],
        "trips": shelved * shape["trip_stride"],
        "reaches": routes * len(given["ranks"]) * shape["prioritised"],
        "tiers": int(given["orders"]["tier"].max()) + 1,
        "kind_used": len(given["kinds"]),
        "fleet_used": len(given["fleets"]),
        "drawn": len(given["depots"]),
        "calendars": len(given["bays"]) * shape["booking_stride"],
        "calendar_sizes": len(given["bays"]),
        "milestones": _MILESTONES,
        "milestone_totals": _MILESTONES * COLUMNS,
        "archive_keys": archive,
        "candidates": routes + 1,
        "leads": orders + 1,
        "pending": orders + 1,
        "ranking": max(orders, shape["neighbours"], 32) + 1,
        "cargo": int(given["lines"]["product"].max(initial=0)) + 1,
        "bulk": shape["dimensions"],
        "regrets": parameters.regret_depth,
    }


def _start_empty(packed: PackedProblem, arrays: dict[str, Array]) -> None:
    """Every route idle, and every order unserved."""
    orders, kinds, tiers = arrays["orders"], arrays["kinds"], arrays["tiers"]
    routes = len(arrays["slots"])
    arrays["routes"]["kind"][: 3 * routes] = np.tile(
        np.repeat(range(len(kinds)), kinds["count"]), 3
    )
    arrays["slots"]["saved"] = arrays["route_of"][:] = NONE
    arrays["slots"]["seat"] = arrays["roster"][:] = np.arange(routes)
    tiers["size"] = tiers["pooled"] = tiers["out"] = np.bincount(orders["tier"])
    tiers["first"] = np.cumsum(tiers["size"]) - tiers["size"]
    arrays["pool"][:] = np.argsort(orders["tier"], kind="stable")
    arrays["histories"]["pool_index"][arrays["pool"]] = np.arange(len(orders))
    state, shape = arrays["state"], packed.shape
    state["vital_out"] = orders["vital"].sum()
    state["prize_boost"] = 1.0
    state["fleet_limit"], state["late_order"] = NEVER, NONE
    state["shortfall_price"] = shape["typical_cost"] / shape["typical_quantity"]


def _operators(packed: PackedProblem, parameters: Parameters) -> dict[str, Array]:
    """An operator that has nothing to act on in this problem gets no weight."""
    shape, orders = packed.shape, packed.arrays["orders"]
    windowed = np.ptp(orders["open"]) > 0 or np.ptp(orders["close"]) > 0
    applies = {
        "remove_related_time": shape["timed"],
        "remove_priority_group": len(packed.arrays["ranks"]) > 1,
        "remove_dock_tardiness": shape["has_docks"],
        "remove_trip_chain": shape["multi_trip"],
        "reshape_vehicle": len(packed.days) > 1,
        "reshape_new_route": shape["routes"] > 1 or shape["multi_trip"],
        "reshape_split": shape["routes"] > 1 and not shape["fleet_first"],
        "reshape_merge": shape["multi_trip"],
        "reshape_depot": shape["depot_choice"],
        "reshape_trip": shape["multi_trip"],
        "sequence_tightest": windowed,
        "sequence_earliest": windowed,
        "sequence_latest": windowed,
        "sequence_richest": shape["has_loss"],
    }
    operators, wheels = blank("operators", len(OPERATORS)), blank("wheels", len(WHEELS))
    first = 0
    for wheel, group in zip(wheels, WHEELS.values(), strict=True):
        names = OPERATORS[first : first + len(group)]
        asked = [getattr(parameters, name) for name in names]
        useful = [getattr(parameters, name) * applies.get(name, True) for name in names]
        priors = np.array(useful if any(useful) else asked, float)
        operators["prior"][first : first + len(group)] = priors
        wheel["first"], wheel["total"] = first, priors.sum()
        wheel["end"] = first + np.flatnonzero(priors)[-1] + 1
        first += len(group)
    operators["weight"] = operators["prior"]
    return {"operators": operators, "wheels": wheels}
