"""Fills in what visits, vehicles and distance cost under the problem's objective."""

from typing import NamedTuple

import numpy as np

from routeyard_core.kernel import constants
from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER
from routeyard_core.search.packing.weights import Scale, scalar_weights, scale_of

FEW_ORDERS = 30
"""Below this, a detour that is shorter than the direct way may be what matters."""
_DELAYED_STOPS = 3
_MEAN_SHARE = 0.5
"""Where only the longest route counts, the mean duration guides the search with this weight."""


class Lengths(NamedTuple):
    """What the prices need to know of the places."""

    typical_arc: float
    round_trip: float
    """The longest to a visit."""
    time_per_distance: float
    has_durations: bool


def price(arrays: dict[str, Array], lengths: Lengths) -> dict[str, float]:
    """Returns the fields of `Features` that follow from the prices."""
    visits, vehicle_types, fleets = arrays["visits"], arrays["vehicle_types"], arrays["fleets"]
    typical_arc, round_trip = lengths.typical_arc, lengths.round_trip
    weights = arrays["weights"] = _weights(arrays, lengths)
    worth = weights[constants.LOST_DEMAND] * visits["quantity"] * ~_is_follower(arrays)
    worth += weights[constants.LOST_PRIZE] * visits["prize"]
    visits["value"] = worth + weights[constants.UNSERVED] * visits["weight"]
    visits["value"] += weights[constants.LOST_DEMAND] * arrays["details"]["other_demand"]
    partial = visits["parts"] != 1
    visits["unit_value"][partial] = worth[partial] / visits["quantity"][partial]
    vehicle_types["space_cost"] = weights[constants.EMPTY_SPACE] * (
        vehicle_types["capacity"] < NEVER
    )
    fleets["opening_cost"] = weights[constants.FIXED_COST] * fleets["fixed_cost"]
    fleets["opening_cost"] += weights[constants.VEHICLES] * fleets["counts"]

    rates = _price_routes(arrays, lengths)
    diameter, opening = round_trip * float(rates.max()), fleets["opening_cost"]
    least_opening = float(opening[opening > 0].min()) if opening.any() else 0.0
    fleet_first = least_opening > 2 * diameter
    visits["essential"] = visits["required"] | (fleet_first & (visits["value"] > opening.max()))
    visits["tier"] = ~visits["essential"]
    leads = ~_is_follower(arrays)
    follower_tier = max(2, int(visits["priority"].max()) + 1)
    visits["tier"][~leads] = follower_tier
    optional = leads & ~visits["required"]
    capacities = vehicle_types["capacity"].clip(max=visits["quantity"].sum())
    # One order that is far too large for any vehicle must not set the scale.
    loads = visits["quantity"][arrays["details"]["followers"] == 0].clip(max=capacities.max())
    return {
        "follower_tier": follower_tier,
        "balances": bool(weights[constants.LONGEST]),
        "typical_opening": float(opening.mean()),
        "least_opening": least_opening,
        "opening_spread": float(opening.max()) - least_opening,
        "least_time_per_distance": _least_time_per_distance(lengths, len(visits)),
        "typical_capacity": float(capacities.max()) or 1.0,
        "missing_cost": weights[constants.MISSING],
        "typical_arc": typical_arc,
        "typical_cost": typical_arc * float(rates.mean()),
        "typical_time_cost": float((rates / vehicle_types["pace"]).mean()) or 1.0,
        "typical_quantity": float(loads.mean()) or 1.0,
        "typical_value": _typical_value(arrays["levels"], visits["value"][optional]),
        "diameter": diameter,
        "fleet_first": fleet_first,
        "has_loss": bool(visits["value"].any()),
        "has_dispensable": not visits["essential"][leads].all(),
        "has_optional": bool(optional.any()),
    }


def _typical_value(levels: Array, values: Array) -> float:
    """Where losses count on several levels, the mean would leave the lower ones worth nothing."""
    if not values.any():
        return 0.0
    losses = [constants.UNSERVED, constants.LOST_DEMAND, constants.LOST_PRIZE]
    if levels[:, losses].any(1).sum() > 1:
        return float(np.median(values[values > 0]))
    return float(values.mean())


def _least_time_per_distance(lengths: Lengths, visits: int) -> float:
    if not lengths.has_durations:
        return 1.0
    return 0.5 * lengths.time_per_distance * (visits >= FEW_ORDERS)


def _is_follower(arrays: dict[str, Array]) -> Array:
    return np.asarray((arrays["details"]["head"] > 0) | (arrays["details"]["partner"] > 0))


def _weights(arrays: dict[str, Array], lengths: Lengths) -> Array:
    levels, vehicle_types = arrays["levels"], arrays["vehicle_types"]
    routing = [constants.DISTANCE, constants.TRAVEL_COST, constants.DURATION, constants.DRIVING]
    routing += [constants.PAY] * bool(vehicle_types["pay"].any())
    scales = _scales(arrays, lengths)
    weights = scalar_weights(levels, scales, [*routing, constants.LONGEST])
    if len(arrays.get("true_distances", ())):
        weights[[constants.DISTANCE, constants.TRAVEL_COST]] = 0.0
    guidance = sum(weights[column] * scales[column].swing for column in routing)
    if guidance < 1e-2 * weights[constants.LONGEST] * scales[constants.LONGEST].swing:
        routes = min(int(vehicle_types["count"].sum()), len(arrays["visits"]))
        weights[constants.DURATION] += _MEAN_SHARE * weights[constants.LONGEST] / routes
    return weights


def _price_routes(arrays: dict[str, Array], lengths: Lengths) -> Array:
    """Sets what each vehicle type has to track. Returns the whole cost of a unit of distance."""
    weights, vehicle_types = arrays["weights"], arrays["vehicle_types"]
    pace, is_named = vehicle_types["pace"], np.asarray(arrays["levels"].any(0))
    vehicle_types["rate"] = (
        weights[constants.DISTANCE]
        + weights[constants.TRAVEL_COST] * vehicle_types["distance_cost"]
        + weights[constants.DRIVING] * pace * (not lengths.has_durations)
    )
    is_paid = (vehicle_types["pay"] + vehicle_types["overtime_pay"] > 0) & is_named[constants.PAY]
    is_priced = is_paid | is_named[[constants.DURATION, constants.LONGEST]].any()
    vehicle_types["prices_duration"] = is_priced
    vehicle_types["tracks_duration"] = is_priced | (vehicle_types["max_duration"] < NEVER)
    counts_driving = is_named[constants.DRIVING] and lengths.has_durations
    vehicle_types["tracks_driving"] = vehicle_types["tracks_duration"] | counts_driving
    per_time = (
        weights[constants.PAY] * vehicle_types["pay"] + weights[constants.DRIVING] * counts_driving
    )
    per_time += weights[constants.LONGEST] / min(
        vehicle_types["count"].sum(), len(arrays["visits"])
    )
    per_time = weights[constants.DURATION] + per_time * lengths.time_per_distance
    return np.asarray(vehicle_types["rate"] + per_time * pace)


def _scales(arrays: dict[str, Array], lengths: Lengths) -> dict[int, Scale]:
    visits, vehicle_types, quantities = (
        arrays["visits"],
        arrays["vehicle_types"],
        np.abs(arrays["lines"]["quantity"]),
    )
    step, swing = 1e-3 * lengths.typical_arc, 2 * lengths.round_trip
    dearest, slowest = (
        float(vehicle_types["distance_cost"].max()),
        float(vehicle_types["pace"].max()),
    )
    waiting = float(
        np.ptp(visits["open"].clip(max=visits["close"].max())) + visits["service"].max()
    )
    capacities = vehicle_types["capacity"][vehicle_types["capacity"] < NEVER]
    prizes = scale_of(visits["prize"])
    details, slowness = arrays["details"], slowest * lengths.time_per_distance
    pauses = float(arrays["breaks"]["duration"].max(initial=0.0) + vehicle_types["rest"].max())
    time = Scale(
        step * slowness, swing * slowness + waiting + pauses + float(details["setup"].max())
    )
    pay = float((vehicle_types["pay"] + vehicle_types["overtime_pay"]).max())
    soft = arrays["windows"][arrays["windows"]["due"] < NEVER]
    grace, dearest_delay = (
        float((soft["last_start"] - soft["due"]).max(initial=0.0)),
        float(details["tardiness_cost"].max()),
    )
    scales = {
        constants.TARDINESS: Scale(
            min(time.step, grace) * dearest_delay, _DELAYED_STOPS * grace * dearest_delay
        ),
        constants.PAY: Scale(time.step * pay, time.swing * pay),
        constants.DRIVING: Scale(step * slowness, swing * slowness),
        constants.LONGEST: time,
        constants.CHANGES: Scale(1, 1),
        constants.UNSERVED: scale_of(visits["weight"]),
        constants.LOST_DEMAND: scale_of(
            np.append(quantities, visits["quantity"] + details["other_demand"])
        ),
        constants.LOST_PRIZE: Scale(prizes.step / visits["parts"].max(), prizes.swing),
        constants.DISTANCE: Scale(step, swing),
        constants.TRAVEL_COST: Scale(step * dearest, swing * dearest),
        constants.FIXED_COST: scale_of(arrays["fleets"]["fixed_cost"]),
        constants.VEHICLES: Scale(1, 1),
        constants.TRIPS: Scale(1, 1),
        constants.DURATION: Scale(step * slowest, swing * slowest + waiting),
        constants.EMPTY_SPACE: scale_of(
            np.append(capacities, quantities if len(capacities) else ())
        ),
        constants.MISSING: Scale(1, 1),
    }
    stops = int(details["followers"].max())
    if stops:  # One order may then need many trips, and a vehicle for each.
        per_order = (
            constants.UNSERVED,
            constants.LOST_DEMAND,
            constants.LOST_PRIZE,
            constants.MISSING,
        )
        scales |= {
            column: Scale(one.step, one.swing * stops)
            for column, one in scales.items()
            if column not in per_order
        }
    return scales
