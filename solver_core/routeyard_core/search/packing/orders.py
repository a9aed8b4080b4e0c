"""The orders' tables: sizes, hours, products, and who may serve them from where."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from routeyard_core.kernel.codes import NEVER, NONE
from routeyard_core.model import Order, Problem
from routeyard_core.search.memory import Array, blank, table
from routeyard_core.search.packing.fleets import Fleet
from routeyard_core.search.packing.hours import Span, spans_of
from routeyard_core.search.packing.places import Places

_MOST_PARTS = 30


def parts_of(order: Order) -> dict[str, int]:
    """The bit of each product. A partial order's products from the 30th on go together."""
    products = order.quantities
    if order.required or not order.partial:
        return dict.fromkeys(products, 1)
    return {name: 1 << min(index, _MOST_PARTS - 1) for index, name in enumerate(products)}


def _all_parts(parts: dict[str, int]) -> int:
    return sum(set(parts.values())) or 1


def _allowed_parts(parts: dict[str, int], products: Collection[str] | None) -> int:
    barred = {bit for name, bit in parts.items() if products is not None and name not in products}
    return _all_parts(parts) - sum(barred)


def pack_orders(
    problem: Problem,
    orders: Sequence[Order],
    places: Places,
    fleets: Sequence[Fleet],
    spans: list[Span],
) -> dict[str, Array]:
    """Appends to `spans`. What depends on the objective's weights is filled in later."""
    ends_inside = problem.rules.windows_bound == "service"
    products: dict[str, int] = {}
    accesses: dict[Any, int] = {}
    lines: list[dict[str, float]] = []
    rows = []
    for order in orders:
        hours, parts = spans_of(order, problem.workday, ends_inside), parts_of(order)
        quantities, first_line = order.quantities, len(lines)
        for name, bit in parts.items():
            product = products.setdefault(name, len(products))
            lines.append({"product": product, "part": bit, "quantity": quantities[name]})
        whole = _all_parts(parts) == 1
        rows.append(
            {
                "place": places.index[order.location],
                "access": accesses.setdefault((order.vehicles, *parts.items()), len(accesses)),
                "quantity": order.total_demand,
                "least_quantity": order.total_demand if whole else min(quantities.values()),
                "open": hours[0].open if hours else NEVER,
                "close": max((span.last_start for span in hours), default=-1.0),
                "service": order.service_time,
                "per_unit": order.time_per_unit,
                "plain_hours": len(hours) == 1 and hours[0].last_end == NEVER,
                "required": order.required,
                "parts": _all_parts(parts),
                "release": order.release,
                "weight": order.weight,
                "prize": order.prize,
                "first_span": len(spans),
                "end_span": len(spans) + len(hours),
                "first_line": first_line,
                "end_line": len(lines),
            }
        )
        spans += hours
    packed = table("orders", rows)
    priorities, packed["rank"] = np.unique([one.priority for one in orders], return_inverse=True)
    return {
        "orders": packed,
        "lines": table("lines", lines),
        "ranks": _ranks(priorities, problem.rules.priority_relaxation),
        **_access_tables(problem, fleets, list(accesses)),
    }


def _access_tables(
    problem: Problem, fleets: Sequence[Fleet], accesses: Sequence[Any]
) -> dict[str, Array]:
    carriable, stocked = [], []
    for vehicles, *items in accesses:
        parts = dict(items)
        every = _all_parts(parts)
        carriable.append(
            [
                (
                    every
                    if fleet.vehicle.products is None
                    else _allowed_parts(parts, fleet.vehicle.products)
                )
                * (vehicles is None or vehicles in fleet.admitted_by)
                for fleet in fleets
            ]
        )
        stocked.append([_allowed_parts(parts, depot.products) for depot in problem.depots])
    return {"carriable": np.array(carriable, np.int32), "stocked": np.array(stocked, np.int32)}


def _ranks(priorities: Array, relaxation: int | None) -> Array:
    ranks = blank("ranks", len(priorities))
    ranks["follows"] = ranks["precedes"] = NONE
    if relaxation is not None:
        ranks["follows"] = np.searchsorted(priorities, priorities - relaxation) - 1
        later = np.searchsorted(priorities, priorities + relaxation, side="right")
        ranks["precedes"] = np.where(later < len(priorities), later, NONE)
    return ranks
