"""The split delivery files of the 12th DIMACS challenge: `n capacity`, n demands, n + 1 points."""

import math
import re

from routeyard_core.errors import InputError
from routeyard_core.formats.rows import TRUNCATED, Document, require_count, split_rows
from routeyard_core.model.limits import MOST_ORDERS, MOST_VEHICLES


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*\d+[ \t]+\d+(\.\d*)?[ \t]*(\n|$)", text))


def parse(text: str) -> Document:
    head, *rows = split_rows(text)
    count = head.whole(0, "the number of customers", MOST_ORDERS)
    if not (capacity := head.amount(1, "the capacity")):
        raise head.fault("the capacity of a split delivery file should be above 0.")
    demands: list[float] = []
    used = 0
    while len(demands) < count and used < len(rows):  # They may be wrapped over several lines.
        row, used = rows[used], used + 1
        demands += (row.amount(n, "the demand") for n in range(len(row.fields)))
    if len(demands) != count:
        cause = f"a split delivery file of {count} customers should list as many demands"
        hint = f" {TRUNCATED}" if len(demands) < count else ""
        raise InputError(f"line {rows[0].line}" if rows else "", f"{cause} after line 1.{hint}")
    points = rows[used:]
    require_count(points, count + 1, "the coordinates of a split delivery file, the depot's first,")
    for row in points:
        row.require_width(2, "x, y")
    # The fleet has no limit, and no plan needs more than serving each customer alone does.
    fleet = sum(max(math.ceil(min(demand / capacity, MOST_VEHICLES + 1)), 1) for demand in demands)
    if fleet > MOST_VEHICLES:
        raise head.fault(f"at a capacity of {capacity:g}, over {MOST_VEHICLES:,} loads are needed.")
    vehicle = {"start": "0", "capacity": capacity, "max_trips": 1}
    return {
        "travel": {"rounding": "nearest"},
        "locations": [
            {"id": str(node), "x": row.number(0, "x") + 0, "y": row.number(1, "y") + 0}  # Not -0.
            for node, row in enumerate(points)
        ],
        "depots": [{"id": "0", "location": "0"}],
        "vehicles": [{"id": str(number), **vehicle} for number in range(1, fleet + 1)],
        "orders": [
            {"id": str(node), "location": str(node), "demand": demand, "splittable": demand > 0}
            for node, demand in enumerate(demands, 1)
        ],
    }
