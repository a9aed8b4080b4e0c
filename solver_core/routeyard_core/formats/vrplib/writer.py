"""Writes a problem as VRPLIB, with PyVRP's extensions where it needs them."""

from collections.abc import Iterable, Iterator, Sequence

from routeyard_core.check.travel import Roads
from routeyard_core.errors import InputError
from routeyard_core.formats.vrplib.distances import MOST_TABULATED_NODES
from routeyard_core.formats.vrplib.fit import depot_hours, is_backhauling, require_fit
from routeyard_core.formats.vrplib.nodes import depots_of, fleet_of, nodes_of, plain
from routeyard_core.model import Depot, Order, Problem
from routeyard_core.notes import note

_UNLIMITED = 1e9
_Nodes = list[Depot | Order]
# A keyword and its value, or a section and its rows.
_Entry = tuple[str, str | list[str]]


def to_text(problem: Problem) -> str:
    require_fit(problem)
    nodes = nodes_of(problem)
    timed = any(node.windows for node in nodes) or any(depot_hours(problem).values())
    entries: list[_Entry] = [
        ("NAME", " ".join(problem.name.split()) or "unnamed"),
        ("TYPE", _type(problem, timed) + "TW" * timed),
        ("DIMENSION", str(len(nodes))),
        *_geography(problem, nodes, timed),
        *_visits(problem, nodes, timed),
        *_fleet(problem, nodes),
        ("DEPOT", [*(str(n) for n, node in enumerate(nodes, 1) if isinstance(node, Depot)), "-1"]),
    ]
    lines = [f"{name} : {value}" for name, value in entries if isinstance(value, str)]
    for name, rows in entries:
        if not isinstance(rows, str):
            lines += [f"{name}_SECTION", *rows]
    return "\n".join([*lines, "EOF", ""])


def _type(problem: Problem, timed: bool) -> str:
    if is_backhauling(problem):
        return "VRPB"
    if any(order.has_pickup for order in problem.orders):
        return "VRPSPD"
    if any(vehicle.end is None for vehicle in problem.vehicles):
        return "OVRP"
    return "VRP" if timed else "CVRP"


def _numbered(rows: Iterable[Iterable[float]]) -> list[str]:
    return [" ".join(map(plain, (number, *row))) for number, row in enumerate(rows, 1)]


def _unless_all(name: str, values: Sequence[float], usual: float) -> Iterator[_Entry]:
    if any(value != usual for value in values):
        yield name, _numbered([value] for value in values)


def _geography(problem: Problem, nodes: _Nodes, timed: bool) -> Iterator[_Entry]:
    travel, locations = problem.travel, {place.id: place for place in problem.locations}
    places = [locations[node.location] for node in nodes]
    points = [(place.x, place.y) for place in places if place.x is not None and place.y is not None]
    if len(points) == len(nodes):
        yield "NODE_COORD", _numbered(points)
    straight = travel.metric == "euclidean" and travel.detour == 1
    too_large = travel.distance is None and len(nodes) > MOST_TABULATED_NODES
    # The file cannot state its rounding, so an unusual one is kept by listing the distances.
    usual = travel.rounding == ("none" if timed else "nearest")
    if straight and (usual or too_large):
        if not usual:
            note(f"VRPLIB cannot state the rounding. Read it with --rounding {travel.rounding}.")
        yield "EDGE_WEIGHT_TYPE", "EUC_2D"
        return
    if too_large:
        cause = f"needs a matrix in VRPLIB, which is limited to {MOST_TABULATED_NODES:,} nodes."
        raise InputError("travel", cause)
    distance = Roads(problem).distance
    yield "EDGE_WEIGHT_TYPE", "EXPLICIT"
    yield "EDGE_WEIGHT_FORMAT", "FULL_MATRIX"
    yield "EDGE_WEIGHT", [" ".join(plain(distance(a.id, b.id)) for b in places) for a in places]


def _visits(problem: Problem, nodes: _Nodes, timed: bool) -> Iterator[_Entry]:
    hours = depot_hours(problem)
    demands, windows, services, releases, prizes = [], [], [], [], []
    for node in nodes:
        if isinstance(node, Depot):
            window = hours[node.id]
            demand, service, release, prize = 0.0, node.setup_time, 0.0, 0.0
        else:
            window = node.windows[0] if node.windows else None
            demand, service, release = node.total_demand, node.service_time, node.release
            prize = 0.0 if node.required else node.prize
        demands.append([demand])
        windows.append(window or (0.0, _UNLIMITED))
        services.append(service)
        releases.append(release)
        prizes.append(prize)
    if len({product for o in problem.orders for product in o.quantities | o.pickups}) > 1:
        note("VRPLIB has one product, so each order's products were added up.")
    yield "DEMAND", _numbered(demands)
    pickups = [[0.0 if isinstance(node, Depot) else node.total_pickup] for node in nodes]
    if is_backhauling(problem) or any(pickup for (pickup,) in pickups):
        yield "BACKHAUL", _numbered(pickups)
    if timed:
        yield "TIME_WINDOW", _numbered(windows)
    yield from _unless_all("SERVICE_TIME", services, 0)
    yield from _unless_all("RELEASE_TIME", releases, 0)
    yield from _unless_all("PRIZE", prizes, 0)


def _fleet(problem: Problem, nodes: _Nodes) -> Iterator[_Entry]:
    fleet = fleet_of(problem)
    vehicles = [vehicle for _, vehicle in fleet]
    yield "VEHICLES", str(len(fleet))
    everything = max(_UNLIMITED, sum(o.total_demand + o.total_pickup for o in problem.orders))
    for name, field, unlimited in (
        ("CAPACITY", "capacity", everything),
        ("VEHICLES_MAX_DURATION", "max_duration", _UNLIMITED),
        ("VEHICLES_MAX_DISTANCE", "max_distance", _UNLIMITED),
    ):
        limits = [getattr(vehicle, field) for vehicle in vehicles]
        values = [unlimited if limit is None else limit for limit in limits]
        if len(set(values)) > 1:
            yield name, _numbered([value] for value in values)
        elif values and (name == "CAPACITY" or limits[0] is not None):
            yield name, plain(values[0])
    yield from _unless_all("VEHICLES_FIXED_COST", [one.fixed_cost for one in vehicles], 0)
    yield from _unless_all("VEHICLES_UNIT_DISTANCE_COST", [v.distance_cost for v in vehicles], 1)
    number_of = {node.id: n for n, node in enumerate(nodes, 1) if isinstance(node, Depot)}
    depots = [[number_of[depot.id] for depot in depots_of(problem, one)] for one in vehicles]
    if len(number_of) > 1:
        yield "VEHICLES_DEPOT", _numbered(allowed[:1] for allowed in depots)
    if any(vehicle.max_trips != 1 for vehicle in vehicles):
        yield "VEHICLES_RELOAD_DEPOT", _numbered(depots)
        most = len(problem.orders)
        reloads = [most if one.max_trips is None else one.max_trips - 1 for one in vehicles]
        yield from _unless_all("VEHICLES_MAX_RELOADS", reloads, most)
    if any(order.vehicles is not None for order in problem.orders):
        clients = [(n, node.vehicles) for n, node in enumerate(nodes, 1) if isinstance(node, Order)]
        rows = (
            [n for n, named in clients if named is None or name in named or vehicle.id in named]
            for name, vehicle in fleet
        )
        yield "VEHICLES_ALLOWED_CLIENTS", _numbered(rows)
