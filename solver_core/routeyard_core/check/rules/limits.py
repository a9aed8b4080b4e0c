"""A route keeps within the vehicle's limits on trips, distance, driving time and duration."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from routeyard_core.check.parts import Parts, Usage, or_infinite
from routeyard_core.check.rules.base import RouteView, Rule, Screen, Stage
from routeyard_core.check.texts import durations, figure
from routeyard_core.check.violations import (
    BOUND_TOLERANCE,
    GAP_TOLERANCE,
    Finding,
    Reason,
    exceeds,
    later,
)
from routeyard_core.model import Vehicle

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags, Floats
    from routeyard_core.check.insertion.places import Places, Shift


class _Limit(NamedTuple):
    """A vehicle's `field`, what a shift has `used` of it, and the least that an order `added`."""

    field: str
    name: str
    stage: Stage
    used: Callable[[Shift], float]
    added: Callable[[Insertion], Floats]


_SCREENED = (
    _Limit(
        "max_distance", "distance", Stage.RANGE, lambda s: s.usage.distance, lambda i: i.distance
    ),
    _Limit(
        "max_driving_time",
        "driving time",
        Stage.RANGE,
        lambda s: s.usage.driving_time,
        lambda i: i.driving,
    ),
    _Limit("max_duration", "duration", Stage.DURATION, lambda s: s.busy, lambda i: i.busy),
)


class Limits(Rule):
    def check_route(self, parts: Parts, view: RouteView) -> Iterator[Finding]:
        vehicle, route, usage = view.vehicle, view.route, view.usage
        if not parts.depots and usage.trips > 1:
            detail = f"It makes {usage.trips} trips, but there is no depot to reload at."
            yield Finding("max_trips", detail)
        elif (most := vehicle.max_trips) is not None and usage.trips > most:
            yield Finding("max_trips", f"It makes {usage.trips} trips; the limit is {most}.")
        if (limit := vehicle.max_distance) is not None and exceeds(usage.distance, limit):
            detail = f"It covers {figure(usage.distance)}; the limit is {figure(limit)}."
            yield Finding("max_distance", detail)
        if (limit := vehicle.max_driving_time) is not None and later(usage.driving_time, limit):
            driven, allowed = durations(parts.clock, usage.driving_time, limit)
            yield Finding("max_driving_time", f"It drives for {driven}; the limit is {allowed}.")
        limit = vehicle.max_duration
        if limit is not None and later(route.end, route.start + limit, GAP_TOLERANCE):
            lasts, allowed = durations(parts.clock, route.end - route.start, limit)
            yield Finding("max_duration", f"It lasts {lasts}; the limit is {allowed}.")

    def screens(self, places: Places) -> Iterator[Screen]:
        for limit in _SCREENED:
            if any(
                getattr(each, limit.field) is not None for each in places.parts.problem.vehicles
            ):
                yield _screen(places, limit)

    def allows_another_trip(self, vehicle: Vehicle, usage: Usage) -> bool:
        return usage.trips < or_infinite(vehicle.max_trips)

    def limits_left(self, vehicle: Vehicle, usage: Usage) -> dict[str, float]:
        """The limit on duration is not among them: it becomes the end of the shift."""
        used = {
            "max_trips": usage.trips,
            "max_distance": usage.distance,
            "max_driving_time": usage.driving_time,
        }
        return {
            name: max(limit, spent) - spent
            for name, spent in used.items()
            if (limit := getattr(vehicle, name)) is not None
        }


def _screen(places: Places, limit: _Limit) -> Screen:
    room = places.of_shift(
        lambda each: or_infinite(getattr(each.vehicle, limit.field)) - limit.used(each)
    )

    def passes(insertion: Insertion, _: Flags) -> Flags:
        return limit.added(insertion) <= room + BOUND_TOLERANCE

    def cause(insertion: Insertion, failing: Flags) -> Reason:
        added, rows = limit.added(insertion), failing.nonzero()[0]
        row = int(rows[(added[rows] - room[rows]).argmin()])
        if limit.field == "max_distance":
            least, most = figure(added[row], 2), figure(room[row], 2)
        else:
            least, most = durations(places.parts.clock, added[row], room[row])
        return "out_of_range" if limit.stage == Stage.RANGE else "no_time", (
            f"every vehicle that could otherwise serve it would exceed its limit on {limit.name}: "
            f"{places.name_at(row)} would need at least {least}, and its limit is {most}"
        )

    return Screen(limit.stage, f"the limit on {limit.name}", passes, cause)
