"""Gives a problem with latitudes and longitudes the matrices of the roads, in km and minutes."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from routeyard_core.errors import InputError
from routeyard_core.model import Problem, Profile, Travel
from routeyard_core.model.parts import Matrix
from routeyard_core.notes import note
from routeyard_core.roads.settings import PLAIN, RoadSettings, in_force, remember

if TYPE_CHECKING:
    from routeyard_core.roads.answers import Values


class Driving(NamedTuple):
    """How a vehicle travels on roads. `factor` divides the router's times."""

    profile: str | None = None
    factor: float | None = None


def on_roads(
    problem: Problem | Mapping[str, Any],
    *,
    osrm: str | os.PathLike[str] | Mapping[str, str] | None = None,
    map: str | os.PathLike[str] | None = None,
    tiles: str | None = None,
    tiles_credit: str | None = None,
) -> Problem:
    """The problem with road times and distances in place of straight lines.

    problem: one with the metric "haversine", or its fields as a dict, in which vehicles need no
        `speed` and may have a `profile`. One that has matrices keeps them.
    osrm: an OSRM server's URL or a saved table, or one for each profile.
    map: an OpenStreetMap extract, to run OSRM on this machine instead.
    tiles, tiles_credit: a street background for reports.

    The maps of its plans follow the same roads.
    """
    given = {"osrm": osrm, "map": map, "tiles": tiles, "tiles_credit": tiles_credit}
    settings = in_force(RoadSettings.of_flags(given))
    if not settings.has_router and not settings.is_off:
        raise InputError("osrm", "is missing. Give a server's URL, or a map.")
    routed = problem_under(settings, dict(problem))
    require_use(routed, settings)
    return routed


def problem_under(settings: RoadSettings, document: Any) -> Problem:
    """Validates a problem's fields. A router, if any, replaces straight lines on the globe."""
    travel, vehicles = document.get("travel"), document.get("vehicles")
    metric = travel.get("metric") if isinstance(travel, dict) else getattr(travel, "metric", None)
    if not (settings.has_router and metric == "haversine" and isinstance(vehicles, list | tuple)):
        return remember(Problem.from_dict(document), settings)
    fleet = [dict(one) if hasattr(one, "to_dict") or type(one) is dict else one for one in vehicles]
    driving = set_aside_driving(one for one in fleet if isinstance(one, dict))
    return with_road_matrices(Problem.from_dict(document | {"vehicles": fleet}), settings, driving)


def set_aside_driving(vehicles: Iterable[dict[str, Any]]) -> list[Driving]:
    """Makes vehicles' fields valid under "haversine", where a speed is needed and no profile."""
    driving = []
    for fields in vehicles:
        is_named = isinstance(fields.get("profile"), str) and fields["profile"]
        profile = fields.pop("profile") if is_named else None
        driving.append(Driving(profile))
        if fields.get("speed") is None:
            fields["speed"] = 1.0
    return driving


def require_use(problem: Problem, named: RoadSettings) -> None:
    """Tells the user if a router that was named for this very problem did not give its travel."""
    are_saved = all(str(source).lower().endswith(".json") for source in named.osrm.values())
    if not named.has_router or problem.travel.on_roads:
        return
    place = "--map" if named.map else "--osrm"
    if problem.travel.metric == "matrix" and are_saved and not named.map:
        return
    if problem.travel.metric != "matrix" or any(None in (p.lat, p.lon) for p in problem.locations):
        cause = 'needs "lat" and "lon" for every location, and the metric "haversine".'
        raise InputError(place, cause)
    note(f"The problem keeps its own matrices. {place} only draws its routes.")


def with_road_matrices(
    problem: Problem, settings: RoadSettings, driving: Sequence[Driving]
) -> Problem:
    """`driving` is in the order of the vehicles. Their speeds and the detour no longer apply."""
    from routeyard_core.roads.matrices import road_matrices
    from routeyard_core.roads.router import source_of

    wanted = list(dict.fromkeys(one.profile or PLAIN for one in driving)) or [PLAIN]
    for profile in wanted:
        source_of(settings, profile)  # A missing router shows before another is waited for.
    if not problem.locations:
        return problem
    points = [(place.lon or 0.0, place.lat or 0.0) for place in problem.locations]
    names = [place.id for place in problem.locations]
    profiles, in_km = {}, True
    for profile in wanted:
        seconds, metres = road_matrices(settings, profile, points, names)
        minutes = matrix_of(seconds / 60)
        if metres is None:
            note("The saved table has no distances, so its minutes serve as distances too.")
            in_km = False
        distance = minutes if metres is None else matrix_of(metres / 1000)
        # The values were checked as arrays, and validating millions of them again takes seconds.
        profiles[profile] = Profile.model_construct(distance=distance, duration=minutes)
    own: dict[str, Any] = dict(profiles.pop(PLAIN, {}))
    travel = Travel.model_construct(metric="matrix", on_roads=in_km, profiles=profiles, **own)
    vehicles = tuple(
        vehicle.model_copy(update={"profile": one.profile, "speed": one.factor})
        for vehicle, one in zip(problem.vehicles, driving, strict=True)
    )
    kind = "km and minutes" if in_km else "minutes"
    note(f"Travel is on roads, in {kind}. A speed in km/h or a detour does not apply.")
    return remember(problem.model_copy(update={"travel": travel, "vehicles": vehicles}), settings)


def matrix_of(values: "Values") -> Matrix:
    """With None for NaN, and without digits that mean nothing."""
    return tuple(
        tuple(None if value != value else value for value in row.tolist())
        if row.sum() != row.sum()  # Only NaN differs from itself.
        else tuple(row.tolist())
        for row in values.round(4)
    )
