"""Asks one OSRM server for tables and routes."""

import json
import re
import ssl
import threading
from collections.abc import Callable, Sequence
from ipaddress import ip_address
from typing import Any, TypeVar

import httpx

from routeyard_core import __version__
from routeyard_core.errors import RouteyardError
from routeyard_core.roads.answers import Line, Point, Table, read_legs, read_table
from routeyard_core.roads.settings import shown_url

T = TypeVar("T")

_PAUSES = (0.3, 1.0, 3.0)
"""In seconds, before each further try."""
_LONGEST_PAUSE = 15.0
_TIMEOUT = httpx.Timeout(30.0, connect=5.0)
_WORTH_ANOTHER_TRY = (408, 429, 500, 502, 503, 504)
_TOO_LARGE = (413, 414, 431)


class RoutingError(RouteyardError):
    """A router cannot be used. `code` is OSRM's own, if it gave one."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class Osrm:
    """Several threads may ask at once."""

    def __init__(self, url: str, profile: str = "car", name: str = "") -> None:
        self.name = name or f"The router at {shown_url(url)}"
        try:
            self._url = httpx.URL(url)
            host = self._url.host
        except (httpx.InvalidURL, ValueError):
            raise RoutingError(f"{self.name} has no valid address.") from None
        # People paste the address of a request, whose profile some hosted servers heed.
        pasted = re.search(r"/(table|route|nearest|trip)/v1/([^/]+).*", self._url.path)
        self._base = self._url.path[: pasted.start() if pasted else None].rstrip("/")
        self._profile = pasted[2] if pasted else re.sub(r"[^A-Za-z0-9]", "", profile) or "car"
        self._given_up = threading.Event()
        self._client = httpx.Client(
            follow_redirects=False,  # It could lead to an address that nobody configured.
            timeout=_TIMEOUT,
            verify=ssl.create_default_context() if self._url.scheme == "https" else False,
            trust_env=not _is_loopback(host),
            headers={"User-Agent": f"routeyard/{__version__}"},
        )

    def close(self) -> None:
        self._given_up.set()
        self._client.close()

    def table(self, sources: Sequence[Point], destinations: Sequence[Point]) -> Table:
        points = list(dict.fromkeys([*sources, *destinations]))
        index = {point: str(number) for number, point in enumerate(points)}
        query = (
            f"annotations=duration,distance&sources={';'.join(map(index.__getitem__, sources))}"
            f"&destinations={';'.join(map(index.__getitem__, destinations))}"
        )

        def read(answer: dict[str, Any]) -> Table:
            if "distances" not in answer:
                raise ValueError('it has no "distances", which OSRM gives since version 5.18')
            return read_table(answer, (len(sources), len(destinations)))

        # OSRM wants two points, even to go from one to itself.
        return self._ask("table", points * 2 if len(points) == 1 else points, query, read)

    def legs(self, points: Sequence[Point]) -> list[Line]:
        """A vehicle may turn round at a stop, as the table's times assume."""
        query = "overview=full&geometries=geojson&continue_straight=false"
        return self._ask("route", points, query, lambda answer: read_legs(answer, points))

    def sample(self, points: Sequence[Point]) -> str:
        """Figures that change with the map or the profile. It tries only once."""

        def read(answer: dict[str, Any]) -> str:
            try:
                route = answer["routes"][0]
                return f"{route['duration']} {route['distance']} {answer.get('data_version')}"
            except (LookupError, TypeError):
                raise ValueError("it has no route") from None

        return self._ask("route", points, "overview=false&continue_straight=false", read, ())

    def _ask(
        self,
        service: str,
        points: Sequence[Point],
        query: str,
        read: Callable[[dict[str, Any]], T],
        pauses: Sequence[float] = _PAUSES,
    ) -> T:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        url = self._url.copy_with(
            path=f"{self._base}/{service}/v1/{self._profile}/{places}",
            query=b"&".join(filter(None, [query.encode(), self._url.query])),
            fragment=None,
        )
        answer = self._answer(self._get(url, pauses))
        try:
            return read(answer)
        except (ValueError, OverflowError) as error:
            raise RoutingError(f"{self.name} gave an answer that is no use: {error}.") from None

    def _get(self, url: httpx.URL, pauses: Sequence[float]) -> httpx.Response:
        for pause in (*pauses, None):
            wanted = 0.0
            try:
                response = self._client.get(url)
            except httpx.HTTPError as error:
                is_slow = isinstance(error, httpx.TimeoutException)
                failure = "it did not answer in time" if is_slow else _reason(error)
            else:
                if response.status_code not in _WORTH_ANOTHER_TRY:
                    return response
                failure = f"it answered {response.status_code} {response.reason_phrase}".strip()
                stated = response.headers.get("retry-after", "")
                wanted = float(stated) if stated.isdecimal() else 0.0
            if pause is None or self._given_up.wait(min(max(pause, wanted), _LONGEST_PAUSE)):
                break
        tries = f" after {len(pauses) + 1} tries" * bool(pauses)
        raise RoutingError(f"{self.name} cannot be reached{tries}: {failure}. Is it running?")

    def _answer(self, response: httpx.Response) -> dict[str, Any]:
        status = response.status_code
        if status in _TOO_LARGE:
            raise RoutingError(f"{self.name} refuses even a small request as too long.", "TooBig")
        if response.is_redirect:
            raise RoutingError(f"{self.name} redirects, which is not followed. Give the new URL.")
        if status in (401, 403):
            raise RoutingError(f"{self.name} denies access ({status}). Check its key or password.")
        try:
            answer = json.loads(response.content, parse_constant=int)  # `int` refuses NaN.
            code = answer["code"]
        except (ValueError, LookupError, TypeError, RecursionError):
            start = " ".join(response.text[:200].split())[:60]
            cause = f'does not answer as OSRM does: status {status}, "{start}".'
            raise RoutingError(f"{self.name} {cause} Check the URL.") from None
        if code != "Ok":
            said = f"{code}: {answer.get('message', 'no reason given')}"[:200].rstrip(".")
            raise RoutingError(f"{self.name} refused the request. {said}.", str(code))
        return dict(answer)


def _reason(error: Exception) -> str:
    return re.sub(r"\[Errno -?\d+\] ", "", str(error) or type(error).__name__).rstrip(".").lower()


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
