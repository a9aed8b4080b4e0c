"""`.sol` files. Route k is vehicle k, nodes count from 0, and a depot in a route is a reload."""

import re

from routeyard_core.check import check, schedule
from routeyard_core.errors import InputError
from routeyard_core.formats.rows import Row
from routeyard_core.formats.vrplib.nodes import depots_of, fleet_of, nodes_of, plain
from routeyard_core.model import Depot, Order, Plan, Problem, Unserved

_ROUTE = re.compile(r"\s*Route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)
_Trips = list[tuple[str, list[str]]]


def require_expressible(problem: Problem) -> None:
    for field, used in (
        ("days", any(len(vehicle.days or ()) > 1 for vehicle in problem.vehicles)),
        ("partial", any(order.partial and not order.required for order in problem.orders)),
        ("docks", any(depot.docks for depot in problem.depots)),
    ):
        if used:
            raise InputError("", f'a .sol file cannot hold a plan with "{field}". Use .json.')


def parse(text: str, problem: Problem) -> Plan:
    """Times and prices the routes. The file's own cost, whose scale varies, is not read."""
    nodes, fleet = nodes_of(problem), fleet_of(problem)
    routes = _routes(text)
    first = 0 if 0 in routes else 1
    outlines = []
    for number, row in routes.items():
        if not row.fields:
            continue
        if number - first >= len(fleet):
            raise row.fault(f"route {number} has no vehicle: the problem has {len(fleet)}.")
        name, vehicle = fleet[number - first]
        homes = depots_of(problem, vehicle) or problem.depots
        if homes and (trips := _trips(row, nodes, homes[0].id)):
            outlines.append((name, (vehicle.days or (1,))[0], trips))
    bare = Plan(routes=schedule(problem, outlines))
    verdict = check(problem, bare)
    served = {stop.order for stop in bare.stops()}
    left_out = [order for order in problem.orders if order.id not in served]
    missing = sum(order.required for order in left_out)
    return bare.replace(
        problem=problem.name,
        feasible=not missing,
        missing=missing,
        objective=verdict.objective,
        totals=verdict.totals,
        unserved=[Unserved(order=order.id) for order in left_out],
    )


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


def _trips(row: Row, nodes: list[Depot | Order], home: str) -> _Trips:
    trips: _Trips = [(home, [])]
    for index in range(len(row.fields)):
        if (number := row.whole(index, "the node")) >= len(nodes):
            raise row.fault(f"unknown node {number}: nodes run from 0 to {len(nodes) - 1}.")
        if isinstance(node := nodes[number], Depot):
            trips.append((node.id, []))
        else:
            trips[-1][1].append(node.id)
    return [trip for trip in trips if trip[1]]


def to_text(plan: Plan, problem: Problem) -> str:
    """A mixed fleet lists its idle vehicles too, for readers that ignore route numbers."""
    require_expressible(problem)
    numbers = {(isinstance(node, Depot), node.id): n for n, node in enumerate(nodes_of(problem))}
    fleet = {name: (n, vehicle) for n, (name, vehicle) in enumerate(fleet_of(problem), 1)}
    sequences: dict[int, list[int]] = {}
    try:
        for route in plan.routes:
            number, vehicle = fleet[route.vehicle]
            sequence = sequences.setdefault(number, [])
            home = [depot.id for depot in depots_of(problem, vehicle)[:1]]
            for trip in route.trips:
                if sequence or [trip.depot] != home:
                    sequence.append(numbers[True, trip.depot or ""])
                sequence += (numbers[False, stop.order] for stop in trip.stops)
    except KeyError as error:
        name = error.args[0] if isinstance(error.args[0], str) else error.args[0][1]
        raise InputError("", f'the plan has the unknown id "{name}".') from None
    if _interchangeable(problem):
        sequences = dict(enumerate(sequences.values(), 1))
    lines = [
        " ".join([f"Route #{number}:", *map(str, sequences.get(number, ()))])
        for number in range(1, max(sequences, default=0) + 1)
    ]
    verdict = check(problem, plan)
    cost = verdict.objective[0] if len(verdict.objective) == 1 else verdict.totals["distance"]
    return "\n".join([*lines, f"Cost: {plain(round(cost, 6))}", ""])


def _interchangeable(problem: Problem) -> bool:
    kinds = {repr(vehicle.model_dump(exclude={"id", "count"})) for vehicle in problem.vehicles}
    return len(kinds) == 1 and all(order.vehicles is None for order in problem.orders)
