"""Refuses the spare columns that look as if they limit the plan. The others become `info`."""

import difflib
import re
from collections.abc import Mapping

from routeyard_core.formats.tables.cells.clock import is_clock, is_span
from routeyard_core.formats.tables.cells.days import is_date, is_days
from routeyard_core.formats.tables.cells.texts import folded, is_flag, is_no, plain, shown, words
from routeyard_core.formats.tables.columns.content import is_quantity, load_unit_in
from routeyard_core.formats.tables.columns.lexicon import is_term, terms
from routeyard_core.formats.tables.columns.meaning import (
    LOAD_FIELDS,
    LONGEST_HEADER,
    MAPPED,
    Column,
    before_brackets,
    split_unit,
)
from routeyard_core.formats.tables.columns.pickups import has_origins, screen_pickups
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.columns.vocabulary import FIELDS, LOAD_UNITS
from routeyard_core.formats.tables.findings import Choice, Findings
from routeyard_core.formats.tables.grid import some

_NEVER_A_LIMIT = {"record", "note", "status", "cost", "fuel"}
_DESCRIPTIVE = {"address", "phone", "money", "id", "code", "estimate"}
_LIMITING = {"weight", "volume", "capacity", "kg", "window", "end", "start", "service"}
_LOAD = {"demand", "quantity", "weight", "volume", "capacity", "stock", *LOAD_UNITS} - {"g", "l"}
_TIME = {"time", "window", "shift", "break", "duration", "service", "start", "end", "h", "min"}
_STEMS = re.compile("gewicht|weight|kapazit|capacit|menge|volum|zeit|tijd|dauer")
_CANCELLED = re.compile("cancel|annul|anulad|storn")
_OFF_THE_ROAD = re.compile("maint|repair|inactiv|unavail|out of|manten|manuten|wartung|onderhoud")
_HOURS = re.compile(r"([6-9]|1\d) ?- ?(1\d|2[0-2])")
_WEEKDAY = re.compile("[a-z]{3}")
_MOSTLY = 0.5


def screen(table: Table, findings: Findings) -> None:
    """Faults each spare column that may hold a load, a time, a count, a limit or pickups."""
    for column in table.spare:
        if column.rank == MAPPED or not (cells := table.cells(column)):
            continue
        if table.kind == "orders" and screen_pickups(table, column, findings):
            continue
        _warn_of_status(table, column, findings)
        if near := _near_miss(table, column):
            cause = f'is not a known column. Did you mean "{near}"?'
            choice = table.choice(column, near, "if so")
            findings.fault(table.place(column), cause, choice, table.as_info(column))
        elif suspicion := _suspicion(table, column):
            what, choices = suspicion
            cause = f"looks like {what}, such as {shown(cells[0])}, but was not understood."
            findings.fault(table.place(column), cause, *choices, table.as_info(column, not choices))


def require_loads(tables: Mapping[str, Table], findings: Findings) -> None:
    """A load with no limit, or the reverse, most likely hides in a column of numbers."""
    lacking = [
        kind
        for kind, field in LOAD_FIELDS.items()
        if not any(map(tables[kind].has, (field, "dimensions", "pickup", "pickup_dimensions")))
    ]
    unknown = {kind: _unknown_numbers(tables[kind]) for kind in lacking}
    for kind in lacking if all(unknown.values()) else ():
        table, field = tables[kind], LOAD_FIELDS[kind]
        findings.fault(
            table.grid.at(table.header.number),
            f"no column was understood as {field}, but "
            f"{some([shown(column.header) for column in unknown[kind]])} may be it.",
            *(table.choice(column, field, "if this is it") for column in unknown[kind][:5]),
            *(table.as_info(column) for column in unknown[kind][:5]),
        )


def _unknown_numbers(table: Table) -> list[Column]:
    return [
        column
        for column in table.spare
        if column.rank != MAPPED
        and not any(map(is_term, terms(column.header)))
        and table.share(column, is_quantity) > _MOSTLY
        and not _suspicion(table, column)
        and not re.match("unnamed|index", folded(column.header))
    ]


def _warn_of_status(table: Table, column: Column, findings: Findings) -> None:
    if "status" not in terms(column.header):
        return
    pattern, what = (_CANCELLED, "cancelled") if table.kind == "orders" else (_OFF_THE_ROAD, "idle")
    if rows := table.rows_where(column, lambda cell: pattern.search(plain(cell))):
        text = f"row {some(rows)} looks {what}, but every row is planned with. Remove such rows."
        findings.warn(table.place(column), text)


def _near_miss(table: Table, column: Column) -> str:
    """The field whose name a header misspells, or follows with a unit that we do not know."""
    fields = FIELDS[table.kind]
    spelt = "_".join(split_unit(words(column.header[:LONGEST_HEADER]))[0])
    stem = before_brackets(table.kind, column.header)
    if stem and fields[stem.field].tentative and not table.share(column, is_quantity):
        return ""
    if stem and fields[stem.field].reading not in ("name", "text") and not column.field:
        return stem.field
    names = [
        name
        for name, field in fields.items()
        if len(name) > 5 and name != spelt and field.by_name
        if "_" in name or not field.tentative  # "Origins" is no slip of the pen.
    ]
    near = difflib.get_close_matches(spelt, names, n=1, cutoff=0.88)
    return near[0] if near and not column.field else ""


def _is_descriptive(table: Table, spoken: set[str]) -> bool:
    """Whether a header tells of the past, of money or of the like, and so of no limit."""
    if spoken & _NEVER_A_LIMIT or ("speed" in spoken and table.has("speed")):
        return True
    if table.kind == "orders" and spoken & {"travel", "driving"}:
        return True
    if "order" in spoken and spoken <= {"order", "time", "day", "h"}:
        return True
    return bool(spoken & _DESCRIPTIVE) and ("per" in spoken or not spoken & _LIMITING)


def _may_be_service_time(table: Table, column: Column, spoken: set[str]) -> bool:
    """An estimated length of time may be that of the stop, or a forecast that limits nothing."""
    if table.kind != "orders" or table.has("service_time") or "estimate" not in spoken:
        return False
    if _is_descriptive(table, spoken - {"estimate"}) or spoken & {"arrival", "departure"}:
        return False
    is_length = spoken & {"time", "duration", "min", "h"} and "eta" not in words(column.header)
    return bool(is_length) and table.share(column, is_quantity) > _MOSTLY


def _suspicion(table: Table, column: Column) -> tuple[str, list[Choice]] | None:
    """What a column looks like, and the fields that it may be."""
    spoken, kind = set(terms(column.header)), table.kind

    def offer(*meanings: tuple[str, str]) -> list[Choice]:
        known = ((field, text) for field, text in meanings if field.split()[0] in FIELDS[kind])
        return [table.choice(column, field, text) for field, text in known]

    if _may_be_service_time(table, column, spoken):
        return "a time", offer(("service_time", "the minutes at the stop"))
    if _is_descriptive(table, spoken):
        return None
    spans = table.share(column, lambda cell: is_span(cell, on_clock=not spoken & _TIME))
    if spans > _MOSTLY or table.share(column, lambda cell: _HOURS.fullmatch(folded(cell))) == 1:
        return "hours", offer(("windows", "when it is open"), ("shift", "the working hours"))
    if table.share(column, is_clock) > _MOSTLY:
        ends = [("window_end", "the latest time"), ("window_start", "the earliest time")]
        ends += [("shift_end", "the latest return"), ("shift_start", "the earliest departure")]
        return "a time of day", offer(*(ends[::-1] if "start" in spoken else ends))
    if table.share(column, is_date) > _MOSTLY:
        is_due = kind == "orders" and spoken & {"delivery", "end", "start", "available"}
        return ("a day of delivery", offer(("days", "the day to deliver on"))) if is_due else None
    if table.share(column, lambda cell: _WEEKDAY.match(plain(cell)) and is_days(cell)) == 1:
        return "days", offer(("days", "the days on which it is open"))
    if "frequency" in spoken or {"stop", "per"} <= spoken:
        visits = offer(("visits", "how many of its days get a visit"))
        return None if set(table.numbers(column)) == {1} else ("a limit", visits)
    if "skill" in spoken or (kind == "orders" and spoken & {"required", "vehicle"}):
        is_asked = kind == "orders" and not all(map(is_no, table.cells(column)))
        is_ticked = table.share(column, is_flag) == 1
        skills = table.choice(
            column, f"skill: {column.header}" if is_ticked else "skills", "if vehicles have it too"
        )
        return (
            ("a limit on who may serve it", [skills._replace(is_guess=False)]) if is_asked else None
        )
    if table.share(column, is_quantity) <= _MOSTLY or all(map(is_no, table.cells(column))):
        return None
    stems = "".join(_STEMS.findall(plain(column.header)))
    if spoken & _TIME or re.search("zeit|tijd|dauer", stems):
        return "a time", offer(
            ("service_time", "the minutes at the stop"),
            *[("setup_time", "the minutes for each loading")] * (kind == "depots"),
            *[("origin_service_time", "the minutes at the origin")] * has_origins(table),
            *[("overtime_after (h)", "when overtime starts")] * ("overtime" in spoken),
            ("max_duration", "the longest route"),
            ("window_end", "the latest time"),
            ("window_start", "the earliest time"),
        )
    if (
        spoken & _LOAD
        or spoken == {"delivery"}
        or stems
        or table.share(column, load_unit_in) > _MOSTLY
    ):
        return "a load or a count", offer(
            ("demand", "the order's load"),
            *[("pickup", "what is collected at the stop")] * table.has("demand"),
            ("capacity", "the most that a trip carries"),
            ("count", "how many vehicles there are"),
            ("stock", "the most that all trips take"),
        )
    if spoken & {"max", "minimum"} or (kind == "vehicles" and spoken & {"lat", "lon", "number"}):
        return "a limit", offer(("speed", "the speed to plan with")) if "speed" in spoken else []
    return None
