"""`.sol` files. Route k is vehicle k, nodes count from 0, and a depot in a route is a reload.

Cordeau's `.res` files number their nodes in the same way, and give each route its day.
"""

import re
from typing import Literal, NamedTuple

from routeyard_core.check import Call, Outline, check, schedule
from routeyard_core.check.verdict import priced_plan
from routeyard_core.errors import InputError
from routeyard_core.formats.rows import TRUNCATED, Row, split_rows
from routeyard_core.formats.vrplib.nodes import depots_of, fleet_of, in_file_order, plain
from routeyard_core.model import Plan, Problem, Vehicle

_ROUTE = re.compile(r"\s*Route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)


class _Node(NamedTuple):
    """The `id` of an origin is that of its order."""

    kind: Literal["depot", "order", "origin"]
    id: str
    location: str


def require_expressible(problem: Problem) -> None:
    for field, used in (
        ("patterns", any(order.patterns for order in problem.orders)),
        ("days", any(len(vehicle.days or ()) > 1 for vehicle in problem.vehicles)),
        ("partial", any(order.partial and not order.required for order in problem.orders)),
        ("splittable", any(order.least_split is not None for order in problem.orders)),
        ("docks", any(depot.docks for depot in problem.depots)),
    ):
        if used:
            raise InputError("", f'a .sol file cannot hold a plan with "{field}". Use .json.')


def parse(text: str, problem: Problem) -> Plan:
    """Times and prices the routes. The file's own cost, whose scale varies, is not read."""
    nodes, fleet = _nodes(problem), fleet_of(problem)
    routes = _routes(text)
    first = 0 if 0 in routes else 1
    outlines = []
    for number, row in routes.items():
        if not row.fields:
            continue
        if number - first >= len(fleet):
            raise row.fault(f"route {number} has no vehicle: the problem has {len(fleet)}.")
        name, vehicle = fleet[number - first]
        outlines.append(_outline(row, nodes, problem, name, vehicle, (vehicle.days or (1,))[0]))
    return _priced(problem, outlines)


def parse_cordeau(text: str, problem: Problem) -> Plan:
    """After the cost come lines of `day or depot, vehicle, duration, load, nodes`."""
    nodes, fleet = _nodes(problem), fleet_of(problem)
    is_periodic = any(vehicle.days for vehicle in problem.vehicles)
    # Customers count from 1 here, however many depots there are.
    customers = [node for node in nodes if node.kind != "depot"]
    depots = [node for node in nodes if node.kind == "depot"]
    outlines = []
    for line in split_rows(re.sub(r"\([\d. ]*\)", "", text))[1:]:  # Times may be in brackets.
        group, number = line.whole(0, "the day or depot"), line.whole(1, "the vehicle")
        if len(line.fields) < 6 or line.fields[-1] != line.fields[4]:
            raise line.fault(f"the route should end at the depot that it starts at. {TRUNCATED}")
        home = depots[group - 1].location if 0 < group <= len(depots) else None
        among = [
            (name, vehicle)
            for name, vehicle in fleet
            if (group in (vehicle.days or ()) if is_periodic else vehicle.start == home)
        ]
        if not 0 < number <= len(among):
            where = f"{'on day' if is_periodic else 'at depot'} {group}"
            raise line.fault(f"unknown vehicle {number}: the problem has {len(among)} {where}.")
        row, day = Row(line.line, line.fields[5:-1]), group if is_periodic else 1
        outlines.append(_outline(row, [*depots[:1], *customers], problem, *among[number - 1], day))
    return _priced(problem, outlines)


def _nodes(problem: Problem) -> list[_Node]:
    """Depots, orders, then the origins of shipments; or a benchmark file's own order."""
    nodes = [_Node("depot", depot.id, depot.location) for depot in problem.depots]
    nodes += (_Node("order", order.id, order.location) for order in problem.orders)
    is_numbered = all(node.id == node.location for node in nodes)
    nodes += (_Node("origin", o.id, o.origin.location) for o in problem.orders if o.origin)
    return in_file_order(problem, nodes) if is_numbered else nodes


def _priced(problem: Problem, outlines: list[Outline]) -> Plan:
    return priced_plan(problem, schedule(problem, [one for one in outlines if one.trips]))


def _routes(text: str) -> dict[int, Row]:
    routes: dict[int, Row] = {}
    for line, content in enumerate(text.split("\n"), 1):
        if found := _ROUTE.fullmatch(content):
            row = Row(line, found[2].split())
            if routes.setdefault(int(found[1]), row) is not row:
                raise row.fault(f"duplicate route {found[1]}.")
        elif re.match(r"\s*(\d|Route\s*(#|\d|$))", content, re.IGNORECASE):
            raise InputError(f"line {line}", 'should be like "Route #1: 4 2 7".')
    return routes


def _outline(
    row: Row, nodes: list[_Node], problem: Problem, name: str, vehicle: Vehicle, day: int
) -> Outline:
    homes = depots_of(problem, vehicle) or problem.depots
    trips: list[tuple[str | None, list[Call]]] = [(homes[0].id if homes else None, [])]
    for index in range(len(row.fields)):
        if (number := row.whole(index, "the node")) >= len(nodes):
            raise row.fault(f"unknown node {number}: nodes run from 0 to {len(nodes) - 1}.")
        if (node := nodes[number]).kind == "depot":
            trips.append((node.id, []))
        else:
            trips[-1][1].append(Call(node.id, origin=node.kind == "origin"))
    return Outline(name, day, [trip for trip in trips if trip[1]])


def to_text(plan: Plan, problem: Problem) -> str:
    """A mixed fleet lists its idle vehicles too, for readers that ignore route numbers."""
    require_expressible(problem)
    sequences = _sequences(plan, problem)
    if _interchangeable(problem):
        sequences = dict(enumerate(sequences.values(), 1))
    routes = [
        (number, [str(node) for node in sequences.get(number, ())])
        for number in range(1, max(sequences, default=0) + 1)
    ]
    if any(order.origin for order in problem.orders):
        # The validators of these benchmarks skip five lines, and take every other for a route.
        name = " ".join(problem.name.split())
        lines = [f"Instance name : {name}", "Authors :", "Date :", "Reference : Routeyard"]
        lines += ["Solution", *(" ".join([f"Route {n} :", *nodes]) for n, nodes in routes)]
        return "\n".join([*lines, ""])
    verdict = check(problem, plan)
    cost = verdict.objective[0] if len(verdict.objective) == 1 else verdict.totals["distance"]
    lines = [" ".join([f"Route #{number}:", *nodes]) for number, nodes in routes]
    return "\n".join([*lines, f"Cost: {plain(round(cost, 6))}", ""])


def _sequences(plan: Plan, problem: Problem) -> dict[int, list[int]]:
    """The nodes of each route, by the number of its vehicle."""
    numbers = {(node.kind, node.id): number for number, node in enumerate(_nodes(problem))}
    fleet = {name: (n, vehicle) for n, (name, vehicle) in enumerate(fleet_of(problem), 1)}
    sequences: dict[int, list[int]] = {}
    try:
        for route in plan.routes:
            number, vehicle = fleet[route.vehicle]
            sequence = sequences.setdefault(number, [])
            home = [depot.id for depot in depots_of(problem, vehicle)[:1]]
            for trip in route.trips:
                if trip.depot is not None and (sequence or [trip.depot] != home):
                    sequence.append(numbers["depot", trip.depot])
                sequence += (
                    numbers["origin" if s.origin else "order", s.order] for s in trip.stops
                )
    except KeyError as error:
        name = error.args[0] if isinstance(error.args[0], str) else error.args[0][1]
        raise InputError("", f'the plan has the unknown id "{name}".') from None
    return sequences


def _interchangeable(problem: Problem) -> bool:
    kinds = {repr(vehicle.model_dump(exclude={"id", "count"})) for vehicle in problem.vehicles}
    return len(kinds) == 1 and all(order.vehicles is None for order in problem.orders)
