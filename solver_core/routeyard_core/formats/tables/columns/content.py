"""Headers whose meaning depends on the cells below them."""

import re
from dataclasses import replace

from routeyard_core.formats.tables.cells.clock import is_any_time, is_clock, is_span
from routeyard_core.formats.tables.cells.days import is_date, is_days, is_patterns
from routeyard_core.formats.tables.cells.pauses import is_pause, is_rest
from routeyard_core.formats.tables.cells.points import is_point
from routeyard_core.formats.tables.cells.texts import folded, is_flag, is_no, json_in, shown, words
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.meaning import BY_TERMS, MAPPED, Column, with_unit
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.columns.vocabulary import FIELDS, LOAD_UNITS
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.grid import Cell

_QUANTITY = re.compile(r"[+-]?\d[\d.,' ]*?\s*([^\W\d]\w*)?\.?")
_NUMERIC = ("whole", "number", "load", "degrees", "distance", "speed", "duration", "rate")
_NAMING = ("number", "order", "customer", "stop")
_MOSTLY = 0.5
_LUNCH = re.compile("lunch|almuerzo|almoco|dejeuner|mittag")


def by_content(table: Table, findings: Findings) -> None:
    """Corrects the columns that their cells contradict, and sets aside those that fit nothing."""
    for column in list(table.columns):
        if column.rank == MAPPED:
            settled: Column | None = _with_unit_of_cells(table, column)
        elif not table.cells(column):
            settled = column if column.rank < BY_TERMS else None
        else:
            settled = _settled(table, column, findings)
        if settled is None:
            table.set_aside(column)
        else:
            table.columns[table.columns.index(column)] = settled
    _settle_order_date(table, findings)
    if table.kind == "vehicles":
        _set_lunch_apart(table)


def is_quantity(cell: Cell) -> bool:
    """Whether a cell is a number, perhaps with a unit."""
    return not isinstance(cell, bool) and bool(_QUANTITY.fullmatch(folded(cell)[:60]))


def load_unit_in(cell: Cell) -> str:
    """The unit in a cell such as `12 kg`, or nothing."""
    match = _QUANTITY.fullmatch(folded(cell)[:60]) if isinstance(cell, str) else None
    unit = " ".join(terms(match[1])) if match and match[1] else ""
    return unit if unit in LOAD_UNITS else ""


def _settled(table: Table, column: Column, findings: Findings) -> Column | None:
    reading, header = FIELDS[table.kind][column.field].reading, " ".join(words(column.header))
    is_placed = table.has("lat") or table.has("x")
    if column.slot == "info":
        return column if table.share(column, lambda cell: json_in(cell, "{") is not None) else None
    if column.field in ("point", "location") and table.share(column, is_point) > _MOSTLY:
        if not is_placed and "point" in FIELDS[table.kind]:
            return replace(column, field="point")
        return column if column.field == "location" else None
    if column.field == "point" or (
        column.field == "location" and is_placed and "end" in terms(column.header)
    ):
        return None
    if table.kind == "vehicles" and column.field in ("start", "end"):
        if (
            column.rank >= BY_TERMS
            and table.share(column, lambda c: is_flag(c) and not is_no(c)) == 1
        ):
            return None  # "Return to depot" says yes throughout.
        is_time = header in ("start", "end") and table.share(column, is_clock) == 1
        return replace(column, field=f"shift_{header}") if is_time else column
    if column.field.startswith("origin_") and reading in ("time", "spans", "point"):
        return _settled_collection(table, column)
    if table.kind == "vehicles" and column.field.startswith(("break", "rest")):
        return _settled_pause(table, column)
    if reading in ("time", "spans", "days"):
        return _settled_time(table, column, findings)
    if _is_tentative(table, column):
        return _with_unit_of_cells(table, column) if _is_plausible(table, column) else None
    if reading == "duration" and table.share(column, lambda c: is_span(c, on_clock=True)) > _MOSTLY:
        hours = "shift" if table.kind == "vehicles" else "windows"
        return replace(column, field=hours) if hours in FIELDS[table.kind] else column
    if column.rank >= BY_TERMS and not _is_plausible(table, column):
        return None
    if column.field == "demand" and _may_be_money(table, column):
        findings.fault(
            table.place(column),
            "could be a load or a sum of money.",
            table.as_info(column)._replace(reading="money"),
            table.choice(column, "demand", "a load"),
        )
    return _with_unit_of_cells(table, column)


def is_own_name(column: Column) -> bool:
    """Whether a header is the name of its field, or says in the settings what it is."""
    spoken = [word for word in words(column.header) if not word.isdigit()]
    return column.rank == MAPPED or spoken == words(column.field)


def _is_tentative(table: Table, column: Column) -> bool:
    """A name such as `max_lateness` has no other use, so its bad cells are faults."""
    is_certain = "_" in column.field and is_own_name(column)
    return FIELDS[table.kind][column.field].tentative and not is_certain


def _is_plausible(table: Table, column: Column) -> bool:
    reading = FIELDS[table.kind][column.field].reading
    if reading in ("flag", "split") or (reading == "skills" and column.key):
        return is_own_name(column) or table.share(column, is_flag) > _MOSTLY
    if reading == "skills":
        return is_own_name(column) or table.share(column, is_flag) < 1
    if reading == "patterns":  # A bare "Pattern" may be that of a cloth, or the code of one.
        return words(column.header) != ["pattern"] or bool(
            table.share(column, lambda cell: is_patterns(cell) and not is_quantity(cell))
        )
    if column.field == "pickup":
        return _is_pickup_load(table, column)
    if reading == "rate":
        return bool(table.share(column, lambda cell: re.search(r"\d", str(cell))))
    if reading == "degrees" and {"breite", "lange", "breedte", "lengte"} & {*words(column.header)}:
        return any(round(value, 2) != value for value in table.numbers(column))  # Or a size.
    if reading in _NUMERIC and column.field != "priority":
        return table.share(column, lambda cell: re.match(r"[+-]?[.,]?\d|pt\d", folded(cell))) > 0
    return True


def _is_pickup_load(table: Table, column: Column) -> bool:
    if not column.key and terms(column.header)[-1] in _NAMING:
        return False  # "Return number", unlike "Number of returns".
    if table.share(column, lambda c: is_clock(c) or is_span(c, on_clock=True) or is_date(c)):
        return False
    return table.share(column, lambda c: is_quantity(c) or re.search(r"[:=] ?\d", str(c))) > 0


def _may_be_money(table: Table, column: Column) -> bool:
    spoken = words(column.header)
    priced = table.share(column, lambda cell: re.search(r"[.,]\d\d$|[€$£₹]", str(cell)))
    return "amount" in spoken and not column.measure and len(spoken) > 1 and priced > 0


def _with_unit_of_cells(table: Table, column: Column) -> Column:
    """A column of `12 kg` is in kg, though its header does not say so."""
    is_load = FIELDS[table.kind][column.field].reading == "load" or column.field == "weight"
    if column.unit or column.key or not is_load or "unserved" in words(column.header):
        return column
    unit = next(filter(None, map(load_unit_in, table.cells(column))), "")
    load = replace(column, field="demand") if column.field == "weight" else column
    return with_unit(table.kind, load, unit) or column if unit else column


def _settled_collection(table: Table, column: Column) -> Column | None:
    """ "Collect from" may be a time, a position or the name of a place."""
    if is_own_name(column):
        return column
    if table.share(column, is_point) > _MOSTLY:
        return replace(column, field="origin_point")
    if column.field == "origin_point":
        return None
    if table.share(column, _is_range) > _MOSTLY:
        return replace(column, field="origin_windows")
    if table.share(column, lambda cell: is_clock(cell) or is_date(cell) or _is_number(cell)):
        return None if column.field == "origin_windows" else column
    if column.field == "origin_windows":
        return column if table.share(column, is_span) else None
    return replace(column, field="origin") if column.field == "origin_start" else None


def _settled_pause(table: Table, column: Column) -> Column | None:
    """A driver's "Lunch" may say when it is, how long it lasts, or both."""
    if not table.share(column, lambda c: re.search(r"\d|noon", folded(c)) and not is_no(c)):
        return None if _is_tentative(table, column) else column
    at_daytime = table.share(column, _is_daytime) > _MOSTLY
    if column.field == "rest_after":
        return replace(column, field="break_start") if at_daytime else column
    if column.field.startswith("rest"):
        is_whole = table.share(column, is_rest)
        return replace(column, field="rest" if is_whole else "rest_duration")
    if table.share(column, lambda cell: _is_range(cell) or is_pause(cell)):
        return replace(column, field="breaks")
    if column.field != "breaks":
        return column
    if table.share(column, is_rest):
        return replace(column, field="rest")
    return replace(column, field="break_start" if at_daytime else "break_duration")


def _set_lunch_apart(table: Table) -> None:
    """Beside the columns of another break, those that speak of lunch are a break of their own."""
    columns = [c for c in table.columns if c.field.startswith("break") and not c.key]
    if len({column.slot for column in columns}) < len(columns):
        for column in (c for c in columns if _LUNCH.search(" ".join(words(c.header)))):
            table.columns[table.columns.index(column)] = replace(column, key="lunch")


def _is_range(cell: Cell) -> bool:
    return is_span(cell) and bool(re.search(r"\d.*\d", str(cell)))


def _is_number(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[\d.,]+", folded(cell)))


def _is_daytime(cell: Cell) -> bool:
    """Unlike 0:45 or 4:30, which are more likely to be lengths of time."""
    late = re.search(r"(?<![\d:.,])(0?[7-9]|1\d|2[0-3]) ?[:hu]|[ap]\.?m|noon", folded(cell))
    return is_clock(cell) and bool(late)


def _settled_time(table: Table, column: Column, findings: Findings) -> Column | None:
    stem = "shift" if table.kind == "vehicles" else "window"
    whole, spoken = "shift" if table.kind == "vehicles" else "windows", terms(column.header)
    clocks, spans = table.share(column, is_clock), table.share(column, is_span)
    if column.field == "days":
        if words(column.header) == ["due", "date"] and table.share(column, _is_time) == 1:
            return replace(column, field=f"{stem}_end")
        if words(column.header) == ["due", "date"] and len(set(table.cells(column))) > 1:
            by_then = table.choice(column, "window_end", "for any time up to the end of that day")
            findings.warn(table.place(column), "is read as the day to deliver on.", by_then)
        if table.kind == "orders" and column.rank >= BY_TERMS and "stop" in spoken:
            return _settled_visit_days(table, column, findings)
        if clocks and table.kind == "orders":
            return None if _is_order_date(column) else _refuse_moment(table, column, findings)
        return column if column.rank < BY_TERMS or table.share(column, is_days) else None
    if column.field in (f"{stem}_start", f"{stem}_end"):
        if spoken == ["end"] and len(column.header) == 1 and not table.has(f"{stem}_start"):
            return None  # "A" is "to" only beside "De".
        if table.share(column, _is_range) > _MOSTLY and not clocks:
            return replace(column, field=whole)
        if "day" in spoken and "start" in spoken and table.share(column, _is_weekdays):
            return replace(column, field="days")  # Such as "Öffnungstage".
        is_text = not table.share(column, lambda c: is_clock(c) or is_date(c) or is_quantity(c))
        if is_text and column.rank < BY_TERMS and _is_end_of_leg(table, column):
            return replace(column, field="origin" if column.field == "window_start" else "location")
        return None if is_text and column.rank >= BY_TERMS else column
    if column.field == whole and not spans:
        if spoken[-1] == "min" and "window" in spoken:
            return Column(f"{stem}_start", header=column.header, index=column.index)
        if column.rank >= BY_TERMS and table.share(column, is_date) == 1:
            return replace(column, field="days")
        if column.rank >= BY_TERMS:
            return None
    return column


def _is_end_of_leg(table: Table, column: Column) -> bool:
    """Whether a column is the "From" or the "To" that are the only places of the orders."""
    if table.kind != "orders" or any(map(table.has, ("lat", "x", "point"))):
        return False
    headers = {folded(cell) for cell in table.header.cells}
    is_named = folded(column.header) in {"from", "to"} <= headers
    return is_named and table.share(column, is_any_time) < 1


def _settled_visit_days(table: Table, column: Column, findings: Findings) -> Column | None:
    """ "Visit days" may be days to choose one from, or days that each get a visit."""
    if table.share(column, is_clock):
        return _refuse_moment(table, column, findings)
    if table.share(column, lambda cell: is_patterns(cell, several=True)):
        return replace(column, field="patterns")
    several = table.share(column, lambda c: not is_date(c) and re.search(r"\w[,;/+& ]+\w", str(c)))
    if several and not table.has("visits") and table.share(column, is_days):
        every = table.choice(column, "patterns", "for a visit on each of them")
        findings.warn(table.place(column), "is read as days to choose one from.", every)
    return column if table.share(column, is_days) else None


def _is_weekdays(cell: Cell) -> bool:
    return is_days(cell) and not re.search(r"\d", str(cell))


def _is_time(cell: Cell) -> bool:
    return is_clock(cell) or str(cell).isdigit()


def _refuse_moment(table: Table, column: Column, findings: Findings) -> Column:
    findings.fault(
        table.place(column),
        "has a time of day, which could be the latest or the earliest for the delivery.",
        table.choice(column, "window_end", "the latest"),
        table.choice(column, "window_start", "the earliest"),
        table.as_info(column),
    )
    return replace(column, field="window_end", key="0")


def _is_order_date(column: Column) -> bool:
    return set(terms(column.header)) == {"order", "day"}


def _settle_order_date(table: Table, findings: Findings) -> None:
    """An "order date" is often the day on which it was placed."""
    column = next((c for c in table.columns if c.field == "days" and _is_order_date(c)), None)
    if column is None or column.rank == MAPPED or not table.share(column, is_date):
        return
    others = [
        other
        for other in table.columns
        if other is not column and FIELDS[table.kind][other.field].reading in ("days", "time")
    ]
    if any(
        other.field == "days" or table.share(other, lambda cell: re.search(r"\d{4}\D", f"{cell} "))
        for other in others
    ):
        table.set_aside(column)
    elif len(dates := set(table.cells(column))) > 1:
        findings.fault(
            table.place(column),
            f"could be the day of delivery or the day of ordering. It has {len(dates)} dates, "
            f"such as {shown(table.cells(column)[0])}.",
            table.as_info(column)._replace(reading="the day of ordering: plan all on one day"),
            table.choice(column, "days", "the day of delivery"),
        )
