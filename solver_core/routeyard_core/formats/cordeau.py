"""Cordeau's multi-depot files, with time windows (type 6) or without (type 2)."""

import re

from routeyard_core.formats.rows import TRUNCATED, Document, Row, require_count, split_rows
from routeyard_core.model.limits import MOST_DEPOTS, MOST_VEHICLES

_TYPES = ("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW")


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*[0-7]([ \t]+\d+){3}[ \t]*(\n|$)", text))


def parse(text: str) -> Document:
    head, *rows = split_rows(text)
    kind = _TYPES[head.whole(0, "the type")]
    if not kind.startswith("MD"):
        cause = f"Cordeau's type {head.fields[0]} ({kind}) is not supported. Types 2 and 6 are."
        raise head.fault(cause)
    timed = kind.endswith("TW")
    customer_count, depot_count = head.whole(2, "customers"), head.whole(3, "depots", MOST_DEPOTS)
    per_depot = head.whole(1, "vehicles per depot", MOST_VEHICLES // max(depot_count, 1))
    require_count(rows, customer_count + 2 * depot_count, "the file, after its first line,")
    limits = rows[:depot_count]
    customers, depots = rows[depot_count:][:customer_count], rows[depot_count + customer_count :]
    for row in (*customers, *depots):
        width = 7 + row.whole(6, "the number of visit patterns") + 2 * timed
        row.require_width(width, "id, x, y, service, demand, visit patterns" + ", window" * timed)
    if timed and len(depots) > 1 and not text[-1].isspace():
        closes, before = depots[-1].fields[-1], depots[-2].fields[-1]
        if closes != before and before.startswith(closes):
            raise depots[-1].fault(f"stops inside its last number. {TRUNCATED}")
    fleet = [
        vehicle
        for depot, limit in zip(depots, limits, strict=True)
        for vehicle in [_vehicle(depot, limit, timed)] * per_depot
    ]
    return {
        "locations": [
            {"id": _id(row), "x": row.number(1, "x"), "y": row.number(2, "y")}
            for row in (*depots, *customers)
        ],
        "depots": [{"id": _id(row), "location": _id(row)} for row in depots],
        "vehicles": [{"id": str(number), **vehicle} for number, vehicle in enumerate(fleet, 1)],
        "orders": [
            {
                "id": _id(row),
                "location": _id(row),
                "service_time": row.amount(3, "the service time"),
                "demand": row.amount(4, "the demand"),
                "windows": [row.span(-2)] if timed else [],
            }
            for row in customers
        ],
    }


def _id(row: Row) -> str:
    return str(row.whole(0, "the id"))


def _vehicle(depot: Row, limit: Row, timed: bool) -> Document:
    limit.require_width(2, "duration, capacity")
    return {
        "start": _id(depot),
        "depots": [_id(depot)],
        "shift": depot.span(-2) if timed else None,
        "max_duration": limit.amount(0, "the duration") or None,  # 0 stands for no limit.
        "capacity": limit.amount(1, "the capacity"),
        "max_trips": 1,
    }
