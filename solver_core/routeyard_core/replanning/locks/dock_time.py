"""Keeps the loadings of a locked past in their docks."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from routeyard_core.check import hours
from routeyard_core.check.hours import Span
from routeyard_core.model import Depot, Dock, Problem, Route
from routeyard_core.replanning.locks.roster import finite

Calendars = Mapping[tuple[str, str], Sequence[Span]]
"""By depot and dock."""


def bookings_after(routes: Iterable[Route], time: float) -> Calendars:
    """The loadings that have not ended by then."""
    calendars = defaultdict(list)
    for trip in (trip for route in routes for trip in route.trips):
        if trip.depot is not None and trip.dock is not None and trip.load_end > time:
            calendars[trip.depot, trip.dock].append((trip.load_start, trip.load_end))
    return calendars


def with_breaks(problem: Problem, depot: Depot, calendars: Calendars) -> Depot:
    """The depot, with a break at its docks wherever they are booked."""
    docks = (_dock(problem, dock, calendars.get((depot.id, dock.id), ())) for dock in depot.docks)
    return depot.model_copy(update={"docks": tuple(docks)})


def _dock(problem: Problem, dock: Dock, taken: Sequence[Span]) -> Dock:
    if not taken:
        return dock
    windows = tuple(map(finite, hours.windows(problem, dock))) if dock.days else dock.windows
    changes = {
        "days": None,  # Or the new breaks would repeat on each day.
        "windows": windows,
        "breaks": tuple(sorted([*map(finite, hours.breaks(problem, dock)), *taken])),
    }
    return dock.model_copy(update=changes)
