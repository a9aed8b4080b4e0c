"""The lengths of time in the rows: at a stop, at a loading, of a break, and the limits."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from routeyard_core.formats.tables.cells.clock import TIME_UNITS, Moment
from routeyard_core.formats.tables.cells.texts import shown
from routeyard_core.formats.tables.columns.meaning import Column
from routeyard_core.formats.tables.findings import Choice, Findings, choose
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.settings import Settings

_AT_STOPS = ("service_time", "setup_time", "origin_service_time", "origin_setup_time")
_OF_ROUTES = ("max_duration", "max_driving_time")
_SHORT = ("break_duration", "rest_duration", "max_lateness")
_LARGEST_IN_HOURS = dict.fromkeys(_SHORT, 2) | {"max_ride_time": 8}
"""A bare number up to this may be hours. For the other lengths it is 24."""
_HOURS_TOO_MANY_FOR_A_STOP = 5
_SECONDS_TOO_FEW_FOR_A_STOP = 30

_Length = tuple[Record, Column, Moment]


def settle_durations(
    records: Sequence[Record], settings: Settings, on_clock: bool, findings: Findings
) -> None:
    """Turns each length into minutes."""
    lengths = [(record, *found) for record in records for found in record.durations]
    bare = [
        (record, column, length)
        for record, column, length in lengths
        if length.form == "number" and length.value > 0 and not column.unit
    ]
    general = settings.values.get("duration_unit") or settings.values.get("time_unit", "minutes")
    units: dict[str, str] = {}
    if "duration_unit" not in settings.values and on_clock and not settings.is_exact:
        groups = defaultdict(list)
        for found in bare:
            name = found[1].field
            groups[next((g for g in (_AT_STOPS, _OF_ROUTES) if name in g), (name,))].append(found)
        for names, group in groups.items():
            if names != _AT_STOPS and "time_unit" not in settings.values:
                _refuse_hours(group, findings)
            elif names == _AT_STOPS or names[0] in _SHORT:
                units |= dict.fromkeys(names, _unit_at_stops(group, general, findings))
    for record, column, length in lengths:
        unit = units.get(column.field, general)
        scale = column.scale if column.unit else TIME_UNITS[unit]
        if length.form == "date" or length.half:
            record.spoilt.add(column.field)
            findings.fault(
                record.place(column.field), f"{shown(length.text)} is no length of time."
            )
            continue
        days = (length.day or 1) - 1
        is_bare = length.form == "number"
        minutes = length.value * scale if is_bare else length.value + days * settings.workday
        if column.field == "break_duration":
            record.values.setdefault(column.field, {})[column.key] = minutes
        else:
            record.values[column.field] = minutes


def _unit_at_stops(bare: Sequence[_Length], stated: str, findings: Findings) -> str:
    """`time_unit` is often set for the windows or the matrix alone."""
    values = [length.value for *_, length in bare]
    record, column, _ = bare[0]
    place, typical = record.table.place(column), median(values)
    too_long = stated == "hours" and typical >= _HOURS_TOO_MANY_FOR_A_STOP
    too_short = stated == "seconds" and max(values) <= 60 and typical < _SECONDS_TOO_FEW_FOR_A_STOP
    if too_long or too_short:
        text = (
            f"is read as minutes, since {typical:g} {stated} is unlikely for a stop or a loading."
        )
        findings.warn(place, text, _unit(stated))
        return "minutes"
    minutes = typical * TIME_UNITS[stated]
    if minutes >= 120 or minutes < 1:
        likely = "minutes" if stated != "minutes" else "seconds" if minutes >= 120 else "hours"
        findings.warn(place, f"a typical value is read as {typical:g} {stated}.", _unit(likely))
    return stated


def _refuse_hours(limits: Sequence[_Length], findings: Findings) -> None:
    record, column, length = limits[0]
    if max(one.value for *_, one in limits) <= _LARGEST_IN_HOURS.get(column.field, 24):
        findings.fault(
            record.at(column),
            f"{shown(length.text)} could be hours or minutes.",
            record.table.choice(column, f"{column.field} (h)", "hours"),
            record.table.choice(column, f"{column.field} (min)", "minutes"),
        )


def _unit(name: str) -> Choice:
    return choose("duration_unit", name, f"if they are {name}")
