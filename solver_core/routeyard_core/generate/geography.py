"""Where made-up places lie. Points are in km east and north of a centre."""

import math
from random import Random
from typing import Any, NamedTuple

Point = tuple[float, float]
Document = dict[str, Any]

_KM_PER_DEGREE = 111.195
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class Centre(NamedTuple):
    lat: float
    lon: float

    def location(self, name: str, point: Point) -> Document:
        east, north = point
        lon = self.lon + east / (_KM_PER_DEGREE * math.cos(math.radians(self.lat)))
        lat = self.lat + north / _KM_PER_DEGREE
        return {"id": name, "lat": round(lat, 5), "lon": round(lon, 5)}


def anywhere(random: Random, radius: float) -> Point:
    """A point drawn evenly from a disc."""
    return _polar(radius * math.sqrt(random.random()), random.uniform(0, math.tau))


def settlements(random: Random, count: int, radius: float) -> list[Point]:
    """Points in a disc: two thirds gather in districts, and the rest lie between them."""
    districts = [anywhere(random, 0.8 * radius) for _ in range(3 + round(math.sqrt(count) / 3))]
    spread = 0.4 * radius / math.sqrt(len(districts))
    points: list[Point] = []
    while len(points) < count:
        if random.random() < 1 / 3:
            points.append(anywhere(random, radius))
            continue
        east, north = random.choice(districts)
        point = (random.gauss(east, spread), random.gauss(north, spread))
        if math.hypot(*point) <= radius:
            points.append(point)
    return points


def spread_evenly(random: Random, count: int, radius: float) -> list[Point]:
    """Sites that cover a disc, on a sunflower's spiral."""
    turn = random.uniform(0, math.tau)
    return [
        _polar(radius * math.sqrt((n + 0.5) / count), turn + n * _GOLDEN_ANGLE)
        for n in range(count)
    ]


def _polar(distance: float, angle: float) -> Point:
    return distance * math.cos(angle), distance * math.sin(angle)
