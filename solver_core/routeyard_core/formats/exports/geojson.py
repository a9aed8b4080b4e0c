"""A plan as GeoJSON: a line for each route, and a point for each depot and order."""

import json
from collections.abc import Mapping
from typing import Any

from routeyard_core.errors import InputError
from routeyard_core.formats.exports.calls import info_headers
from routeyard_core.formats.exports.itinerary import Clock, itineraries
from routeyard_core.model import Plan, Problem
from routeyard_core.roads.lines import CREDIT, RoadLines


def positions(problem: Problem) -> dict[str, tuple[float, float]]:
    """Longitude and latitude by location. A problem on a flat map has x and y in their place."""
    for axes in (("lon", "lat"), ("x", "y")):
        found = {p.id: (getattr(p, axes[0]), getattr(p, axes[1])) for p in problem.locations}
        if not any(None in position for position in found.values()):
            return found
    cause = 'a map needs "lat" and "lon" for every location. Add them, or write .xlsx or .csv.'
    raise InputError("GeoJSON", cause)


def plan_geojson(problem: Problem, plan: Plan) -> bytes:
    """A feature collection. Each feature's `kind` is route, stop, unserved or depot."""
    at, clock = positions(problem), Clock.of(problem)
    orders = {order.id: order for order in problem.orders}
    vehicles = {name: vehicle for vehicle in problem.vehicles for name in vehicle.names}
    features = []

    def add(shape: str, coordinates: object, info: Mapping[str, str], **properties: Any) -> None:
        if problem.start_date and "day" in properties:
            properties["date"] = clock.date(properties["day"])
        # Map viewers list plain properties, and show a nested one as raw JSON.
        properties |= {name: info[label] for label, name in info_headers(info, properties).items()}
        geometry = {"type": shape, "coordinates": coordinates}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})

    driven = itineraries(problem, plan)
    paths = [
        (vehicles[one.route.vehicle].profile, [call.location for call in one.calls])
        for one in driven
    ]
    lines = RoadLines(problem, paths)
    for itinerary, (profile, path) in zip(driven, paths, strict=True):
        route = itinerary.route
        day = clock.day(route.start)
        add(
            "LineString",
            lines.path(profile, path) if lines.are_on_roads else [at[place] for place in path],
            vehicles[route.vehicle].info,
            kind="route",
            vehicle=route.vehicle,
            day=day,
            start=clock.text(route.start, day),
            end=clock.text(route.end, day),
            trips=len(route.trips),
            distance=round(itinerary.distance, 4),
        )
        for call, visit in ((call, call.visit) for call in itinerary.calls if call.visit):
            day = clock.day(call.start)
            add(
                "Point",
                at[call.location],
                orders[call.name].info,
                kind="stop",
                order=call.name,
                vehicle=route.vehicle,
                day=day,
                trip=call.trip,
                stop=call.stop,
                **{
                    name: clock.text(getattr(call, name), day)
                    for name in ("arrive", "start", "end")
                },
                delivered=call.goods,
                **visit.stop.model_dump(include={"collected", "origin"}),
            )
    for left_out in plan.unserved:
        order = orders[left_out.order]
        add("Point", at[order.location], order.info, kind="unserved", **dict(left_out))
    for depot in problem.depots:
        add("Point", at[depot.location], depot.info, kind="depot", depot=depot.id)
    credit = {"attribution": CREDIT} if lines.are_on_roads else {}
    return (
        json.dumps({"type": "FeatureCollection", **credit, "features": features}).encode() + b"\n"
    )
