"""Reads TSPLIB, VRPLIB with PyVRP's extensions, LKH-3's pickups, Henke's dialect and OPLib."""

import re
from typing import NamedTuple

from routeyard_core.formats.rows import Document, Row
from routeyard_core.formats.vrplib import pickups
from routeyard_core.formats.vrplib.distances import read_geography
from routeyard_core.formats.vrplib.sections import Sections
from routeyard_core.model.limits import MOST_LOCATIONS, MOST_VEHICLES
from routeyard_core.notes import note

_FOR_INFORMATION = ("COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "TSPSOL")
_PER_VEHICLE = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
}
_PER_NODE = {"SERVICE_TIME": "service_time", "RELEASE_TIME": "release", "PRIZE": "prize"}
_SUPPORTED = {
    *_FOR_INFORMATION,
    *("NAME", "TYPE", "DIMENSION", "VEHICLES", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("DISTANCE", "COST_LIMIT", "PRODUCT_TYPES", "COMPARTMENTS", "SCALE", pickups.BOTH_WAYS),
    *(f"{name}_SECTION" for name in ("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND")),
    *(f"{name}_SECTION" for name in ("DEPOT", "TIME_WINDOW", "NODE_SCORE", "BACKHAUL")),
    *("VEHICLES_ALLOWED_CLIENTS_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"),
    *(
        name + form
        for name in (*_PER_VEHICLE, *_PER_NODE, "VEHICLES_DEPOT", "VEHICLES_MAX_RELOADS")
        for form in ("", "_SECTION")
    ),
}
_ONE_VEHICLE = ("TSP", "ATSP", "TSPTW", "OP")
# These have the sections of a supported type, but mean something else by them.
_OTHER_RULES = r"SOP|HCP|TOUR|.*PD.*|.*VRP.*B(TW)?|SDVRP|CCVRP|TRP|MLP|M?PVRP.*|.*EVRP.*|M-?TSP"
# A file that lacks what its type implies was cut between two sections.
_IMPLIED = {
    ".*VRP.*": "DEMAND_SECTION",
    ".*TW.*": "TIME_WINDOW_SECTION",
    "PC.*": "PRIZE_SECTION",
    "SDVRPTW": "VEHICLES_ALLOWED_CLIENTS_SECTION",
    "MT.*": "VEHICLES_RELOAD_DEPOT_SECTION",
    "(MD|HF).*": "DEPOT_SECTION",
}
_NO_DISTANCE_LIMIT = 999_999  # As LKH-3's files write it.


class _Nodes(NamedTuple):
    ids: list[str]
    first: int
    depots: list[str]
    windows: dict[str, tuple[float, float]]

    def listed(self, row: Row, among: set[str], kind: str) -> list[str]:
        names = [str(row.whole(n, f"the {kind}")) for n in range(len(row.fields))]
        if unknown := [name for name in names if name not in among]:
            raise row.fault(f"unknown {kind} {unknown[0]}.")
        return names


def recognises(text: str) -> bool:
    keyword = r"^\s*(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_TYPE)\s*:"
    return bool(re.search(keyword, text[:2000], re.MULTILINE | re.IGNORECASE))


def parse(text: str) -> Document:
    file = Sections(text)
    file.refuse_unknown(_SUPPORTED)
    kind = file.text("TYPE").partition(" ")[0]
    collects = kind in (*pickups.MIXED_TYPES, *pickups.BACKHAUL_TYPES)
    if not collects and re.fullmatch(_OTHER_RULES, kind):
        raise file.fault("TYPE", f"TYPE {kind} is not supported.")
    roles = pickups.take_roles(file)
    nodes = _nodes(file)
    geography = read_geography(file, len(nodes.ids), nodes.first)
    if collects and not roles and "BACKHAUL_SECTION" not in file:
        file.require(pickups.BOTH_WAYS if kind in pickups.MIXED_TYPES else "BACKHAUL_SECTION")
    if not file.complete:
        for pattern, section in _IMPLIED.items():
            if re.fullmatch(pattern, kind) and pickups.BOTH_WAYS not in file:
                file.require(section)
        note("there is no EOF line, so sections may have been lost from the end of the file.")
    visits = _visits(file, nodes)
    pickups.apply_roles(roles, visits, nodes.depots)
    orders = {node: visit for node, visit in visits.items() if node not in nodes.depots}
    vehicles = _vehicles(file, kind, nodes, list(orders.values()))
    _restrict_access(file, nodes, orders, len(vehicles))
    # A shift says it all, unless a vehicle also loads away from home.
    roaming = any(len(vehicle.get("depots", ())) > 1 for vehicle in vehicles)
    document = {
        "name": file.text("NAME").removesuffix(".dat"),
        **geography,
        "depots": [_depot(file, visits[node], roaming) for node in nodes.depots],
        "vehicles": vehicles,
        "orders": list(orders.values()),
    }
    if kind in pickups.BACKHAUL_TYPES or (roles and kind not in pickups.MIXED_TYPES):
        document["rules"] = {"deliveries_first": True}
        least = pickups.least_load(map(_total_demand, orders.values()))
        for vehicle in vehicles:
            vehicle["min_load"] = min(least, vehicle.get("capacity", least))
    if "NODE_SCORE_SECTION" in file:
        document["objective"] = ["lost_prize", "distance"]
    for name in _FOR_INFORMATION:
        file.keyword(name)
    file.refuse_unread()
    return document


def _total_demand(order: Document) -> float:
    demand = order.get("demand", 0.0)
    return float(sum(demand.values()) if isinstance(demand, dict) else demand)


def _nodes(file: Sections) -> _Nodes:
    file.require("DIMENSION")
    dimension = file.keyword("DIMENSION")
    assert dimension is not None
    size = dimension.whole(0, "DIMENSION", MOST_LOCATIONS)
    if size == 0:
        raise dimension.fault("DIMENSION should count the depot, but is 0.")
    leading = file.section("NODE_COORD_SECTION") or file.section("DEMAND_SECTION")
    first = 0 if leading and leading[0].fields[0] == "0" else 1
    nodes = _Nodes([str(node) for node in range(first, first + size)], first, [], {})
    known = set(nodes.ids)
    for row in file.section("DEPOT_SECTION") or ():
        listed = Row(row.line, [field for field in row.fields if field != "-1"])
        nodes.depots.extend(nodes.listed(listed, known, "depot node"))
    if not nodes.depots:
        nodes.depots.append(nodes.ids[0])
    windows = file.numbered("TIME_WINDOW_SECTION", size, first) or ()
    for node, row in zip(nodes.ids, windows, strict=False):
        row.require_width(2, "open and close, after the node")
        nodes.windows[node] = row.span(0)
    return nodes


def _visits(file: Sections, nodes: _Nodes) -> dict[str, Document]:
    """What the file says of each node, as the fields of an order."""
    visits: list[Document] = [{"id": node, "location": node} for node in nodes.ids]
    for name, field in (_PER_NODE | {"NODE_SCORE": "prize"}).items():
        values = file.each(name, len(visits), Row.amount, nodes.first) or ()
        for visit, value in zip(visits, values, strict=False):
            visit[field] = value
            if field == "prize":
                visit["required"] = name == "PRIZE" and value == 0
    for visit, demand in zip(visits, _demands(file, nodes), strict=False):
        visit["demand"] = demand
    for visit, window in zip(visits, nodes.windows.values(), strict=False):
        visit["windows"] = [window]
    pickups.read_backhauls(file, visits, nodes.first)
    pickups.read_both_ways(file, visits, nodes.first)
    nodes.windows.update((v["id"], v["windows"][0]) for v in visits if "windows" in v)
    return dict(zip(nodes.ids, visits, strict=True))


def _demands(file: Sections, nodes: _Nodes) -> list[float] | list[dict[str, float]]:
    rows = file.numbered("DEMAND_SECTION", len(nodes.ids), nodes.first) or []
    stated = file.keyword("PRODUCT_TYPES")
    products = stated.whole(0, "PRODUCT TYPES") if stated else 1
    for row in rows:
        row.require_width(products, "a demand for each product, after the node")
    if stated is None:
        return [row.amount(0, "the demand") for row in rows]
    return [
        {str(n + 1): amount for n in range(products) if (amount := row.amount(n, "the demand"))}
        for row in rows
    ]


def _depot(file: Sections, visit: Document, with_hours: bool) -> Document:
    return {
        "id": visit["id"],
        "location": visit["id"],
        "windows": visit.get("windows", ()) if with_hours else (),
        # One SERVICE_TIME for the whole file is for the customers alone.
        "setup_time": visit["service_time"] if "SERVICE_TIME_SECTION" in file else 0,
    }


def _homes(file: Sections, kind: str, nodes: _Nodes, order_count: int) -> list[str]:
    """The depot of each vehicle. A fleet of no stated size has one for every order."""
    if stated := file.keyword("VEHICLES"):
        count = stated.whole(0, "VEHICLES", MOST_VEHICLES)
    elif rows := file.section("CAPACITY_SECTION") or file.section("VEHICLES_DEPOT_SECTION"):
        count = len(rows)
    elif kind in _ONE_VEHICLE:
        count = 1
    else:
        each = min(max(order_count, 1), MOST_VEHICLES // len(nodes.depots))
        return [depot for depot in nodes.depots for _ in range(each)]
    depots = set(nodes.depots)
    homes = file.each("VEHICLES_DEPOT", count, lambda row, *_: nodes.listed(row, depots, "depot"))
    if homes is None and len(depots) > 1 and "VEHICLES_RELOAD_DEPOT_SECTION" not in file:
        file.require("VEHICLES_DEPOT_SECTION")
    return [home for (home,) in homes] if homes else [nodes.depots[0]] * count


def _vehicles(file: Sections, kind: str, nodes: _Nodes, orders: list[Document]) -> list[Document]:
    shared: Document = {"max_trips": 1}
    if kind in ("OVRP", "OVRPTW"):
        shared["end"] = None
    if limit := file.keyword("COST_LIMIT"):
        shared["max_distance"] = limit.amount(0, "COST_LIMIT")
    if limit := file.keyword("DISTANCE"):  # Christofides et al. count service time in it.
        timed = any(order.get("service_time") for order in orders)
        most = limit.amount(0, "DISTANCE")
        if most and not (most == _NO_DISTANCE_LIMIT and pickups.BOTH_WAYS in file):
            shared["max_duration" if timed else "max_distance"] = most
    if "PRODUCT_TYPES" in file and (limit := file.keyword("COMPARTMENTS")):
        ordered = {product for order in orders for product in order.get("demand", ())}
        if (most := limit.whole(0, "COMPARTMENTS")) < len(ordered):
            shared["max_compartments"] = most
    vehicles = [
        {"id": str(number), "start": home, "shift": nodes.windows.get(home), **shared}
        | ({"depots": [home]} if len(nodes.depots) > 1 else {})
        for number, home in enumerate(_homes(file, kind, nodes, len(orders)), 1)
    ]
    for name, field in _PER_VEHICLE.items():
        values = file.each(name, len(vehicles), Row.amount) or ()
        for vehicle, value in zip(vehicles, values, strict=False):
            vehicle[field] = value
    if not file.complete and "VRP" in kind and "CAPACITY" not in file:
        file.require("CAPACITY_SECTION")
    _allow_reloads(file, nodes, vehicles)
    return vehicles


def _allow_reloads(file: Sections, nodes: _Nodes, vehicles: list[Document]) -> None:
    rows = file.numbered("VEHICLES_RELOAD_DEPOT_SECTION", len(vehicles)) or ()
    most = file.each("VEHICLES_MAX_RELOADS", len(vehicles), Row.whole)
    for index, row in enumerate(rows):
        if depots := nodes.listed(row, set(nodes.depots), "depot"):
            vehicle = vehicles[index]
            vehicle["max_trips"] = most[index] + 1 if most else None
            if "depots" in vehicle:
                vehicle["depots"] = list(dict.fromkeys([vehicle["start"], *depots]))


def _restrict_access(
    file: Sections, nodes: _Nodes, orders: dict[str, Document], fleet_size: int
) -> None:
    rows = file.numbered("VEHICLES_ALLOWED_CLIENTS_SECTION", fleet_size)
    if rows is None:
        return
    clients = set(orders)
    allowed = [set(nodes.listed(row, clients, "client")) for row in rows]
    for node, order in orders.items():
        names = [str(number) for number, served in enumerate(allowed, 1) if node in served]
        order["vehicles"] = names if len(names) < fleet_size else None
