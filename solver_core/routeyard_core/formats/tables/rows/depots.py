"""Depots that a list of orders names: as one of its rows, in its columns, or by a flag."""

import math
from collections import Counter
from statistics import median

from routeyard_core.formats.tables.cells.texts import folded, shown
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.findings import Choice, Findings, choose, setting_line
from routeyard_core.formats.tables.grid import some
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.settings import Settings

_KEPT = ("id", "location", "lat", "lon", "x", "y", "windows", "days", "info")
_WITH_DEPOT = {"depot", "main", "central", "start", "end", "origin", "principal"}
_NAMING = {"name", "id", "location", "customer"}
_ALSO_A_DEPOT = ({"distribution", "center"}, {"distribution", "centre"}, {"centro", "distribucion"})
_SAME_PLACE_IN_DEGREES = 1e-4


def take_depot(
    records: dict[str, list[Record]], table: Table, settings: Settings, findings: Findings
) -> list[Record]:
    """The depot, if any, of a problem with no table of depots. Its row leaves the orders."""
    orders = records["orders"]
    given, is_planar = settings.values.get("depot"), _is_planar(orders)
    axes = ("x", "y") if is_planar else ("lat", "lon")
    point = dict(zip(axes, given, strict=True)) if isinstance(given, tuple) else {}
    rows = [order for order in orders if _is_depot(order, given, point)]
    source = _take_source(orders, findings)
    orders[:] = [order for order in orders if not any(order is row for row in rows)]
    if orders and not rows and _names(orders[0]):
        findings.warn(orders[0].place(), "is called a depot, but has a load and so is an order.")
    if point:
        same = [row for row in rows if _is_at(row, point)]
        for row in rows:
            text = "is the depot, and not an order." + " Its load is dropped." * _has_load(row)
            moved = f" It is placed where {settings.places['depot']} says." * (not same)
            findings.note(row.place(), text + moved)
        if source and not _is_at(Record(table, 0, source), point):
            findings.warn(settings.places["depot"], "is not where the orders say they come from.")
        table.grid.place = settings.places["depot"]
        flag = Record(table, 0, {"id": _free_id(orders)})
        depot = _as_depot((same or rows)[0]) if rows else flag
        depot.values |= point
        return [depot]
    if len({tuple(row.values.get(axis) for axis in axes) for row in rows}) == 1:
        findings.note(rows[0].place(), "is the depot, and not an order.")
        return [_as_depot(rows[0])]
    if (origin := source or _sole_origin(orders)) and given is None and not rows:
        findings.note(orders[0].table.grid.place, "the depot is where all orders come from.")
        return [Record(table, 0, {"id": _free_id(orders), **origin})]
    fleet = [vehicle.values for vehicle in records["vehicles"]]
    are_placed = all(vehicle.keys() & {"start", "lat", "x"} for vehicle in fleet)
    needs_none = orders and given is None and not rows and _are_shipments(orders)
    if are_placed and (folded(given) == "none" if given else needs_none):
        findings.note("the depot", "there is none. Each vehicle leaves its start for one trip.")
        return []
    _refuse_no_depot(orders, rows, axes, are_placed, settings, findings)
    return [Record(table, 0, {"id": _free_id(orders), **dict.fromkeys(axes, 0.0)})]


def drop_depot_rows(orders: list[Record], depots: list[Record], findings: Findings) -> None:
    """Beside a table of depots, a row of orders whose type is "depot" only repeats one."""
    source = _take_source(orders, findings)
    if source and not any(_is_at(depot, source) for depot in depots):
        findings.warn(orders[0].table.grid.place, "the orders come from a place that is no depot.")
    for order in (order for order in orders if _is_typed_as_depot(order)):
        findings.note(order.place(), "is a depot, and not an order.")
    orders[:] = [order for order in orders if not _is_typed_as_depot(order)]


def drop_origin_at_depot(orders: list[Record], depots: list[Record]) -> None:
    """Orders that all come from the depot's position are plain deliveries."""
    if (origin := _sole_origin(orders)) and any(_is_at(depot, origin) for depot in depots):
        for order in orders:
            for axis in origin:
                order.values.pop(f"origin_{axis}", None)


def _sole_origin(orders: list[Record]) -> dict[str, float]:
    """The position of all origins, if there is one and nothing else is said of them."""
    origins = [
        {name: value for name, value in order.values.items() if name.startswith("origin")}
        for order in orders
    ]
    first = next(filter(None, origins), {})
    if first.keys() != {"origin_lat", "origin_lon"} or any(o and o != first for o in origins):
        return {}
    return {name.removeprefix("origin_"): value for name, value in first.items()}


def _are_shipments(orders: list[Record]) -> bool:
    """Whether each row is a shipment, or one of its two ends."""
    ids = Counter(order.values.get("id") for order in orders if order.table.has("direction"))
    marks = {"origin", "origin_lat", "origin_x", "shipment"}
    return all(o.values.keys() & marks or ids[o.values.get("id")] == 2 for o in orders)


def assign_depots(parts: dict[str, list[Record]], is_given: bool, findings: Findings) -> None:
    """An order that names its depot goes to the vehicles that load there."""
    named = [order for order in parts["orders"] if "depot" in order.values]
    column = named[0].table.column("depot") if named else None
    if column is None:
        return
    table, depots = named[0].table, {depot.values["id"]: depot for depot in parts["depots"]}
    wanted = {order.row: order.values.pop("depot") for order in named}
    for order in named:
        order.values.setdefault("info", {})[column.header] = wanted[order.row]
    if len(depots) == 1 and len(set(wanted.values())) == 1:
        return
    if not is_given or set(wanted.values()) - depots.keys():
        unknown = sorted(set(wanted.values()) - depots.keys()) or sorted(wanted.values())
        cause = f"names depots that no table of depots has: {some([*map(shown, unknown)])}."
        findings.fault(table.place(column), cause, table.as_info(column, False))
        return
    for vehicle in parts["vehicles"]:
        home = [n for n, d in depots.items() if d.values["location"] == vehicle.values["start"]]
        loads_at = vehicle.values["depots"] = vehicle.values.get("depots") or home
        if len(loads_at) != 1:
            cause = (
                f"needs one depot of its own, since the orders name theirs in {table.grid.place}."
            )
            findings.fault(vehicle.place("start"), cause, table.as_info(column, False))
    for order in named:
        fleet = [
            v.values["id"] for v in parts["vehicles"] if v.values["depots"] == [wanted[order.row]]
        ]
        own = order.values.get("vehicles")
        order.values["vehicles"] = (
            fleet
            if own is None
            else [name for name in own if name in fleet or name.rpartition("#")[0] in fleet]
        )
    findings.note(
        table.place(column), "each vehicle loads at its own depot, for that one's orders."
    )


def _is_planar(orders: list[Record]) -> bool:
    return any("x" in order.values for order in orders) and not any(
        "lat" in order.values for order in orders
    )


def _is_at(record: Record, point: dict[str, float]) -> bool:
    return all(
        math.isclose(record.values.get(axis, math.inf), value, abs_tol=_SAME_PLACE_IN_DEGREES)
        for axis, value in point.items()
    )


def _has_load(order: Record) -> bool:
    values = order.values
    sizes = (*values.get("dimensions", {}).values(), *values.get("pickup_dimensions", {}).values())
    return bool(values.get("demand") or values.get("pickup") or any(sizes))


def _is_typed_as_depot(order: Record) -> bool:
    for label, text in order.values.get("info", {}).items():
        spoken = set(terms(label))
        is_type = spoken & {"type", "role", "category"} and terms(text) == ["depot"]
        if is_type and not _has_load(order):
            return True
    return False


def _is_depot(order: Record, given: object, point: dict[str, float]) -> bool:
    if isinstance(given, str):
        return folded(order.values.get("id")) == folded(given)
    if _has_load(order):
        return _is_first(order) and bool(point) and _is_at(order, point) and bool(_names(order))
    has_loads = order.table.has("demand") or order.table.has("pickup")
    if _is_typed_as_depot(order) or (point and _is_at(order, point) and has_loads):
        return True
    names = _names(order)
    if names and (has_loads or _is_first(order) or any(words <= _WITH_DEPOT for words in names)):
        return True
    return bool(point) and _is_first(order) and _is_at(order, point)


def _names(order: Record) -> list[set[str]]:
    """The terms of each of a row's names that calls it a depot."""
    labelled = order.values.get("info", {}).items()
    names = [text for label, text in labelled if _NAMING & set(terms(label))]
    names += (order.values.get(field, "") for field in ("id", "location"))
    spoken = ({term for term in terms(name) if not term.isdigit()} for name in names)
    return [
        words
        for words in spoken
        if ("depot" in words and "home" not in words) or any(o <= words for o in _ALSO_A_DEPOT)
    ]


def _is_first(order: Record) -> bool:
    return order.row == order.table.rows[0].number


def _as_depot(row: Record) -> Record:
    values = {name: row.values[name] for name in _KEPT if name in row.values}
    if not any(closes > opens for opens, closes in values.get("windows", ())):
        values.pop("windows", None)
    return Record(row.table, row.row, values, row.spoilt, row.times)


def _free_id(orders: list[Record]) -> str:
    taken = {folded(order.values.get(name)) for order in orders for name in ("id", "location")}
    names = ("depot" + f" ({number})" * (number > 1) for number in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


def _take_source(orders: list[Record], findings: Findings) -> dict[str, float]:
    """The one place that all orders come from, if columns say so."""
    points = {
        (order.values.pop("depot_lat", None), order.values.pop("depot_lon", None))
        for order in orders
    } - {(None, None)}
    if not points:
        return {}
    table = orders[0].table
    columns = [column for column in table.columns if column.field in ("depot_lat", "depot_lon")]
    if len(points) > 1 or None in next(iter(points)):
        findings.fault(
            table.place(columns[0]),
            f"the orders come from {len(points):,} places. List them in a table of depots, or for "
            'shipments name the columns "Pickup lat" and "Pickup lon".',
            *(table.as_info(column, False) for column in columns),
        )
        return {}
    return dict(zip(("lat", "lon"), points.pop(), strict=True))


def _refuse_no_depot(
    orders: list[Record],
    rows: list[Record],
    axes: tuple[str, str],
    vehicles_are_placed: bool,
    settings: Settings,
    findings: Findings,
) -> None:
    given = settings.values.get("depot")
    if given and folded(given) == "none":
        cause = 'with no depot, a table of vehicles must give each a "start" or a position.'
        findings.fault(settings.places["depot"], cause)
        return
    if given is not None:
        cause = f'{shown(given)} is neither a position such as "52.09,5.12" nor the id of a row.'
        findings.fault(settings.places["depot"], cause)
        return
    if "depot" in settings.places:
        return  # Its value has a fault of its own.
    placed = [row.values for row in rows[:1] or orders if row.values.keys() >= set(axes)]
    middle = ",".join(f"{median(p[axis] for p in placed):.6g}" for axis in axes) if placed else ""
    several = f"Rows {some([row.row for row in rows])} all look like one. " * bool(rows)
    what = "the first of them" if rows else "the middle of the orders: put your depot here"
    findings.fault(
        "the depot",
        f"is missing. {several}Give it as --depot {','.join(axes).upper()}, or add a table of "
        "depots.",
        *([Choice(setting_line(middle, "depot"), what, is_guess=bool(rows))] if placed else []),
        *[choose("depot", "none", "the vehicles leave their starts loaded")] * vehicles_are_placed,
    )
