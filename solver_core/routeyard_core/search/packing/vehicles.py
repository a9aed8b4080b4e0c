"""The vehicles' tables, and how much room each route gets."""

from collections.abc import Sequence

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER, TOLERANCE
from routeyard_core.kernel.rules.source import limit_of
from routeyard_core.model import Problem
from routeyard_core.search.memory import table
from routeyard_core.search.packing.drivers import breaks_in_shift
from routeyard_core.search.packing.fleets import VehicleGroup
from routeyard_core.search.packing.hours import Window, windows_in_shift
from routeyard_core.search.packing.places import Places

_MOST_ACTIVITIES = 4_000_000
"""For all routes together. It caps a route only where thousands of vehicles are on offer."""
_LEAST_STRIDE = 200
_SHIFT_BITS = 62


def pack_vehicles(
    problem: Problem,
    places: Places,
    fleets: Sequence[VehicleGroup],
    visit_count: int,
    windows: list[Window],
) -> dict[str, Array]:
    """Appends to `windows`. What depends on the objective's weights is filled in later."""
    hour = 60.0 if problem.travel.metric == "haversine" else 1.0
    vehicle_types: list[dict[str, float]] = []
    depots: list[int] = []
    breaks: list[dict[str, float]] = []
    fleet_rows, routes = [], 0
    for index, fleet in enumerate(fleets):
        vehicle, count = fleet.vehicle, min(len(fleet.names), visit_count)
        shared = {
            "capacity": limit_of(vehicle.capacity),
            "fleet": index,
            "max_trips": min(vehicle.max_trips or visit_count, visit_count),
            "count": count,
            "first_depot": len(depots),
            "end_depot": len(depots) + len(fleet.depots),
            "start": places.starts[vehicle.start],
            "end": places.index[vehicle.end] if vehicle.end else places.nowhere,
            "pace": hour / (vehicle.speed or 1.0),
            "per_unit": vehicle.time_per_unit,
            "max_duration": limit_of(vehicle.max_duration),
            "distance_cost": vehicle.distance_cost,
            "preloaded": vehicle.preloaded,
            "en_route": fleet.driving,
            "profile": places.profile_of(vehicle),
            "most_driving": vehicle.rest.after_driving if vehicle.rest else NEVER,
            "rest": vehicle.rest.duration if vehicle.rest else 0.0,
            "driven": fleet.driven if vehicle.rest else 0.0,
            "pay": vehicle.time_cost,
            "overtime_after": limit_of(vehicle.overtime_after),
            "overtime_pay": vehicle.overtime_cost,
        }
        depots += fleet.depots
        fleet_rows.append(
            {
                "first_type": len(vehicle_types),
                "end_type": len(vehicle_types) + len(fleet.shifts),
                "fixed_cost": vehicle.fixed_cost * (not fleet.paid),
                "counts": not fleet.paid,
            }
        )
        for day, (opens, closes) in fleet.shifts.items():
            own = {"day": day, "open": opens, "close": closes, "first_break": len(breaks)}
            offset = (day - 1) * problem.workday
            breaks += breaks_in_shift(vehicle.breaks, offset, (opens, closes), windows)
            vehicle_types.append(shared | own | {"first_route": routes, "end_break": len(breaks)})
            routes += count
    return {
        "fleets": table("fleets", fleet_rows),
        "vehicle_types": table("vehicle_types", vehicle_types),
        "vehicle_depots": np.array(depots, np.int32),
        "breaks": table("breaks", breaks),
    }


def match_shifts(visits: Array, windows: Array, vehicle_types: Array) -> None:
    """Sets the bits that rule out most of a week's routes for a visit. Shifts may share a bit."""
    shifts, which = np.unique(vehicle_types[["open", "close"]], return_inverse=True)
    vehicle_types["shift"] = 1 << (which % _SHIFT_BITS)
    for index, shift in enumerate(shifts.tolist()):
        visits["shifts"][windows_in_shift(visits, windows, shift) > 0] |= 1 << (index % _SHIFT_BITS)


def activity_stride(visits: Array, vehicle_types: Array) -> int:
    """The most activities that a route can need, with room for a proposal's two more."""
    smallest_first = np.cumsum(np.sort(visits["least_quantity"]))
    per_trip = np.searchsorted(
        smallest_first, vehicle_types["capacity"] + 10 * TOLERANCE, side="right"
    )
    stops = np.minimum(len(visits), per_trip * vehicle_types["max_trips"].astype(np.int64))
    needed = int((stops + np.minimum(stops, vehicle_types["max_trips"])).max()) + 5
    return min(needed, max(_LEAST_STRIDE, _MOST_ACTIVITIES // int(vehicle_types["count"].sum())))
