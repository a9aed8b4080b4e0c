"""What a plan says that each stop gets and gives."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from routeyard_core.kernel.constants import TOLERANCE
from routeyard_core.kernel.rules.source import Call
from routeyard_core.model import Problem, Stop
from routeyard_core.search.packing.visits import parts_of


class Lots:
    """Deals the products of split orders to one plan's portions."""

    def __init__(self, problem: Problem) -> None:
        self._has_boxes = any(vehicle.compartments for vehicle in problem.vehicles)
        self._left: dict[tuple[str, int | None], dict[str, float]] = {}

    def take(self, visit: Call, quantity: float) -> dict[str, float]:
        """Product by product, so that whole units stay whole. Boxes were sized for equal shares."""
        if self._has_boxes and len(visit.loaded) > 1:
            share = quantity / sum(visit.loaded.values())
            return {name: share * size for name, size in visit.loaded.items()}
        left, taken = self._left.setdefault((visit.order.id, visit.lot), dict(visit.loaded)), {}
        for name, size in left.items():
            if (portion := min(size, quantity)) > TOLERANCE:
                taken[name] = round(portion, 9)
                left[name], quantity = size - portion, quantity - portion
        return taken


def goods_at(visit: Call, parts: int, quantity: float, lots: Lots) -> dict[str, Any]:
    """The fields of its `Stop`."""
    order, delivered = visit.order, visit.loaded
    if visit.partner > 0:
        return {"delivered": {}, "collected": order.quantities, "origin": True}
    if visit.partner < 0:
        delivered = order.quantities
    elif visit.lot is not None:
        delivered = lots.take(visit, quantity)
    elif order.partial:
        delivered = {name: delivered[name] for name, bit in parts_of(visit).items() if bit & parts}
    return {"delivered": delivered, "collected": order.pickups}


def cargo_of(stops: Sequence[Stop]) -> tuple[float, dict[str, float]]:
    """What a trip gets at its depot, and the most of each product that is aboard at once."""
    shipments = {stop.order for stop in stops if stop.origin}
    aboard: dict[str, float] = defaultdict(float)
    for stop in stops:
        for name, quantity in stop.delivered.items() if stop.order not in shipments else ():
            aboard[name] += quantity
    loaded, peaks = sum(aboard.values()), dict(aboard)
    for stop in stops if any(stop.collected for stop in stops) else ():
        for name, quantity in stop.delivered.items():
            aboard[name] -= quantity
        for name, quantity in stop.collected.items():
            aboard[name] += quantity
            peaks[name] = max(peaks.get(name, 0.0), aboard[name])
    return loaded, peaks
