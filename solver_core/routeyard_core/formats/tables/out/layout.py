"""Lays a problem out as tables that read back to an equal problem."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from routeyard_core.formats.tables.cells.numbers import number_text
from routeyard_core.formats.tables.cells.texts import (
    as_json,
    is_listable,
    is_void,
    write_name,
    write_names,
)
from routeyard_core.formats.tables.columns.meaning import Column, understand
from routeyard_core.formats.tables.columns.vocabulary import FIELDS
from routeyard_core.formats.tables.grid import MOST_CELLS, MOST_TABLES, Cell, Sheet, require_at_most
from routeyard_core.formats.tables.settings import FORMAT
from routeyard_core.model import Order, Problem
from routeyard_core.model.objective import DEFAULT_OBJECTIVE, Level
from routeyard_core.model.times import DEFAULT_WORKDAY

_MOST_KEYED_COLUMNS = 20
_LONGEST_KEY = 60
_MOST_BREAK_COLUMNS = 4
_REST = {"after_driving": "rest_after", "duration": "rest_duration"}
# The plain names of these fields have a second meaning in other people's tables.
_HEADERS = {"weight": "unserved weight", "start": "start location", "end": "end location"}
_ALWAYS = {"orders": ("id", "demand"), "vehicles": ("id", "start", "capacity")}

_Document = dict[str, Any]


def lay_out(problem: Problem) -> list[Sheet]:
    """Orders, vehicles, depots and settings, and whichever other tables the problem needs."""
    orders = [_flat_order(order) for order in problem.orders]
    depots = [depot.to_dict() for depot in problem.depots]
    vehicles = [vehicle.to_dict() for vehicle in problem.vehicles]
    for vehicle in vehicles:
        if vehicle["end"] == vehicle["start"]:
            del vehicle["end"]
        vehicle |= {_REST[name]: time for name, time in vehicle.pop("rest", {}).items()}
    docks = [dock | {"depot": depot["id"]} for depot in depots for dock in depot.pop("docks", ())]
    locations = [location.to_dict() for location in problem.locations]
    if _move_onto_rows(locations, depots + orders):
        locations = []
    lists = {"orders": orders, "vehicles": vehicles, "depots": depots}
    lists |= {kind: rows for kind, rows in (("docks", docks), ("locations", locations)) if rows}
    clocks = problem.travel.metric == "haversine" and problem.workday == DEFAULT_WORKDAY
    sheets = [_sheet(kind, rows, clocks) for kind, rows in lists.items()]
    labels = [write_name(location.id) for location in problem.locations]
    travel, profiles = problem.travel, _profile_sheets(problem)
    sheets.append(_settings(problem, profiles))
    matrices = {"distances": travel.distance, "durations": travel.duration}
    for name, profile in travel.profiles.items():
        own = {"distances": profile.distance, "durations": profile.duration}
        matrices |= {sheet: own[kind] for kind, sheet in profiles[name].items()}
    for name, matrix in matrices.items():
        if matrix:
            rows: list[list[Cell]] = [
                [label, *("none" if value is None else value for value in row)]
                for label, row in zip(labels, matrix, strict=True)
            ]
            sheets.append(Sheet(name, [["from / to", *labels], *rows]))
    require_at_most(len(sheets), MOST_TABLES, "sheets", "the problem")
    cells = sum(len(row) for sheet in sheets for row in sheet.rows)
    require_at_most(cells, MOST_CELLS, "cells", "the problem")
    return sheets


def _flat_order(order: Order) -> _Document:
    row = order.to_dict() | {"demand": order.demand}
    for name, value in row.pop("origin", {}).items():
        row["origin" if name == "location" else f"origin_{name}"] = value
    if not isinstance(order.splittable, bool):  # A 1 in a column of yes and no would be a yes.
        row |= {"splittable": True, "min_split": order.splittable}
    return row


def _profile_sheets(problem: Problem) -> dict[str, dict[str, str]]:
    """The names of each profile's sheets, which hold the profile's own only if that is plain."""
    profiles = problem.travel.profiles
    are_plain = all(re.fullmatch(r"[a-z][a-z0-9-]{0,19}", name) for name in profiles)
    return {
        name: {
            kind: f"{kind}_{name if are_plain else number}"
            for kind in ("distances", "durations")[: 1 if profile.duration is None else 2]
        }
        for number, (name, profile) in enumerate(profiles.items(), 1)
    }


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
        if field.reading == "pauses":
            columns |= _break_columns([row.get(name, []) for row in documents], clocks)
            continue
        stem = name.removesuffix("s").replace("_", " ")
        amounts = [row[name] for row in documents if isinstance(row.get(name), dict)]
        keys = list(dict.fromkeys(key for named in amounts for key in named))
        apart = all(amounts) and len(keys) <= _MOST_KEYED_COLUMNS and all(map(_is_header, keys))
        apart = apart and all(
            understand(kind, f"{stem}: {key}") == Column(name, key) for key in keys
        )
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
            columns[f"{stem}: {key}"] = [
                write_name(part) if isinstance(part, str) else part for part in parts
            ]
    return Sheet(kind, [list(columns), *zip(*columns.values(), strict=True)])


def _break_columns(fleet: list[list[_Document]], clocks: bool) -> dict[str, list[Cell]]:
    """Two columns for each break, or one of JSON where those could not say it all."""
    most = max(map(len, fleet))
    if most > _MOST_BREAK_COLUMNS or any("always" in one for own in fleet for one in own):
        return {"breaks": [as_json(own) if own else None for own in fleet]}
    columns: dict[str, list[Cell]] = {}
    for index in range(most):
        number, spans = f" {index + 1}" * (most > 1), _writer("spans", clocks)
        taken = [own[index] if index < len(own) else None for own in fleet]
        columns[f"break window{number}"] = [spans(one["windows"]) if one else None for one in taken]
        columns[f"break duration{number}"] = [one["duration"] if one else None for one in taken]
    return columns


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
        "skills": lambda names: as_json(names) if is_void(names[0]) else write_names(names),
        "patterns": lambda patterns: "; ".join("+".join(map(str, days)) for days in patterns),
    }
    return writers.get(reading, lambda value: as_json(value) if isinstance(value, dict) else value)


def _clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(int(minutes), 60))


def _settings(problem: Problem, profiles: dict[str, dict[str, str]]) -> Sheet:
    is_default = problem.objective == DEFAULT_OBJECTIVE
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
        # Left blank, it also counts the prices of time that are added to the tables later.
        ("objective", None if is_default else "; ".join(map(_level, problem.objective))),
        *([("profiles", as_json(profiles))] if profiles else []),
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
