"""Goods are delivered within `max_ride_time` of the end of their collection or loading."""

from __future__ import annotations

from collections.abc import Iterator

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, TripView
from routeyard_core.check.tasks import origins_of
from routeyard_core.check.texts import durations
from routeyard_core.check.violations import GAP_TOLERANCE, Finding, later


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
