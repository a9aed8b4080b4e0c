"""A profile's router: the cache first, and a server only for what that lacks."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import pairwise
from pathlib import Path

from routeyard_core.errors import InputError
from routeyard_core.notes import note
from routeyard_core.roads import local
from routeyard_core.roads.answers import Line, Point
from routeyard_core.roads.blocks import fill
from routeyard_core.roads.cache import Cache, Leg, RoadMatrix
from routeyard_core.roads.osrm import Osrm, RoutingError
from routeyard_core.roads.progress import task
from routeyard_core.roads.settings import PLAIN, RoadSettings, is_script

MOST_LOCATIONS = 5_000
_USUAL_TABLE_SIDE = 100
_MOST_WAYPOINTS = 100
_POINTS_SAMPLED = 8
_DEFAULT_PROFILE = "car"


def rounded(lon: float, lat: float) -> Point:
    """As OSRM reads it, to about 10 cm."""
    return round(lon, 6), round(lat, 6)


def source_of(settings: RoadSettings, profile: str) -> str | Path | None:
    """What `osrm` names for a profile, or None for the map with one of OSRM's own scripts."""
    is_default = profile in (PLAIN, _DEFAULT_PROFILE)
    for name in (profile, PLAIN, _DEFAULT_PROFILE) if is_default else (profile,):
        if name in settings.osrm:
            return settings.osrm[name]
    if settings.map and (is_default or local.has_script(profile)):
        return None
    if is_default:
        raise InputError("--osrm", "has no router for vehicles without a profile. Add --osrm URL.")
    script = f" or, for the map, --osrm {profile}=FILE.lua" * bool(settings.map)
    cause = f'has no router for the profile "{profile}". Add --osrm {profile}=URL{script}.'
    raise InputError("--osrm", cause)


def is_saved_table(source: str | Path | None) -> bool:
    return isinstance(source, Path) and not is_script(source)


class Router:
    """For a profile whose source is not a saved table."""

    def __init__(self, settings: RoadSettings, profile: str) -> None:
        source, self._profile = source_of(settings, profile), profile or _DEFAULT_PROFILE
        self._source: str | local.Graph
        if isinstance(source, str):
            self._source = source
            self._cache = Cache(f"{source.rstrip('/')} {self._profile}")
            self._drop_stale_answers()
        else:
            assert settings.map
            self._source = local.Graph(settings.map, source or self._profile)
            self._cache = Cache(self._source.identity)

    def matrix(self, points: Sequence[Point]) -> RoadMatrix:
        """Between distinct points, which are `rounded`."""
        matrix = self._cache.matrix(points)
        if not matrix.known.all():
            side = _USUAL_TABLE_SIDE if isinstance(self._source, str) else local.TABLE_SIDE
            with self._server() as server:
                try:
                    fill(matrix, points, server, side)
                finally:
                    self._cache.keep_matrix(points, matrix)
                self._keep_sample(server, points, matrix)
        return matrix

    def lines(self, paths: Iterable[Sequence[Point]]) -> dict[Leg, Line]:
        """The line of each leg between two distinct points. It is empty where there is no road."""
        legs = [leg for path in paths for leg in pairwise(path) if leg[0] != leg[1]]
        known, found = self._cache.lines(set(legs)), dict[Leg, Line]()
        if wanted := [leg for leg in dict.fromkeys(legs) if leg not in known]:
            with self._server() as server, task("Tracing the routes", len(wanted)) as advance:
                try:
                    for path in _joined(wanted):
                        found.update(zip(pairwise(path), _traced(server, path), strict=True))
                        advance(len(path) - 1)
                finally:
                    self._cache.keep_lines(found)
        return known | found

    @contextmanager
    def _server(self) -> Iterator[Osrm]:
        with ExitStack() as stack:
            if isinstance(self._source, str):
                server = Osrm(self._source, self._profile)
            else:
                url, _ = stack.enter_context(self._source.served())
                server = Osrm(url, name="The map's router")
            yield stack.enter_context(closing(server))

    def _keep_sample(self, server: Osrm, points: Sequence[Point], matrix: RoadMatrix) -> None:
        if not isinstance(self._source, str) or self._cache.fact("sample"):
            return
        round_trips = matrix.seconds[0] + matrix.seconds[:, 0]
        linked = [point for point, time in zip(points, round_trips, strict=True) if time >= 0]
        if len(sampled := linked[:: max(1, len(linked) // _POINTS_SAMPLED)]) > 1:
            with suppress(RoutingError):
                self._cache.set_fact("sample", json.dumps([sampled, server.sample(sampled)]))

    def _drop_stale_answers(self) -> None:
        """The same address may serve another map or profile by now. One route shows that."""
        if not (sample := self._cache.fact("sample")):
            return
        points, earlier = json.loads(sample)
        with self._server() as server:
            try:
                has_changed = server.sample(points) != earlier
            except RoutingError as error:
                has_changed = error.code in ("NoRoute", "NoSegment")
                if not error.code:
                    note(f"{server.name} does not answer now. Its earlier answers are used.")
            if has_changed:
                note(f"{server.name} has other roads than before, so it is asked anew.")
                self._cache.clear()


def _joined(legs: Sequence[Leg]) -> Iterator[list[Point]]:
    """Legs that follow each other, as paths that one request can take."""
    path = [legs[0][0]]
    for start, end in legs:
        if path[-1] != start or len(path) == _MOST_WAYPOINTS:
            yield path
            path = [start]
        path.append(end)
    yield path


def _traced(server: Osrm, path: Sequence[Point]) -> list[Line]:
    try:
        return server.legs(path)
    except RoutingError as error:
        if error.code in ("NoRoute", "TooBig") and len(path) > 2:
            middle = len(path) // 2
            return _traced(server, path[: middle + 1]) + _traced(server, path[middle:])
        if error.code == "NoRoute":
            return [[]]
        raise
