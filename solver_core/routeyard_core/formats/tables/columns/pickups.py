"""Which columns of the orders speak of collecting: of returns, or of a shipment's origin."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache, partial

from routeyard_core.formats.tables.cells.clock import is_clock, is_span
from routeyard_core.formats.tables.cells.days import is_date
from routeyard_core.formats.tables.cells.directions import PICKUP, read_direction
from routeyard_core.formats.tables.cells.points import is_point
from routeyard_core.formats.tables.cells.texts import (
    folded,
    folded_name,
    is_flag,
    is_no,
    shown,
    words,
)
from routeyard_core.formats.tables.columns.content import is_own_name, is_quantity
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.meaning import MAPPED, Column
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.grid import Cell, some

_POSITIONS = ("origin_lat", "origin_x", "origin_point")
_AS_OWN = {"origin": "location", "origin_start": "window_start", "origin_end": "window_end"}
_OF_A_PLACE = {"address", "phone", "name", "location", "id", "code", "customer"}
_AROUND_A_TYPE = {
    "pickup",
    "delivery",
    "order",
    "stop",
    "customer",
    "only",
    "and",
    "y",
    "et",
    "und",
}


def has_origins(orders: Table) -> bool:
    return any(map(orders.has, ("origin", *_POSITIONS)))


def settle_pickups(
    orders: Table, places: Collection[str], depots: Collection[str], findings: Findings
) -> None:
    """`places` and `depots` are the folded names that other tables have for them."""
    _settle_origin(orders, places, depots)
    for column in [c for c in orders.columns if c.field == "pickup" and not is_own_name(c)]:
        if orders.cells(column) and all(map(is_no, orders.cells(column))):
            orders.set_aside(column)
    if any(map(orders.has, _POSITIONS)) and not places:
        _settle_lone_position(orders, findings)
    if not orders.has("direction"):
        _find_direction(orders)
    if direction := orders.column("direction"):
        _find_shipments(orders, direction, findings)
    _question_ticks(orders, findings)
    _settle_deliveries(orders, findings)
    for column in [c for c in orders.columns if c.field.startswith("origin_")]:
        if not has_origins(orders) and orders.cells(column):
            own = _own_field(column)
            findings.fault(
                orders.place(column),
                'is about the place where a shipment is collected, but no column such as "Pickup '
                'lat" or "Pickup location" says where that is.',
                orders.choice(column, own, "if it is about the order's own place", False),
                orders.as_info(column, False),
            )
            orders.columns.remove(column)


def _own_field(column: Column) -> str:
    return _AS_OWN.get(column.field) or column.field.removeprefix("origin_")


def _settle_origin(orders: Table, places: Collection[str], depots: Collection[str]) -> None:
    """An "Origin" may be a country, and a "Pickup" a place. Known names tell."""
    own = [c for c in orders.columns if c.field in ("id", "location")]
    known = {
        *places,
        *depots,
        *(folded_name(cell) for column in own for cell in orders.cells(column)),
    }
    bare = (c for c in orders.spare if c.field == "pickup" and c.rank != MAPPED)
    for column in [*(c for c in orders.columns if c.field == "origin"), *bare]:
        names = {folded_name(cell) for cell in orders.cells(column)}
        is_placed = any(map(orders.has, _POSITIONS))
        if column.rank == MAPPED or not names:
            continue
        if not is_placed and orders.share(column, is_point) == 1 and not names <= known:
            orders.take(column, "origin_point")
        elif (
            (places or not is_placed)
            and not names.isdisjoint(known)
            and ("pickup" in terms(column.header) or not names <= {*depots})
        ):
            orders.take(column, "origin")
        elif column in orders.columns and folded(column.header) != "from":
            orders.set_aside(column)


def _settle_lone_position(orders: Table, findings: Findings) -> None:
    """Rows with only the position of a pickup are collected there, and go to the depot."""
    columns = [column for column in orders.columns if column.field.startswith("origin")]
    if any(map(orders.has, ("lat", "x", "point"))) or not all(
        "pickup" in terms(column.header) for column in columns
    ):
        return
    if any(
        {"lat", "lon", "address"} & set(terms(c.header)) and "pickup" not in terms(c.header)
        for c in orders.spare
    ):
        return  # The deliveries have a place that was not understood.
    for column in columns:
        if not orders.has(_own_field(column)):
            orders.take(column, _own_field(column))
    orders.columns.append(Column("direction", source=orders.grid.place, value=PICKUP))
    findings.note(orders.grid.place, "with no place of delivery, each row is a pickup.")


def _find_direction(orders: Table) -> None:
    """A column of types stays `info` as well, since it may say more than the direction."""
    for column in (c for c in orders.spare if c.rank != MAPPED):
        spoken, cells = set(terms(column.header)), {folded(c) for c in orders.cells(column)}
        if words(column.header)[:1] == ["is"] and spoken == {"pickup"}:
            is_clear = orders.share(column, is_flag) == 1 and not all(map(is_no, cells))
        else:
            # "Delivery type: pickup" is as likely to mean that the customer fetches it.
            is_type = "type" in spoken and spoken <= {"type", "order", "stop", "service"}
            is_type |= spoken in ({"direction"}, {"pickup", "delivery"}, {"p"}, {"p", "d"})
            is_clear = is_type and bool(_rows_of_pickups(orders, column))
        if is_clear:
            orders.spare[orders.spare.index(column)] = replace(column, rank=MAPPED)
            orders.columns.append(Column("direction", header=column.header, index=column.index))
            return


def _find_shipments(orders: Table, direction: Column, findings: Findings) -> None:
    """A column whose values each join one pickup to one delivery elsewhere may name shipments."""
    sites = [c for c in orders.columns if c.field in ("lat", "lon", "x", "y", "point", "location")]
    key = orders.column("id")
    if orders.has("shipment") or (key and len({*orders.cells(key)}) < len(orders.cells(key))):
        return
    for column in (c for c in orders.spare if c.rank != MAPPED or c.field == "id"):
        groups = defaultdict(list)
        for row in (row for row in orders.rows if column.cell(row) is not None):
            site = tuple(c.cell(row) for c in sites) or row.number
            groups[column.cell(row)].append((_is_collected(direction.cell(row)), site))
        pairs = [ends for ends in groups.values() if len(ends) > 1]
        if not pairs or not all(
            len(ends) == 2 and all(a != b for a, b in zip(*ends, strict=True)) for ends in pairs
        ):
            continue
        spoken = set(terms(column.header))
        if spoken & {"order", "pair", "link", "linked"}:
            orders.spare[orders.spare.index(column)] = replace(column, rank=MAPPED)
            orders.columns.append(Column("shipment", header=column.header, index=column.index))
            return
        if spoken & {"id", "code", "number", "customer"}:
            findings.fault(
                orders.place(column),
                "joins pickups to deliveries elsewhere, so each such pair may be one shipment.",
                orders.choice(column, "shipment", "the goods go from the one to the other"),
                orders.as_info(column)._replace(reading="all goods pass through the depot"),
            )
            return


def _is_collected(cell: Cell) -> bool:
    try:
        return read_direction(cell) == PICKUP
    except ValueError:
        return False


def _question_ticks(orders: Table, findings: Findings) -> None:
    """Ones and zeros under "Pickup" may say which rows are pickups."""
    column = orders.column("pickup")
    if not column or column.rank == MAPPED or column.key or column.measure:
        return
    if terms(column.header) != ["pickup"] or {*orders.numbers(column)} - {0} != {1}:
        return
    if words(column.header)[0] == "is":
        orders.take(column, "direction")
    elif orders.has("demand") and not orders.has("direction"):
        marks = orders.choice(column, "direction", "if 1 means that the row's load is collected")
        findings.warn(orders.place(column), "is read as a quantity of 1 to collect.", marks)


def _settle_deliveries(orders: Table, findings: Findings) -> None:
    """What plainer headers mean beside those of pickups."""
    if orders.has("pickup") and not orders.has("demand"):
        for column in (c for c in orders.spare if c.rank != MAPPED):
            if {*terms(column.header)} == {"delivery"} and orders.share(column, is_quantity) == 1:
                orders.take(column, "demand")
                break
    opening = orders.column("window_start")
    is_timed = orders.has("origin_start") or orders.has("origin_windows")
    if opening and "ready" in words(opening.header) and has_origins(orders) and not is_timed:
        at_origin = orders.choice(opening, "origin_start", "if the goods are ready then")
        findings.warn(orders.place(opening), "is read as the earliest delivery.", at_origin)


def screen_pickups(orders: Table, column: Column, findings: Findings) -> bool:
    """Faults a spare column that speaks of pickups. Returns whether it is dealt with."""
    spoken = set(terms(column.header))
    is_about = "pickup" in spoken and not spoken & {"note", "money", "record"}
    if is_about and _only_describes(orders, column):
        return True
    if is_about:
        rows = orders.rows_where(column, lambda cell: not is_no(cell) and not _is_delivery(cell))
    elif spoken & {"note", "name", "customer", "address"} and "type" not in spoken:
        return False
    else:
        rows = _rows_of_pickups(orders, column)
    if not rows:
        return "pickup" in spoken
    cause, meanings = "speaks of a pickup, but was not understood.", []
    if not is_about or orders.share(column, is_flag) == 1:
        meanings = [("direction", "if the load of such a row is collected there")]
    elif orders.share(column, is_clock) or orders.share(column, is_date):
        stem = "origin" if has_origins(orders) else "window"
        meanings = [(f"{stem}_start", "the earliest time"), (f"{stem}_end", "the latest time")]
    elif not spoken & _OF_A_PLACE and orders.share(column, is_quantity):
        meanings = [("pickup", "what is collected at the stop")]
        meanings += [("origin_service_time", "the minutes at the origin")] * has_origins(orders)
    else:
        cause = (
            "names a place of pickup that no table has. Addresses are not looked up: add the "
            'columns "Pickup lat" and "Pickup lon".'
        )
    findings.fault(
        f"{orders.grid.at(rows[0])}, {shown(column.header)}",
        cause + f" Row {some(rows[1:])} has one too." * (len(rows) > 1),
        *(orders.choice(column, *meaning, is_guess=False) for meaning in meanings),
        orders.as_info(column, False),
    )
    return True


def _only_describes(orders: Table, column: Column) -> bool:
    """Such as the address of an origin that has its position, or the one date of both ends."""
    direction, days = orders.column("direction"), orders.column("days")
    if not has_origins(orders) and not (direction and direction.source):
        return False
    if days and all(column.cell(row) in (None, days.cell(row)) for row in orders.rows):
        return True
    is_timed = orders.share(
        column, lambda c: is_clock(c) or is_date(c) or is_span(c, on_clock=True)
    )
    is_text = not orders.share(column, lambda cell: is_quantity(cell) or is_flag(cell))
    return not is_timed and (is_text or bool(_OF_A_PLACE & set(terms(column.header))))


def _rows_of_pickups(orders: Table, column: Column) -> list[int]:
    """The rows that a column of types calls pickups."""
    if {folded(cell) for cell in orders.cells(column)} == {"p", "d"}:
        return orders.rows_where(column, lambda cell: folded(cell) == "p")
    spoken = set(terms(column.header))
    is_type = "type" in spoken and not spoken & {"product", "customer", "vehicle"}
    return orders.rows_where(column, lru_cache(partial(_speaks_of_pickup, is_type)))


def _speaks_of_pickup(is_type: bool, cell: Cell) -> bool:
    spoken = set(terms(cell)) if isinstance(cell, str) and len(cell) < 40 else set()
    return "pickup" in spoken and (is_type or spoken <= _AROUND_A_TYPE)


def _is_delivery(cell: Cell) -> bool:
    return set(terms(cell)) in ({"delivery"}, {"depot"})
