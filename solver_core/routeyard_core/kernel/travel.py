"""Distances and driving times."""

import math

import numpy as np

from routeyard_core.kernel.codes import MATRIX, NEAREST, ONE_DECIMAL, SPHERE
from routeyard_core.kernel.data import Kind
from routeyard_core.kernel.language import Table, inlined, kernel
from routeyard_core.kernel.state import Visit
from routeyard_core.kernel.workspace import Workspace

_EARTH_DIAMETER = 2 * 6371.0088
_LARGEST_FOR_SERIES = 0.015
"""About 190 km. Up to there, four terms of the series give every digit of a float."""


@inlined
def distance(w: Workspace, origin: int, target: int) -> float:
    if w.shape.metric == MATRIX:
        return w.outbound[origin * w.shape.places + target]
    return computed_distance(w, origin, target)


@inlined
def distance_into(w: Workspace, target: int, origin: int) -> float:
    """As `distance`, but faster for many origins and one target."""
    if w.shape.metric == MATRIX:
        return w.inbound[target * w.shape.places + origin]
    return computed_distance(w, origin, target)


@kernel
def computed_distance(w: Workspace, origin: int, target: int) -> float:
    shape = w.shape
    if origin == shape.nowhere or target == shape.nowhere:
        return 0.0
    one, other = w.points[origin], w.points[target]
    x, y, z = one.x - other.x, one.y - other.y, one.z - other.z
    length = math.sqrt(x * x + y * y + z * z)
    if shape.metric == SPHERE:  # The points lie on the unit sphere, and `length` is their chord.
        length = _EARTH_DIAMETER * arcsine(0.5 * length)
    length *= shape.detour
    if shape.rounding == NEAREST:
        return float(np.floor(length + 0.5))
    if shape.rounding == ONE_DECIMAL:
        return float(np.floor(10.0 * length + 1e-9)) / 10.0
    return length


@inlined
def arcsine(x: float) -> float:
    if x > _LARGEST_FOR_SERIES:
        return math.asin(min(1.0, x))
    square = x * x
    return x + x * square * (1 / 6 + square * (3 / 40 + square * (15 / 336)))


@inlined
def drive(w: Workspace, kind: Kind, origin: int, target: int, length: float) -> float:
    """The driving time between two places that are `length` apart."""
    if w.shape.has_durations:
        return w.durations[origin * w.shape.places + target] * kind.pace
    return length * kind.pace


@inlined
def drive_on(w: Workspace, kind: Kind, visits: Table[Visit], position: int) -> float:
    """The driving time from a visit to the next."""
    visit = visits[position]
    return drive(w, kind, visit.place, visits[position + 1].place, visit.leg)


@inlined
def detour_via(w: Workspace, origin: int, place: int, target: int) -> float:
    direct = distance(w, origin, target)
    return distance_into(w, place, origin) + distance(w, place, target) - direct
