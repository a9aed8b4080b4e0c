"""VROOM. It has no seed, no prizes, no reloads and no limit on a route's duration."""

import time
from datetime import timedelta
from typing import Any

import numpy as np
import vroom

from benchmarks.peers.exchange import Instance, Routes, answer

# VROOM splits its time among all the searches of a level, which starves each on a large problem,
# and stops early on a small one. So the levels take turns while time remains.
_EXPLORATION_LEVELS = (1, 5)


def solve(instance: Instance, seconds: float, seed: int) -> Routes:
    fleet, solutions = instance.trimmed_fleet(), []
    for level in _EXPLORATION_LEVELS:
        model, began = _model(instance, fleet), time.monotonic()
        solutions.append(model.solve(level, nb_threads=1, timeout=timedelta(seconds=seconds)))
        spent = time.monotonic() - began
        seconds -= spent
        if seconds < spent:
            break
    best = min(solutions, key=lambda one: (one.summary.unassigned, one.summary.cost))
    jobs = best.routes[best.routes["type"].isin(["job", "pickup", "delivery"])]
    return [
        (fleet[vehicle], [int(node) for node in steps["id"]])
        for vehicle, steps in jobs.groupby("vehicle_id")
    ]


def _model(instance: Instance, fleet: list[int]) -> Any:
    def window(node: int) -> Any:
        return vroom.TimeWindow(instance.nodes[node].opens, instance.nodes[node].closes)

    rates = {kind.distance_cost for kind in instance.kinds}
    # Its costs have 32 bits, and must hold the longest arc once for each job and vehicle.
    worst = int(instance.distance.max()) * max(rates) * (len(instance.nodes) + 2 * len(fleet))
    divisor = 1 + worst // 2**31
    model = vroom.Input()
    for rate in rates:
        costs = np.rint(instance.distance * rate / divisor)
        model.set_durations_matrix(f"rate{rate}", instance.duration.astype(np.uint32))
        model.set_costs_matrix(f"rate{rate}", costs.astype(np.uint32))
    for number, index in enumerate(fleet):
        kind = instance.kinds[index]
        model.add_vehicle(
            vroom.Vehicle(
                number,
                start=kind.depot,
                end=kind.depot,
                profile=f"rate{kind.distance_cost}",
                capacity=[kind.capacity],
                time_window=window(kind.depot) if instance.timed else None,
                costs=vroom.VehicleCosts(fixed=round(kind.fixed_cost / divisor)),
            )
        )
    for pair in instance.shipments:
        pickup, delivery = (
            vroom.ShipmentStep(
                node,
                node,
                default_service=instance.nodes[node].service,
                time_windows=[window(node)],
            )
            for node in pair
        )
        model.add_shipment(pickup, delivery, vroom.Amount([instance.nodes[pair[1]].demand]))
    for index in instance.clients():
        node = instance.nodes[index]
        windows = [window(index)] if instance.timed else []
        model.add_job(
            vroom.Job(
                index,
                index,
                default_service=node.service,
                delivery=[node.demand],
                time_windows=windows,
            )
        )
    return model


if __name__ == "__main__":
    answer(solve)
