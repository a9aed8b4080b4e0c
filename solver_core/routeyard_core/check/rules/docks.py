"""At a depot with docks, a trip loads at one of them, in its hours, and one vehicle at a time.

The times at which a dock is free are a part of a route's schedule, so it needs no screen.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from routeyard_core.check.overlaps import Use, overlaps
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, TripView
from routeyard_core.check.timing import hours_findings
from routeyard_core.check.violations import (
    Finding,
    Violation,
    place_of,
)
from routeyard_core.model import Route


class Docks(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        trip, depot, dock = view.trip, view.depot, view.dock
        if dock is not None:
            work = f'Loading at dock "{dock.id}"'
            yield from hours_findings(parts, dock, work, trip.load_start, trip.load_end)
        elif trip.dock is not None:
            yield Finding("unknown_dock", f'Depot "{depot.id}" has no dock "{trip.dock}".')
        elif depot.docks and not view.preloaded:
            yield Finding("no_dock", f'Depot "{depot.id}" loads at docks, and the trip names none.')

    def check_plan(self, parts: Parts, routes: Sequence[Route]) -> Iterator[Violation]:
        bookings: defaultdict[tuple[str, str], list[Use]] = defaultdict(list)
        for index, route in enumerate(routes):
            for number, trip in enumerate(route.trips):
                if trip.dock is not None:
                    use = Use(trip.load_start, trip.load_end, place_of(index, route, number))
                    bookings[trip.depot or "", trip.dock].append(use)
        for (_, dock), uses in bookings.items():
            for place, detail in overlaps(parts, uses):
                yield Violation("dock_overlap", place, f'Loading at dock "{dock}" {detail}.')
