"""Finds the header and the meaning of the columns in each table of a problem."""

from collections.abc import Iterable
from dataclasses import replace

from routeyard_core.errors import InputError
from routeyard_core.formats.tables.cells.priorities import is_level
from routeyard_core.formats.tables.cells.texts import folded_name, shown
from routeyard_core.formats.tables.columns.content import is_quantity
from routeyard_core.formats.tables.columns.headers import find_table
from routeyard_core.formats.tables.columns.loads import pair_loads
from routeyard_core.formats.tables.columns.meaning import MAPPED
from routeyard_core.formats.tables.columns.partners import settle_partners
from routeyard_core.formats.tables.columns.pickups import settle_pickups
from routeyard_core.formats.tables.columns.screening import require_loads, screen
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.findings import Choice, Findings, setting_line
from routeyard_core.formats.tables.fleet import STAND_INS, apply_settings, is_stand_in, stand_in
from routeyard_core.formats.tables.grid import MOST_ROWS, Cell, Grid, some
from routeyard_core.formats.tables.profiles import MATRICES, Profiles
from routeyard_core.formats.tables.routers import road_settings
from routeyard_core.formats.tables.rows.places import link_places
from routeyard_core.formats.tables.sense.rules import PRIORITY_RULES, UNUSED_PRIORITY
from routeyard_core.formats.tables.settings import Settings
from routeyard_core.model import limits

MAIN = ("depots", "vehicles", "orders")
PAIRS = ("allowed", "forbidden", "pairs")
_AS_WRITTEN = ("pickup", "compartments")
_MOST_PARTS = {
    "orders": limits.MOST_ORDERS,
    "vehicles": limits.MOST_VEHICLES,
    "depots": limits.MOST_DEPOTS,
    "locations": limits.MOST_LOCATIONS,
}


def find_tables(
    name: str, grids: dict[str, Grid], profiles: Profiles, settings: Settings, findings: Findings
) -> dict[str, Table]:
    """The tables by kind. Flags and defaults stand in for vehicles and depots that have none."""
    tables = {}
    has_flags = grids.keys() == {"orders"} or any(flag in settings.places for flag in STAND_INS)
    for kind in ("locations", *MAIN, "docks", *PAIRS):
        if kind in grids:
            table = find_table(kind, grids[kind], settings.columns.get(kind, {}), findings)
            findings.tables.append(table)
            if _is_usable(table, findings):
                tables[kind] = table
        elif kind == "depots" or (kind == "vehicles" and has_flags):
            tables[kind] = stand_in(kind)
            findings.tables.append(tables[kind])
        elif kind in MAIN:
            flag = ", give the flag --vehicles" * (kind == "vehicles")
            cause = (
                f'has no table of {kind}. Name a sheet "{kind}" or a file "{kind}.csv"{flag}, or'
            )
            findings.fault(name, f"{cause} say which it is under [tables] in the settings.")
    is_complete = all(kind in tables for kind in MAIN)
    if is_complete:
        link_places(tables, settings, findings)
        _set_aside_priority(tables["orders"], settings, findings)
        matrices = [
            own[kind] for own in (grids, *profiles.values()) for kind in MATRICES if kind in own
        ]
        is_routed = not matrices and road_settings(settings).has_router
        _settle_across(tables, matrices, bool(profiles) or is_routed, settings, findings)
    for kind, table in tables.items():
        if kind not in PAIRS:
            screen(table, findings)
    if is_complete:
        apply_settings(tables, settings, findings)
        pair_loads(tables, "unserved" in str(settings.values.get("objective")), findings)
        require_loads(tables, findings)
    for table in (table for table in tables.values() if not is_stand_in(table)):
        findings.note(table.grid.place, table.describe())
        findings.understood += (
            setting_line(column.meaning, "columns", table.kind, column.header)
            for column in table.columns
            if column.header != column.slot and not column.source
        )
    return tables


def _settle_across(
    tables: dict[str, Table],
    matrices: list[Grid],
    has_profiles: bool,
    settings: Settings,
    findings: Findings,
) -> None:
    """The columns whose meaning depends on what the other tables have."""

    def names(cells: Iterable[Cell]) -> set[str]:
        return {folded_name(cell) for cell in cells if cell is not None}

    def ids(kind: str) -> set[str]:
        columns = tables[kind].columns if kind in tables else []
        named = (c for c in columns if c.field in ("id", "location") and not c.source)
        return names(cell for column in named for cell in tables[kind].cells(column))

    labels = names(cell for grid in matrices for row in grid.rows for cell in row.cells[:1])
    labels |= names(cell for grid in matrices for cell in grid.rows[0].cells)
    places, depots = labels | ids("locations"), ids("depots")
    if settings.is_exact:  # Only the columns that were added to our own are open to question.
        places, depots = places | depots, set()
        for table in (tables["orders"], tables["vehicles"]):
            table.columns = [
                replace(column, rank=MAPPED) if column.header in _AS_WRITTEN else column
                for column in table.columns
            ]
    settle_pickups(tables["orders"], places, depots, findings)
    settle_partners(tables["orders"], tables["vehicles"], has_profiles, findings)


def _is_usable(table: Table, findings: Findings) -> bool:
    kind, place = table.kind, table.grid.place
    if len(table.rows) > (most := _MOST_PARTS.get(kind, MOST_ROWS)) and not table.has("product"):
        raise InputError(place, f"has {len(table.rows):,} {kind}, and the limit is {most:,}.")
    needed: tuple[str, ...] = ("order", "vehicle") if kind in PAIRS else ("id",)
    has_header = table.columns or not any(is_quantity(cell) for cell in table.header.cells if cell)
    if kind not in PAIRS and not table.has("id") and has_header:
        needed = ()
        findings.note(place, "with no column of ids, each row's number is its id.")
    if missing := [field for field in needed if not table.has(field)]:
        findings.fault(
            table.grid.at(table.header.number),
            f"no column was understood as {' or '.join(missing)} among "
            f"{some([shown(cell) for cell in table.header.cells if cell], 12)}. The table needs a "
            "header. Rename a column, or say which is which.",
            *(table.choice(column, missing[0], "if this is it") for column in table.spare[:1]),
        )
    elif kind == "pairs" and not (table.has("allowed") or table.has("forbidden")):
        findings.fault(
            place,
            "does not say whether its pairs are allowed or forbidden.",
            *(
                Choice(setting_line(table.grid.name, "tables", sense), f"they are {sense}")
                for sense in ("forbidden", "allowed")
            ),
        )
    else:
        return True
    return False


def _set_aside_priority(orders: Table, settings: Settings, findings: Findings) -> None:
    """Words and zeros are no priorities of ours, and only matter once a rule uses them."""
    column, given = orders.column("priority"), settings.values
    is_ruled = "priority_relaxation" in given or given.get("fulfil_by_priority")
    if column and not is_ruled and not all(map(is_level, orders.cells(column))):
        orders.set_aside(column)
        findings.warn(orders.place(column), UNUSED_PRIORITY, *PRIORITY_RULES)
