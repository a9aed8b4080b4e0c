"""A route as its timing sees it: pieces of work with their hours, and the drives between."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from routeyard_core.check.hours import BreakHours, Span
from routeyard_core.model import Rest


class Way(NamedTuple):
    """One way to do a piece of work: how long it takes, when it may start, and at which dock.

    Each unit of time by which it starts after `due` costs `lateness_cost`.
    """

    length: float
    starts: list[Span]
    dock: str | None = None
    due: float = math.inf
    lateness_cost: float = 0.0


class Ride(NamedTuple):
    """Work must start within `limit` of the end of call number `since`."""

    since: int
    limit: float


class Call(NamedTuple):
    """A loading or a service, and the drive to it."""

    location: str
    drive: float
    ways: list[Way]
    ride: Ride | None = None


class Course(NamedTuple):
    """All that bounds a route's times. It leaves within `departure`, and is back by `ends`."""

    departure: Span
    calls: Sequence[Call]
    way_home: float
    ends: float
    max_duration: float = math.inf
    breaks: Sequence[BreakHours] = ()
    rest: Rest | None = None
