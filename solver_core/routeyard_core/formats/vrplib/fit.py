"""Whether VRPLIB can say all that a problem says."""

import math
from collections.abc import Iterator

from routeyard_core.errors import InputError
from routeyard_core.formats.vrplib.nodes import depots_of
from routeyard_core.formats.vrplib.pickups import least_load
from routeyard_core.model import Problem
from routeyard_core.model.features import NO_ROAD, lacks_roads
from routeyard_core.model.objective import level_weights

Span = tuple[float, float]
_ALWAYS = (0.0, math.inf)
_WRITABLE = {
    "depots": "id location windows setup_time",
    "vehicles": "id count start end shift capacity depots max_trips max_distance max_duration"
    " speed fixed_cost distance_cost",
    "orders": "id location windows demand service_time required prize weight vehicles release"
    " pickup",
}


def require_fit(problem: Problem) -> None:
    """Refuses, by name, whatever the file would lose."""
    lost = dict.fromkeys((*_unknown_fields(problem), *_travel(problem), *_fleet(problem)))
    lost |= dict.fromkeys((*_objective(problem), *_hours(problem)))
    if lost:
        raise InputError("", f"VRPLIB cannot hold {', '.join(lost)}. Write .json instead.")


def depot_hours(problem: Problem) -> dict[str, Span | None]:
    """VRPLIB has one window for a depot and for the shifts of the vehicles that start there."""
    shifts = {vehicle.start: vehicle.shift for vehicle in problem.vehicles}
    return {
        depot.id: shifts.get(depot.location, depot.windows[0] if depot.windows else None)
        for depot in problem.depots
    }


def is_backhauling(problem: Problem) -> bool:
    """Whether it has the rules of TYPE VRPB: deliveries first, and none of pickups alone."""
    least = least_load(order.total_demand for order in problem.orders)
    return problem.rules.deliveries_first and all(v.min_load == least for v in problem.vehicles)


def _unknown_fields(problem: Problem) -> Iterator[str]:
    implied = ("min_load", "deliveries_first") if is_backhauling(problem) else ()
    for section, names in _WRITABLE.items():
        writable = {*names.split(), *implied}
        for part in getattr(problem, section):
            yield from (f"{section}.{n}" for n in part.to_dict() if n not in writable)
            if len(getattr(part, "windows", ())) > 1:
                yield f"several {section}.windows"
    yield from (f"rules.{name}" for name in problem.rules.to_dict() if name not in implied)
    if not problem.depots:
        yield "a problem with no depots"


def _travel(problem: Problem) -> Iterator[str]:
    travel = problem.travel
    if travel.profiles:
        yield "travel.profiles"
    if lacks_roads(travel):
        yield NO_ROAD
    if travel.distance and any(row[n] for n, row in enumerate(travel.distance)):
        yield "the diagonal of travel.distance"
    timed = any(part.windows for part in (*problem.orders, *problem.depots)) or any(
        vehicle.shift or vehicle.max_duration is not None for vehicle in problem.vehicles
    )
    if timed and travel.duration not in (None, travel.distance):
        yield "travel.duration"
    unit_speed = 60 if travel.metric == "haversine" else 1
    if timed and any(vehicle.speed not in (None, unit_speed) for vehicle in problem.vehicles):
        yield "vehicles.speed"


def _fleet(problem: Problem) -> Iterator[str]:
    collects = is_backhauling(problem) or any(order.has_pickup for order in problem.orders)
    # A file has one TYPE, which says either that routes are open or that they collect.
    all_open = not collects and all(vehicle.end is None for vehicle in problem.vehicles)
    for vehicle in problem.vehicles:
        depots = depots_of(problem, vehicle)
        if not depots or depots[0].location != vehicle.start:
            yield "a vehicles.start that is not its depot"
        if vehicle.end != vehicle.start and not all_open:
            yield "vehicles.end"
        if vehicle.max_trips == 0:
            yield "a vehicles.max_trips of 0"
        if vehicle.max_trips == 1 and len(depots) > 1:
            yield "a choice of vehicles.depots for the only trip"


def _objective(problem: Problem) -> Iterator[str]:
    if any(not order.required and not order.prize for order in problem.orders):
        yield "optional orders (orders.required) without a prize"
    needed = {"travel_cost": 1.0}
    if any(vehicle.fixed_cost for vehicle in problem.vehicles):
        needed["fixed_cost"] = 1.0
    if not all(order.required for order in problem.orders):
        needed["lost_prize"] = 1.0
    stated: dict[str, float] = {}
    at_par = all(vehicle.distance_cost == 1 for vehicle in problem.vehicles)
    for term, weight in level_weights(problem.objective[0]).items():
        name = "travel_cost" if term == "distance" and at_par else term
        if name in needed or name not in ("fixed_cost", "lost_prize", "lateness", "time_cost"):
            stated[name] = stated.get(name, 0.0) + weight
    if len(problem.objective) > 1 or stated != needed:
        yield "this objective"


def _hours(problem: Problem) -> Iterator[str]:
    hours = depot_hours(problem)
    for vehicle in problem.vehicles:
        shift = vehicle.shift or _ALWAYS
        for depot in depots_of(problem, vehicle):
            written = hours[depot.id] or _ALWAYS
            if depot.location == vehicle.start and written != shift:
                yield "different vehicles.shift at one depot"
            stated = depot.windows[0] if depot.windows else _ALWAYS
            if _overlap(stated, shift) != _overlap(written, shift):
                yield "depots.windows that differ from the shifts"


def _overlap(one: Span, other: Span) -> Span:
    return max(one[0], other[0]), min(one[1], other[1])
