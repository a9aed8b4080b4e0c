"""The compartments that hold a quantity with the least room to spare."""

import heapq
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from routeyard_core.model import Vehicle

_TOLERANCE = 1e-7


def boxes_for(
    sizes: Sequence[float], by_product: Mapping[str, float]
) -> dict[str, tuple[float, ...]]:
    """Each product's boxes, largest first, taking the least room in all."""
    return {product: _least_boxes(tuple(sizes), load) for product, load in by_product.items()}


def layout(vehicle: Vehicle, by_product: Mapping[str, float]) -> dict[str, tuple[float, ...]]:
    """The boxes of a trip on which at most this much of each product is aboard at once."""
    return boxes_within(vehicle.compartments, vehicle.max_compartments, by_product)


def boxes_within(
    sizes: tuple[float, ...], most: int | None, by_product: Mapping[str, float]
) -> dict[str, tuple[float, ...]]:
    """Like `boxes_for`, with no more than `most` boxes if any layout has so few."""
    boxes = boxes_for(sizes, by_product)
    if most is None or sum(map(len, boxes.values())) <= most:
        return boxes
    fewest = {product: _fewest_boxes(sizes, q) for product, q in by_product.items()}
    spare = most - sum(fewest.values())
    # For each number of spare boxes that is used: the least room, and the layout so far.
    best: dict[int, tuple[float, dict[str, tuple[float, ...]]]] = {0: (0.0, {})}
    for product, load in by_product.items():
        earlier, best = best, {}
        for more in range(max(0, min(spare, len(boxes[product]) - fewest[product])) + 1):
            own = _least_of_count(sizes, load, fewest[product] + more)
            for used, (room, laid) in earlier.items():
                is_better = used + more not in best or room + sum(own) < best[used + more][0]
                if is_better and used + more <= max(spare, 0):
                    best[used + more] = room + sum(own), laid | {product: own}
    return min(best.values(), key=lambda choice: choice[0])[1]


def _fewest_boxes(sizes: Sequence[float], load: float) -> int:
    return max(0, math.ceil((load - _TOLERANCE) / max(sizes)))


@lru_cache(maxsize=4096)
def _least_of_count(sizes: tuple[float, ...], load: float, count: int) -> tuple[float, ...]:
    """Starts from `count` of the largest box, and saves the most by taking smaller ones."""
    largest = max(sizes)
    unused = count * largest - load + _TOLERANCE
    swaps: dict[float, tuple[float, ...]] = {0.0: ()}
    latest = swaps
    for _ in range(count):
        latest = {
            saved: (*boxes, size)
            for before, boxes in latest.items()
            for size in sizes
            if (saved := round(before + largest - size, 9)) <= unused and saved not in swaps
        }
        swaps = swaps | latest
    smaller = sorted(swaps[max(swaps)], reverse=True)
    return (largest,) * (count - len(smaller)) + tuple(smaller)


def room_for(sizes: Sequence[float], by_product: Mapping[str, float]) -> float:
    """How much of the capacity these loads take."""
    return sum(sum(boxes) for boxes in boxes_for(sizes, by_product).values())


@lru_cache(maxsize=4096)
def _least_boxes(sizes: tuple[float, ...], load: float) -> tuple[float, ...]:
    """Finds the least sum of smaller boxes for each remainder of the largest, which tops it up."""
    exact = {size: Fraction(repr(size)) for size in sorted(sizes, reverse=True)}
    scale = math.lcm(*(size.denominator for size in exact.values()))
    (largest, step), *smaller = ((size, int(value * scale)) for size, value in exact.items())
    needed = math.ceil((Fraction(repr(load)) - Fraction(1, 10**7)) * scale)
    best: tuple[float, int, tuple[float, ...], int] = (math.inf, 0, (), 0)
    queue: list[tuple[int, int, tuple[float, ...]]] = [(0, 0, ())]
    remainders = set()
    while queue and queue[0][0] <= best[0]:
        room, count, boxes = heapq.heappop(queue)
        if room % step in remainders:
            continue
        remainders.add(room % step)
        more = max(0, -((room - needed) // step))
        best = min(best, (room + more * step, count + more, boxes, more))
        if best[0] == needed:
            break
        for size, width in smaller:
            heapq.heappush(queue, (room + width, count + 1, (*boxes, size)))
    return (largest,) * best[3] + tuple(sorted(best[2], reverse=True))
