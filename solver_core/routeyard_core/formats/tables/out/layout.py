"""Lays a problem out as tables that read back to an equal problem."""

from collections.abc import Callable, Sequence
from typing import Any

from routeyard_core.formats.tables.cells.numbers import number_text
from routeyard_core.formats.tables.cells.texts import as_json, is_listable, write_name, write_names
from routeyard_core.formats.tables.columns.vocabulary import FIELDS
from routeyard_core.formats.tables.grid import MOST_CELLS, Cell, Sheet, require_at_most
from routeyard_core.formats.tables.settings import FORMAT
from routeyard_core.model import Problem
from routeyard_core.model.objective import Level
from routeyard_core.model.times import DEFAULT_WORKDAY

_MOST_KEYED_COLUMNS = 20
_LONGEST_KEY = 60
# The plain names of these fields have a second meaning in other people's tables.
_HEADERS = {"weight": "unserved weight", "start": "start location", "end": "end location"}
_ALWAYS = {"orders": ("id", "demand"), "vehicles": ("id", "start", "capacity")}

_Document = dict[str, Any]


def lay_out(problem: Problem) -> list[Sheet]:
    """Orders, vehicles, depots and settings, and whichever other tables the problem needs."""
    orders = [order.to_dict() | {"demand": order.demand} for order in problem.orders]
    depots = [depot.to_dict() for depot in problem.depots]
    vehicles = [vehicle.to_dict() for vehicle in problem.vehicles]
    for vehicle in vehicles:
        if vehicle["end"] == vehicle["start"]:
            del vehicle["end"]
    docks = [dock | {"depot": depot["id"]} for depot in depots for dock in depot.pop("docks", ())]
    locations = [location.to_dict() for location in problem.locations]
    if _move_onto_rows(locations, depots + orders):
        locations = []
    lists = {"orders": orders, "vehicles": vehicles, "depots": depots}
    lists |= {kind: rows for kind, rows in (("docks", docks), ("locations", locations)) if rows}
    clocks = problem.travel.metric == "haversine" and problem.workday == DEFAULT_WORKDAY
    sheets = [_sheet(kind, rows, clocks) for kind, rows in lists.items()]
    sheets.append(_settings(problem))
    labels = [write_name(location.id) for location in problem.locations]
    travel = problem.travel
    for name, matrix in (("distances", travel.distance), ("durations", travel.duration)):
        if matrix:
            rows: list[list[Cell]] = [
                [label, *row] for label, row in zip(labels, matrix, strict=True)
            ]
            sheets.append(Sheet(name, [["from / to", *labels], *rows]))
    cells = sum(len(row) for sheet in sheets for row in sheet.rows)
    require_at_most(cells, MOST_CELLS, "cells", "the problem")
    return sheets


def _move_onto_rows(locations: list[_Document], rows: list[_Document]) -> bool:
    """Puts the coordinates beside the depots and orders, if that gives the same locations."""
    points = {location["id"]: location for location in locations}
    if list(dict.fromkeys(row["location"] for row in rows)) != list(points):
        return False
    own = len(rows) == len(points) and all(row["location"] == row["id"] for row in rows)
    for row in rows:
        row.update(points[row.pop("location") if own else row["location"]] | {"id": row["id"]})
    return True


def _sheet(kind: str, documents: list[_Document], clocks: bool) -> Sheet:
    columns: dict[str, list[Cell]] = {}
    for name, field in FIELDS[kind].items():
        if name not in _ALWAYS.get(kind, ("id",)) and not any(name in row for row in documents):
            continue
        amounts = [row[name] for row in documents if isinstance(row.get(name), dict)]
        keys = list(dict.fromkeys(key for named in amounts for key in named))
        apart = all(amounts) and len(keys) <= _MOST_KEYED_COLUMNS and all(map(_is_header, keys))
        write = _writer(field.reading, clocks)
        cells = [
            None if name not in row or (apart and isinstance(row[name], dict)) else write(row[name])
            for row in documents
        ]
        if not (apart and keys) or any(cell is not None for cell in cells):
            columns[_HEADERS.get(name, name)] = cells
        for key in keys if apart else ():
            parts = (
                row[name].get(key) if isinstance(row.get(name), dict) else None for row in documents
            )
            columns[f"{name.removesuffix('s')}: {key}"] = [
                write_name(part) if isinstance(part, str) else part for part in parts
            ]
    return Sheet(kind, [list(columns), *zip(*columns.values(), strict=True)])


def _is_header(key: str) -> bool:
    return is_listable(key) and len(key) <= _LONGEST_KEY


def _writer(reading: str, clocks: bool) -> Callable[[Any], Cell]:
    def spans(value: Sequence[Any]) -> str:
        listed = value if isinstance(value[0], list) else [value]
        return "; ".join(
            "-".join(map(_clock, span))
            if clocks and all(time == int(time) <= DEFAULT_WORKDAY for time in span)
            else " to ".join(map(number_text, span))
            for span in listed
        )

    writers: dict[str, Callable[[Any], Cell]] = {
        "name": write_name,
        "names": write_names,
        "end": lambda name: "none" if name is None else write_name(name),
        "numbers": lambda sizes: "; ".join(map(number_text, sizes)),
        "days": lambda days: ", ".join(map(str, days)),
        "spans": spans,
    }
    return writers.get(reading, lambda value: as_json(value) if isinstance(value, dict) else value)


def _clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(int(minutes), 60))


def _settings(problem: Problem) -> Sheet:
    rows: list[Sequence[Cell]] = [
        ("setting", "value"),
        ("format", FORMAT),
        ("name", write_name(problem.name)),
        ("metric", problem.travel.metric),
        ("detour", problem.travel.detour),
        ("rounding", problem.travel.rounding),
        *([("on_roads", True)] if problem.travel.on_roads else []),
        ("workday", float(problem.workday)),
        ("time_unit", "minutes"),
        ("objective", "; ".join(map(_level, problem.objective))),
        *([("start_date", str(problem.start_date))] if problem.start_date else []),
        *(
            (name, _groups(value) if name == "incompatible" else value)
            for name, value in problem.rules.to_dict().items()
        ),
    ]
    return Sheet("settings", rows)


def _groups(groups: Sequence[Sequence[str]]) -> str:
    are_plain = all(is_listable(name) for group in groups for name in group)
    return "; ".join(map(write_names, groups)) if are_plain else as_json(groups)


def _level(level: Level) -> str:
    if isinstance(level, str):
        return level
    return " + ".join(
        term if weight == 1 and len(level) > 1 else f"{number_text(weight)} * {term}"
        for term, weight in level.items()
    )
