"""TSPLIB's distance functions and matrix layouts."""

import math
from collections.abc import Callable, Iterator

from routeyard_core.formats.rows import TRUNCATED, Document
from routeyard_core.formats.vrplib.sections import Sections

Point = tuple[float, ...]
MOST_TABULATED_NODES = 4_000

# The columns that a row lists. A symmetric matrix by columns reads as its mirror image by rows.
_LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda row, size: range(size),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), lambda row, size: range(row + 1, size)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), lambda row, size: range(row)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), lambda row, size: range(row, size)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), lambda row, size: range(row + 1)),
}


def _gaps(one: Point, other: Point) -> Iterator[float]:
    return (abs(a - b) for a, b in zip(one, other, strict=True))


def _geographical(one: Point, other: Point) -> float:
    """Coordinates are degrees.minutes. The short pi and the radius are TSPLIB's own."""
    lat1, lon1, lat2, lon2 = (
        3.141592 * (int(value) + 5 * (value - int(value)) / 3) / 180 for value in (*one, *other)
    )
    q1, q2, q3 = math.cos(lon1 - lon2), math.cos(lat1 - lat2), math.cos(lat1 + lat2)
    cosine = max(-1.0, min(1.0, ((1 + q1) * q2 - (1 - q1) * q3) / 2))
    return int(6378.388 * math.acos(cosine) + 1)


_FUNCTIONS: dict[str, Callable[[Point, Point], float]] = {
    "EUC_3D": lambda a, b: int(math.dist(a, b) + 0.5),
    "CEIL_2D": lambda a, b: math.ceil(math.dist(a, b)),
    "FLOOR_2D": lambda a, b: math.floor(math.dist(a, b)),
    "ATT": lambda a, b: math.ceil(math.sqrt(sum(gap * gap for gap in _gaps(a, b)) / 10)),
    "GEO": _geographical,
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda a, b: int(sum(_gaps(a, b)) + 0.5)),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda a, b: int(max(_gaps(a, b)) + 0.5)),
}


def read_geography(file: Sections, size: int, first: int) -> Document:
    """A problem's `travel` and `locations`."""
    kind, layout = file.text("EDGE_WEIGHT_TYPE"), file.text("EDGE_WEIGHT_FORMAT")
    display = _points(file, "DISPLAY_DATA_SECTION", size, first, 2)
    points = _points(file, "NODE_COORD_SECTION", size, first, 3 if kind.endswith("3D") else 2)
    travel: Document
    if kind == "EXPLICIT" or (kind in ("", "DISTANCE_MATRIX") and "EDGE_WEIGHT_SECTION" in file):
        travel = {"metric": "matrix", "distance": _explicit(file, layout or "FULL_MATRIX", size)}
    elif kind in ("EUC_2D", "DISTANCE_MATRIX"):  # Henke's say the second and mean the first.
        file.require("NODE_COORD_SECTION")
        rounded = kind == "EUC_2D" and "TIME_WINDOW_SECTION" not in file
        rounded = rounded and file.text("TYPE") != "MCVRP"
        travel = {"metric": "euclidean", "rounding": "nearest" if rounded else "none"}
    elif kind == "EXACT_2D":
        file.require("NODE_COORD_SECTION")
        file.keyword("SCALE")  # The precision that LKH-3 computes with.
        travel = {"metric": "euclidean"}
    elif kind in _FUNCTIONS:
        file.require("NODE_COORD_SECTION")
        if size > MOST_TABULATED_NODES:
            cause = f"{kind} needs a matrix, so it is limited to {MOST_TABULATED_NODES:,} nodes."
            raise file.fault("EDGE_WEIGHT_TYPE", cause)
        measure = _FUNCTIONS[kind]
        matrix = [[0 if a is b else measure(a, b) for b in points] for a in points]
        travel = {"metric": "matrix", "distance": matrix}
    else:
        file.require("EDGE_WEIGHT_TYPE")
        raise file.fault("EDGE_WEIGHT_TYPE", f"EDGE_WEIGHT_TYPE {kind} is not supported.")
    locations: list[Document] = [{"id": str(node)} for node in range(first, first + size)]
    for location, point in zip(locations, points or display, strict=False):
        location.update(x=point[0], y=point[1])
    return {"travel": travel, "locations": locations}


def _points(file: Sections, name: str, size: int, first: int, axes: int) -> list[Point]:
    points = []
    for row in file.numbered(name, size, first) or ():
        row.require_width(axes, "coordinates, after the node")
        point = tuple(row.number(axis, "the coordinate") for axis in range(axes))
        if max(map(abs, point)) > 1e12:
            raise row.fault("the coordinate is beyond the limit of 1e12.")
        points.append(point)
    return points


def _explicit(file: Sections, layout: str, size: int) -> list[list[float]]:
    if layout not in _LAYOUTS:
        raise file.fault("EDGE_WEIGHT_FORMAT", f"EDGE_WEIGHT_FORMAT {layout} is not supported.")
    file.require("EDGE_WEIGHT_SECTION")
    columns = _LAYOUTS[layout]
    rows = file.section("EDGE_WEIGHT_SECTION") or []
    values = [row.amount(n, "the distance") for row in rows for n in range(len(row.fields))]
    if len(values) != (wanted := sum(len(columns(row, size)) for row in range(size))):
        cause = (
            f"a {layout} matrix of {size} nodes has {wanted} values, but there are {len(values)}."
        )
        raise file.fault("EDGE_WEIGHT_SECTION", cause if file.complete else f"{cause} {TRUNCATED}")
    matrix = [[0.0] * size for _ in range(size)]
    cells = ((row, column) for row in range(size) for column in columns(row, size))
    for (row, column), value in zip(cells, values, strict=True):
        if row != column:  # Many files have a huge diagonal, to forbid staying put.
            matrix[row][column] = value
            if layout != "FULL_MATRIX":
                matrix[column][row] = value
    return matrix
