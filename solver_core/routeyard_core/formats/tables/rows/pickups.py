"""Rows that collect: pickups for the depot, and shipments given on one row or on two."""

from collections import defaultdict

from routeyard_core.formats.tables.cells.directions import BOTH, PICKUP
from routeyard_core.formats.tables.cells.texts import shown
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.grid import some
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.rows.repeats import add_row

_LOADS = {"demand": "pickup", "dimensions": "pickup_dimensions"}
_AXES = ("lat", "lon", "x", "y")
_AT_ORIGIN = ("windows", "service_time", "setup_time")


def settle_directions(orders: list[Record], is_exact: bool, findings: Findings) -> list[Record]:
    """Turns the loads of pickup rows into pickups, and joins the two rows of a shipment."""
    groups: dict[str, list[Record]] = defaultdict(list)
    for order in orders:
        if order.table.has("direction") or "shipment" in order.values:
            link = order.values.pop("shipment", None)
            groups[f"id {order.values['id']}" if link is None else f"link {link}"].append(order)
    joined, at_one_place = set(), []
    for rows in groups.values():
        pickups = [row for row in rows if row.values.get("direction") == PICKUP]
        is_one_order = len({row.values["id"] for row in rows}) == 1
        if len(rows) != 2 or len(pickups) != 1:
            if not is_one_order:
                cause = f"is in rows {some([row.row for row in rows])}, but a shipment has one"
                findings.fault(rows[0].place("shipment"), f"{cause} pickup and one delivery.")
        elif _site(rows[0]) != _site(rows[1]):
            _join(pickups[0], rows[rows[0] is pickups[0]], findings)
            joined.add(pickups[0].row)
        elif is_one_order and not rows[0].table.has("product"):
            at_one_place.append(rows)
    orders = [order for order in orders if order.row not in joined]
    if collected := [order.row for order in orders if _collect(order, findings)]:
        text = f"the load in row {some(collected)} is collected, not delivered."
        findings.note(orders[0].table.grid.place, text)
    for first, second in at_one_place:
        add_row(first, second, findings)
        joined.add(second.row)
    for order in orders if not is_exact else ():
        _settle_shipment_load(order, findings)
    return [order for order in orders if order.row not in joined]


def _site(row: Record) -> tuple[object, ...]:
    values = row.values
    point = tuple(values.get(name) for name in (*_AXES, "location"))
    return point if any(part is not None for part in point) else (values["id"],)


def _has(row: Record, name: str) -> bool:
    amount = row.values.get(name)
    return bool(any(amount.values()) if isinstance(amount, dict) else amount)


def _has_origin(row: Record) -> bool:
    return any(name in row.values for name in ("origin", "origin_lat", "origin_x"))


def _collect(order: Record, findings: Findings) -> bool:
    """Whether the row's load became a pickup."""
    values = order.values
    direction = values.pop("direction", None)
    delivers, collects = (any(_has(order, n) for n in names) for names in (_LOADS, _LOADS.values()))
    if direction not in (PICKUP, BOTH) or _has_origin(order) or not delivers:
        return False
    if direction == BOTH and not collects:
        cause = 'is both a delivery and a pickup, with one load. Add a column "Pickup".'
        findings.fault(order.place("direction"), cause)
    elif direction == PICKUP and _has(order, "pickup") and _has(order, "demand"):
        findings.fault(order.place("direction"), "is a pickup, but has a load to deliver as well.")
    elif direction == PICKUP:
        moved = {new: values.pop(old) for old, new in _LOADS.items() if _has(order, old)}
        values |= {name: load for name, load in moved.items() if not _has(order, name)}
        if not _has(order, "demand"):
            values.pop("demand", None)
        return True
    return False


def _join(pickup: Record, delivery: Record, findings: Findings) -> None:
    """The pickup's row becomes the origin of the delivery's."""
    source, values = pickup.values, delivery.values
    values.pop("direction", None)
    del source["direction"]
    own_id = source.pop("id")
    if name := source.pop("location", own_id if own_id != values["id"] else None):
        values["origin"] = name
    values |= {f"origin_{n}": source.pop(n) for n in (*_AXES, *_AT_ORIGIN) if n in source}
    info = values.setdefault("info", {})
    types = [column.header for column in pickup.table.columns if column.field == "direction"]
    for label, text in source.pop("info", {}).items():
        if label in types:
            info.pop(label, None)
        elif info.get(label) != text:
            info[f"Pickup {label}"] = text
    for load, collected in _LOADS.items():
        amount = next((source[name] for name in (collected, load) if _has(pickup, name)), None)
        for name in (collected, load):
            source.pop(name, None)
        if isinstance(amount, float) and values.get(load) == -amount:  # Signed, as Li and Lim do.
            values[load] = amount = abs(amount)
        if amount and not _has(delivery, load):
            values[load] = amount
        elif amount and amount != values[load]:
            cause = f"differs from that of its pickup in row {pickup.row}. Make them agree."
            findings.fault(delivery.place(load), cause)
    if source.pop("breaks", None):
        findings.fault(pickup.place("breaks"), "cannot be kept at an origin. Give it two windows.")
    add_row(delivery, pickup, findings)
    text = "a pickup and a delivery elsewhere that share an id are one shipment."
    findings.note(delivery.table.grid.place, text)


def _settle_shipment_load(order: Record, findings: Findings) -> None:
    """On a shipment's row, a lone "Pickup (kg)" is what is carried, not a return."""
    values = order.values
    if not _has_origin(order) or not _has(order, "pickup"):
        return
    if not _has(order, "demand") or values["demand"] == values["pickup"]:
        for load, collected in _LOADS.items():
            if collected in values and (not _has(order, load) or values[load] == values[collected]):
                values[load] = values.pop(collected)
        text = "a shipment's pickup that is its only load, or equals it, is read as that load."
        findings.warn(order.table.grid.place, text)


def fold_origin(order: Record, findings: Findings) -> None:
    """Gathers the columns about a shipment's origin, once that has its location."""
    values = order.values
    own = {name: values.pop(f"origin_{name}") for name in _AT_ORIGIN if f"origin_{name}" in values}
    if "origin" in values:
        values["origin"] = {"location": values["origin"], **own}
    elif (given := next((name for name in own if own[name]), None)) and not order.spoilt:
        cause = f"is given, but {shown(values['id'])} has no place of pickup."
        findings.fault(order.place(f"origin_{given}"), cause)
