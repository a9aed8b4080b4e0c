"""The totals that compartments of some sizes can make."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from routeyard_core.kernel.constants import TOLERANCE
from routeyard_core.kernel.rules.source import limit_of
from routeyard_core.model import Problem, Vehicle

_MOST_TOTALS = 20_000
_MOST_COUNTED = 200


class Boxes:
    """Up to the least total that holds `largest_load`. Very fine sizes get a thinned list."""

    def __init__(self, sizes: Sequence[float], largest_load: float) -> None:
        self._sizes = sorted(set(sizes))
        limit = largest_load + self._sizes[-1]
        totals, counts = np.zeros(1), np.zeros((1, len(self._sizes)), np.int64)
        for index, size in enumerate(self._sizes):
            batch = 1  # Adding 1, 2, 4, ... boxes or none reaches every number of them.
            while batch * size <= limit:
                more = counts.copy()
                more[:, index] += batch
                counts = np.concatenate((counts, more))
                totals = counts @ np.array(self._sizes)
                rounded = np.round(totals, 9)
                rows = np.lexsort((counts.sum(1), rounded))
                rows = rows[(np.diff(rounded[rows], prepend=-1.0) > 0) & (totals[rows] <= limit)]
                rows = rows[:: math.ceil(len(rows) / _MOST_TOTALS)]
                totals, counts, batch = totals[rows], counts[rows], 2 * batch
        self.totals, self._counts = totals, counts
        smallest = self._sizes[0]
        self.step = smallest if np.allclose(np.diff(totals), smallest, rtol=1e-12, atol=0) else 0.0
        """The gap between totals, if it is always the same; else 0."""

    def holding(self, quantity: float) -> tuple[float, ...]:
        """The boxes with the least total that hold a quantity, largest first."""
        row = min(int(np.searchsorted(self.totals, quantity - TOLERANCE)), len(self.totals) - 1)
        counts = zip(self._sizes, self._counts[max(row, 1)].tolist(), strict=True)
        return tuple(size for size, count in reversed(list(counts)) for _ in range(count))


def most_goods(problem: Problem) -> float:
    """That one trip could carry."""
    return sum(
        (order.total_demand + order.total_pickup) * max(map(len, order.patterns), default=1)
        for order in problem.orders
    )


@lru_cache(maxsize=64)
def totals_by_count(
    sizes: tuple[float, ...], most: int, limit: float
) -> list[dict[float, tuple[float, ...]]]:
    """For 1 to `most` boxes: each total up to `limit` that so many or fewer make, and how."""
    known: dict[float, tuple[float, ...]] = {0.0: ()}
    by_count = []
    for _ in range(most):
        more = {
            round(total + size, 9): (*boxes, size)
            for total, boxes in known.items()
            for size in sizes
        }
        ordered = sorted(item for item in (more | known).items() if item[0] <= limit + TOLERANCE)
        known = dict(ordered[:: math.ceil(len(ordered) / _MOST_TOTALS)])
        by_count.append(known)
    return by_count


def counted_boxes(problem: Problem, vehicle: Vehicle) -> list[dict[float, tuple[float, ...]]]:
    """Empty unless `max_compartments` can keep the vehicle from using its boxes as it likes."""
    sizes, most = vehicle.compartments, vehicle.max_compartments
    if not sizes or most is None or most >= limit_of(vehicle.capacity) // min(sizes) + 1:
        return []
    limit = min(limit_of(vehicle.capacity), most_goods(problem) + max(sizes))
    return totals_by_count(sizes, min(most, _MOST_COUNTED), limit)


def lay_out(
    by_count: Sequence[Mapping[float, tuple[float, ...]]], cargo: Mapping[str, float]
) -> dict[str, tuple[float, ...]]:
    """The boxes with the least total that hold each product, within their number."""
    layouts: dict[int, tuple[float, dict[str, tuple[float, ...]]]] = {0: (0.0, {})}
    for name, quantity in cargo.items():
        least = (
            next(
                (
                    boxes
                    for total, boxes in known.items()
                    if boxes and total >= quantity - TOLERANCE
                ),
                None,
            )
            for known in by_count
        )
        options, before, layouts = set(filter(None, least)), layouts, {}
        for boxes in sorted(options):
            for used, (space, layout) in before.items():
                count, total = used + len(boxes), space + sum(boxes)
                if count <= len(by_count) and total < layouts.get(count, (math.inf,))[0]:
                    layouts[count] = total, layout | {name: tuple(sorted(boxes, reverse=True))}
    return min(layouts.values(), key=lambda option: option[0])[1]


def boxes_of(problem: Problem, vehicles: Sequence[Vehicle]) -> list[Boxes | None]:
    """`None` for a vehicle without compartments."""
    demand = most_goods(problem)
    return [
        _boxes(one.compartments, min(limit_of(one.capacity), demand)) if one.compartments else None
        for one in vehicles
    ]


_boxes = lru_cache(maxsize=64)(Boxes)
