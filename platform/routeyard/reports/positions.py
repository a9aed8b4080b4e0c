"""Where locations are drawn."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from routeyard_core.model import Problem

_LANDMARKS = 60
_POLAR = 89.0


class Positions(NamedTuple):
    of: dict[str, tuple[float, float]]
    source: Literal["degrees", "plane", "distances"]
    crosses_180: bool = False

    def projected(self, lon: float, lat: float) -> tuple[float, float]:
        """Web Mercator, as street maps have it, in degrees of longitude."""
        north = math.asinh(math.tan(math.radians(max(-_POLAR, min(lat, _POLAR)))))
        return round(lon % 360 if self.crosses_180 else lon, 6), round(math.degrees(north), 6)


def positions(problem: Problem) -> Positions:
    """By coordinates if all locations have them, and else estimated from the distances."""
    places = problem.locations
    plane = {p.id: (p.x, p.y) for p in places if p.x is not None and p.y is not None}
    globe = {p.id: (p.lon, p.lat) for p in places if p.lon is not None and p.lat is not None}
    if places and len(globe) == len(places) and problem.travel.metric != "euclidean":
        return _on_the_globe(globe)
    if len(plane) == len(places) or (distances := problem.travel.matrices()[0]) is None:
        return Positions(plane, "plane")
    points = _from_distances(distances)
    return Positions({p.id: point for p, point in zip(places, points, strict=True)}, "distances")


def _on_the_globe(points: dict[str, tuple[float, float]]) -> Positions:
    longitudes = [lon for lon, _ in points.values()]
    eastward = [longitude % 360 for longitude in longitudes]
    crosses_180 = max(eastward) - min(eastward) < max(longitudes) - min(longitudes) - 1
    globe = Positions({}, "degrees", crosses_180)
    return globe._replace(of={name: globe.projected(*point) for name, point in points.items()})


def _from_distances(matrix: Sequence[Sequence[float | None]]) -> list[tuple[float, float]]:
    """Classical scaling of a few landmarks, from which all others are triangulated."""
    import numpy as np

    count = len(matrix)
    landmarks = sorted({index * count // _LANDMARKS for index in range(_LANDMARKS)})
    outward = np.array([matrix[landmark] for landmark in landmarks], float)
    inward = np.array([[row[landmark] for row in matrix] for landmark in landmarks], float)
    distances = np.fmin(outward, inward)
    distances[np.isnan(distances)] = np.nan_to_num(distances).max()  # No road either way.
    distances[range(len(landmarks)), landmarks] = 0
    if not distances.any():
        return [(0.0, 0.0)] * count
    # A forbidden arc, written as a huge number, would squeeze all else into a dot.
    squares = np.minimum(distances, 10 * np.median(distances[distances > 0])) ** 2
    among = squares[:, landmarks]
    centred = among - among.mean(axis=0) - among.mean(axis=1)[:, None] + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = np.zeros((2, count))
    for dimension, index in enumerate((-1, -2)):
        if values[index] > 1e-9 * values[-1]:
            along = vectors[:, index] @ (among.mean(axis=1)[:, None] - squares)
            along /= 2 * math.sqrt(values[index])
            points[dimension] = along * np.sign(along[np.abs(along).argmax()])
    return [(x, y) for x, y in points.T.round(6).tolist()]
