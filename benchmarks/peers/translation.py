"""From a benchmark problem to whole numbers, and from a peer's routes back to a plan."""

import math
from collections import defaultdict

import numpy as np

from benchmarks.peers.exchange import Instance, Kind, Node, Routes
from routeyard_core.check import schedule
from routeyard_core.check.travel import Roads
from routeyard_core.model import Plan, Problem

# The factors with which PyVRP's authors benchmark these families.
_SCALES = {"nearest": 1, "dimacs": 10, "none": 1000}
_NEVER = 10**9
# The peers have one level of cost, so "fewest vehicles first" becomes a price on each vehicle.
_PRICE_OF_A_VEHICLE = 10_000


class Translation:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._scale = _SCALES[problem.travel.rounding]
        self._origins = [(order.id, order.origin) for order in problem.orders if order.origin]
        # The nodes are the depots, the orders, and then the origins of shipments.
        self._ids = [part.id for part in (*problem.depots, *problem.orders)]
        self._ids += (name for name, _ in self._origins)
        surcharge = _PRICE_OF_A_VEHICLE if problem.objective[0] == "vehicles" else 0
        self._names: defaultdict[Kind, list[str]] = defaultdict(list)
        restricted = [
            (node, order.vehicles)
            for node, order in enumerate(problem.orders, len(problem.depots))
            if order.vehicles is not None
        ]
        for vehicle in problem.vehicles:
            kind = Kind(
                depot=self._ids.index(vehicle.start),
                capacity=self._whole(vehicle.capacity or 0),
                fixed_cost=self._whole(vehicle.fixed_cost + surcharge),
                distance_cost=round(vehicle.distance_cost),
                max_duration=self._whole(vehicle.max_duration) if vehicle.max_duration else None,
                reloads=vehicle.max_trips != 1,
                barred=frozenset(node for node, named in restricted if vehicle.id not in named),
            )
            self._names[kind] += vehicle.names

    def _whole(self, value: float) -> int:
        return _NEVER if value == math.inf else round(self._scale * value)

    def instance(self) -> Instance:
        problem, whole = self._problem, self._whole
        points = {place.id: (place.x or 0.0, place.y or 0.0) for place in problem.locations}
        shifts = {vehicle.start: vehicle.shift for vehicle in problem.vehicles}
        nodes = []
        for depot in problem.depots:
            opens, closes = shifts.get(depot.id) or (0, math.inf)
            nodes.append(Node(*points[depot.id], whole(opens), whole(closes)))
        for order in problem.orders:
            opens, closes = order.windows[0] if order.windows else (0, math.inf)
            amounts = (opens, closes, order.total_demand, order.service_time, order.release)
            first, last, demand, service, release = map(whole, amounts)
            prize = None if order.required else whole(order.prize)
            nodes.append(Node(*points[order.id], first, last, demand, service, release, prize))
        shipments = []
        for name, origin in self._origins:
            shipments.append((len(nodes), self._ids.index(name)))
            first, last = map(whole, origin.windows[0] if origin.windows else (0, math.inf))
            nodes.append(Node(*points[origin.location], first, last, 0, whole(origin.service_time)))
        places = [depot.location for depot in problem.depots]
        places += (order.location for order in problem.orders)
        places += (origin.location for _, origin in self._origins)
        between = Roads(problem).distance
        exact = self._scale * np.array([[between(a, b) for b in places] for a in places])
        # Li and Lim give a vehicle to every two shipments. More would only slow a peer down.
        most = max(len(shipments) // 2, 25) if shipments else _NEVER
        return Instance(
            depots=len(problem.depots),
            nodes=nodes,
            kinds=list(self._names),
            counts=[min(len(names), most) for names in self._names.values()],
            distance=np.rint(exact).astype(np.int64),
            # Up, so that a plan that is on time for the peer is on time for `check`.
            duration=np.ceil(exact - 1e-6).astype(np.int64),
            timed=any(order.windows for order in problem.orders),
            shipments=tuple(shipments),
        )

    def plan(self, routes: Routes) -> Plan:
        idle = [(kind, iter(names)) for kind, names in self._names.items()]
        outlines = []
        for index, visits in routes:
            kind, names = idle[index]
            trips: list[tuple[str, list[str]]] = [(self._ids[kind.depot], [])]
            for node in visits:
                if node < len(self._problem.depots):
                    trips.append((self._ids[node], []))
                else:
                    trips[-1][1].append(self._ids[node])
            if trips := [trip for trip in trips if trip[1]]:
                outlines.append((next(names), 1, trips))
        return Plan(routes=schedule(self._problem, outlines))
