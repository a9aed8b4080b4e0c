"""OR-Tools' routing solver with guided local search, and no Python callbacks. It has no seed."""

from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.peers.exchange import Instance, Kind, Routes, answer


def solve(instance: Instance, seconds: float, seed: int) -> Routes:
    fleet = instance.trimmed_fleet()
    kinds = [instance.kinds[index] for index in fleet]
    homes = [kind.depot for kind in kinds]
    manager = pywrapcp.RoutingIndexManager(len(instance.nodes), len(fleet), homes, homes)
    model = pywrapcp.RoutingModel(manager)
    _add_costs_and_loads(model, instance, kinds)
    _add_orders(model, manager, instance, kinds)
    if instance.timed:
        _add_time(model, manager, instance, kinds)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    starts, guides = (
        routing_enums_pb2.FirstSolutionStrategy,
        routing_enums_pb2.LocalSearchMetaheuristic,
    )
    plain = len(instance.kinds) == 1 and not instance.timed
    parameters.first_solution_strategy = (
        starts.SAVINGS if plain else starts.PARALLEL_CHEAPEST_INSERTION
    )
    parameters.local_search_metaheuristic = guides.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(round(1000 * seconds))
    solution = model.SolveWithParameters(parameters)
    routes: Routes = []
    for vehicle, kind in enumerate(fleet if solution else ()):
        routes.append((kind, []))
        index = model.Start(vehicle)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            routes[-1][1].append(manager.IndexToNode(index))
    return routes


def _add_costs_and_loads(model: Any, instance: Instance, kinds: list[Kind]) -> None:
    costs = {
        rate: model.RegisterTransitMatrix((instance.distance * rate).tolist())
        for rate in {kind.distance_cost for kind in kinds}
    }
    for vehicle, kind in enumerate(kinds):
        model.SetArcCostEvaluatorOfVehicle(costs[kind.distance_cost], vehicle)
        model.SetFixedCostOfVehicle(kind.fixed_cost, vehicle)
    demands = model.RegisterUnaryTransitVector([node.demand for node in instance.nodes])
    model.AddDimensionWithVehicleCapacity(demands, 0, [k.capacity for k in kinds], True, "load")


def _add_orders(model: Any, manager: Any, instance: Instance, kinds: list[Kind]) -> None:
    longest = int(instance.distance.max())
    ruinous = 100 * max(kind.fixed_cost + longest * kind.distance_cost for kind in kinds)
    for node in range(instance.depots, len(instance.nodes)):
        index, prize = manager.NodeToIndex(node), instance.nodes[node].prize
        # Required orders have a price too, or a tight fleet would find no first solution.
        model.AddDisjunction([index], ruinous if prize is None else prize)
        allowed = [vehicle for vehicle, kind in enumerate(kinds) if node not in kind.barred]
        if len(allowed) < len(kinds):
            model.VehicleVar(index).SetValues([-1, *allowed])


def _add_time(model: Any, manager: Any, instance: Instance, kinds: list[Kind]) -> None:
    nodes = instance.nodes
    horizon = max(node.closes for node in nodes)
    transits = instance.duration + np.array([[node.service] for node in nodes])
    model.AddDimension(model.RegisterTransitMatrix(transits.tolist()), horizon, horizon, False, "t")
    clock = model.GetDimensionOrDie("t")
    for node in range(instance.depots, len(nodes)):
        clock.CumulVar(manager.NodeToIndex(node)).SetRange(nodes[node].opens, nodes[node].closes)
    for vehicle, kind in enumerate(kinds):
        for index in (model.Start(vehicle), model.End(vehicle)):
            clock.CumulVar(index).SetRange(nodes[kind.depot].opens, nodes[kind.depot].closes)
        if kind.max_duration:
            clock.SetSpanUpperBoundForVehicle(kind.max_duration, vehicle)


if __name__ == "__main__":
    answer(solve)
