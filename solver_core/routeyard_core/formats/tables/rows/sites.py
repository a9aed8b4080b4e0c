"""Makes the problem's locations from the coordinates and the names on the rows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from routeyard_core.formats.tables.cells.texts import shown
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.grid import Cell
from routeyard_core.formats.tables.rows.records import Record

_COORDINATES = ("x", "y", "lat", "lon")
_NEEDED = {"euclidean": ("x", "y"), "haversine": ("lat", "lon"), "matrix": ()}


@dataclass
class Sites:
    """The locations by id, each with the row that gave it. `labels` are those of the matrices."""

    metric: str
    labels: set[str]
    findings: Findings
    locations_are_listed: bool
    locations: dict[str, Record] = field(default_factory=dict)
    _unplaced: set[str] = field(default_factory=set)

    def add(self, record: Record, name: str, point: dict[str, float]) -> None:
        location = Record(record.table, record.row, {"id": name, **point}, record.spoilt)
        self.locations[name] = location
        for axis in _NEEDED[self.metric]:
            if axis not in point and axis not in record.spoilt:
                record.spoilt.add(axis)
                if record.table.has(axis) or record.table.has("point"):
                    self.findings.fault(record.place(axis), "is blank.")
                elif record.values.get("location") and self.locations_are_listed:
                    self.findings.fault(
                        record.place("location"), f"unknown location {shown(name)}."
                    )
                else:
                    self._refuse_unplaced(record.table)
            location.values.setdefault(axis, 0.0)  # So that the other faults can still be found.

    def locate(self, record: Record) -> None:
        """Gives an order or a depot its location, which is named after it unless it names one."""
        point = take_point(record)
        name = record.values.get("location", record.values["id"])
        known = self.locations.get(name)
        is_twin = known and "location" not in record.values and known.table.kind == "depots"
        if is_twin and not point and self.metric != "matrix":
            name, known = self._unused(name), None  # It shares the depot's id, not its place.
        if known and any(known.values.get(axis) != value for axis, value in point.items()):
            if "location" in record.values:
                cause = f"{shown(name)} has other coordinates at {known.place()}."
                self.findings.fault(record.place("location"), cause)
            else:
                name, known = self._unused(name), None
        if known is None:
            self.add(record, name, point)
        record.values["location"] = name

    def locate_origin(self, order: Record, homes: Mapping[str, Record]) -> None:
        """Gives a shipment the location of its origin. `homes` are the depots and orders by id."""
        values, name = order.values, order.values.get("origin")
        point = {a: values.pop(f"origin_{a}") for a in _COORDINATES if f"origin_{a}" in values}
        if name is None and not point:
            return
        if name and name not in self.locations and name in homes and not point:
            name = homes[name].values["location"]
        known = self.locations.get(name or "")
        if known and any(known.values.get(axis) != value for axis, value in point.items()):
            cause = f"{shown(name)} has other coordinates at {known.place()}."
            self.findings.fault(order.place("origin"), cause)
        elif not known and (point or name in self.labels):
            name = name or self._unused(f"{values['id']} origin")
            for axis in (axis for axis in _NEEDED[self.metric] if axis not in point):
                if f"origin_{axis}" not in order.spoilt:
                    self.findings.fault(
                        order.place(f"origin_{axis}"), f'the origin needs "{axis}".'
                    )
                point[axis] = 0.0
            self.add(order, name, point)
            self.locations[name].prefix = "origin_"
        values["origin"] = name

    def station(self, vehicle: Record, depots: list[Record]) -> None:
        """Gives a vehicle its start and end: locations, depots, its own point, or the one depot."""
        values, point = vehicle.values, take_point(vehicle)
        homes = {depot.values["id"]: depot.values["location"] for depot in depots}
        if point and values.get("start") not in self.locations:
            values["start"] = values.get("start") or self._unused(values["id"])
            self.add(vehicle, values["start"], point)
        if "start" not in values:
            loads_at = [name for name in values.get("depots") or () if name in list(homes)]
            places = list(dict.fromkeys(homes[name] for name in loads_at or homes))
            if len(places) > 1 and "start" not in vehicle.spoilt:
                cause = 'there are several depots, so each vehicle needs a "start".'
                blank = vehicle.table.has("start")
                self.findings.fault(
                    vehicle.place("start") if blank else vehicle.table.grid.place, cause
                )
            if not homes and "start" not in vehicle.spoilt and vehicle.row:
                cause = 'with no depot, each vehicle needs a "start", or a position of its own.'
                self.findings.fault(vehicle.place("start"), cause)
                vehicle.spoilt.add("start")
            values["start"] = places[0] if places else values["id"]
        for end in ("start", "end"):
            name = values.get(end)
            listed = name in self.locations and self.locations[name].table.kind == "locations"
            explicit = any(
                c.field == end and c.header == f"{end} location" for c in vehicle.table.columns
            )
            if name in homes and not (listed or (explicit and name in self.locations)):
                values[end] = homes[name]
            elif name in self.labels and name not in self.locations:
                self.add(vehicle, name, {})

    def _refuse_unplaced(self, table: Table) -> None:
        if table.kind in self._unplaced:
            return
        self._unplaced.add(table.kind)
        first, second = axes = _NEEDED[self.metric]
        cause = f'needs the columns "{first}" and "{second}", or else a distance table.'
        if any("address" in terms(column.header) for column in table.spare):
            cause += " Addresses are not looked up."
        self.findings.fault(table.grid.place, cause)
        like_degrees = [c for c in table.spare if table.share(c, _has_many_decimals) > 0.5]
        for position, axis in enumerate(axes):
            named = [column for column in like_degrees if axis in terms(column.header)]
            if (likely := named or like_degrees[position : position + 1]) and not table.has(axis):
                choices = (table.choice(column, axis, "if this is it") for column in likely)
                self.findings.fault(table.grid.place, f'has no column "{axis}".', *choices)

    def _unused(self, name: str) -> str:
        number = 2
        candidate = name
        while candidate in self.locations:
            candidate, number = f"{name} ({number})", number + 1
        return candidate


def _has_many_decimals(cell: Cell) -> bool:
    return bool(re.fullmatch(r"-?\d{1,3}[.,]\d{3,}", str(cell)))


def take_point(record: Record) -> dict[str, float]:
    """Removes a row's coordinates from it."""
    return {axis: record.values.pop(axis) for axis in _COORDINATES if axis in record.values}
