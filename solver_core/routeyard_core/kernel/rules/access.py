"""Which vehicles may serve an order and carry its products, and which depots hold them."""

from collections.abc import Collection, Sequence
from typing import Any

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Section, Table, accessor
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.rules.source import ByVisit, Packed, Source
from routeyard_core.kernel.workspace import Workspace


class Tables(Section):
    rows: Table[int]
    """By visit. Visits with the same vehicles and products share a row."""
    by_fleet: Table[int]
    """Row by fleet: the parts that it may deliver."""
    by_depot: Table[int]


own = accessor(Tables)


def pack(source: Source) -> Packed:
    known: dict[Any, int] = {}
    examples: list[Any] = []
    rows = []
    for visit, record in zip(source.visits, source.arrays["visits"], strict=True):
        lines = source.arrays["lines"]["part"][record["first_line"] : record["end_line"]]
        parts = tuple(zip(visit.loaded, lines.tolist(), strict=True))
        others = frozenset(name for name, _ in visit.changes)
        rows.append(known.setdefault((visit.order.vehicles, parts, others), len(known)))
        if len(examples) < len(known):
            examples.append((visit.order.vehicles, parts, others, int(record["parts"])))
    by_fleet, by_depot, restricted = [], [], False
    for vehicles, parts, others, every in examples:
        allowed = None if vehicles is None else set(vehicles)
        fleets = [
            _without_barred(every, parts, vehicle.products)
            * (allowed is None or vehicle.id in allowed or name in allowed)
            * (vehicle.products is None or others.issubset(vehicle.products))
            for vehicle, name in zip(source.fleets, source.names, strict=True)
        ]
        depots = [_without_barred(every, parts, one.products) for one in source.problem.depots]
        restricted |= set(fleets + depots) != {every}
        by_fleet += fleets
        by_depot += depots
    tables = {"rows": ByVisit(rows), "by_fleet": by_fleet, "by_depot": by_depot}
    return tables if restricted else None


def _without_barred(
    every: int, parts: Sequence[tuple[str, int]], products: Collection[str] | None
) -> int:
    if products is None:
        return every
    return every - sum({bit for name, bit in parts if name not in products})


@implements(hooks.vehicle_parts)
def vehicle_parts(w: Workspace, vehicle: VehicleType, visit: int) -> int:
    return own(w).by_fleet[own(w).rows[visit] * len(w.fleets) + vehicle.fleet]


@implements(hooks.depot_parts)
def depot_parts(w: Workspace, depot: int, visit: int) -> int:
    return own(w).by_depot[own(w).rows[visit] * len(w.depots) + depot]
