"""Makes a vehicle's breaks, rest and pay from the columns that give their parts."""

from typing import Any

from routeyard_core.formats.tables.cells.texts import words
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.settings import Settings

_Spans = list[tuple[float | None, float | None]]
_LONG_BREAK = 120
_DEAR_MINUTE = 5


def settle_driver(vehicle: Record, settings: Settings, on_clock: bool, findings: Findings) -> None:
    values = vehicle.values
    spans, lengths = values.pop("break_spans", {}), values.pop("break_duration", {})
    if "rest_after" in values and "rest_duration" not in values and "" not in spans:
        values |= {"rest_duration": lengths.pop("")} if "" in lengths else {}
    if len(spans) == len(lengths) == 1 and "" in (*spans, *lengths):  # "Break 1", "Break length".
        lengths = dict(zip(spans, lengths.values(), strict=True))
    if not any(name.startswith("break") for name in vehicle.spoilt):
        for key in sorted(spans | lengths):
            found = _breaks(vehicle, key, spans.get(key, []), lengths.get(key), settings, findings)
            if found and isinstance(values.setdefault("breaks", []), list):
                values["breaks"] += found
    _settle_rest(vehicle, findings)
    _settle_overtime(vehicle, findings)
    if on_clock and not settings.is_exact:
        _question_rates(vehicle, findings)


def _question_rates(row: Record, findings: Findings) -> None:
    """A price under a header with no unit is for each minute, which is seldom how it is meant."""
    for column in row.table.columns:
        is_rate = column.field in ("time_cost", "overtime_cost")
        if is_rate and not column.unit and row.values.get(column.field, 0) >= _DEAR_MINUTE:
            hourly = row.table.choice(column, f"{column.field} (h)", "if it is for each hour")
            findings.warn(row.table.place(column), "is read as the price of a minute.", hourly)


def _breaks(
    vehicle: Record,
    key: str,
    spans: _Spans,
    length: float | None,
    settings: Settings,
    findings: Findings,
) -> list[dict[str, Any]]:
    """Spans with a length say when one break may start. Without one, each span is a break."""
    place, table = vehicle.place("breaks", key), vehicle.table
    if not spans:
        if length:
            cause = 'needs the hours in which it may start, in a column such as "Break window".'
            findings.fault(
                vehicle.place("break_duration", key),
                f'{cause} For one that follows driving, add a column "Break after (h)".',
            )
        return []
    if any(start is None or (end is None and length is None) for start, end in spans):
        findings.fault(place, 'a break needs a start, and an end or a "Break duration".')
        return []
    windows = [(start or 0.0, start or 0.0 if end is None else end) for start, end in spans]
    if not settings.is_exact:
        windows = [_in_shift(vehicle, window, settings.workday, findings) for window in windows]
    if length is None:
        headers = [c.header for c in table.columns if c.field.startswith("break") and c.key == key]
        if any("window" in terms(h) or {"earliest", "latest"} & {*words(h)} for h in headers):
            findings.fault(place, 'says when the break may start. It needs a "Break duration" too.')
        elif any(end - start >= _LONG_BREAK for start, end in windows):
            text = 'a break lasts its whole span. For a shorter one in it, add a "Break duration".'
            findings.warn(table.grid.place, text)
        return [{"windows": [(a, a)], "duration": b - a} for a, b in windows if b > a]
    if not settings.is_exact:
        if all(end - start == length for start, end in windows):
            return [{"windows": [(start, start)], "duration": length} for start, _ in windows]
        if len(windows) > 1:
            text = 'is one break, in any of its spans. For two, use "Break 1" and "Break 2".'
            findings.warn(place, text)
        findings.note(table.grid.place, "a break starts within its span, and may end after it.")
    return [{"windows": windows, "duration": length}]


def _in_shift(
    vehicle: Record, window: tuple[float, float], workday: float, findings: Findings
) -> tuple[float, float]:
    """A break at 02:00 in a night shift is in that night."""
    if "shift" not in vehicle.values:
        return window
    (first, last), (opens, closes) = vehicle.values["shift"], window
    later = workday * max(-((closes - first) // workday), 0)
    if opens + later < last:
        return opens + later, closes + later
    findings.warn(
        vehicle.place("breaks"), "the break lies outside the shift, so it is never taken."
    )
    return window


def _settle_rest(vehicle: Record, findings: Findings) -> None:
    values = vehicle.values
    after, length = values.pop("rest_after", None), values.pop("rest_duration", None)
    if after and length and "rest" not in values:
        values["rest"] = {"after_driving": after, "duration": length}
        column = vehicle.table.column("rest_after")
        if column and not {"driving", "rest"} & {*terms(column.header)}:
            findings.note(vehicle.table.place(column), "counts the time at the wheel, not at work.")
    elif (after or length) and not any(
        name.startswith(("rest", "break")) for name in vehicle.spoilt
    ):
        cause = 'a rest needs both "Rest after", the most driving before it, and "Rest duration".'
        findings.fault(vehicle.place("rest_after" if after else "rest_duration"), cause)


def _settle_overtime(vehicle: Record, findings: Findings) -> None:
    """The model has the extra for overtime, and planners often the whole rate or a multiple."""
    values, table = vehicle.values, vehicle.table
    ordinary = values.get("time_cost", 0.0)
    for name in ("overtime_rate", "overtime_factor"):
        if not (given := values.pop(name, None)) or not (column := table.column(name)):
            continue
        if name == "overtime_factor":
            whole = given * ordinary
        else:  # With no unit of its own, it has that of the ordinary pay.
            pay = table.column("time_cost")
            whole = given * (pay.scale if pay and not column.unit else 1.0)
        if "overtime_cost" in values:
            findings.fault(vehicle.at(column), "the row prices overtime twice. Keep one column.")
        elif whole < ordinary or not (ordinary or column.unit):
            findings.fault(
                vehicle.at(column),
                "should be the whole pay for overtime, but the ordinary pay is higher or missing.",
                table.choice(column, "overtime_cost (h)", "the extra for each hour"),
                table.choice(column, "overtime_factor", "a multiple of the ordinary pay"),
            )
        else:
            values["overtime_cost"] = whole - ordinary
            findings.note(table.place(column), "is the whole pay for overtime, not the extra.")
    if (column := table.column("overtime_cost")) and column.unit:
        findings.note(table.place(column), "is paid on top of the ordinary pay.")
