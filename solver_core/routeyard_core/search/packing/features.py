"""Finds what a packed problem uses, so that the kernel pays for nothing else."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from routeyard_core.kernel import constants
from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEGLIGIBLE_ARCS, NEVER
from routeyard_core.kernel.route.records import MOST_TRIPS
from routeyard_core.kernel.rules.source import Call
from routeyard_core.model import Problem
from routeyard_core.search.packing.drivers import choose_timings
from routeyard_core.search.packing.places import Places
from routeyard_core.search.packing.pricing import FEW_ORDERS, Lengths, price
from routeyard_core.search.packing.vehicles import (
    activity_stride,
)

_SHARED_PLACES = 0.5
_LARGE_ADDRESS = 10
_WARMTH_FOR_DAYS = 2.8


class Survey:
    """`features` are the fields of `Features`. It also fills in the prices of the arrays."""

    def __init__(
        self, problem: Problem, visits: Sequence[Call], places: Places, arrays: dict[str, Array]
    ) -> None:
        self.problem, self.visits, self.places, self.arrays = problem, visits, places, arrays
        self.features = self._core_features()

    def complete(self) -> None:
        """Once the rules have set theirs."""
        choose_timings(self.arrays, self.features)
        self.features |= self._further_features()
        self.features |= self._derived_features()

    def _core_features(self) -> dict[str, Any]:
        arrays = self.arrays
        visits, vehicle_types = arrays["visits"], arrays["vehicle_types"]
        stride = activity_stride(visits, vehicle_types)
        most_trips = min(MOST_TRIPS, max(1, (stride - 2) // 2))
        vehicle_types["max_trips"] = np.minimum(vehicle_types["max_trips"], most_trips)
        priced = price(arrays, self._lengths())
        details = arrays["details"]
        # Of an order with a head, the first day or portion stands for them all.
        is_first = details["head"] <= 1 + (details["partner"] < 0)
        places = visits["place"][is_first & (details["followers"] == 0)]
        vehicle_types["least_rate"] = vehicle_types["rate"] * self._least_legs()
        vehicle_types["least_setup"] = arrays["depots"]["setup"].min() * ~vehicle_types["preloaded"]
        multi_trip = bool((vehicle_types["max_trips"] > 1).any())
        return {
            **self.places.features(),
            **priced,
            "routes": int(vehicle_types["count"].sum()),
            "warmth": self._warmth(),
            "last_close": float(visits["close"].max()),
            "whole_types": len(vehicle_types),
            "activity_stride": stride,
            "trip_stride": int(vehicle_types["max_trips"].max()),
            "neighbours": arrays["neighbours"].shape[1],
            "priorities": int(visits["priority"].max()) + 1,
            "levels": len(arrays["levels"]),
            "loading_varies": bool(visits["release"].any() or arrays["bays"]["per_unit"].any()),
            "shares_places": len(np.unique(places)) <= _SHARED_PLACES * len(places)
            or int(np.bincount(places).max()) > _LARGE_ADDRESS,
            "has_followers": bool(details["head"].any() or details["partner"].any()),
            "has_heads": bool(details["followers"].any()),
            "has_portions": bool(details["whole"].any()),
            "has_shipments": bool(details["partner"].any()),
            "has_pickups": any(one.changes or one.size_changes for one in self.visits),
            "has_soft_windows": bool((arrays["windows"]["due"] < NEVER).any()),
            "has_setups": bool(details["setup"].any()),
            "has_rides": bool((details["max_ride"] < NEVER).any()),
            "strict_tiers": False,
            "has_turns": False,
            "multi_trip": multi_trip,
            "least_setup": float(arrays["depots"]["setup"].min()) * multi_trip,
            "mixed_fleet": _is_mixed(arrays, 0.0),
            "depot_choice": _has_depot_choice(vehicle_types),
        }

    def _further_features(self) -> dict[str, bool]:
        """Where the quick tests of an insertion do not tell all."""
        arrays, features = self.arrays, self.features
        visits, vehicle_types = arrays["visits"], arrays["vehicle_types"]
        is_paid = vehicle_types["prices_duration"] & (
            vehicle_types["pay"] + vehicle_types["overtime_pay"] > 0
        )
        has_further_costs = bool(
            vehicle_types["timing"].any()
            or is_paid.any()
            or (arrays["weights"][constants.DRIVING] and features["has_durations"])
            or features["balances"]
            or features["prices_stops"]
        )
        varies = (
            features["has_cargo_rules"] or features["has_portions"] or (visits["parts"] != 1).any()
        )
        also_collects = any(one.partner < 0 and one.order.has_pickup for one in self.visits)
        tests_sequences = features["tests_sequences"] or bool(
            features["has_pickups"] and (varies or also_collects)
        )
        is_judged = (
            features["judges_routes"]
            or features["has_cargo_rules"]
            or vehicle_types["tracks_driving"].any()
        )
        per_unit = (visits["per_unit"], vehicle_types["per_unit"], arrays["bays"]["per_unit"])
        return {
            "has_further_costs": has_further_costs,
            "tests_sequences": tests_sequences,
            "rules_allow_pairs": not (
                has_further_costs or tests_sequences or is_judged or features["has_bookings"]
            ),
            "portions_take_time": any(column.any() for column in per_unit),
        }

    def _derived_features(self) -> dict[str, bool]:
        """Those that depend on the rules in use."""
        arrays, features = self.arrays, self.features
        visits, vehicle_types = arrays["visits"], arrays["vehicle_types"]
        with_hours = (visits, arrays["depots"])
        counts = np.concatenate([one["end_window"] - one["first_window"] for one in with_hours])
        windows = arrays["windows"]
        closes = (windows["last_start"], windows["last_end"], vehicle_types["close"])
        timed = bool(
            features["has_bookings"]
            or (counts != 1).any()
            or vehicle_types["timing"].any()
            or vehicle_types["tracks_driving"].any()
            or any((limit < NEVER).any() for limit in closes)
        )
        plain_hours = not features["has_bookings"] and bool((counts <= 1).all())
        beyond_windows = ("loading_varies", "has_limits", "tests_sequences", "has_further_costs")
        priced = vehicle_types["space_cost"].any() or visits["unit_value"].any()
        priced = priced or features["has_portions"] or features["prices_stops"]
        return {
            "timed": timed,
            "has_openings": timed and bool(np.ptp(visits["open"]) > 0 or (counts > 1).any()),
            "plain_hours": plain_hours,
            "spans_shifts": bool((counts > 1).any() and np.ptp(vehicle_types["open"]) > 0),
            "windows_suffice": timed
            and plain_hours
            and bool(visits["plain_hours"].all())
            and not (
                vehicle_types["tracks_driving"].any()
                or any(features[name] for name in beyond_windows)
            ),
            "load_has_price": features["has_penalties"] or bool(priced),
            "cost_only_rises": self._cost_only_rises(),
            "screens_by_slack": timed
            and features["multi_trip"]
            and len(visits) >= FEW_ORDERS
            and not features["has_shortcuts"],
        }

    def _warmth(self) -> float:
        """Choosing a visit's day gains most, and stops at a higher temperature than routing."""
        shifts = self.arrays["visits"]["shifts"]
        if np.ptp(self.arrays["vehicle_types"]["day"]) == 0 or np.ptp(shifts) == 0:
            return 1.0
        has_choice = float((shifts & (shifts - 1) != 0).mean())
        return 1.0 + (_WARMTH_FOR_DAYS - 1.0) * min(1.0, 2 * has_choice)

    def _lengths(self) -> Lengths:
        places, typical_arc = self.places, self._typical_arc()
        farthest = float(self.arrays["visits"]["depot_distance"].max())
        if farthest >= places.no_road:  # A visit may still be reached by way of others.
            farthest = 2 * float(places.distances[places.distances < places.no_road].max())
        round_trip = 2 * max(farthest, typical_arc)
        return Lengths(
            typical_arc, round_trip, places.time_per_distance(), len(places.durations) > 0
        )

    def _typical_arc(self) -> float:
        has_heads = self.arrays["details"]["followers"].any()
        # An order's own visits come first among its neighbours, and are no distance apart.
        visits, near = self.arrays["visits"], self.arrays["neighbours"][:, : 20 if has_heads else 5]
        arcs = self.places.between(visits["place"][:, None], visits["place"][near])
        if self.places.has_shortcuts and arcs.size:  # Some of the nearest may be blocked.
            back = self.places.between(visits["place"][near], visits["place"][:, None])
            arcs = np.median(np.minimum(arcs, back).min(1), keepdims=True)
        roads = (one[one < self.places.no_road] for one in (arcs, visits["depot_distance"]))
        return next((float(one.mean()) for one in roads if one.any()), 1.0)

    def _least_legs(self) -> Array:
        """By vehicle type: 2 where every trip goes out and back from one depot, else 0."""
        vehicle_types, depots = self.arrays["vehicle_types"], self.arrays["vehicle_depots"]
        home = self.arrays["depots"]["place"][depots[vehicle_types["first_depot"]]]
        based = (vehicle_types["start"] == home) & (vehicle_types["end"] == home)
        one_depot = vehicle_types["end_depot"] - vehicle_types["first_depot"] == 1
        return np.asarray(2.0 * (based & one_depot & self.places.symmetric))

    def _cost_only_rises(self) -> bool:
        arrays, features = self.arrays, self.features
        later_gains = ("has_loss", "has_optional", "depot_choice", "has_portions", "has_shortcuts")
        return not (
            any(features[name] for name in later_gains)
            or (features["has_penalties"] and features["penalties_linger"])
            # Where vehicles only break ties, as in the parts of a week, a change saves little.
            or _is_mixed(arrays, NEGLIGIBLE_ARCS * features["typical_cost"])
            or arrays["weights"][constants.EMPTY_SPACE]
            or arrays["vehicle_types"]["prices_duration"].any()
            # A pattern's price counts a new vehicle on each of its days.
            or (features["has_heads"] and arrays["fleets"]["opening_cost"].any())
            or (self.problem.travel.metric == "matrix" and len(self.visits) < FEW_ORDERS)
        )


def _has_depot_choice(vehicle_types: Array) -> bool:
    return bool((vehicle_types["end_depot"] - vehicle_types["first_depot"] > 1).any())


def _is_mixed(arrays: dict[str, Array], ignored_opening: float) -> bool:
    """Whether the same trips may cost less on another vehicle type."""
    vehicle_types = arrays["vehicle_types"]
    opening = arrays["fleets"]["opening_cost"][vehicle_types["fleet"]]
    prices = (vehicle_types["rate"], vehicle_types["space_cost"] * vehicle_types["capacity"])
    bases_differ = np.ptp(vehicle_types["start"]) > 0 or np.ptp(vehicle_types["end"]) > 0
    return bool(
        np.ptp(opening) > ignored_opening
        or any(np.ptp(column) > 0 for column in prices)
        or (bases_differ and (_has_depot_choice(vehicle_types) or len(arrays["depots"]) == 1))
    )
