"""Reads a table's cells into records."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from routeyard_core.formats.tables.cells import texts
from routeyard_core.formats.tables.cells.clock import TIME_UNITS, Moment, Span, Times, is_clock
from routeyard_core.formats.tables.cells.days import Dates, is_date
from routeyard_core.formats.tables.cells.directions import read_direction
from routeyard_core.formats.tables.cells.numbers import Numbers
from routeyard_core.formats.tables.cells.pauses import exact_pauses, split_breaks, split_rest
from routeyard_core.formats.tables.cells.points import read_degrees, read_point
from routeyard_core.formats.tables.cells.priorities import read_priority
from routeyard_core.formats.tables.cells.texts import folded, is_no_road, shown
from routeyard_core.formats.tables.columns.content import load_unit_in
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.meaning import Column
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.columns.vocabulary import DISTANCE_UNITS, FIELDS, LOAD_UNITS
from routeyard_core.formats.tables.findings import DoubtError, Findings
from routeyard_core.formats.tables.grid import Cell, Row, some
from routeyard_core.formats.tables.rows.records import EVERY_SKILL, Record, Written
from routeyard_core.formats.tables.rows.selection import data_rows
from routeyard_core.formats.tables.settings import Settings

_NUMERIC = ("whole", "number", "load", "degrees", "distance", "speed", "time", "duration", "rate")
_SPANS = {"window": "windows", "break": "breaks", "shift": "shift", "origin": "origin_windows"}
_LEGS = ("distances", "durations")
_LIMITS = ("capacity", "max_distance", "max_duration", "max_trips", "max_stops")
_BLANK_MEANS = {
    **dict.fromkeys(("demand", "service_time", "fixed_cost"), "0"),
    **dict.fromkeys(_LIMITS, "no limit"),
    "distance_cost": "1",
}
_MOST_FAULTS_OF_A_COLUMN = 3

_Rows = Sequence[tuple[Row, Record]]


class _Breaks(NamedTuple):
    """The spans of each break in a cell, and its length if the cell has that too."""

    found: list[tuple[list[Span], Moment | None]]


class _Rest(NamedTuple):
    rest_duration: Moment | None
    rest_after: Moment | None


@dataclass
class Reader:
    """What reading any table needs."""

    settings: Settings
    dates: Dates
    findings: Findings

    def records(self, table: Table) -> list[Record]:
        """The rows of a table."""
        rows = [(row, Record(table, row.number)) for row in data_rows(table, self.findings)]
        readings = FIELDS[table.kind]
        numeric = [c for c in table.columns if readings[c.field].reading in _NUMERIC]
        cells = (column.cell(row) for row, _ in rows for column in numeric)
        numbers = Numbers.of(cells, table.grid.separator, self.settings.values.get("decimal"))
        if numbers.decimal_marks == ",":
            self.findings.note(table.grid.place, "numbers have a decimal comma.")
        for column in table.columns:
            self._read_column(table, column, numbers, rows)
        if "info" in readings:
            _keep_texts(table, rows)
        for _, record in rows:
            _join_ends(record)
        return [record for _, record in rows]

    def leg_reader(self, numbers: Numbers, leg: Column) -> Callable[[Cell], float]:
        """Reads distances as km, or durations as minutes, and no road as infinity.

        The header's unit beats that of the settings.
        """
        given, times = self.settings.values, self._times(numbers)
        if leg.field != "duration":
            scale = leg.scale if leg.unit else DISTANCE_UNITS[given.get("distance_unit", "km")]
            return lambda cell: (
                math.inf if is_no_road(cell) else numbers.read(_without_unit(cell, leg)) * scale
            )
        unit = given.get("travel_time_unit") or given.get("time_unit", "minutes")
        scale = leg.scale if leg.unit else TIME_UNITS[unit]

        def duration(cell: Cell) -> float:
            if is_no_road(cell):
                return math.inf
            if (length := times.read_duration(cell)) is None or length.form == "date":
                raise ValueError(f"{shown(cell)} is no length of time.")
            return length.value * (scale if length.form == "number" else 1)

        return duration

    def _times(self, numbers: Numbers) -> Times:
        given = self.settings.values
        return Times(self.dates, numbers, given, given.get("time_zone"))

    def _read_column(self, table: Table, column: Column, numbers: Numbers, rows: _Rows) -> None:
        read = self._cell_reader(table, column, numbers)
        blank = [row.number for row, _ in rows if column.cell(row) is None]
        reading = FIELDS[table.kind][column.field].reading
        ticks = {folded(column.cell(row)) for row, _ in rows} if reading == "flag" else set()
        ticked = bool(ticks - {"none"}) and ticks <= {"none", "x", "✓", "✔"}
        failed = []
        for row, record in rows:
            if (cell := column.cell(row)) is None and not ticked:
                continue
            if (
                FIELDS[table.kind][column.field].tentative
                and reading != "name"
                and texts.is_void(cell)
            ):
                continue
            try:
                _store(record, column, False if cell is None else read(cell))
            except ValueError as error:
                record.spoilt.add(column.field)
                failed.append((record.at(column), error))
        if len(failed) == len(rows) - len(blank) > _MOST_FAULTS_OF_A_COLUMN and not column.source:
            (place, refusal), *others = failed
            self.findings.refuse(place, refusal)
            if not isinstance(refusal, DoubtError):
                cause = f"its other {len(others):,} cells cannot be read as {column.slot} either."
                self.findings.fault(table.place(column), cause, table.as_info(column))
        else:
            for place, refusal in failed:
                self.findings.refuse(place, refusal)
        meaning = {**_BLANK_MEANS, "required": "no" if ticked else "yes"}.get(column.slot)
        by_product = any(other.field == column.field and other.key for other in table.columns)
        if (
            blank
            and meaning
            and (len(blank) < len(rows) or column.slot == "demand")
            and not by_product
            and not table.has("product")
        ):
            place = f"{table.grid.place}, {shown(column.header)}"
            self.findings.note(place, f"blank in row {some(blank)}, which means {meaning}.")

    def _cell_reader(self, table: Table, column: Column, numbers: Numbers) -> Callable[[Cell], Any]:
        reading, times = FIELDS[table.kind][column.field].reading, self._times(numbers)
        if table.kind in _LEGS and reading != "name":
            kind = table.kind.removesuffix("s") if column.field == "value" else column.field
            return self.leg_reader(numbers, replace(column, field=kind))

        def number(cell: Cell) -> float:
            own = LOAD_UNITS.get(load_unit_in(cell)) if column.unit in LOAD_UNITS else None
            if own and own[0] == LOAD_UNITS[column.unit][0]:  # Such as "1.2 t" among kg.
                amount = numbers.read(re.sub(r" ?[^\W\d]\w*\.?$", "", folded(cell)))
                return amount * (own[1] / LOAD_UNITS[column.unit][1]) * column.scale
            return numbers.read(_without_unit(cell, column)) * column.scale

        def demand(cell: Cell) -> Any:
            named = isinstance(cell, str) and re.search(r"^\{|[^\d\s][\w\s]*[:=]", cell)
            return numbers.read_named(cell) if named else number(cell)

        def point(cell: Cell) -> dict[str, float]:
            spoken = [term for term in terms(column.header) if term in ("lat", "lon")]
            axes = ("lon", "lat") if spoken == ["lon", "lat"] else ("lat", "lon")
            prefix = column.field.removesuffix("point")
            return dict(zip((prefix + axis for axis in axes), read_point(cell), strict=True))

        def split(cell: Cell) -> bool | float:
            return texts.read_flag(cell) if texts.is_flag(cell) else numbers.read(cell)

        def rate(cell: Cell) -> float:
            return numbers.read(_without_rate(cell, column)) * column.scale

        def pauses(cell: Cell) -> Any:
            if (exact := exact_pauses(cell)) is not None:
                return exact
            if reading == "rest":
                return _Rest(*map(times.read_duration, split_rest(cell)))
            both = split_breaks(cell)
            found = [(spans(when), times.read_duration(length)) for when, length in both]
            return _Breaks(found or [(times.read_spans(cell), None)])

        def spans(text: str) -> list[Span]:
            return [Span(times.read(text), None)] if is_clock(text) else times.read_spans(text)

        def time(cell: Cell) -> Moment | None:
            moment = times.read(cell)
            return replace(moment, form="clock") if moment and at_midnight(cell) else moment

        def at_midnight(cell: Cell) -> bool:
            """A workbook has one type for a date and for its first moment."""
            return not isinstance(cell, str) and is_date(cell) and has_times

        has_times = reading == "time" and any(
            table.share(other, is_date) < 1
            for other in table.columns
            if FIELDS[table.kind][other.field].reading == "time"
        )
        readers: dict[str, Callable[[Cell], Any]] = {
            "name": texts.read_name,
            "names": texts.read_names,
            "end": lambda cell: None if folded(cell) in texts.NOTHING else texts.read_name(cell),
            "flag": texts.read_flag,
            "numbers": numbers.read_list,
            "amounts": number if column.key else numbers.read_named,
            "degrees": read_degrees,
            "point": point,
            "priority": lambda cell: read_priority(cell, numbers),
            "text": _read_exactly if column.key else _read_labelled,
            "days": lru_cache(typed=True)(self.dates.read_days),
            "time": lru_cache(typed=True)(time),
            "duration": lru_cache(typed=True)(times.read_duration),
            "spans": lru_cache(typed=True)(times.read_spans),
            "patterns": self.dates.read_patterns,
            "direction": lru_cache(typed=True)(read_direction),
            "skills": texts.read_flag if column.key else texts.read_names,
            "split": split,
            "rate": rate,
            "pauses": pauses,
            "rest": pauses,
        }
        return demand if column.slot in ("demand", "pickup") else readers.get(reading, number)


def _without_unit(cell: Cell, column: Column) -> Cell:
    """A number without the unit of its header, or the sign of a currency."""
    if not isinstance(cell, str):
        return cell
    if column.unit:
        return re.sub(rf" ?{column.unit.replace(' ', '.?')}$", "", folded(cell))
    return cell.strip("€$£ \xa0") if column.field.endswith(("cost", "prize")) else cell


def _without_rate(cell: Cell, column: Column) -> Cell:
    """Such as `€ 25/h` under a header that says "per hour"."""
    if not isinstance(cell, str):
        return cell
    per = r" ?(/|per) ?(h|hr|hour)$" if column.scale == 1 / 60 else r" ?(/|per) ?min(ute)?$"
    return re.sub(per, "", folded(cell)).strip("€$£ ")


def _read_exactly(cell: Cell) -> str:
    exact = texts.json_in(cell, '"')
    return exact if isinstance(exact, str) else texts.read_text(cell)


def _read_labelled(cell: Cell) -> dict[str, Any]:
    if not isinstance(labelled := texts.json_in(cell, "{"), dict):
        raise ValueError(f'{shown(cell)} should be JSON, such as {{"Phone": "555 0100"}}.')
    return labelled


def _keep_texts(table: Table, rows: _Rows) -> None:
    """The columns that are not planned with become `info`, under their headers."""
    uses = Counter[str]()
    for column in sorted(table.spare, key=lambda column: column.index):
        label = " ".join(column.header.split())
        uses[label] += 1
        label += f" ({uses[label]})" * (uses[label] > 1)
        for row, record in rows:
            if (cell := column.cell(row)) is not None:
                record.values.setdefault("info", {})[label] = texts.read_text(cell)


def _store(record: Record, column: Column, value: Any) -> None:
    values, name = record.values, column.field
    reading = FIELDS[record.table.kind][name].reading
    if reading == "days":
        values[name] = list(value)
    elif isinstance(value, _Breaks | _Rest):
        _store_pauses(record, column, value)
    elif reading == "skills":
        listed = [column.key] * value if column.key else [EVERY_SKILL] if value is None else value
        values[name] = [*values.get(name, ()), *listed]
    elif reading in ("pauses", "rest"):
        values[name] = value
    elif reading == "spans":
        record.times += (Written(name, span, column) for span in value)
    elif reading == "duration" and record.table.kind not in _LEGS:
        record.durations += [(column, value)] if value else []
    elif reading == "time":
        if value and name == "release":
            record.times.append(Written(name, Span(value, None, in_one_cell=False), column))
        elif value:
            values.setdefault(name, {})[column.key] = (column, value)
    elif reading == "point":
        values |= value
    elif column.key or name in ("dimensions", "pickup_dimensions", "info"):
        if not isinstance(values.setdefault(name, {}), dict):
            raise ValueError(f"the row has a plain {name} too. Give one or the other.")
        values[name] |= value if isinstance(value, dict) else {column.key: value}
    elif name in values:
        raise ValueError(f"the row has a {name} by product too. Give one or the other.")
    else:
        values[name] = value


def _store_pauses(record: Record, column: Column, pauses: _Breaks | _Rest) -> None:
    """As if each part had a column of its own."""
    if isinstance(pauses, _Rest):
        parts = pauses._asdict().items()
        record.durations += ((replace(column, field=f), length) for f, length in parts if length)
        return
    for number, (spans, length) in enumerate(pauses.found):
        own = replace(column, key=f"{column.key}.{number}") if length else column
        record.times += (Written("breaks", span, own) for span in spans)
        record.durations += [(replace(own, field="break_duration"), length)] if length else []


def _join_ends(record: Record) -> None:
    """Makes spans of the columns that give their two ends."""
    for stem, target in _SPANS.items():
        starts, ends = (record.values.pop(f"{stem}_{end}", {}) for end in ("start", "end"))
        if record.spoilt & {f"{stem}_start", f"{stem}_end"}:
            continue
        for key in sorted(starts | ends):
            opening, start = starts.get(key, (None, None))
            closing, end = ends.get(key, (opening, None))
            span = Span(start, end, in_one_cell=False)
            record.times.append(Written(target, span, closing, opening))
