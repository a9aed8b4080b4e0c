"""PyVRP with its default parameters, modelled as its own VRPLIB reader would."""

from typing import Any

import numpy as np
import pyvrp
from pyvrp.constants import MAX_VALUE
from pyvrp.stop import MaxRuntime

from benchmarks.peers.exchange import Instance, Routes, answer


def solve(instance: Instance, seconds: float, seed: int) -> Routes:
    result = pyvrp.solve(_data(instance), MaxRuntime(seconds), seed=seed, collect_stats=False)
    clients = instance.clients()

    def node_of(call: Any) -> int:
        index: int = call.idx
        if call.is_shipment():
            return instance.shipments[index][call.is_delivery()]
        return clients[index] if call.is_client() else index

    return [(route.vehicle_type(), list(map(node_of, route))) for route in result.best.routes()]


def _data(instance: Instance) -> Any:
    def hours(node: int) -> dict[str, int]:
        stated = instance.nodes[node]
        return {"tw_early": stated.opens, "tw_late": stated.closes} if instance.timed else {}

    def visit(node: int) -> tuple[int, int, int]:
        stated = instance.nodes[node]
        return stated.opens, stated.closes, stated.service

    profiles = list(dict.fromkeys(kind.barred for kind in instance.kinds))
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(node.x, node.y) for node in instance.nodes],
        clients=[
            pyvrp.Client(
                index,
                delivery=[node.demand],
                service_duration=node.service,
                release_time=node.release,
                prize=node.prize or 0,
                required=node.prize is None,
                **hours(index),
            )
            for index, node in ((index, instance.nodes[index]) for index in instance.clients())
        ],
        shipments=[
            pyvrp.Shipment(
                pickup,
                delivery,
                *(time for node in (pickup, delivery) for time in visit(node)),
                amount=[instance.nodes[delivery].demand],
            )
            for pickup, delivery in instance.shipments
        ],
        depots=[pyvrp.Depot(index) for index in range(instance.depots)],
        vehicle_types=[
            pyvrp.VehicleType(
                count,
                capacity=[kind.capacity],
                start_depot=kind.depot,
                end_depot=kind.depot,
                fixed_cost=kind.fixed_cost,
                unit_distance_cost=kind.distance_cost,
                profile=profiles.index(kind.barred),
                reload_depots=[kind.depot] if kind.reloads else [],
                **hours(kind.depot),
                **({"shift_duration": kind.max_duration} if kind.max_duration else {}),
            )
            for kind, count in zip(instance.kinds, instance.counts, strict=True)
        ],
        distance_matrices=[_closed(instance.distance, barred) for barred in profiles],
        duration_matrices=[_closed(instance.duration, barred) for barred in profiles],
    )


def _closed(matrix: Any, barred: frozenset[int]) -> Any:
    closed = matrix.copy()
    closed[list(barred), :] = closed[:, list(barred)] = MAX_VALUE
    np.fill_diagonal(closed, 0)
    return closed


if __name__ == "__main__":
    answer(solve)
