"""The visits' tables: their sizes, hours, products and links."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER
from routeyard_core.kernel.rules.source import Call, limit_of
from routeyard_core.model import Problem
from routeyard_core.model.parts import Hours
from routeyard_core.search.memory import as_field, blank, table
from routeyard_core.search.packing.hours import Window, windows_of
from routeyard_core.search.packing.places import Places

_MOST_PARTS = 30
_KEPT_WEIGHT = 1000.0
_LEAST_SHARE = 1e-3
"""Of a lot whose portions may be of any size."""
_FEW_UNITS = 20


def parts_of(visit: Call) -> dict[str, int]:
    """The bit of each product. A partial order's products from the 30th on go together."""
    if visit.order.required or not visit.order.partial:
        return dict.fromkeys(visit.loaded, 1)
    return {name: 1 << min(index, _MOST_PARTS - 1) for index, name in enumerate(visit.loaded)}


def number_products(visits: Sequence[Call]) -> dict[str, int]:
    names = dict.fromkeys(name for one in visits for name in (*one.loaded, *dict(one.changes)))
    return {name: number for number, name in enumerate(names)}


def hours_of(problem: Problem, visit: Call) -> list[Window]:
    order, ends_inside = visit.order, problem.rules.windows_bound == "service"
    if visit.followers:  # A head's only say how it ranks among the others, and who is near it.
        days = [day for pattern in order.patterns for day in pattern] or order.days
        hours = windows_of(order.model_copy(update={"days": days}), problem.workday, False)
        return [Window(hours[0].open, max(one.last_start for one in hours), NEVER)] if hours else []
    own: Hours = order if visit.day is None else order.model_copy(update={"days": (visit.day,)})
    if visit.partner <= 0 or not order.origin:
        return windows_of(own, problem.workday, ends_inside, order.max_lateness)
    origin = own.model_copy(update={"windows": order.origin.windows, "breaks": ()})
    return [
        window._replace(open=max(window.open, order.release))
        for window in windows_of(origin, problem.workday, ends_inside)
        if window.last_start >= order.release
    ]


def pack_visits(
    problem: Problem,
    visits: Sequence[Call],
    products: Mapping[str, int],
    places: Places,
    windows: list[Window],
    kept: Collection[str],
) -> dict[str, Array]:
    """Appends to `windows`. What depends on the objective's weights is filled in later."""
    lines: list[dict[str, float]] = []
    rows = []
    for visit in visits:
        order, hours, parts = visit.order, hours_of(problem, visit), parts_of(visit)
        first_line, is_lead = len(lines), visit.head == 0 and visit.partner <= 0
        for name, bit in parts.items():
            lines.append({"product": products[name], "part": bit, "quantity": visit.loaded[name]})
        all_parts, quantity = sum(set(parts.values())) or 1, sum(visit.loaded.values())
        rows.append(
            {
                "place": places.index[visit.location],
                "missed": (is_lead and order.required)
                * (_KEPT_WEIGHT if order.id in kept else 1.0),
                "quantity": quantity,
                "least_quantity": min(visit.loaded.values()) if all_parts > 1 else quantity,
                "open": hours[0].open if hours else NEVER,
                "close": max((window.last_start for window in hours), default=-1.0),
                "service": (
                    order.origin if order.origin and visit.partner > 0 else order
                ).service_time,
                "per_unit": order.time_per_unit,
                "plain_hours": len(hours) == 1 and hours[0].last_end == NEVER,
                "required": is_lead and order.required,
                "parts": all_parts,
                "release": 0.0 if order.origin else order.release,
                "weight": is_lead * order.weight,
                "prize": is_lead * order.prize,
                "first_window": len(windows),
                "end_window": len(windows) + len(hours),
                "first_line": first_line,
                "end_line": len(lines),
            }
        )
        windows += hours
        lines += [
            {"product": products[name], "part": 1, "quantity": size} for name, size in visit.changes
        ]
    packed = table("visits", rows)
    packed["priority"] = np.unique([one.order.priority for one in visits], return_inverse=True)[1]
    return {"visits": packed, "lines": table("lines", lines), **_details(problem, visits, packed)}


def _details(problem: Problem, visits: Sequence[Call], packed: Array) -> dict[str, Array]:
    """Also completes the rows of `packed` that have any."""
    details = blank("details", len(visits))
    details["end_change"], details["max_ride"] = packed["end_line"], NEVER
    details["is_due_at_end"] = problem.rules.windows_bound == "service"
    has_whole_capacities = all(limit_of(one.capacity).is_integer() for one in problem.vehicles)
    patterns: list[tuple[int, int]] = []
    days: list[int] = []
    for number, visit in enumerate(visits):
        order = visit.order
        has_times = order.max_lateness or order.max_ride_time is not None
        if not (has_times or visit.changes or visit.partner or visit.head or visit.followers):
            continue
        row, detail = packed[number], details[number]
        _describe_goods(visit, row, detail)
        if visit.partner <= 0 and not visit.followers:
            detail["max_ride"] = limit_of(order.max_ride_time)
            detail["tardiness_cost"] = order.lateness_cost
        if visit.lot is not None:
            _describe_portion(visit, row, detail, has_whole_capacities)
        if visit.followers and order.patterns:
            rows = {one.day: one.head for one in visits[number + 1 : number + 1 + visit.followers]}
            detail["first_pattern"] = len(patterns)
            for pattern in dict.fromkeys(order.patterns):
                patterns.append((len(days), len(days) + len(pattern)))
                days += [rows[day] for day in pattern]
            detail["end_pattern"] = len(patterns)
    _describe_setups(problem, visits, packed, details)
    return {
        "details": details,
        "patterns": as_field("patterns", patterns),
        "pattern_days": as_field("pattern_days", days),
    }


def _describe_goods(visit: Call, row: Any, detail: Any) -> None:
    order = visit.order
    detail["partner"], detail["head"], detail["followers"] = (
        visit.partner,
        visit.head,
        visit.followers,
    )
    detail["end_change"] += len(visit.changes)
    detail["collects"] = sum(size for _, size in visit.changes if size > 0)
    detail["drops"] = -sum(size for _, size in visit.changes if size < 0)
    row["handled"] = detail["collects"] + detail["drops"]
    times = min(map(len, order.patterns), default=1)
    if visit.followers and not order.origin:
        row["quantity"] = row["least_quantity"] = times * order.total_demand
    if visit.head == 0 and visit.partner <= 0:
        detail["other_demand"] = times * (
            order.total_pickup + bool(order.origin) * order.total_demand
        )


def _describe_portion(visit: Call, row: Any, detail: Any, has_whole_capacities: bool) -> None:
    """Goods that are counted stay whole, unless they are too few to fill a dimension well."""
    whole = float(row["quantity"])
    is_counted = has_whole_capacities and all(
        float(one).is_integer() for one in visit.loaded.values()
    )
    detail["whole"], detail["lot"] = whole, visit.lot
    detail["grain"] = is_counted and (whole >= _FEW_UNITS or not visit.sizes)
    row["least_quantity"] = max(
        visit.order.least_split or 0.0, detail["grain"] or _LEAST_SHARE * whole
    )


def _describe_setups(
    problem: Problem, visits: Sequence[Call], packed: Array, details: Array
) -> None:
    """A setup that can never be skipped is simply part of the service."""
    setups = [
        (one.order.origin if one.order.origin and one.partner > 0 else one.order).setup_time
        * (not one.followers)
        for one in visits
    ]
    if any(setups):
        stops = {
            (one.location, one.order.id, one.partner, one.day, one.lot)
            for one in visits
            if not one.followers
        }
        counts = Counter(
            [*(stop[0] for stop in stops), *(depot.location for depot in problem.depots)]
        )
        may_skip = np.array([counts[one.location] > 1 for one in visits])
        details["setup"] = setups * may_skip
        packed["service"] += setups * ~may_skip
