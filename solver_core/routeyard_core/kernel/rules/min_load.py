"""Each trip carries at least its vehicle's minimum load.

No trip reaches that with its first stop, so the search may fall short, at a penalty.
"""

from typing import Any

import numpy as np

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Array, Section, Table, accessor
from routeyard_core.kernel.constants import TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.rules.source import Packed, Source
from routeyard_core.kernel.workspace import Workspace


class Tables(Section):
    min_loads: Table[float]
    """By fleet."""


own = accessor(Tables)


def pack(source: Source) -> Packed:
    min_loads = [vehicle.min_load for vehicle in source.fleets]
    source.features["mixed_fleet"] |= len(set(min_loads)) > 1
    # A vehicle that can never fill up would only draw the search into plans that are no use.
    vehicle_types, visits = source.arrays["vehicle_types"], source.arrays["visits"]
    for vehicle, least in zip(
        vehicle_types, np.take(min_loads, vehicle_types["fleet"]), strict=True
    ):
        if least > 0 and least > _most_delivered(visits, vehicle) + WIDE_TOLERANCE:
            vehicle["max_trips"] = 0
    delivered = visits["least_quantity"][visits["least_quantity"] > 0]
    source.features["penalties_linger"] = (
        max(min_loads) > delivered.min(initial=np.inf) or not source.features["has_pickups"]
    )
    return {"min_loads": min_loads} if any(min_loads) else None


def _most_delivered(visits: Array, vehicle: Any) -> float:
    """An upper bound for one trip: the largest orders for their service time, in a whole shift."""
    times = (
        visits["service"] + (visits["per_unit"] + vehicle["per_unit"]) * visits["least_quantity"]
    )
    best_first = np.argsort(times / np.maximum(visits["quantity"], TOLERANCE))
    hours = min(vehicle["close"] - vehicle["open"], vehicle["max_duration"])
    count = np.searchsorted(np.cumsum(times[best_first]), hours + WIDE_TOLERANCE, side="right")
    return float(visits["quantity"][best_first[: count + 1]].sum())


@implements(hooks.load_violation)
def shortfall(w: Workspace, vehicle: VehicleType, load: float) -> float:
    least = own(w).min_loads[vehicle.fleet]
    return least - load if load < least - TOLERANCE else 0.0
