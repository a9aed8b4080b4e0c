"""Finds the matrices of each kind of vehicle: by the settings, by their names, or in a column."""

from dataclasses import replace

from routeyard_core.formats.tables.cells.texts import shown, words
from routeyard_core.formats.tables.columns.headers import find_table
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.grid import Grid, Row
from routeyard_core.formats.tables.rows.squares import label_in
from routeyard_core.formats.tables.settings import Settings

MATRICES = ("distances", "durations")
_ROWS_SEARCHED = 30

Profiles = dict[str, dict[str, Grid]]
"""Each profile's grids, by kind."""


def profile_names(vehicles: Grid | None, settings: Settings) -> list[str]:
    """Those that the vehicles have."""
    if vehicles is None:
        return []
    table = find_table("vehicles", vehicles, settings.columns.get("vehicles", {}), Findings())
    column = table.column("profile")
    return list(dict.fromkeys(filter(None, map(label_in, table.cells(column))))) if column else []


def profile_in_name(grid: Grid, names: list[str]) -> str | None:
    """Of "truck" and "big truck", the longer is meant in "distances_big_truck"."""
    spoken = f" {' '.join(words(grid.name))} "
    found = [name for name in names if words(name) and f" {' '.join(words(name))} " in spoken]
    return max(found, key=len, default=None)


def split_by_profile(grid: Grid, findings: Findings) -> dict[str, Grid]:
    """Rows of from and to, by their column "profile" if that has several. "" is a blank one."""
    for position, header in enumerate(grid.rows[:_ROWS_SEARCHED]):
        spoken = [set(terms(c)) if isinstance(c, str) else set() for c in header.cells[:20]]
        index = next(
            (i for i, said in enumerate(spoken) if said - {"vehicle"} == {"profile"}), None
        )
        if index is None or not any(
            said & {"start", "origin"} for said in spoken[index + 1 :] + spoken[:index]
        ):
            continue
        groups: dict[str, list[Row]] = {}
        for row in grid.rows[position + 1 :]:
            groups.setdefault(label_in(row.at(index)) or "", []).append(row)
        if len(groups) < 2:
            break
        findings.note(grid.place, f"{shown(header.at(index))} tells the profiles apart.")
        return {
            name: replace(grid, rows=[_without(row, index) for row in (header, *rows)])
            for name, rows in groups.items()
        }
    return {"": grid}


def _without(row: Row, index: int) -> Row:
    return Row(row.number, [*row.cells[:index], *row.cells[index + 1 :]])
