"""Hours that name no day, in a problem that spans several days or a night."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.model.limits import MOST_DAYS


def repeat_daily(parts: Mapping[str, list[Record]], workday: float, findings: Findings) -> None:
    """Opens depots and docks, and lets shifts run, on each day that the orders need."""
    _move_past_midnight(parts, workday, findings)
    spans = [_days_of(order, workday) for order in parts["orders"]]
    has_deadline = any(
        not written.span.start and written.span.end and (written.span.end.day or 1) > 1
        for order in parts["orders"]
        for written in order.times
    )
    has_patterns = any(order.values.get("patterns") for order in parts["orders"])
    if all(days[0] == 1 for days in spans) and not has_deadline and not has_patterns:
        return
    needed = sorted({day for days in spans for day in days})
    shifts = [vehicle for vehicle in parts["vehicles"] if _is_daily(vehicle, "shift", workday)]
    if any("days" in vehicle.values for vehicle in parts["vehicles"]) or shifts:
        needed = sorted(
            {*needed, *(d for v in parts["vehicles"] for d in v.values.get("days", ()))}
        )
    docks = [dock for depot in parts["depots"] for dock in depot.values.get("docks", ())]
    for rows, field in ((shifts, "shift"), (parts["depots"], "windows"), (docks, "windows")):
        if any("days" in row.values for row in rows):
            continue
        for row in (row for row in rows if _is_daily(row, field, workday)):
            row.values["days"] = needed
            if row.row:  # A fleet from flags has its own note.
                text = 'with no "days", the hours hold on each day that the orders need.'
                findings.note(row.table.grid.place, text)
    vehicles = parts["vehicles"]
    if has_patterns and not any(vehicle.values.keys() & {"days", "shift"} for vehicle in vehicles):
        for vehicle in vehicles:
            vehicle.values["days"] = needed
            text = 'with no "days", each vehicle works on each day that the orders need.'
            findings.note(vehicle.table.grid.place, text)
    if vehicles and not any("days" in vehicle.values for vehicle in vehicles):
        text = 'with no "days" and no daily shift, each vehicle drives one route in all.'
        findings.note(vehicles[0].table.grid.place, text)


def _days_of(order: Record, workday: float) -> Sequence[int]:
    """The days on which an order's windows lie. A night belongs to the day on which it starts."""
    if patterns := order.values.get("patterns"):
        return sorted({day for days in patterns for day in days if 1 <= day <= MOST_DAYS}) or [1]
    if order.values.get("days") or order.is_overnight:
        return [day for day in order.values.get("days", ()) if day >= 1] or [1]
    days: set[int] = set()
    for opens, closes in order.values.get("windows", ()):
        first = int(min(max(opens, 0) // workday + 1, MOST_DAYS))
        days.update(range(first, max(first, min(math.ceil(closes / workday), MOST_DAYS)) + 1))
    return sorted(days) or [1]


def _is_daily(row: Record, field: str, workday: float) -> bool:
    """Whether a row has hours that could hold on any day."""
    spans = (
        [row.values[field]] if field == "shift" and field in row.values else row.values.get(field)
    )
    is_dated = any(moment.day for written in row.times for _, moment in written.ends())
    return (
        bool(spans)
        and not is_dated
        and "days" not in row.values
        and all(opens < workday and closes - opens <= workday for opens, closes in spans or ())
    )


def _move_past_midnight(
    parts: Mapping[str, list[Record]], workday: float, findings: Findings
) -> None:
    """With a night shift, 02:00-04:00 is in that night, and not on the morning before it."""
    shifts = [vehicle.values.get("shift", (0, 0)) for vehicle in parts["vehicles"]]
    first = min((opens for opens, _ in shifts), default=0)
    morning = max((closes for _, closes in shifts), default=0) - workday
    if morning <= 0 or morning > first or first >= workday:
        return
    for order, field in product(parts["orders"], ("windows", "origin_windows")):
        if not _is_daily(order, field, workday):
            continue
        windows = order.values[field]
        if all(closes <= first for _, closes in windows) and min(windows)[0] < morning:
            order.values[field] = [(opens + workday, closes + workday) for opens, closes in windows]
            order.is_overnight |= field == "windows"
            text = "a window before the night shift starts is taken to be on the next morning."
            findings.note(order.table.grid.place, text)
