"""How orders refer to places: by a code in another table, by a name, or by X and Y."""

import math
from dataclasses import replace
from typing import Any

from routeyard_core.formats.tables.cells.texts import folded, folded_name, shown
from routeyard_core.formats.tables.columns.meaning import BY_TERMS, MAPPED, Column
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.sense.positions import look_like_degrees
from routeyard_core.formats.tables.settings import Settings

_INHERITED = ("windows", "breaks", "days", "service_time")


def is_placed(table: Table) -> bool:
    """Whether a table has coordinates of its own."""
    return any(table.has(field) for field in ("lat", "x", "point"))


def link_places(tables: dict[str, Table], settings: Settings, findings: Findings) -> None:
    """Finds the column of the orders that names their location."""
    orders, locations = tables["orders"], tables.get("locations")
    own = orders.column("location")
    if own and own.rank != MAPPED and is_placed(orders) and not locations:
        if _is_district(orders, own):
            orders.set_aside(own)
    elif locations and not own and not is_placed(orders) and (key := locations.column("id")):
        known = {folded_name(cell) for cell in locations.cells(key)}
        candidates = [*orders.spare, *(c for c in orders.columns if c.field == "id")]
        for column in sorted(candidates, key=lambda c: folded(c.header) != folded(key.header)):
            names = {folded_name(cell) for cell in orders.cells(column)}
            is_same = folded(column.header) == folded(key.header)
            if names and (is_same or (names <= known and column.field == "id")):
                if column in orders.spare:
                    orders.spare.remove(column)
                    orders.columns.append(
                        Column("location", header=column.header, index=column.index)
                    )
                break
    _settle_start(tables)
    _settle_axes(orders, settings.values.get("depot"), findings)


def inherit(rows: list[Record], locations: list[Record], findings: Findings) -> None:
    """Hours, service times and `info` in the table of locations hold for the rows placed there."""
    by_id = {location.values.get("id"): location.values for location in locations}
    for row in rows:
        shared = by_id.get(row.values.get("location", row.values.get("id")), {})
        for name in _INHERITED:
            if name in shared and (name != "service_time" or row.table.kind == "orders"):
                row.values.setdefault(name, shared[name])
        if "info" in shared:
            row.values["info"] = shared["info"] | row.values.get("info", {})
        if origin := by_id.get(row.values.get("origin", "")):
            _inherit_origin(row, origin, findings)


def _inherit_origin(order: Record, origin: dict[str, Any], findings: Findings) -> None:
    for name in (name for name in ("windows", "service_time") if name in origin):
        order.values.setdefault(f"origin_{name}", origin[name])
    for label, text in origin.get("info", {}).items():
        order.values.setdefault("info", {}).setdefault(f"Pickup {label}", text)
    if lost := [name for name in ("breaks", "days") if name in origin]:
        text = f"the {' and '.join(lost)} of {shown(origin['id'])} do not hold for a collection."
        findings.warn(order.table.grid.place, text)


def _settle_start(tables: dict[str, Table]) -> None:
    """A vehicle's "start" that names no place may be an hour, or the town of the only depot."""
    vehicles = tables["vehicles"]
    start, end = vehicles.column("start"), vehicles.column("end")
    if not start or start.rank == MAPPED:
        return
    homes = {folded(cell) for cell in vehicles.cells(start)}
    names = (
        folded(cell)
        for table in tables.values()
        for named in table.columns
        if named.field in ("id", "location") and table.kind in ("depots", "locations")
        for cell in table.cells(named)
    )
    if not homes.isdisjoint(names):
        return
    starts, ends = vehicles.numbers(start), vehicles.numbers(end) if end else []
    if end and folded(start.header) == "start" and starts and ends and max(starts) + 4 <= min(ends):
        for column in (start, end):
            hours = replace(column, field=f"shift_{column.field}")
            vehicles.columns[vehicles.columns.index(column)] = hours
    elif start.rank >= BY_TERMS and len(homes) == 1 and len(tables["depots"].rows) <= 1:
        vehicles.set_aside(start)


def _is_district(orders: Table, column: Column) -> bool:
    """A "location" that many rows share, each with other coordinates, is a town or the like."""
    axes = [c.index for c in orders.columns if c.field in ("lat", "lon", "x", "y", "point")]
    points = {tuple(map(row.at, (column.index, *axes))) for row in orders.rows if row.at(axes[0])}
    return len(points) - len({point[0] for point in points}) > 1


def _settle_axes(orders: Table, depot: object, findings: Findings) -> None:
    """A depot given as LAT,LON that lies among Y,X shows that these are degrees."""
    x, y = orders.column("x"), orders.column("y")
    if not (x and y and isinstance(depot, tuple)) or orders.has("lat") or x.rank == MAPPED:
        return
    xs, ys = orders.numbers(x), orders.numbers(y)
    if len(xs) != len(ys) or not look_like_degrees(list(zip(xs, ys, strict=True))):
        return
    if math.dist(depot, (ys[0], xs[0])) < min(5, math.dist(depot, (xs[0], ys[0])) / 3):
        for column, field in ((x, "lon"), (y, "lat")):
            degrees = Column(field, header=column.header, index=column.index)
            orders.columns[orders.columns.index(column)] = degrees
        text = (
            f"{shown(y.header)} and {shown(x.header)} are degrees, as the depot's position shows."
        )
        findings.note(orders.grid.place, text)
