"""Distances and driving times, always for a vehicle type, whose profile chooses the matrices."""

import math

import numpy as np

from routeyard_core.kernel.compiler.language import Table, either, inlined, kernel, rare
from routeyard_core.kernel.constants import MATRIX, NEAREST, ONE_DECIMAL, SPHERE, TOLERANCE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.randomness import uniform
from routeyard_core.kernel.route.records import UNKNOWN_LEG, Activity
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.state import CandidateTrip
from routeyard_core.kernel.workspace import Workspace

_EARTH_DIAMETER = 2 * 6371.0088
_LARGEST_FOR_SERIES = 0.015
"""About 190 km. Up to there, four terms of the series give every digit of a float."""


@inlined
def distance(w: Workspace, vehicle: VehicleType, origin: int, target: int) -> float:
    if w.features.metric == MATRIX:
        return w.outbound[vehicle.profile + origin * w.features.places + target]
    return computed_distance(w, origin, target)


@inlined
def distance_into(w: Workspace, vehicle: VehicleType, target: int, origin: int) -> float:
    """As `distance`, but faster for many origins and one target."""
    if w.features.metric == MATRIX:
        return w.inbound[vehicle.profile + target * w.features.places + origin]
    return computed_distance(w, origin, target)


@kernel
def computed_distance(w: Workspace, origin: int, target: int) -> float:
    features = w.features
    if origin == features.nowhere or target == features.nowhere:
        return 0.0
    one, other = w.points[origin], w.points[target]
    x, y, z = one.x - other.x, one.y - other.y, one.z - other.z
    length = math.sqrt(x * x + y * y + z * z)
    if features.metric == SPHERE:  # The points lie on the unit sphere, and `length` is their chord.
        length = _EARTH_DIAMETER * arcsine(0.5 * length)
    length *= features.detour
    if features.rounding == NEAREST:
        return float(np.floor(length + 0.5))
    if features.rounding == ONE_DECIMAL:
        return float(np.floor(10.0 * length + 1e-9)) / 10.0
    return length


@inlined
def arcsine(x: float) -> float:
    if x > _LARGEST_FOR_SERIES:
        return math.asin(min(1.0, x))
    square = x * x
    return x + x * square * (1 / 6 + square * (3 / 40 + square * (15 / 336)))


@inlined
def leg_from(w: Workspace, vehicle: VehicleType, origin: int, target: int) -> tuple[float, float]:
    """The distance, and the duration at a pace of 1."""
    length = distance(w, vehicle, origin, target)
    if w.features.has_durations:
        return length, w.outbound_durations[vehicle.profile + origin * w.features.places + target]
    return length, length


@inlined
def leg_into(w: Workspace, vehicle: VehicleType, target: int, origin: int) -> tuple[float, float]:
    """As `leg_from`, but faster for many origins and one target."""
    length = distance_into(w, vehicle, target, origin)
    if w.features.has_durations:
        return length, w.inbound_durations[vehicle.profile + target * w.features.places + origin]
    return length, length


@inlined
def drive_on(w: Workspace, vehicle: VehicleType, activities: Table[Activity], at: int) -> float:
    """The driving time from an activity to the next."""
    if w.features.has_durations:
        cell = activities[at].place * w.features.places + activities[at + 1].place
        return w.outbound_durations[vehicle.profile + cell] * vehicle.pace
    return activities[at].leg * vehicle.pace


@inlined
def detour_via(w: Workspace, route: int, position: int, place: int) -> float:
    """What it adds to go by a place between the two neighbours of a position."""
    vehicle, activities = vehicle_of(w, route), activities_of(w, route)
    origin, target = activities[position - 1].place, activities[position + 1].place
    direct = distance(w, vehicle, origin, target)
    return distance_into(w, vehicle, place, origin) + distance(w, vehicle, place, target) - direct


@inlined
def detour_in_gap(w: Workspace, route: int, gap: int, place: int) -> float:
    vehicle, activities = vehicle_of(w, route), activities_of(w, route)
    detour = distance_into(w, vehicle, place, activities[gap].place) - activities[gap].leg
    return detour + distance(w, vehicle, place, activities[gap + 1].place)


@inlined
def find_shortest_gap(w: Workspace, route: int, place: int, candidate: CandidateTrip) -> None:
    """Among the candidate's gaps, without a branch that the processor could mispredict."""
    vehicle, activities = vehicle_of(w, route), activities_of(w, route)
    best, least = 0, math.inf
    inward = distance_into(w, vehicle, place, activities[candidate.first].place)
    for gap in range(candidate.first, candidate.end):
        following = activities[gap + 1].place
        onward = distance(w, vehicle, place, following)
        detour = inward + onward - activities[gap].leg
        best, least = either(detour < least, gap, best), min(detour, least)
        inward = onward if w.features.symmetric else distance_into(w, vehicle, place, following)
    candidate.gap, candidate.detour = best, least
    w.state.work += max(0, candidate.end - candidate.first) + 6


@inlined
def measure_legs(w: Workspace, index: int) -> None:
    """Fills in the unknown legs, and adds them all up."""
    route, activities, vehicle = w.routes[index], activities_of(w, index), vehicle_of(w, index)
    if route.trips == 0:
        idle_leg = distance(w, vehicle, vehicle.start, vehicle.end) if vehicle.en_route else 0.0
        activities[0].leg = idle_leg
    length = 0.0
    for position in range(route.size - 1):
        activity = activities[position]
        if activity.leg == UNKNOWN_LEG:
            activity.leg = distance(w, vehicle, activity.place, activities[position + 1].place)
        length += activity.leg
    route.distance = length


@rare
def true_distance(w: Workspace, index: int) -> float:
    route, activities, vehicle = w.routes[index], activities_of(w, index), vehicle_of(w, index)
    length = 0.0
    for position in range(route.size - 1 if route.trips > 0 or vehicle.en_route else 0):
        cell = activities[position].place * w.features.places + activities[position + 1].place
        length += w.true_distances[vehicle.profile + cell]
    return length


@inlined
def relinking_distance(w: Workspace, one: int, at: int, other: int, other_at: int) -> float:
    """What it adds if the activities at two positions trade their predecessors."""
    ours, theirs = activities_of(w, one), activities_of(w, other)
    added = distance(w, vehicle_of(w, one), ours[at - 1].place, theirs[other_at].place)
    added += distance(w, vehicle_of(w, other), theirs[other_at - 1].place, ours[at].place)
    return added - ours[at - 1].leg - theirs[other_at - 1].leg


@inlined
def exchange_distance(
    w: Workspace, one: int, first: int, end: int, other: int, other_first: int, other_end: int
) -> float:
    """What it adds if two slices trade places. The first may be empty."""
    if first < end:
        added = relinking_distance(w, one, first, other, other_first)
        return added + relinking_distance(w, one, end, other, other_end)
    ours, theirs, vehicle = activities_of(w, one), activities_of(w, other), vehicle_of(w, one)
    added = distance(w, vehicle, ours[first - 1].place, theirs[other_first].place)
    added += distance(w, vehicle, theirs[other_end - 1].place, ours[first].place)
    added += distance(
        w, vehicle_of(w, other), theirs[other_first - 1].place, theirs[other_end].place
    )
    return added - ours[first - 1].leg - theirs[other_first - 1].leg - theirs[other_end - 1].leg


@inlined
def reversal_may_shorten(w: Workspace, route: int, first: int, last: int) -> bool:
    """By the two arcs that change when the activity at `last` comes to follow that at `first`."""
    vehicle, activities = vehicle_of(w, route), activities_of(w, route)
    added = distance(w, vehicle, activities[first].place, activities[last].place)
    added += distance(w, vehicle, activities[first + 1].place, activities[last + 1].place)
    return added <= activities[first].leg + activities[last].leg - TOLERANCE


@inlined
def distance_with(w: Workspace, index: int, vehicle: VehicleType) -> float:
    """Of a route's trips, from the start and to the end of another vehicle type."""
    route, activities = w.routes[index], activities_of(w, index)
    last_stop = activities[route.size - 2]
    ends = distance(w, vehicle, vehicle.start, activities[1].place)
    ends += distance(w, vehicle, last_stop.place, vehicle.end)
    return route.distance - activities[0].leg - last_stop.leg + ends


@kernel
def draw_long_leg(w: Workspace, route: int) -> int:
    """The position where a leg of a route starts, the likelier the longer."""
    activities, chosen, total = activities_of(w, route), 1, 0.0
    for position in range(1, w.routes[route].size - 1):
        weight = activities[position].leg * activities[position].leg
        total += weight
        chosen = position if uniform(w) * total < weight else chosen
    return chosen


@kernel
def moving_arcs(w: Workspace) -> int:
    """Of the current plan's arcs from a loading or a stop: those that lead to another place."""
    moving = 0
    for route in range(w.features.routes):
        activities = activities_of(w, route)
        for position in range(1, w.routes[route].size - 1):
            moving += int(activities[position].place != activities[position + 1].place)
    return moving
