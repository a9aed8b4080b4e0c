"""Fills in what orders, vehicles and distance cost under the problem's objective."""

import numpy as np

from routeyard_core.kernel import codes
from routeyard_core.kernel.codes import NEVER
from routeyard_core.search.memory import Array
from routeyard_core.search.packing.weights import Scale, scalar_weights, scale_of


def price(arrays: dict[str, Array], typical_arc: float, by_priority: bool) -> dict[str, float]:
    """Returns the fields of `Shape` that follow from the prices."""
    orders, kinds, fleets = arrays["orders"], arrays["kinds"], arrays["fleets"]
    round_trip = 2 * max(float(orders["depot_distance"].max()), typical_arc)
    weights = arrays["weights"] = scalar_weights(
        arrays["levels"], _scales(arrays, typical_arc, round_trip)
    )
    worth = weights[codes.LOST_DEMAND] * orders["quantity"]
    worth += weights[codes.LOST_PRIZE] * orders["prize"]
    orders["value"] = worth + weights[codes.UNSERVED] * orders["weight"]
    partial = orders["parts"] != 1
    orders["unit_value"][partial] = worth[partial] / orders["quantity"][partial]
    kinds["rate"] = weights[codes.DISTANCE] + weights[codes.TRAVEL_COST] * kinds["distance_cost"]
    kinds["space_cost"] = weights[codes.EMPTY_SPACE] * (kinds["capacity"] < NEVER)
    counts_duration = bool(arrays["levels"][:, codes.DURATION].any())
    kinds["tracks_duration"] = counts_duration | (kinds["max_duration"] < NEVER)
    fleets["opening_cost"] = weights[codes.FIXED_COST] * fleets["fixed_cost"]
    fleets["opening_cost"] += weights[codes.VEHICLES] * fleets["counts"]

    rates = kinds["rate"] + weights[codes.DURATION] * kinds["pace"]
    diameter, opening = round_trip * float(rates.max()), fleets["opening_cost"]
    fleet_first = bool(opening.any() and opening[opening > 0].min() > 2 * diameter)
    orders["vital"] = orders["required"] | (fleet_first & (orders["value"] > opening.max()))
    orders["tier"] = orders["rank"] if by_priority else ~orders["vital"]
    optional = ~orders["required"]
    return {
        "missing_cost": weights[codes.MISSING],
        "typical_arc": typical_arc,
        "typical_cost": typical_arc * float(rates.mean()),
        "typical_quantity": float(orders["quantity"].mean()) or 1.0,
        "typical_value": float(orders["value"][optional].mean()) if optional.any() else 0.0,
        "diameter": diameter,
        "fleet_first": fleet_first,
        "has_loss": bool(orders["value"].any()),
        "has_optional": bool(optional.any()),
        "last_required_tier": int(orders["tier"][~optional].max(initial=-1)),
    }


def _scales(arrays: dict[str, Array], typical_arc: float, round_trip: float) -> dict[int, Scale]:
    orders, kinds, quantities = arrays["orders"], arrays["kinds"], arrays["lines"]["quantity"]
    step, swing = 1e-3 * typical_arc, 2 * round_trip
    dearest, slowest = float(kinds["distance_cost"].max()), float(kinds["pace"].max())
    waiting = float(
        np.ptp(orders["open"].clip(max=orders["close"].max())) + orders["service"].max()
    )
    capacities = kinds["capacity"][kinds["capacity"] < NEVER]
    prizes = scale_of(orders["prize"])
    return {
        codes.UNSERVED: scale_of(orders["weight"]),
        codes.LOST_DEMAND: scale_of(np.append(quantities, orders["quantity"])),
        codes.LOST_PRIZE: Scale(prizes.step / orders["parts"].max(), prizes.swing),
        codes.DISTANCE: Scale(step, swing),
        codes.TRAVEL_COST: Scale(step * dearest, swing * dearest),
        codes.FIXED_COST: scale_of(arrays["fleets"]["fixed_cost"]),
        codes.VEHICLES: Scale(1, 1),
        codes.TRIPS: Scale(1, 1),
        codes.DURATION: Scale(step * slowest, swing * slowest + waiting),
        codes.EMPTY_SPACE: scale_of(np.append(capacities, quantities if len(capacities) else ())),
        codes.MISSING: Scale(1, 1),
    }
