"""The routes' lines along the roads, as VROOM encodes them."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import polyline

from routeyard_core.errors import InputError
from routeyard_core.formats.vroom.timetable import Sequenced
from routeyard_core.roads.answers import Point
from routeyard_core.roads.router import Router, is_saved_table, rounded, source_of
from routeyard_core.roads.settings import RoadSettings


def require_lines(profiles: Sequence[str], roads: RoadSettings) -> None:
    """Fails now, and not after the search."""
    if any(is_saved_table(source_of(roads, profile)) for profile in profiles):
        raise InputError("geometry", "needs a server or a map. A saved table has no lines.")


def geometries(
    routes: Sequence[Sequenced], points: Sequence[Point], roads: RoadSettings
) -> list[str]:
    """`points` are by the places' rows."""
    paths = {}
    for route in routes:
        places = [route.vehicle.start, *(task.place for task in route.tasks), route.vehicle.end]
        paths[route] = [rounded(*points[place.row]) for place in places if place]
    encoded = {}
    for profile in {route.vehicle.given.profile for route in routes}:
        own = [route for route in routes if route.vehicle.given.profile == profile]
        lines = Router(roads, profile).lines(paths[route] for route in own)
        for route in own:
            legs = (lines[leg] or leg for leg in pairwise(paths[route]) if leg[0] != leg[1])
            line = [point for point, _ in groupby(point for leg in legs for point in leg)]
            encoded[route] = polyline.encode(line or paths[route][:1] * 2, geojson=True)
    return [encoded[route] for route in routes]
