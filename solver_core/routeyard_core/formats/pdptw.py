"""Pickup and delivery with time windows: the files of Li and Lim, and of Sartori and Buriol.

Both list nodes as `id, two coordinates, demand, open, close, service, pickup, delivery`.
"""

import re

from routeyard_core.errors import InputError
from routeyard_core.formats.rows import TRUNCATED, Document, Row, require_count, split_rows
from routeyard_core.model.limits import MOST_LOCATIONS, MOST_VEHICLES
from routeyard_core.notes import note

_OBJECTIVE = ("vehicles", "distance")
_PICKUP, _DELIVERY = 7, 8
_HEADER = (
    *("NAME", "LOCATION", "COMMENT", "TYPE", "SIZE"),
    *("DISTRIBUTION", "DEPOT", "ROUTE-TIME", "TIME-WINDOW", "CAPACITY"),
)


def recognises(text: str) -> bool:
    li_and_lim = re.match(r"\s*\d+([ \t]+[\d.]+){2}[ \t]*(\n|$)", text)
    return bool(li_and_lim) or _is_sartori(text)


def parse(text: str) -> Document:
    return _sartori(split_rows(text)) if _is_sartori(text) else _li_and_lim(split_rows(text))


def _is_sartori(text: str) -> bool:
    marks = r"^\s*(ROUTE-TIME\s*:|SIZE\s*:|NODES\s*$)"
    head = text[:2000].upper()
    return "DIMENSION" not in head and bool(re.search(marks, head, re.MULTILINE))


def _li_and_lim(rows: list[Row]) -> Document:
    head, nodes = rows[0], _numbered(rows[1:], "x, y")
    if (speed := head.amount(2, "the speed")) not in (0, 1):
        note(f"line {head.line}: the speed of {speed:g} is ignored, as is usual for these files.")
    fleet = head.whole(0, "the number of vehicles", MOST_VEHICLES)
    return {
        "locations": [
            {"id": str(node), "x": row.number(1, "x"), "y": row.number(2, "y")}
            for node, row in enumerate(nodes)
        ],
        **_requests(nodes, fleet, head.amount(1, "the capacity")),
    }


def _sartori(rows: list[Row]) -> Document:
    nodes_at = _find(rows, "NODES")
    header = _header(rows[:nodes_at])
    size = header["SIZE"].whole(0, "SIZE", MOST_LOCATIONS)
    edges_at, end = _find(rows, "EDGES"), _find(rows, "EOF")
    if rows[end + 1 :]:
        raise rows[end + 1].fault("follows the EOF line. Remove one or the other.")
    require_count(rows[nodes_at + 1 : edges_at], size, "NODES")
    require_count(rows[edges_at + 1 : end], size, "EDGES")
    nodes = _numbered(rows[nodes_at + 1 : edges_at], "latitude, longitude")
    if (limit := header.get("ROUTE-TIME")) and limit.amount(0, "ROUTE-TIME") != nodes[0].span(4)[1]:
        raise limit.fault(f"ROUTE-TIME differs from the depot's close in line {nodes[0].line}.")
    minutes = []
    for node, row in enumerate(rows[edges_at + 1 : end]):
        row.require_width(size, "the minutes to each node")
        minutes.append([row.amount(n, "the travel time") * (n != node) for n in range(size)])
    return {
        "name": " ".join(header["NAME"].fields) if "NAME" in header else "",
        "travel": {"metric": "matrix", "distance": minutes},
        "locations": [
            {"id": str(node), "lat": row.number(1, "latitude"), "lon": row.number(2, "longitude")}
            for node, row in enumerate(nodes)
        ],
        **_requests(nodes, max(size // 2, 1), header["CAPACITY"].amount(0, "CAPACITY")),
    }


def _find(rows: list[Row], heading: str) -> int:
    for index, row in enumerate(rows):
        if row.fields[0].upper() == heading and len(row.fields) == 1:
            return index
    raise InputError("", f"the line {heading} is missing. {TRUNCATED}")


def _header(rows: list[Row]) -> dict[str, Row]:
    header: dict[str, Row] = {}
    for row in rows:
        if row.fields[0].startswith("#"):
            continue
        name, colon, value = " ".join(row.fields).partition(":")
        name = name.strip().upper()
        if not colon:
            raise row.fault(f'should be "KEYWORD: value", but is "{name[:40]}".')
        if name not in _HEADER:
            raise row.fault(f"{name[:40]} is not supported.")
        if name in header:
            raise row.fault(f"duplicate {name}: line {header[name].line} has it.")
        header[name] = Row(row.line, value.split())
        if name == "TYPE" and value.strip().upper() != "PDPTW":
            raise row.fault(f"TYPE {value.strip()[:40]} is not supported in this layout. PDPTW is.")
        if name in ("SIZE", "CAPACITY", "ROUTE-TIME"):
            header[name].require_width(1, name)
    for name in ("SIZE", "CAPACITY"):
        if name not in header:
            raise InputError("", f"{name} is missing.")
    return header


def _numbered(rows: list[Row], axes: str) -> list[Row]:
    """The nodes in the order of their numbers, which run from 0, the depot."""
    by_number: dict[int, Row] = {}
    for row in rows:
        row.require_width(9, f"id, {axes}, demand, open, close, service, pickup, delivery")
        if (first := by_number.setdefault(row.whole(0, "the id"), row)) is not row:
            raise row.fault(f"duplicate node {row.fields[0]}: line {first.line} has it.")
    if len(rows) < 2:
        raise InputError("", f"should list a depot and its requests. {TRUNCATED}")
    if absent := [node for node in range(len(rows)) if node not in by_number]:
        raise InputError("", f"node {absent[0]} is missing. Nodes count from 0, the depot.")
    return [by_number[node] for node in range(len(rows))]


def _requests(nodes: list[Row], fleet: int, capacity: float) -> Document:
    """Each pair of nodes is one shipment, which bears the number of its delivery."""
    depot = nodes[0]
    if any(depot.number(column, "the depot's value") for column in (3, _PICKUP, _DELIVERY)):
        raise depot.fault("node 0 is the depot, so its demand, pickup and delivery should be 0.")
    orders = []
    for node, row in enumerate(nodes[1:], 1):
        origin = _partner(nodes, node)
        if row.whole(_PICKUP, "the pickup"):
            demand = nodes[origin].amount(3, "the demand of a pickup")
            if row.number(3, "the demand") != -demand:
                cause = f"the demand should be {-demand:g}, to match its pickup, node {origin}"
                raise row.fault(f"{cause}, but is {row.fields[3]}.")
            visit = _visit(node, row)
            orders.append(
                {"id": str(node), "demand": demand, "origin": _visit(origin, nodes[origin])} | visit
            )
    vehicle = {"start": "0", "capacity": capacity, "shift": depot.span(4), "max_trips": 1}
    return {
        "depots": [{"id": "0", "location": "0", "setup_time": depot.amount(6, "the service time")}],
        "vehicles": [{"id": str(number), **vehicle} for number in range(1, fleet + 1)],
        "orders": orders,
        "objective": _OBJECTIVE,
    }


def _partner(nodes: list[Row], node: int) -> int:
    """The other end of a node's request. Each must name the other."""
    row = nodes[node]
    pickup, delivery = row.whole(_PICKUP, "the pickup"), row.whole(_DELIVERY, "the delivery")
    if bool(pickup) == bool(delivery):
        raise row.fault(f"node {node} should name either its pickup or its delivery.")
    other, role = (pickup, "pickup") if pickup else (delivery, "delivery")
    if other >= len(nodes):
        raise row.fault(f"the {role} of node {node}, node {other}, is missing. {TRUNCATED}")
    if nodes[other].whole(_DELIVERY if pickup else _PICKUP, "the other end") != node:
        cause = f"node {node} names node {other} as its {role}"
        raise row.fault(f"{cause}, but line {nodes[other].line} does not name it in return.")
    return other


def _visit(node: int, row: Row) -> Document:
    service = row.amount(6, "the service time")
    return {"location": str(node), "windows": [row.span(4)], "service_time": service}
