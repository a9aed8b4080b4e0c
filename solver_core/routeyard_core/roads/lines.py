"""The lines that a plan's legs follow."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from routeyard_core.errors import RouteyardError
from routeyard_core.model import Problem
from routeyard_core.notes import as_warning, note
from routeyard_core.roads.settings import PLAIN, settings_of

Point = tuple[float, float]
CREDIT = "© OpenStreetMap contributors"


class RoadLines:
    """Asks the problem's routers about all `paths`: each a vehicle's profile and its locations.

    Without a router, or where one fails, the lines are straight, and `are_on_roads` is False.
    """

    def __init__(self, problem: Problem, paths: Iterable[tuple[str | None, Sequence[str]]]) -> None:
        self._points = {
            place.id: (round(place.lon, 6), round(place.lat, 6))
            for place in problem.locations
            if place.lon is not None and place.lat is not None
        }
        self._lines: dict[str, dict[tuple[Point, Point], list[Point]]] = {}
        if problem.travel.metric == "matrix" and len(self._points) == len(problem.locations):
            try:
                self._trace(problem, paths)
            except (RouteyardError, OSError) as error:
                note(as_warning(f"the map has straight lines in place of roads. {error}"))
                self._lines.clear()

    @property
    def are_on_roads(self) -> bool:
        return bool(self._lines)

    def leg(self, profile: str | None, start: str, end: str) -> list[Point]:
        """From road to road, so without the locations themselves. Empty if no road is known."""
        if not (lines := self._lines.get(profile or PLAIN)):
            return []
        return lines.get((self._points[start], self._points[end]), [])

    def path(self, profile: str | None, locations: Sequence[str]) -> list[Point]:
        """One line through them all, for a problem that `are_on_roads`."""
        line: list[Point] = []
        for start, end in pairwise(locations):
            if (ends := [self._points[start], self._points[end]])[0] != ends[1]:
                line += self.leg(profile, start, end) or ends
        line = [point for point, last in zip(line, [None, *line], strict=False) if point != last]
        return line if len(line) > 1 else [self._points[locations[0]]] * 2

    def _trace(self, problem: Problem, paths: Iterable[tuple[str | None, Sequence[str]]]) -> None:
        if not (settings := settings_of(problem)).has_router:
            return
        from routeyard_core.roads.router import Router, is_saved_table, source_of

        by_profile: defaultdict[str, list[list[Point]]] = defaultdict(list)
        for profile, locations in paths:
            by_profile[profile or PLAIN].append([self._points[place] for place in locations])
        for profile, listed in by_profile.items():
            if not is_saved_table(source_of(settings, profile)):
                self._lines[profile] = Router(settings, profile).lines(listed)
