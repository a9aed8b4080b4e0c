"""The text files of Nguyen et al. (2022): blocks in a fixed order, each after a `#` line."""

import re
from typing import NamedTuple

from routeyard_core.errors import InputError
from routeyard_core.formats.arcs import matrix_of_arcs
from routeyard_core.formats.rows import TRUNCATED, Document, Row, require_count, split_rows

OBJECTIVE = ("unserved", "fixed_cost", "distance")
_COUNTS = ("customers", "parkings", "centres", "vehicles", "products")


class _Blocks(NamedTuple):
    parkings: list[Row]
    centres: list[Row]
    vehicles: list[Row]
    weights: list[Row]
    demands: list[Row]
    customers: list[Row]
    carries: list[Row]
    admitted: list[Row]
    pinned: list[Row]
    arcs: list[Row]


def recognises(text: str) -> bool:
    return bool(re.match(r"(\s*#.*\n\s*\d+[ \t]*\n){2}|\s*#\s*nbCustomers", text))


def parse(text: str) -> Document:
    blocks = _split(text)
    first_centre = len(blocks.parkings)
    first_customer = first_centre + len(blocks.centres)
    nodes = [str(node) for node in range(first_customer + len(blocks.customers))]
    return {
        "travel": {"metric": "matrix", "distance": _matrix(blocks.arcs, nodes)},
        "locations": [{"id": node} for node in nodes],
        "depots": [
            {
                "id": node,
                "location": node,
                "windows": [row.span(0)],
                "setup_time": row.amount(2, "the setup time"),
                "time_per_unit": row.amount(3, "the time per unit"),
            }
            for node, row in zip(nodes[first_centre:], blocks.centres, strict=False)
        ],
        "vehicles": _vehicles(blocks),
        "orders": [_order(blocks, n, node) for n, node in enumerate(nodes[first_customer:])],
        "objective": OBJECTIVE,
    }


def _split(text: str) -> _Blocks:
    parts: list[list[Row]] = []
    for row in split_rows(text):
        if row.fields[0].startswith("#"):
            parts.append([])
        else:
            parts[-1].append(row)
    if len(parts) != (wanted := len(_COUNTS) + len(_Blocks._fields)):
        hint = f" {TRUNCATED}" if len(parts) < wanted else ""
        raise InputError("", f"should have {wanted} blocks, but has {len(parts)}.{hint}")
    counts = []
    for name, part in zip(_COUNTS, parts, strict=False):
        require_count(part, 1, f"the number of {name}")
        counts.append(part[0].whole(0, f"the number of {name}"))
    customers, parkings, centres, vehicles, products = counts
    blocks = _Blocks(*parts[len(_COUNTS) :])
    for rows, count, name, width, meaning in (
        (blocks.parkings, parkings, "parkings", 3, "vehicles, open, close"),
        (blocks.centres, centres, "centres", 4, "open, close, setup, time per unit"),
        (blocks.vehicles, vehicles, "vehicles", 6, "from, to, min, max, trips, cost"),
        (blocks.weights, products, "product weights", 1, "weight"),
        (blocks.demands, customers, "demands", products, "one per product"),
        (blocks.customers, customers, "customers", 4, "open, close, service, time per unit"),
        (blocks.carries, vehicles, "allowed products", products, "one per product"),
    ):
        require_count(rows, count, f"the block of {name}")
        for row in rows:
            row.require_width(width, meaning)
    # Their width is left open: two of the published files have a column too many.
    require_count(blocks.admitted, vehicles, "the block of allowed customers")
    require_count(blocks.pinned, vehicles, "the block of pinned customers")
    return blocks


def _matrix(block: list[Row], nodes: list[str]) -> list[list[float]]:
    if not block:
        raise InputError("", f"has no arcs. {TRUNCATED}")
    head, *rows = block
    require_count(rows, head.whole(0, "the number of arcs"), "the block of arcs")
    arcs: dict[tuple[str, str], float] = {}
    for row in rows:
        row.require_width(3, "from, to, value")
        one, other = (str(row.whole(end, "the node", len(nodes) - 1)) for end in (0, 1))
        value = row.amount(2, "the travel time")
        if arcs.setdefault((one, other), value) != value:
            raise row.fault(f"duplicate arc from {one} to {other}, with another value.")
    return matrix_of_arcs(nodes, arcs, f"line {head.line}")


def _vehicles(blocks: _Blocks) -> list[Document]:
    sizes = [row.whole(0, "the number of vehicles") for row in blocks.parkings]
    if sum(sizes) != len(blocks.vehicles):
        cause = f"the parkings hold {sum(sizes)} vehicles, but there are {len(blocks.vehicles)}."
        raise InputError(f"line {blocks.parkings[0].line}" if sizes else "", cause)
    homes = [parking for parking, size in enumerate(sizes) for _ in range(size)]
    vehicles: list[Document] = []
    for home, row, carries in zip(homes, blocks.vehicles, blocks.carries, strict=True):
        (opens, closes), (leaves, returns) = blocks.parkings[home].span(1), row.span(0, "the shift")
        products = [str(n + 1) for n in range(len(blocks.weights)) if _flag(carries, n)]
        vehicles.append(
            {
                "id": str(len(vehicles) + 1),
                "start": str(home),
                "shift": (max(opens, leaves), min(closes, returns)),
                "min_load": row.amount(2, "the minimum load"),
                "capacity": row.amount(3, "the maximum load"),
                "max_trips": row.whole(4, "the number of trips"),
                "fixed_cost": row.amount(5, "the cost"),
                "products": products if len(products) < len(blocks.weights) else None,
            }
        )
    return vehicles


def _order(blocks: _Blocks, customer: int, node: str) -> Document:
    row, quantities = blocks.customers[customer], blocks.demands[customer]
    admitted = [str(n) for n, flags in enumerate(blocks.admitted, 1) if _flag(flags, customer)]
    pinned = [str(n) for n, flags in enumerate(blocks.pinned, 1) if _flag(flags, customer)]
    if len(pinned) > 1:
        cause = f"customer {node} is pinned to vehicles {pinned[0]} and {pinned[1]}. Keep one."
        raise blocks.pinned[int(pinned[1]) - 1].fault(cause)
    allowed = [name for name in admitted if not pinned or name in pinned]
    weights = {
        str(n + 1): quantities.amount(n, "the demand") * weight.amount(0, "the weight")
        for n, weight in enumerate(blocks.weights)
    }
    return {
        "id": node,
        "location": node,
        "demand": {product: weight for product, weight in weights.items() if weight},
        "windows": [row.span(0)],
        "service_time": row.amount(2, "the service time"),
        "time_per_unit": row.amount(3, "the time per unit"),
        "required": bool(pinned),
        "vehicles": allowed if len(allowed) < len(blocks.vehicles) else None,
    }


def _flag(row: Row, index: int) -> bool:
    return bool(row.whole(index, f"flag {index + 1}", 1))
