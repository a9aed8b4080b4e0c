"""The sheet that drivers take along: a route a page, on the width of one page."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import accumulate

from routeyard_core.formats.exports.calls import CallRow, Cells, info_headers
from routeyard_core.formats.exports.itinerary import Clock
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.grid import Cell, Sheet

_BEFORE_INFO = ("vehicle", "day", "stop", "activity", "start", "windows", "order")
_AFTER_INFO = ("quantity", "products", "more", "map")
_WITH_PICKUPS = ("collected", "on_board")
_ALWAYS = ("vehicle", "stop", "activity", "start", "order")
_FOR_DRIVERS = ({"customer", "name", "store"}, {"address"}, {"phone"}, {"note"})
_MOST_INFO_COLUMNS = 4
_PAGE_WIDTH = 178
"""In characters. A4 on its side holds about 140, so the type seldom shrinks below 8.5 points."""
_NARROWEST, _WIDEST = 13, 40
_UNBROKEN = ("day", "stop", "start", "quantity", *_WITH_PICKUPS, "map")
_ENDS = {"pickup", "origin", "delivery"}
_USUAL = {"activity": 12, "windows": 13}
_ROOMY_ACTIVITY = 18
"""For a line such as "break until 12:30"."""


def driver_sheet(routes: Sequence[Sequence[CallRow]], clock: Clock) -> Sheet:
    """A row for each thing to do. Labels of `info` that get no column share the last but one."""
    visits = [row.visit for rows in routes for row in rows if row.visit]
    if any(visit.stop.origin for visit in visits):
        routes = [[row._replace(info=_info_here(row)) for row in rows] for rows in routes]
    calls = [row for rows in routes for row in rows]
    loads = _WITH_PICKUPS if any(visit.collects for visit in visits) else ()
    after_info = (_AFTER_INFO[0], *loads, *_AFTER_INFO[1:])
    headers = info_headers(_own_columns(calls), (*_BEFORE_INFO, *after_info))
    has_days = clock.start_date is not None or any(row.cells["day"] != 1 for row in calls)
    pages = [
        [_line(row, headers, clock if has_days else None) for row in _needed(rows)]
        for rows in routes
    ]
    lines = [line for page in pages for line in page]
    columns = [
        name
        for name in (*_BEFORE_INFO, *headers.values(), *after_info)
        if name in _ALWAYS or any(line.get(name) for line in lines)
    ]
    rows: list[Sequence[Cell]] = [
        columns,
        *([line.get(name) for name in columns] for line in lines),
    ]
    page_ends = [1 + count for count in accumulate(map(len, pages[:-1]))]
    return Sheet("Driver sheets", rows, page_ends=page_ends, widths=_widths(columns, lines))


def _info_here(row: CallRow) -> Mapping[str, str]:
    """A stop shows the address and the phone of its own end of a shipment, in the same columns."""
    if row.visit is None:
        return row.info
    is_shipment, at_origin = row.visit.order.origin is not None, row.visit.stop.origin
    here: dict[str, str] = {}
    for label, text in row.info.items():
        ends = _ENDS & {*terms(label)}
        is_of_origin = bool(ends - {"delivery"})
        is_of_place = bool(ends) or _kind(label) in _FOR_DRIVERS[:3]
        if is_shipment and is_of_place and is_of_origin != at_origin:
            continue
        words = (word for word in re.split(r"[\s_]+", label) if not _ENDS.issuperset(terms(word)))
        short = " ".join(words).capitalize() if _kind(label) else ""
        is_free = short and short not in here and (is_shipment or not is_of_origin)
        here[short if is_free else label] = text
    return here


def _own_columns(calls: Sequence[CallRow]) -> list[str]:
    """The orders' labels that get a column: first a name, an address, a phone and a note."""
    labels = list(dict.fromkeys(name for row in calls if "order" in row.cells for name in row.info))
    firsts = (next((n for n in labels if _kind(n) is kind), None) for kind in _FOR_DRIVERS)
    ranked = dict.fromkeys([*filter(None, firsts), *sorted(labels, key=lambda n: not _kind(n))])
    chosen = list(ranked)[:_MOST_INFO_COLUMNS]
    return [label for label in labels if label in chosen]


def _kind(label: str) -> set[str] | None:
    spoken = set(terms(label))
    return next((kind for kind in reversed(_FOR_DRIVERS) if kind & spoken), None)


def _needed(rows: Sequence[CallRow]) -> Sequence[CallRow]:
    """A departure from the place of the first loading says nothing, unless it has `info`."""
    is_idle = len(rows) > 1 and rows[1].cells["activity"] == "load"
    is_idle = is_idle and rows[0].cells["location"] == rows[1].cells["location"]
    return rows[1:] if is_idle and not rows[0].info else rows


def _line(row: CallRow, headers: dict[str, str], clock: Clock | None) -> Cells:
    cells, day = dict(row.cells), row.cells["day"]
    assert isinstance(day, int)
    cells["day"] = None if clock is None else clock.day_text(day) if clock.start_date else day
    cells["activity"] = _activity(row)
    if collected := cells.get("collected_products"):
        cells["products"] = f"{cells['products'] or ''}\nCollect {collected}".strip()
    if boxes := cells.get("compartments"):
        cells["products"] = f"{cells['products'] or ''}\nBoxes: {boxes}".strip()
    more = [f"{label}: {text}" for label, text in row.info.items() if label not in headers]
    own: Cells = {headers[label]: text for label, text in row.info.items() if label in headers}
    return cells | own | {"more": "; ".join(more) or None}


def _activity(row: CallRow) -> str:
    cells, activity = row.cells, row.cells["activity"]
    if row.visit:
        late = cells["late"] and f"{math.ceil(float(str(cells['late'])))} min late"
        return "\n".join(map(str, filter(None, (row.visit.activity, row.visit.turn, late))))
    if activity == "load":
        verb = "unload, load at" if row.unloads else "load at"
        return ", ".join(map(str, filter(None, (f"{verb} {cells['depot']}", cells["dock"]))))
    if activity in ("break", "rest"):
        return f"{activity} until {cells['end']}"
    return f"{'leave' if activity == 'leave' else 'return to'} {cells['location']}"


def _widths(columns: Sequence[str], lines: Sequence[Cells]) -> list[float]:
    """Each column as wide as its text, and then the widest cut until all fit the page."""

    def length(cell: Cell) -> int:
        return 0 if cell is None else max(map(len, str(cell).splitlines()), default=0)

    wanted: dict[str, float] = {}
    is_plain = all(line.get("order") is None or line["activity"] == "deliver" for line in lines)
    is_plain &= all("location" in line for line in lines)
    usual = _USUAL if is_plain else _USUAL | {"activity": _ROOMY_ACTIVITY}
    for name in columns:
        longest: float = max((length(line.get(name)) for line in lines), default=0)
        longest = longest * 0.85 if name == "map" else longest  # Its type is smaller.
        wanted[name] = min(max(longest, len(name)) + 1.5, usual.get(name, _WIDEST))
    for cap in range(_WIDEST, _NARROWEST - 1, -1):
        widths = [width if name in _UNBROKEN else min(width, cap) for name, width in wanted.items()]
        if sum(widths) <= _PAGE_WIDTH:
            break
    return widths
