"""The three ways in which VRPLIB files state what is collected from a customer."""

from collections.abc import Iterable

from routeyard_core.formats.rows import Document, Row
from routeyard_core.formats.vrplib.sections import Sections

BOTH_WAYS = "PICKUP_AND_DELIVERY_SECTION"
MIXED_TYPES = ("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW", "MVRPB")
"""Pickups and deliveries come in any order."""
BACKHAUL_TYPES = ("VRPB", "VRPBTW")
_NO_CLOSE = 10_000_000
_DEPOT, _LINEHAUL, _BACKHAUL = -1, 0, 1


def take_roles(file: Sections) -> dict[str, Row]:
    """Removes the role from coordinates that are written `id role x y`, and gives it by node."""
    rows = file.section("NODE_COORD_SECTION") or []
    if file.text("EDGE_WEIGHT_TYPE").endswith("3D") or not rows:
        return {}
    if len(rows[0].fields) != 4 or rows[0].fields[1] != str(_DEPOT):
        return {}
    roles = {}
    for row in rows:
        row.require_width(4, "node, role, x, y")
        role = Row(row.line, [row.fields.pop(1)])
        if role.number(0, "the role") not in (_DEPOT, _LINEHAUL, _BACKHAUL):
            cause = "the role should be -1 (depot), 0 (delivery) or 1 (pickup)"
            raise row.fault(f"{cause}, but is {role.fields[0]}.")
        roles[str(row.whole(0, "the node"))] = role
    return roles


def apply_roles(roles: dict[str, Row], visits: dict[str, Document], depots: list[str]) -> None:
    for node, row in roles.items():
        role = row.number(0, "the role")
        if (role == _DEPOT) != (node in depots):
            raise row.fault(f"the role of node {node} contradicts DEPOT_SECTION.")
        if role == _BACKHAUL:
            visits[node]["pickup"] = visits[node].pop("demand", 0)


def read_backhauls(file: Sections, visits: list[Document], first: int) -> None:
    """PyVRP's section, which is written like the demands."""
    rows = file.numbered("BACKHAUL_SECTION", len(visits), first) or ()
    for visit, row in zip(visits, rows, strict=False):
        row.require_width(1, "the pickup, after the node")
        visit["pickup"] = row.amount(0, "the pickup")


def read_both_ways(file: Sections, visits: list[Document], first: int) -> None:
    """LKH-3's section: `node, unused, open, close, service, pickup, delivery`."""
    if not (rows := file.numbered(BOTH_WAYS, len(visits), first)):
        return
    if file.text("TYPE") not in MIXED_TYPES:  # PDPTW has node numbers in the last two columns.
        raise file.fault(BOTH_WAYS, f"{BOTH_WAYS} needs a TYPE such as VRPSPD.")
    for name in ("DEMAND", "BACKHAUL", "TIME_WINDOW", "SERVICE_TIME"):
        if f"{name}_SECTION" in file:
            raise file.fault(BOTH_WAYS, f"both {BOTH_WAYS} and {name}_SECTION are given. Keep one.")
    for row in rows:
        row.require_width(6, "unused, open, close, service, pickup, delivery, after the node")
    timed = any(opens or closes < _NO_CLOSE for opens, closes in (row.span(1) for row in rows))
    for visit, row in zip(visits, rows, strict=True):
        visit["service_time"] = row.amount(3, "the service time") or visit.get("service_time", 0)
        visit["pickup"] = row.amount(4, "the pickup")
        visit["demand"] = row.amount(5, "the delivery")
        if timed:
            visit["windows"] = [row.span(1)]


def least_load(demands: Iterable[float]) -> float:
    """The minimum load that says "no route has pickups alone": the smallest delivery."""
    return min((demand for demand in demands if demand > 0), default=0.0)
