"""Goods are delivered within `max_ride_time` of the end of their collection or loading."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, Screen, Stage, TripView
from routeyard_core.check.tasks import origins_of
from routeyard_core.check.texts import durations
from routeyard_core.check.violations import BOUND_TOLERANCE, GAP_TOLERANCE, Finding, Reason, later

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Places


class RideTime(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        stops, origins = view.trip.stops, None
        for position, task in view.tasks.items():
            if (limit := task.order.max_ride_time) is None or task.origin:
                continue
            since, start = view.trip.load_end, stops[position].start
            if task.order.origin:
                origins = origins or origins_of((stop.order, stop.origin) for stop in stops)
                since = stops[origins[position]].end if position in origins else start
            if later(start, since + limit, GAP_TOLERANCE):
                ride, most = durations(parts.clock, start - since, limit)
                detail = f"It rides for {ride}; the limit is {most}."
                yield Finding("max_ride_time", detail, (position,))

    def screens(self, places: Places) -> Iterator[Screen]:
        def passes(insertion: Insertion, passing: Flags) -> Flags:
            limit = insertion.order.max_ride_time
            return passing if limit is None else insertion.ride <= limit + BOUND_TOLERANCE

        def cause(insertion: Insertion, failing: Flags) -> Reason:
            order, least = insertion.order, float(insertion.ride[failing].min())
            drive, most = durations(places.parts.clock, least, order.max_ride_time or 0.0)
            source = "its origin" if order.origin else "where it is loaded"
            return "long_ride", (
                f"the drive from {source} takes at least {drive}, and it may ride for only {most}"
            )

        yield Screen(Stage.RANGE, "its limit on the ride time", passes, cause)
