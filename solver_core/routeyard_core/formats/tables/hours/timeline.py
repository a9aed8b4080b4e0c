"""Turns the rows' times of day into windows, breaks, shifts and releases."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from routeyard_core.formats.tables.cells.clock import Moment, Span
from routeyard_core.formats.tables.cells.days import Dates
from routeyard_core.formats.tables.cells.texts import shown
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.meaning import Column
from routeyard_core.formats.tables.findings import Findings, choose
from routeyard_core.formats.tables.hours.conventions import (
    SCALES,
    Evidence,
    StyleDoubtError,
    in_style,
    infer_style,
    is_small,
    style_of_hours,
)
from routeyard_core.formats.tables.hours.spans import Placer, is_on_12_hours
from routeyard_core.formats.tables.rows.records import Record, Written
from routeyard_core.formats.tables.settings import Settings
from routeyard_core.model.times import DEFAULT_WORKDAY

_STYLE_OF_SCALE = {scale: style for style, scale in SCALES.items()}
_HOW = {"hours": "hours", "h.mm": "hours and minutes", "hhmm": "hours and minutes"}


@dataclass
class _Numbers:
    """The bare numbers that share a style: those of one table with one unit in their headers."""

    found: list[tuple[Record, Column, Moment]] = field(default_factory=list)
    in_one_cell: bool = True
    closes: bool = False


def has_clock_times(records: Sequence[Record]) -> bool:
    return any(moment.form in ("clock", "date") for _, _, moment in _moments(records))


def place_times(
    records: Mapping[str, list[Record]],
    settings: Settings,
    dates: Dates,
    on_clock: bool,
    findings: Findings,
) -> bool:
    """Fills in the rows' times. Returns whether any turned out to be on a clock."""
    rows = [record for listed in records.values() for record in listed]
    _check_zones(rows, settings, findings)
    styles = _styles(rows, settings, on_clock, findings)
    for listed in records.values():
        clocked = {column for _, column, moment in _moments(listed) if moment.form == "clock"}
        spans = []
        for record in listed:
            for written in record.times:
                try:
                    span = _in_minutes(record, written, styles, clocked, settings)
                except ValueError as error:
                    findings.refuse(record.at(written.opening or written.column), error)
                else:
                    spans += [(record, written, span)] if span else []
        has_halves = any(is_on_12_hours(span) for *_, span in spans)
        has_full = any(end and end.is_full for *_, span in spans for end in (span.start, span.end))
        placer = Placer(dates.workday, settings.values.get("small_hours"), has_halves, has_full)
        for record, written, span in spans:
            try:
                _store(record, written, span, placer, dates)
            except ValueError as error:
                findings.refuse(record.at(written.column), error)
        for remark, choices in placer.remarks.items():
            if choices:
                findings.warn(listed[0].table.grid.place, remark, *choices)
            else:
                findings.note(listed[0].table.grid.place, remark)
        for record in listed:
            _settle_dates(record, dates, findings)
            _settle_origin_day(record, dates, findings)
    return has_clock_times(rows) or bool({*styles.values()} & _HOW.keys())


def _moments(records: Sequence[Record]) -> Iterator[tuple[Record, Column, Moment]]:
    for record in records:
        for written in record.times:
            yield from ((record, column, moment) for column, moment in written.ends())


def _group(record: Record, column: Column) -> tuple[str, str]:
    """A table, or the flag that stands in for a column, and the style that the header states."""
    stated = _STYLE_OF_SCALE[column.scale] if column.unit else ""
    return column.source or record.table.grid.place, stated


def _styles(
    records: Sequence[Record], settings: Settings, on_clock: bool, findings: Findings
) -> dict[tuple[str, str], str]:
    """The style of each group of numbers. A group that is in doubt has none."""
    groups: dict[tuple[str, str], _Numbers] = defaultdict(_Numbers)
    for record in records:
        for written in record.times:
            for column, moment in written.ends():
                if moment.form == "number" and moment.value > 0:
                    group = groups[_group(record, column)]
                    group.found.append((record, column, moment))
                    group.in_one_cell &= written.span.in_one_cell
                    group.closes |= written.span.end is not None
    styles: dict[tuple[str, str], str] = {}
    has_clocks = has_clock_times(records)
    # Tables in doubt are judged last, by what the others showed. Small numbers come last of all.
    waiting = sorted(groups, key=lambda key: all(is_small(m) for *_, m in groups[key].found))
    for is_last_try in (False, True):
        for key in [key for key in waiting if key not in styles]:
            group = groups[key]
            evidence = Evidence(
                on_clock and (group.closes or has_clocks),
                group.in_one_cell,
                frozenset(styles.values()),
            )
            try:
                styles[key] = _style(key, group, settings, evidence, findings)
            except StyleDoubtError as error:
                if is_last_try:
                    record, column, _ = next(f for f in group.found if f[2] is error.example)
                    findings.refuse(record.at(column), error)
    return styles


def _style(
    key: tuple[str, str],
    group: _Numbers,
    settings: Settings,
    evidence: Evidence,
    findings: Findings,
) -> str:
    (place, in_header), given = key, settings.values
    numbers, column = [moment for *_, moment in group.found], group.found[0][1]
    chosen = given.get("time_of_day")
    stated = in_header or (None if column.source else chosen or given.get("time_unit"))
    if stated == "hours":
        return chosen if chosen in _HOW else style_of_hours(numbers)
    if stated or settings.workday != DEFAULT_WORKDAY:
        return stated or "minutes"
    try:
        style = "hhmm" if "hhmm" in terms(column.header) else infer_style(numbers, evidence)
    except StyleDoubtError:
        if chosen is None:
            raise
        style = chosen
    example = shown(numbers[0].text)
    if style in _HOW and (evidence.on_clock or column.source):
        findings.note(place, f"a time such as {example} is read as {_HOW[style]}.")
    elif style in _HOW:
        choice = choose("time_of_day", "minutes", "to take the numbers as they stand")
        findings.warn(place, f"a time such as {example} is read as {_HOW[style]}.", choice)
    elif group.closes and all(5 <= number.value <= 24 for number in numbers):
        choice = choose("time_of_day", "hours", "if they are hours")
        findings.warn(place, f"a time such as {example} is taken as it stands.", choice)
    return style


def _in_minutes(
    record: Record,
    written: Written,
    styles: Mapping[tuple[str, str], str],
    clocked: set[Column],
    settings: Settings,
) -> Span | None:
    """The span without bare numbers, or None if their style is in doubt."""
    ends: list[Moment | None] = []
    span = written.span
    columns = (written.opening or written.column, written.column)
    for column, moment, other in zip(columns, span[:2], span[1::-1], strict=True):
        assert isinstance(moment, Moment | None) and isinstance(other, Moment | None)
        if moment is None or moment.form != "number":
            ends.append(moment)
            continue
        style = styles.get(_group(record, column), "minutes" if moment.value <= 0 else None)
        if style is None:
            return None
        is_stated = bool(column.unit or {"time_unit", "time_of_day"} & settings.values.keys())
        beside_clock = span.in_one_cell and other is not None and other.form == "clock"
        among_clocks = column in clocked and not is_stated
        if is_small(moment) and style not in _HOW and (beside_clock or among_clocks):
            style = style_of_hours([moment])
        ends.append(in_style(moment, style, is_stated=is_stated and not beside_clock))
    return span._replace(start=ends[0], end=ends[1])


def _store(record: Record, written: Written, span: Span, placer: Placer, dates: Dates) -> None:
    values, target, workday = record.values, written.target, dates.workday
    is_bare = all(moment.form == "number" for _, moment in written.ends())
    start, end = placer.place(span, is_bare=is_bare)
    if target == "release":
        values[target] = start
        return
    if target == "breaks" and record.table.kind == "vehicles":
        if span.days:
            raise ValueError(
                "a driver's break holds on each of the vehicle's days. Name none here."
            )
        values.setdefault("break_spans", {}).setdefault(written.column.key, []).append((start, end))
        return
    if start is None or end is None:
        if target == "breaks":
            raise ValueError("a break needs both its ends.")
        placer.remarks[
            "a span with no start is any time before its end."
            if start is None
            else "a span with no end lasts to the end of the last day."
        ] = ()
    on_own_day = "days" in values or "patterns" in values or target == "shift"
    if start is None:
        assert end is not None
        start = max(0.0, -(-end // workday) - 1) * workday if on_own_day else 0.0
    if end is None:
        end = max(start // workday + 1, 1 if on_own_day else dates.last_day) * workday
    if target != "shift":
        offsets = [(day - 1) * workday for day in span.days or (1,)]
        values.setdefault(target, []).extend((start + o, end + o) for o in offsets)
    elif "shift" in values:
        raise ValueError("a vehicle has only one shift a day.")
    else:
        values["shift"] = (start, end)
        if span.days and values.setdefault("days", list(span.days)) != list(span.days):
            raise ValueError("names other days than the row does. Give them in one place only.")


def _settle_dates(record: Record, dates: Dates, findings: Findings) -> None:
    """Times with a date of their own must not be repeated on the row's days as well."""
    values = record.values
    spans = [*values.get("windows", ()), *filter(None, [values.get("shift")])]
    named = [w.span.start or w.span.end for w in record.times if w.target in ("windows", "shift")]
    by_weekday = any(written.span.days and written.target == "windows" for written in record.times)
    is_dated = dates.first_date and any(moment and moment.day for moment in named)
    if "patterns" in values and (is_dated or by_weekday):
        cause = "the row's times name days too. Give the days in one place only."
        findings.fault(record.place("patterns"), cause)
    if "days" not in values or not spans or not (is_dated or by_weekday):
        return
    kept = [span for span in spans if int(span[0] // dates.workday) + 1 in values["days"]]
    if not kept or (len(values["days"]) > 1 and not by_weekday):
        cause = "the row's times have a date of their own. Give the date in one place only."
        findings.fault(record.place("days"), cause)
    elif "windows" in values and (values["days"] != [1] or by_weekday):
        values["windows"] = kept
        del values["days"]
    elif "shift" in values:
        values["shift"] = tuple(time - (values["days"][0] - 1) * dates.workday for time in kept[0])


def _settle_origin_day(record: Record, dates: Dates, findings: Findings) -> None:
    """The hours of a collection that name no day are on the day of its delivery."""
    values, workday = record.values, dates.workday
    if not (windows := values.get("origin_windows")):
        return

    def names_a_day(target: str) -> bool:
        return any(written.names_a_day for written in record.times if written.target == target)

    days = values.get("days") or values.get("patterns")
    moves = [0.0]
    if not days and names_a_day("windows") and not names_a_day("origin_windows"):
        last = {max(closes - 1e-6, 0) // workday for _, closes in values.get("windows", ())}
        moves = [day * workday for day in sorted(last)] or moves
    elif days and names_a_day("origin_windows"):
        offset = (days[0] - 1) * workday if len(days) == 1 and "days" in values else math.inf
        if min(opens for opens, _ in windows) < offset:
            cause = "names a day, and so does the row. Give the delivery's hours their own date."
            findings.fault(record.place("origin_windows"), cause)
            return
        moves = [-offset]
    values["origin_windows"] = [(a + move, b + move) for move in moves for a, b in windows]


def _check_zones(records: Sequence[Record], settings: Settings, findings: Findings) -> None:
    """A time with a zone counts as written, unless the problem's times are in several zones."""
    clocks = [found for found in _moments(records) if found[2].form == "clock"]
    zoned = [found for found in clocks if found[2].offset is not None]
    if not zoned or "time_zone" in settings.values:
        return
    offsets: dict[int | None, int | None] = {}
    odd = next((f for f in zoned if offsets.setdefault(f[2].day, f[2].offset) != f[2].offset), None)
    record, column, moment = odd or zoned[0]
    in_utc = all(found[2].offset == 0 for found in zoned)
    local = choose("time_zone", "Europe/Paris", "or your own zone, to convert to it")
    local = local._replace(is_guess=False)
    if odd:
        cause = f"{shown(moment.text)} is in another time zone than other times of its day."
        findings.fault(record.at(column), cause, local)
    elif in_utc and len(zoned) < len(clocks):
        cause = f"{shown(moment.text)} is in UTC, and other times have no zone."
        findings.fault(
            record.at(column), cause, local, choose("time_zone", "UTC", "if all are UTC")
        )
    elif in_utc:
        findings.warn(
            record.table.grid.place, "times are in UTC, and so will the plan's be.", local
        )
    else:
        findings.note(record.table.grid.place, "times with a zone are read as local times.")
