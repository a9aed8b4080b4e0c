"""Matrices in another unit than they were taken for."""

from collections.abc import Mapping, Sequence
from statistics import median

from routeyard_core.formats.tables.findings import Findings, choose
from routeyard_core.formats.tables.sense.positions import km_between
from routeyard_core.model import Problem

_LOCATIONS_SAMPLED = 40
_WALKING_KMH, _FLYING_KMH = 3, 200
_LONG_LEG_IN_MINUTES = 300
_LONG_LEG_IN_KM = 1500
_LONGEST_DETOUR = 100


def check_travel(
    problem: Problem,
    profile: str | None,
    places: Mapping[str, str],
    on_clock: bool,
    findings: Findings,
) -> None:
    """`places` has the place of each matrix that was given, by "distance" and "duration"."""
    (distance, duration), count = problem.travel.matrices(profile), len(problem.locations)
    sample = range(0, count, max(1, count // _LOCATIONS_SAMPLED))
    legs = [(i, j) for i in sample for j in sample if i != j]
    if not places or not legs or distance is None:
        return

    def typical(matrix: Sequence[Sequence[float | None]]) -> float:
        return median([one for i, j in legs if (one := matrix[i][j]) is not None] or [0.0])

    points = [(p.lat, p.lon) for p in problem.locations if p.lat is not None and p.lon is not None]
    straight = (
        median(km_between(points[i], points[j]) for i, j in legs) if len(points) == count else 0
    )
    on_clock |= bool(straight)
    km = typical(distance) if "distance" in places else straight
    too_long = km > _LONGEST_DETOUR * straight if straight else on_clock and km > _LONG_LEG_IN_KM
    if too_long:
        text = f"a typical leg is read as {km:,.0f} km, which looks like metres."
        findings.warn(places["distance"], text, choose("distance_unit", "m", "if so"))
        km /= 1000
    if duration is None:
        fleet = [vehicle for vehicle in problem.vehicles if vehicle.profile == profile]
        if on_clock and fleet and all(vehicle.speed is None for vehicle in fleet):
            text = "with no durations and no speed, each unit of distance takes a minute."
            findings.warn(places["distance"], f"{text} Give the km/h as --speed.")
        return
    minutes = typical(duration)
    kmh = 60 * km / minutes if km and minutes else None
    if (kmh < _WALKING_KMH) if kmh else (on_clock and minutes > _LONG_LEG_IN_MINUTES):
        text = f"a typical leg is read as {minutes:,.0f} minutes, which looks like seconds."
        findings.warn(places["duration"], text, choose("travel_time_unit", "seconds", "if so"))
    elif kmh and kmh > _FLYING_KMH and on_clock:
        text = f"a typical leg is read as {minutes:.3g} minutes for {km:,.0f} km."
        findings.warn(places["duration"], text, choose("travel_time_unit", "hours", "if hours"))
    elif not on_clock and minutes > 2 * _LONG_LEG_IN_MINUTES and minutes != km:
        text = f"a typical leg is read as {minutes:,.0f} minutes. Are they seconds?"
        findings.warn(places["duration"], text, choose("travel_time_unit", "seconds", "if so"))
