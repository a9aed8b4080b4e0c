"""A fresh workspace for one search."""

import hashlib
import math
import threading
from typing import Any, NamedTuple, Self

import numpy as np

from routeyard_core.kernel.alns.course import MEMBERS_SHARE
from routeyard_core.kernel.compiler.language import Array, fields_of
from routeyard_core.kernel.constants import COLUMNS, NEVER, NONE
from routeyard_core.kernel.operators import WHEELS, Construction, LargeMove
from routeyard_core.kernel.perturb.assignment import SURCHARGES
from routeyard_core.kernel.route.schedule.labels.dominance import MOST_ARRIVED, MOST_ON_LEG
from routeyard_core.kernel.route.storage import PROPOSED_ROUTES
from routeyard_core.kernel.settings import Settings
from routeyard_core.kernel.sorting import FEW
from routeyard_core.search.memory import Memory, blank, table
from routeyard_core.search.packing.kernel_problem import KernelProblem
from routeyard_core.search.parameters import Parameters

OPERATORS = [f"{wheel}_{one.name.lower()}" for wheel, group in WHEELS.items() for one in group]
_STRING_SIZES = ("string_orders", "string_length")
_VISITS_FOR_FULL_STRINGS = 150
"""A smaller problem gets shorter strings where there are large moves to do the coarse work."""
_MOST_LINKS = 1500
_MILESTONES = 256
_MOST_MEMBER_ACTIVITIES = 16_000_000


_RECYCLED_TABLES = ("activities", "trips", "docks.bookings")
"""Large tables of which the kernel reads only what it has written."""
_by_thread = threading.local()


class Heats(NamedTuple):
    """Where a search's annealing begins and ends."""

    first: float
    last: float
    follows_budget: bool
    """A short budget then begins cooler."""

    @classmethod
    def of(cls, parameters: Parameters, is_warm: bool) -> Self:
        first, last = parameters.warm_start_heat if is_warm else 1.0, parameters.final_heat
        return cls(first, last, not is_warm and last == 0)


class Recycled:
    """Memory for one short search after another, since fresh pages are slow to touch."""

    def __init__(self) -> None:
        self._tables: dict[str, Array] = {}

    def table(self, name: str, rows: int) -> Array:
        if name not in _RECYCLED_TABLES:
            return blank(name, rows)
        if len(self._tables.get(name, ())) <= rows:
            self._tables[name] = blank(name, 2 * rows + 1)
        return self._tables[name][:rows]


def recycled_for_thread() -> Recycled:
    """For a thread that has one search at a time."""
    return vars(_by_thread).setdefault("recycled", Recycled())  # type: ignore[no-any-return]


def make_workspace(
    problem: KernelProblem,
    parameters: Parameters,
    seed: int,
    heats: Heats,
    members: int,
    *,
    parts: int = 0,
    recycled: Recycled | None = None,
) -> Memory:
    """With room for so many members and, in a team, for a cut into so many parts."""
    sizes = _sizes(problem, parameters, members) | (_team_sizes(problem, parts) if parts else {})
    make = recycled.table if recycled else blank
    arrays = {name: make(name, rows) for name, rows in sizes.items()}
    arrays["features"] = table("features", [problem.features | {"members": members}])
    arrays |= _operators(problem, parameters)
    values: dict[str, Any] = vars(parameters) | {
        "construction": Construction[construction_for(problem, parameters).upper()],
        "first_heat": heats.first,
        "final_heat": heats.last,
        "heat_follows_budget": heats.follows_budget,
    }
    if members:
        scale = min(1.0, math.sqrt(problem.visit_count / _VISITS_FOR_FULL_STRINGS))
        values |= {name: max(1.0, scale * values[name]) for name in _STRING_SIZES}
    arrays["settings"] = table("settings", [{name: values[name] for name in fields_of(Settings)}])
    _start_empty(problem, arrays)
    arrays["course"]["members_share"] = MEMBERS_SHARE
    state = arrays["state"]
    state["random"] = seed_bits(seed)
    state["searches_locally"] = parameters.two_opt + parameters.two_opt_star + parameters.cross > 0
    return Memory(problem.arrays, arrays)


def construction_for(problem: KernelProblem, parameters: Parameters) -> str:
    if parameters.construction != "auto":
        return parameters.construction
    unseen_by_savings = (
        *("timed", "has_optional", "has_penalties", "has_cargo_rules", "has_resources"),
        *(
            "restricts_parts",
            "bounds_gaps",
            "tests_sequences",
            "mixed_fleet",
            "has_followers",
            "prices_stops",
        ),
    )
    plain = problem.features["whole_types"] == 1 and not any(
        problem.features[name] for name in unseen_by_savings
    )
    has_backhauls = problem.features["has_turns"] and not any(
        problem.features[name] for name in ("timed", "has_optional", "mixed_fleet", "has_followers")
    )
    return "savings" if plain or has_backhauls else "greedy"


def seed_bits(seed: int) -> int:
    """Any whole number gives 63 well-mixed bits."""
    return int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:8]) >> 1


def room_for_members(problem: KernelProblem, parameters: Parameters, wanted: int = 0) -> int:
    """None for a search that is to be one annealing. A team may want another number."""
    if parameters.final_heat > 0 or (
        parameters.population == 1 and not parameters.large_move_share
    ):
        return 0
    each = problem.features["routes"] * problem.features["activity_stride"]
    return int(max(1, min(wanted or parameters.population, _MOST_MEMBER_ACTIVITIES // each)))


def _team_sizes(problem: KernelProblem, parts: int) -> dict[str, int]:
    visits, routes = problem.visit_count, problem.features["routes"]
    sizes = {
        **dict.fromkeys(("part_of", "part_visits"), visits),
        **dict.fromkeys(("slots", "part_slots"), routes + visits * (parts > 1)),
        "parts": parts,
    }
    if parts > 1:
        claims = (
            4 * (visits + parts * len(problem.arrays["bays"])) * problem.features["has_bookings"]
        )
        sizes |= {"items": visits, "dealt_claims": claims}
        sizes["allowances"] = parts * len(problem.arrays["depots"])
    return sizes


def _sizes(problem: KernelProblem, parameters: Parameters, members: int) -> dict[str, int]:
    """The rows of everything that one search has to itself."""
    features, given = problem.features, problem.arrays
    visits, routes = problem.visit_count, features["routes"]
    rows = (3 + members) * routes + PROPOSED_ROUTES
    booked = visits + len(given.get("claims", ()))
    by_route = (
        "route_status",
        "routes_by_use",
        "changed_routes",
        "touched",
        "marked_routes",
        "donated",
    )
    return {
        **{
            name: one.rows + one.per_visit * booked + one.per_route * routes
            for name, one in problem.scratch.items()
        },
        **dict.fromkeys(
            (
                "state",
                "course",
                "run",
                "move",
                "scan",
                "proposal",
                "trial",
                "chosen",
                "cut",
                "labelling",
            ),
            1,
        ),
        **dict.fromkeys(("route_of", "visit_status", "visits_by_tier", "focus"), visits),
        **dict.fromkeys(("packed_trips", "packed_stops"), visits),
        **dict.fromkeys(by_route, routes),
        **dict.fromkeys(("totals", "trial_totals", "best_totals", "record_totals"), COLUMNS),
        **dict.fromkeys(("arrivals", "starts", "ends"), features["activity_stride"]),
        **_further_sizes(problem),
        "routes": rows,
        "activities": rows * features["activity_stride"],
        "trips": rows * features["trip_stride"],
        "tiers": int(given["visits"]["tier"].max()) + 1,
        "type_used": len(given["vehicle_types"]),
        "fleet_used": len(given["fleets"]),
        "milestones": _MILESTONES,
        "milestone_totals": _MILESTONES * COLUMNS,
        "member_totals": (members + 1) * COLUMNS,
        "member_routes": members * visits,
        "successors": (members + 1) * visits,
        "large_moves": len(LargeMove),
        **dict.fromkeys(("unsorted", "sort_keys", "sort_groups"), FEW),
        "manners": 2,
        **dict.fromkeys(("scanned", "candidate_routes"), routes + 1),
        "candidate_trips": visits + 1,
        "pending": visits + 1,
        "ranking": max(visits, features["neighbours"], 32) + 1,
        "regrets": parameters.regret_depth,
    }


def _further_sizes(problem: KernelProblem) -> dict[str, int]:
    """Of the tables that only some rules need."""
    features, vehicle_types = problem.features, problem.arrays["vehicle_types"]
    stride = features["activity_stride"]
    sizes = {"least_detours": stride * features["has_shipments"]}
    if vehicle_types["timing"].any():
        breaks = int((vehicle_types["end_break"] - vehicle_types["first_break"]).max())
        sizes |= dict.fromkeys(("labels", "pauses"), 3 * MOST_ARRIVED * stride + 16 * MOST_ON_LEG)
        sizes |= {"on_leg": MOST_ON_LEG + breaks, "arrived": MOST_ARRIVED + breaks}
        sizes |= {"by_breaks": breaks + 1, "not_before": stride}
    links = problem.visit_count + min(features["routes"], problem.visit_count // 2 + 1)
    is_plain = not any(features.get(name) for name in ("has_followers", "has_bookings", "is_part"))
    if features["has_shortcuts"] and is_plain and links <= _MOST_LINKS:
        sizes |= {"links": links, "surcharges": SURCHARGES * links}
    if features["has_heads"]:
        sizes["portions"] = problem.visit_count
        sizes["by_follower"] = int(problem.arrays["details"]["followers"].max()) + 1
    return sizes


def _start_empty(problem: KernelProblem, arrays: dict[str, Array]) -> None:
    """Every route idle, and every visit unserved."""
    visits, tiers, routes = problem.arrays["visits"], arrays["tiers"], problem.features["routes"]
    counts = problem.arrays["vehicle_types"]["count"]
    arrays["routes"]["vehicle_type"][: 3 * routes] = np.tile(
        np.repeat(range(len(counts)), counts), 3
    )
    arrays["route_status"]["saved"] = arrays["route_of"][:] = NONE
    arrays["route_status"]["rank"] = arrays["routes_by_use"][:] = np.arange(routes)
    tiers["size"] = tiers["unserved"] = tiers["out"] = np.bincount(visits["tier"])
    tiers["first"] = np.cumsum(tiers["size"]) - tiers["size"]
    arrays["visits_by_tier"][:] = np.argsort(visits["tier"], kind="stable")
    arrays["visit_status"]["rank"][arrays["visits_by_tier"]] = np.arange(len(visits))
    first_types = problem.arrays["fleets"]["first_type"]
    elsewhere = problem.arrays["vehicle_types"]["elsewhere"][: problem.features["whole_types"]]
    arrays["fleet_used"][:] = np.maximum.reduceat(elsewhere, first_types)
    state, features = arrays["state"], problem.features
    state["essential_out"] = visits["essential"].sum()
    state["prize_boost"], state["record_holder"] = 1.0, NONE
    state["fleet_limit"], state["late_visit"] = NEVER, NONE
    state["moving_share"], state["lateness_price"] = 1.0, 2 * features["typical_time_cost"]
    state["penalty"] = features["typical_cost"] / features["typical_quantity"]


def _operators(problem: KernelProblem, parameters: Parameters) -> dict[str, Array]:
    """An operator that has nothing to act on in this problem gets no weight."""
    features, visits = problem.features, problem.arrays["visits"]
    windowed = np.ptp(visits["open"]) > 0 or np.ptp(visits["close"]) > 0
    applies = {
        "remove_related_time": features["timed"],
        "remove_priority_group": features["priorities"] > 1,
        "remove_dock_tardiness": features["has_bookings"],
        "remove_trip_chain": features["multi_trip"],
        "remove_address": features["shares_places"],
        "remove_relink": features["has_shortcuts"],
        "sequence_chain": features["has_shortcuts"],
        "reshape_vehicle": problem.features["whole_types"] > 1,
        "reshape_new_route": features["routes"] > 1 or features["multi_trip"],
        "reshape_split": features["routes"] > 1 and not features["fleet_first"],
        "reshape_merge": features["multi_trip"],
        "reshape_depot": features["depot_choice"],
        "reshape_trip": features["multi_trip"],
        "sequence_tightest": windowed,
        "sequence_earliest": windowed,
        "sequence_latest": windowed,
        "sequence_richest": features["has_loss"],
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
