"""Lets flags and settings stand in for the tables of vehicles and depots, and for some columns."""

from dataclasses import replace

from routeyard_core.formats.tables.cells.numbers import number_text
from routeyard_core.formats.tables.cells.texts import shown
from routeyard_core.formats.tables.columns.meaning import Column, with_unit
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.grid import Grid, Row
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.settings import Settings

STAND_INS = ("depot", "vehicles", "capacity", "shift", "max_stops", "breaks", "rest")
DEFAULT_SPEED = 30.0
DEFAULT_START = 480.0
_DEFAULT_LENGTH_IN_DAYS = 30
_MOST_DEFAULT_VEHICLES = 500
_FLEET = "the fleet"
_LOADS = ("demand", "pickup")


def stand_in(kind: str) -> Table:
    """A table that no file holds, with no rows yet."""
    name = _FLEET if kind == "vehicles" else "the depot"
    return Table(
        kind, Grid(name, name, []), Row(0, ["id"]), [], [Column("id", source=name, value="vehicle")]
    )


def is_stand_in(table: Table) -> bool:
    return table.header.number == 0


def apply_settings(tables: dict[str, Table], settings: Settings, findings: Findings) -> None:
    """Adds a column to the tables for each setting that stands in for one."""
    given, places = settings.values, settings.places
    orders, vehicles = tables["orders"], tables["vehicles"]
    for name, table in (("depot", tables["depots"]), ("vehicles", vehicles)):
        if name in given and not is_stand_in(table):
            findings.fault(places[name], f"cannot be used, since there is {table.grid.place}.")
    if is_stand_in(vehicles):
        vehicles.rows.append(Row(0, [None]))
    for table, name in (
        (vehicles, "capacity"),
        (vehicles, "shift"),
        (vehicles, "max_stops"),
        (vehicles, "breaks"),
        (vehicles, "rest"),
        (orders, "service_time"),
    ):
        if name not in given:
            continue
        column = Column(name, header=name, source=places[name])
        fields = (name, f"{name.removesuffix('s')}_start", f"{name}_after")
        own = next((c for c in table.columns if c.field in fields), None)
        if own and table.cells(own):
            cause = f"cannot be used, since {table.grid.place} has {shown(own.header)}."
            (findings.warn if table is orders else findings.fault)(places[name], cause)
            continue
        if own:
            table.columns.remove(own)
        for unit, value in given[name].items() if name == "capacity" else [("", given[name])]:
            counted = replace(column, unit=unit, measure=unit)
            table.columns.append(
                replace(with_unit(table.kind, column, unit) or counted, value=value)
            )


def complete_fleet(
    vehicle: Record, orders: list[Record], settings: Settings, metric: str, findings: Findings
) -> None:
    """Gives a fleet that stands in for a table its defaults, and states them."""
    given, values = settings.values, vehicle.values
    values["count"] = given.get("vehicles") or max(1, min(len(orders), _MOST_DEFAULT_VEHICLES))
    count = f"{values['count']:,} vehicle{'s' * (values['count'] > 1)}"
    said = [count if "vehicles" in given else f"up to {count} (--vehicles)"]
    load = next(filter(None, map(orders[0].table.column, _LOADS)), None) if orders else None
    if "capacity" in values:
        capacity = vehicle.table.column("capacity")
        unit = (load and load.unit) or (capacity and capacity.unit) or ""
        said.append(f"a capacity of {number_text(round(values['capacity'], 6))} {unit}".strip())
    elif load:
        said.append("no limit on the load (--capacity)")
    if metric == "haversine" and "speed" not in given:
        given["speed"] = DEFAULT_SPEED
        said.append(f"{DEFAULT_SPEED:g} km/h (--speed)")
    if metric == "haversine" and "detour" not in given:
        said.append("straight lines (the setting detour)")
    closings = [closes for order in orders for _, closes in order.values.get("windows", ())]
    if (
        "shift" not in given
        and metric == "haversine"
        and 0 < max(closings, default=0) < DEFAULT_START
    ):
        text = "times count from midnight, and every window closes before 08:00."
        findings.warn(orders[0].table.grid.place, f"{text} Do they count from a later start?")
    if "shift" not in given:
        said.append(f"{_default_shift(vehicle, orders, settings, metric)} (--shift)")
    if not any(order.values.get("service_time") for order in orders):
        said.append("no time at a stop (--service-time)")
    findings.note(_FLEET, f"{', '.join(said)}. A vehicle may return to load again.")


def _default_shift(vehicle: Record, orders: list[Record], settings: Settings, metric: str) -> str:
    """No limit that the user did not ask for, but no departure at midnight either."""
    workday = settings.workday
    windows = [
        w for o in orders for f in ("windows", "origin_windows") for w in o.values.get(f, ())
    ]
    is_dated = any(order.values.get("days", [1]) != [1] for order in orders)
    is_dated |= any(order.values.get("patterns") for order in orders)
    is_dated |= any(opens >= workday for opens, _ in windows)
    opens_early = any(
        closes % workday < DEFAULT_START + 120 for _, closes in windows if closes % workday
    )
    has_openings = any(opens % workday for opens, _ in windows)
    is_free = metric != "haversine" or opens_early or has_openings
    start = 0.0 if is_free else DEFAULT_START
    if is_dated and all(
        closes - opens // workday * workday <= workday for opens, closes in windows
    ):
        vehicle.values["shift"] = (start, workday)
        return f"a route a day, {'at any hour' if is_free else 'from 08:00'}"
    if is_free or is_dated:
        return "driving at any hour"
    vehicle.values["shift"] = (start, _DEFAULT_LENGTH_IN_DAYS * workday)
    return "routes from 08:00, for as long as they take"
