"""Puts the tables together as a problem."""

import re
from typing import Any

from routeyard_core.formats.tables.cells.days import Dates
from routeyard_core.formats.tables.cells.texts import shown
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.fleet import complete_fleet, is_stand_in
from routeyard_core.formats.tables.grid import Grid
from routeyard_core.formats.tables.hours.durations import settle_durations
from routeyard_core.formats.tables.hours.repetition import repeat_daily
from routeyard_core.formats.tables.hours.timeline import has_clock_times, place_times
from routeyard_core.formats.tables.profiles import MATRICES, Profiles
from routeyard_core.formats.tables.recognition import MAIN, PAIRS, find_tables
from routeyard_core.formats.tables.routers import add_saved_table, prepare_fleet
from routeyard_core.formats.tables.rows.depots import (
    assign_depots,
    drop_depot_rows,
    drop_origin_at_depot,
    take_depot,
)
from routeyard_core.formats.tables.rows.drivers import settle_driver
from routeyard_core.formats.tables.rows.pickups import fold_origin, settle_directions
from routeyard_core.formats.tables.rows.places import inherit
from routeyard_core.formats.tables.rows.reader import Reader
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.rows.repeats import (
    apply_pairs,
    distinct,
    merge_orders,
    name_vehicles,
)
from routeyard_core.formats.tables.rows.sites import Sites, take_point
from routeyard_core.formats.tables.rows.speeds import set_speed
from routeyard_core.formats.tables.rows.spelling import respell
from routeyard_core.formats.tables.rows.travel import (
    EVERYONE,
    matrices_of,
    read_network,
    settle_profiles,
)
from routeyard_core.formats.tables.rows.visits import settle_visits
from routeyard_core.formats.tables.sense import check_sense
from routeyard_core.formats.tables.settings import Settings
from routeyard_core.formats.tables.validation import validate
from routeyard_core.model import Problem, Rules

_Records = dict[str, list[Record]]


def assemble(
    name: str, grids: dict[str, Grid], profiles: Profiles, settings: Settings, findings: Findings
) -> Problem:
    """The problem in the grids, which are by kind. `name` is that of their file or folder."""
    grids = add_saved_table(grids, settings)
    tables = find_tables(name, grids, profiles, settings, findings)
    reader, records = _read_records(tables, settings, findings)
    has_matrices = bool(profiles) or any(kind in grids for kind in MATRICES)
    metric = settings.values.get("metric") or ("matrix" if has_matrices else _metric(tables))
    on_clock = _settle_times(records, reader, metric)
    if not all(kind in tables for kind in MAIN):
        findings.stop_if_faulty()
    _number_rows(records)
    if is_stand_in(tables["depots"]):
        records["depots"] = take_depot(records, tables["depots"], settings, findings)
    else:
        drop_depot_rows(records["orders"], records["depots"], findings)
    drop_origin_at_depot(records["orders"], records["depots"])
    if not settings.is_exact:
        respell(records, settings, findings)
    network = read_network({EVERYONE: grids, **profiles}, records, reader)
    labels = set().union(*(one.labels for legs in network.values() for one in legs.values()))
    sites = Sites(metric, labels, findings, "locations" in tables)
    parts = _link(records, sites, settings, findings)
    assign_depots(parts, not is_stand_in(tables["depots"]), findings)
    settle_visits(parts["orders"], parts["vehicles"], settings.is_exact, findings)
    prepare_fleet(parts["vehicles"], metric, settings)
    if is_stand_in(tables["vehicles"]):
        complete_fleet(parts["vehicles"][0], parts["orders"], settings, metric, findings)
    if not settings.is_exact and (on_clock or reader.dates.first_date or _has_patterns(parts)):
        repeat_daily(parts, settings.workday, findings)
    for order in parts["orders"]:
        fold_origin(order, findings)
    settle_profiles(parts["vehicles"], network, reader)
    for vehicle in parts["vehicles"]:
        settle_driver(vehicle, settings, on_clock, findings)
        timed = "duration" in network.get(vehicle.values.get("profile", EVERYONE), ())
        set_speed(vehicle, metric, settings, findings, has_durations=timed, on_clock=on_clock)
    travel = {"metric": metric} | _picked(settings, "detour", "rounding", "on_roads")
    document = {
        "name": re.sub(r"(?i)\.(xls[xm]|[ct]sv|txt)$", "", name),
        "start_date": reader.dates.first_date,
        "travel": travel | matrices_of(network, list(sites.locations), reader),
        "rules": _picked(settings, *Rules.model_fields),
    }
    document |= _picked(settings, "name", "workday", "objective")
    problem = validate(document, parts, settings.places, findings)
    places = {name: {key: one.place for key, one in own.items()} for name, own in network.items()}
    check_sense(problem, parts, places, on_clock, findings)
    return problem


def _has_patterns(parts: _Records) -> bool:
    return any(order.values.get("patterns") for order in parts["orders"])


def _picked(settings: Settings, *names: str) -> dict[str, Any]:
    return {name: settings.values[name] for name in names if name in settings.values}


def _read_records(
    tables: dict[str, Table], settings: Settings, findings: Findings
) -> tuple[Reader, _Records]:
    """Reads the rows, and again where dates turn up: only then is day 1 known."""
    given = settings.values
    dates = Dates(settings.workday, None, given.get("date_order"))

    def read() -> tuple[Reader, _Records]:
        reader = Reader(settings, dates, Findings(dict(findings.faults), findings.notes))
        return reader, {kind: reader.records(table) for kind, table in tables.items()}

    reader, records = read()
    is_ordered = len(dates.orders_seen) == 1 and not dates.date_order
    if is_ordered:
        [dates.date_order] = dates.orders_seen
    if is_ordered or "English" not in dates.languages:
        reader, records = read()
    if dates.seen or "start_date" in given:
        dates.first_date = given.get("start_date") or min(dates.seen)
        findings.note("dates", f"day 1 is {dates.first_date:%A %Y-%m-%d}.")
        reader, records = read()
    findings.faults, reader.findings = reader.findings.faults, findings
    return reader, records


def _metric(tables: dict[str, Table]) -> str:
    fields = {column.field for table in tables.values() for column in table.columns}
    is_planar = fields & {"x", "y"} and not fields & {"lat", "lon", "point"}
    return "euclidean" if is_planar else "haversine"


def _settle_times(records: _Records, reader: Reader, metric: str) -> bool:
    """Returns whether the problem's times are those of a clock, in minutes."""
    rows = [record for listed in records.values() for record in listed]
    on_clock = (
        metric == "haversine" or has_clock_times(rows) or any("lat" in r.values for r in rows)
    )
    on_clock |= place_times(records, reader.settings, reader.dates, on_clock, reader.findings)
    settle_durations(rows, reader.settings, on_clock, reader.findings)
    return on_clock


def _number_rows(records: _Records) -> None:
    for kind in ("locations", *MAIN, "docks"):
        for record in records.get(kind, []):
            if not record.table.has("id"):
                record.values["id"] = str(record.row)


def _identified(records: list[Record], findings: Findings) -> list[Record]:
    for record in records:
        if not record.values.get("id") and "id" not in record.spoilt:
            findings.fault(record.place("id"), "is blank, but each row needs an id.")
    return [record for record in records if record.values.get("id")]


def _link(records: _Records, sites: Sites, settings: Settings, findings: Findings) -> _Records:
    """The problem's lists, with every row's references to the others filled in."""
    rows = {
        kind: _identified(records.get(kind, []), findings) for kind in ("locations", *MAIN, "docks")
    }
    for location in distinct(rows["locations"], findings):
        sites.add(location, location.values["id"], take_point(location))
    depots = distinct(rows["depots"], findings)
    orders = merge_orders(settle_directions(rows["orders"], settings.is_exact, findings), findings)
    repeated = settings.values.get("repeated_vehicles", "refuse")
    vehicles, ids = name_vehicles(rows["vehicles"], repeated, findings)
    inherit(depots + orders, rows["locations"], findings)
    for record in depots + orders:
        sites.locate(record)
    homes = {record.values["id"]: record for record in orders + depots}
    for order in orders:
        sites.locate_origin(order, homes)
    for vehicle in vehicles:
        sites.station(vehicle, depots)
    by_id = {depot.values["id"]: depot for depot in depots}
    for dock in rows["docks"]:
        owner = dock.values.pop("depot", next(iter(by_id)) if len(by_id) == 1 else None)
        if owner in by_id:
            by_id[owner].values.setdefault("docks", []).append(dock)
        elif "depot" not in dock.spoilt:
            cause = f"unknown depot {shown(owner)}." if owner else 'needs its "depot".'
            findings.fault(dock.place("depot"), cause)
    for depot in depots:
        depot.values["docks"] = distinct(depot.values.get("docks", []), findings)
    pairs = [pair for kind in PAIRS for pair in records.get(kind, [])]
    apply_pairs(pairs, orders, vehicles, ids, findings)
    locations = list(sites.locations.values())
    return {"locations": locations, "depots": depots, "vehicles": vehicles, "orders": orders}
