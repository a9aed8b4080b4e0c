"""Cordeau's files: periodic (types 1 and 5) and multi-depot (2 and 6). 5 and 6 have windows."""

import math
import re

from routeyard_core.formats.rows import TRUNCATED, Document, Row, require_count, split_rows
from routeyard_core.model.limits import MOST_DAYS, MOST_DEPOTS, MOST_VEHICLES

_TYPES = ("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW")


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*[0-7]([ \t]+\d+){3}[ \t]*(\n|$)", text))


def parse(text: str) -> Document:
    head, *rows = split_rows(text)
    kind = _TYPES[head.whole(0, "the type")]
    if not kind.startswith(("MD", "P")):
        cause = f"Cordeau's type {head.fields[0]} ({kind}) is not supported."
        raise head.fault(f"{cause} Types 1, 2, 5 and 6 are.")
    if kind.startswith("P"):
        return _periodic(head, rows, kind.endswith("TW"))
    return _multi_depot(head, rows, kind.endswith("TW"), may_be_cut=not text[-1].isspace())


def _multi_depot(head: Row, rows: list[Row], timed: bool, may_be_cut: bool) -> Document:
    customer_count, depot_count = head.whole(2, "customers"), head.whole(3, "depots", MOST_DEPOTS)
    per_depot = head.whole(1, "vehicles per depot", MOST_VEHICLES // max(depot_count, 1))
    require_count(rows, customer_count + 2 * depot_count, "the file, after its first line,")
    limits = rows[:depot_count]
    customers, depots = rows[depot_count:][:customer_count], rows[depot_count + customer_count :]
    _require_widths([*customers, *depots], timed)
    if timed and len(depots) > 1 and may_be_cut:
        closes, before = depots[-1].fields[-1], depots[-2].fields[-1]
        if closes != before and before.startswith(closes):
            raise depots[-1].fault(f"stops inside its last number. {TRUNCATED}")
    fleet = [
        vehicle
        for depot, limit in zip(depots, limits, strict=True)
        for vehicle in [_vehicle(depot, limit, timed) | {"depots": [_id(depot)]}] * per_depot
    ]
    return _document(depots, fleet, customers, [_order(row, timed) for row in customers])


def _periodic(head: Row, rows: list[Row], timed: bool) -> Document:
    customer_count, days = head.whole(2, "customers"), head.whole(3, "days", MOST_DAYS)
    if not days:
        raise head.fault("a periodic file should have at least one day.")
    require_count(rows, days + 1 + customer_count, "the file, after its first line,")
    limits, depot, customers = rows[:days], rows[days], rows[days + 1 :]
    _require_widths([depot, *customers], timed)
    days_of: dict[tuple[float, ...], list[int]] = {}
    for day, limit in enumerate(limits, 1):
        limit.require_width(2, "duration, capacity")
        values = limit.amount(0, "the duration"), limit.amount(1, "the capacity")
        days_of.setdefault(values, []).append(day)
    per_day = head.whole(1, "vehicles per day", MOST_VEHICLES // len(days_of))
    fleet = [
        vehicle
        for listed in days_of.values()
        for vehicle in [_vehicle(depot, limits[listed[0] - 1], timed) | {"days": listed}] * per_day
    ]
    orders = [_order(row, timed) | {"patterns": _patterns(row, days)} for row in customers]
    workday = _long_enough_day(depot, customers, timed)
    return {"workday": workday, **_document([depot], fleet, customers, orders)}


def _patterns(row: Row, days: int) -> list[list[int]]:
    """Each is a bit string in decimal, with day 1 as the highest bit."""
    frequency, count = row.whole(5, "the frequency"), row.whole(6, "the number of visit patterns")
    if not count or not frequency:
        raise row.fault(f"customer {row.fields[0]} should have a frequency and a visit pattern.")
    patterns = []
    for column in range(7, 7 + count):
        bits = row.whole(column, f"a visit pattern over {days} days", min(2**days - 1, 2**53))
        patterns.append([day for day in range(1, days + 1) if bits >> (days - day) & 1])
        if len(patterns[-1]) != frequency:
            cause = f"the visit pattern {bits} has {len(patterns[-1])} days"
            raise row.fault(f"{cause}, but the frequency is {frequency}.")
    return [list(pattern) for pattern in dict.fromkeys(map(tuple, patterns))]


def _long_enough_day(depot: Row, customers: list[Row], timed: bool) -> float:
    """The files' days have no length. This power of ten is one that no route can outlast."""
    if timed:
        longest = max(row.span(-2)[1] for row in (depot, *customers))
    else:
        longest = sum(
            2 * math.dist(_point(depot), _point(row)) + row.amount(3, "the service time")
            for row in customers
        )
    return float(10 ** len(str(int(min(longest, 1e11)))))


def _require_widths(rows: list[Row], timed: bool) -> None:
    for row in rows:
        width = 7 + row.whole(6, "the number of visit patterns") + 2 * timed
        row.require_width(width, "id, x, y, service, demand, visit patterns" + ", window" * timed)


def _document(
    depots: list[Row], fleet: list[Document], customers: list[Row], orders: list[Document]
) -> Document:
    return {
        "locations": [
            {"id": _id(row), **dict(zip("xy", _point(row), strict=True))}
            for row in (*depots, *customers)
        ],
        "depots": [{"id": _id(row), "location": _id(row)} for row in depots],
        "vehicles": [{"id": str(number), **vehicle} for number, vehicle in enumerate(fleet, 1)],
        "orders": orders,
    }


def _id(row: Row) -> str:
    return str(row.whole(0, "the id"))


def _point(row: Row) -> tuple[float, float]:
    return row.number(1, "x"), row.number(2, "y")


def _order(row: Row, timed: bool) -> Document:
    return {
        "id": _id(row),
        "location": _id(row),
        "service_time": row.amount(3, "the service time"),
        "demand": row.amount(4, "the demand"),
        "windows": [row.span(-2)] if timed else [],
    }


def _vehicle(depot: Row, limit: Row, timed: bool) -> Document:
    limit.require_width(2, "duration, capacity")
    return {
        "start": _id(depot),
        "shift": depot.span(-2) if timed else None,
        "max_duration": limit.amount(0, "the duration") or None,  # 0 stands for no limit.
        "capacity": limit.amount(1, "the capacity"),
        "max_trips": 1,
    }
