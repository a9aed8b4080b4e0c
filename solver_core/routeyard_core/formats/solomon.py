"""Solomon's (1987) files, and Gehring and Homberger's in the same layout."""

import re

from routeyard_core.errors import InputError
from routeyard_core.formats.rows import TRUNCATED, Document, require_whole_last_line, split_rows
from routeyard_core.model.limits import MOST_VEHICLES


def recognises(text: str) -> bool:
    return bool(re.search(r"^\s*VEHICLE\s+NUMBER\b", text[:1000], re.MULTILINE | re.IGNORECASE))


def parse(text: str) -> Document:
    rows = split_rows(text)
    headings = [row.fields[0].upper() for row in rows]
    fleet_at = headings.index("NUMBER") + 1 if "NUMBER" in headings else len(rows)
    if headings[fleet_at + 1 : fleet_at + 2] != ["CUSTOMER"] or len(rows) < fleet_at + 4:
        raise InputError("", f"the CUSTOMER table should follow the fleet. {TRUNCATED}")
    fleet, nodes = rows[fleet_at], rows[fleet_at + 3 :]
    fleet.require_width(2, "number, capacity")
    for row in nodes:
        row.require_width(7, "number, x, y, demand, ready time, due date, service time")
    require_whole_last_line(text)
    ids = [str(row.whole(0, "the customer number")) for row in nodes]
    vehicle = {
        "start": ids[0],
        "capacity": fleet.amount(1, "the capacity"),
        "shift": nodes[0].span(4),
        "max_trips": 1,
    }
    count = fleet.whole(0, "the number of vehicles", MOST_VEHICLES)
    return {
        "name": " ".join(rows[0].fields) if headings[0] != "VEHICLE" else "",
        "locations": [
            {"id": node, "x": row.number(1, "x"), "y": row.number(2, "y")}
            for node, row in zip(ids, nodes, strict=True)
        ],
        "depots": [
            {"id": ids[0], "location": ids[0], "setup_time": nodes[0].amount(6, "the service time")}
        ],
        "vehicles": [{"id": str(number), **vehicle} for number in range(1, count + 1)],
        "orders": [
            {
                "id": node,
                "location": node,
                "demand": row.amount(3, "the demand"),
                "windows": [row.span(4)],
                "service_time": row.amount(6, "the service time"),
            }
            for node, row in zip(ids[1:], nodes[1:], strict=True)
        ],
    }
