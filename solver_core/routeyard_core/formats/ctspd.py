"""The clustered travelling salesman files of Hà et al. (2020), with the d-relaxed priority rule."""

from typing import Any

from routeyard_core.errors import InputError
from routeyard_core.formats.rows import Document
from routeyard_core.model.base import Model
from routeyard_core.model.values import Amount, Counting, Whole


class _File(Model):
    distances: tuple[tuple[Amount, ...], ...]
    V_P: tuple[tuple[Counting, ...], ...]
    d: Whole
    instance_name: str = ""
    quantity_of_vertices: Whole | None = None


def recognises(document: dict[str, Any]) -> bool:
    return "V_P" in document


def parse(document: dict[str, Any]) -> Document:
    file = _File.from_dict(document)
    size = len(file.distances)
    if file.quantity_of_vertices not in (None, size):
        cause = f"the matrix has {size} rows, but there are {file.quantity_of_vertices} vertices."
        raise InputError("distances", cause)
    priorities: dict[int, int] = {}
    for priority, group in enumerate(file.V_P, 1):
        for node in group:
            if node in priorities or node >= size:
                fault = "duplicate" if node in priorities else "unknown"
                raise InputError(f"V_P[{priority - 1}]", f"{fault} node {node}.")
            priorities[node] = priority
    if ungrouped := [node for node in range(1, size) if node not in priorities]:
        raise InputError("V_P", f"node {ungrouped[0]} is in no group.")
    # The files forbid staying put with a huge diagonal, which would be charged at the depot.
    distance = [(*row[:node], 0.0, *row[node + 1 :]) for node, row in enumerate(file.distances)]
    return {
        "name": file.instance_name,
        "travel": {"metric": "matrix", "distance": distance},
        "locations": [{"id": str(node)} for node in range(size)],
        "depots": [{"id": "0", "location": "0"}],
        "vehicles": [{"id": "1", "start": "0", "max_trips": 1}],
        "orders": [
            {"id": str(node), "location": str(node), "priority": priorities[node]}
            for node in range(1, size)
        ],
        "rules": {"priority_relaxation": file.d},
    }
