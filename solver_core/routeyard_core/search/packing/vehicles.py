"""The vehicles' tables, and how much room each route gets."""

from collections.abc import Sequence

import numpy as np

from routeyard_core.kernel.codes import NEVER, NOISE, SLACK
from routeyard_core.model import Order, Problem
from routeyard_core.search.memory import Array, table
from routeyard_core.search.packing.boxes import Boxes
from routeyard_core.search.packing.fleets import Fleet
from routeyard_core.search.packing.places import Places

_MOST_VISITS = 4_000_000
"""For all routes together. It caps a route only where thousands of vehicles are on offer."""
_LEAST_STRIDE = 200
_SHIFT_BITS = 62


def _limit(value: float | None) -> float:
    return NEVER if value is None else value


def boxes_of(problem: Problem, fleets: Sequence[Fleet]) -> list[Boxes | None]:
    """For each fleet."""
    demand, made = sum(order.total_demand for order in problem.orders), {}
    keys = [(one.vehicle.compartments, min(_limit(one.vehicle.capacity), demand)) for one in fleets]
    for sizes, largest_load in set(keys):
        made[sizes, largest_load] = Boxes(sizes, largest_load) if sizes else None
    return [made[key] for key in keys]


def pack_vehicles(
    problem: Problem, places: Places, fleets: Sequence[Fleet], boxes: Sequence[Boxes | None]
) -> dict[str, Array]:
    """What depends on the objective's weights is filled in later."""
    hour = 60.0 if problem.travel.metric == "haversine" else 1.0
    kinds: list[dict[str, float]] = []
    depots: list[int] = []
    sums: list[float] = []
    fleet_rows, first_boxes, routes = [], {}, 0
    for index, (fleet, own_boxes) in enumerate(zip(fleets, boxes, strict=True)):
        vehicle, count = fleet.vehicle, min(len(fleet.names), len(problem.orders))
        if own_boxes and own_boxes not in first_boxes:
            first_boxes[own_boxes] = len(sums)
            sums += own_boxes.totals.tolist()
        first_box = first_boxes[own_boxes] if own_boxes else 0
        shared = {
            "capacity": _limit(vehicle.capacity),
            "fleet": index,
            "max_trips": min(vehicle.max_trips or len(problem.orders), len(problem.orders)),
            "count": count,
            "first_depot": len(depots),
            "end_depot": len(depots) + len(fleet.depots),
            "start": places.index[vehicle.start],
            "end": places.index[vehicle.end] if vehicle.end else places.nowhere,
            "max_distance": _limit(vehicle.max_distance),
            "pace": hour / (vehicle.speed or 1.0),
            "per_unit": vehicle.time_per_unit,
            "max_driving": _limit(vehicle.max_driving_time),
            "max_duration": _limit(vehicle.max_duration),
            "min_load": vehicle.min_load,
            "distance_cost": vehicle.distance_cost,
            "box_step": own_boxes.step if own_boxes else 0.0,
            "first_box": first_box,
            "end_box": first_box + (len(own_boxes.totals) if own_boxes else 0),
            "preloaded": vehicle.preloaded,
            "underway": fleet.driving,
        }
        depots += fleet.depots
        fleet_rows.append(
            {
                "first_kind": len(kinds),
                "end_kind": len(kinds) + len(fleet.shifts),
                "fixed_cost": vehicle.fixed_cost * (not fleet.paid),
                "counts": not fleet.paid,
            }
        )
        for opens, closes in fleet.shifts.values():
            kinds.append(shared | {"first_route": routes, "open": opens, "close": closes})
            routes += count
    return {
        "fleets": table("fleets", fleet_rows),
        "kinds": table("kinds", kinds),
        "kind_depots": np.array(depots, np.int32),
        "box_sums": np.array(sums, float),
    }


def pack_dimensions(orders: Sequence[Order], fleets: Sequence[Fleet]) -> dict[str, Array]:
    limited = {name for fleet in fleets for name in fleet.vehicle.dimensions}
    names = sorted(limited & {name for order in orders for name in order.dimensions})
    bulks = [[order.dimensions.get(name, 0.0) for name in names] for order in orders]
    holds = [[fleet.vehicle.dimensions.get(name, NEVER) for name in names] for fleet in fleets]
    return {"bulks": np.array(bulks, float), "holds": np.array(holds, float)}


def match_shifts(orders: Array, spans: Array, kinds: Array) -> None:
    """Sets the bits that rule out most of a week's routes for an order. Shifts may share a bit."""
    shifts, which = np.unique(kinds[["open", "close"]], return_inverse=True)
    kinds["shift"] = 1 << (which % _SHIFT_BITS)
    for index, (opens, closes) in enumerate(shifts.tolist()):
        meets = (spans["open"] <= closes + SLACK) & (spans["last_start"] + SLACK >= opens)
        met = np.concatenate(([0], np.cumsum(meets)))
        orders["shifts"][met[orders["end_span"]] > met[orders["first_span"]]] |= 1 << (
            index % _SHIFT_BITS
        )


def visit_stride(orders: Array, kinds: Array) -> int:
    """The most visits that a route can need, with room for a draft's two more."""
    smallest_first = np.cumsum(np.sort(orders["least_quantity"]))
    per_trip = np.searchsorted(smallest_first, kinds["capacity"] + 10 * NOISE, side="right")
    stops = np.minimum(len(orders), per_trip * kinds["max_trips"].astype(np.int64))
    needed = int((stops + np.minimum(stops, kinds["max_trips"])).max()) + 5
    return min(needed, max(_LEAST_STRIDE, _MOST_VISITS // int(kinds["count"].sum())))
