"""A problem in whole numbers, as the other solvers need it, and how their processes answer."""

import json
import math
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

# For each vehicle in use: its kind, and the nodes between its start and its end.
Routes = list[tuple[int, list[int]]]


@dataclass(frozen=True)
class Node:
    x: float
    y: float
    opens: int
    closes: int
    demand: int = 0
    service: int = 0
    release: int = 0
    prize: int | None = None
    """`None` for a required order."""


@dataclass(frozen=True)
class Kind:
    """What identical vehicles share."""

    depot: int
    capacity: int
    fixed_cost: int
    distance_cost: int
    max_duration: int | None
    reloads: bool
    barred: frozenset[int]


@dataclass(frozen=True)
class Instance:
    """Depots are the first nodes."""

    depots: int
    nodes: list[Node]
    kinds: list[Kind]
    counts: list[int]
    distance: NDArray[np.int64]
    duration: NDArray[np.int64]
    timed: bool
    shipments: tuple[tuple[int, int], ...] = ()
    """The nodes of each pickup and its delivery. The second has the demand."""

    def clients(self) -> list[int]:
        """The nodes that are supplied from a depot."""
        paired = {node for pair in self.shipments for node in pair}
        return [node for node in range(self.depots, len(self.nodes)) if node not in paired]

    def plain_cvrp(self) -> dict[str, object]:
        """As the wrappers of HGS and AILS-II take it. They work out the distances themselves."""
        left, bottom = min(node.x for node in self.nodes), min(node.y for node in self.nodes)
        return {
            "x_coordinates": [node.x - left for node in self.nodes],  # HGS takes none below 0.
            "y_coordinates": [node.y - bottom for node in self.nodes],
            "demands": [node.demand for node in self.nodes],
            "vehicle_capacity": self.kinds[0].capacity,
        }

    def trimmed_fleet(self) -> list[int]:
        """The kind of each vehicle, without the hundreds that would only slow a solver down."""
        demand = sum(node.demand for node in self.nodes)
        return [
            index
            for index, (kind, count) in enumerate(zip(self.kinds, self.counts, strict=True))
            for _ in range(
                count if self.timed else min(count, math.ceil(1.15 * demand / kind.capacity) + 3)
            )
        ]


def answer(solve: Callable[[Instance, float, int], Routes]) -> None:
    """Runs a peer as `python -m MODULE INSTANCE SECONDS SEED ANSWER`."""
    source, seconds, seed, target = sys.argv[1:]
    instance = pickle.loads(Path(source).read_bytes())
    Path(target).write_text(json.dumps(solve(instance, float(seconds), int(seed))))
