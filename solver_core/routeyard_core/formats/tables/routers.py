"""Tables whose travel comes from a router, or from a table saved from one."""

import math
from pathlib import Path

from routeyard_core.formats.tables.columns.headers import find_table
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.fleet import DEFAULT_SPEED
from routeyard_core.formats.tables.grid import Cell, Grid, Row
from routeyard_core.formats.tables.kinds import is_named
from routeyard_core.formats.tables.rows.places import is_placed
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.settings import Settings
from routeyard_core.model import Problem
from routeyard_core.roads.problems import set_aside_driving, with_road_matrices
from routeyard_core.roads.settings import NAMES, PLAIN, RoadSettings, in_force, remember

_NO_ROAD = "no road"


def road_settings(settings: Settings) -> RoadSettings:
    given, places = settings.values, settings.places
    if settings.folder is None:
        return in_force(RoadSettings.of_upload(given, places))
    return in_force(RoadSettings.of(given, dict.fromkeys(NAMES, "") | places, settings.folder))


def find_saved_table(folder: Path, settings: Settings, findings: Findings) -> None:
    """A table from OSRM among a folder's files is used as if the setting `osrm` named it."""
    if settings.values.keys() & {"osrm", "map"}:
        return
    ignored = settings.values.get("ignore", ())
    for file in sorted(folder.glob("[!.~]*.json")):
        from routeyard_core.roads.saved import is_table_file

        if not any(is_named(file.stem, name) for name in ignored) and is_table_file(file):
            settings.values["osrm"], settings.places["osrm"] = [str(file.absolute())], file.name
            findings.note(file.name, "is a table from OSRM. Give --osrm none to do without it.")
            return


def add_saved_table(grids: dict[str, Grid], settings: Settings) -> dict[str, Grid]:
    """Without coordinates, a saved table is read as two squares that have no labels."""
    file = road_settings(settings).osrm.get(PLAIN)
    if not isinstance(file, Path) or file.suffix.lower() != ".json":
        return grids
    if grids.keys() & {"distances", "durations"} or any(
        is_placed(find_table(kind, grids[kind], settings.columns.get(kind, {}), Findings()))
        for kind in grids.keys() & {"orders", "locations"}
    ):
        return grids
    from routeyard_core.roads.saved import read_saved_table

    table = read_saved_table(file)
    for kind, unit, matrix in (("durations", "s", table.seconds), ("distances", "m", table.metres)):
        if matrix is not None:
            rows = [Row(n, [*map(_cell, row)]) for n, row in enumerate(matrix.tolist(), 1)]
            grids[kind] = Grid(f"{kind} {unit}", f"{file.name}, {kind}", rows)
    return grids


def prepare_fleet(vehicles: list[Record], metric: str, settings: Settings) -> None:
    """The tables are checked with straight lines first, so that no router waits on bad rows."""
    if metric != "haversine" or not road_settings(settings).has_router:
        return
    driving = set_aside_driving(vehicle.values for vehicle in vehicles)
    settings.driving = []
    for vehicle, one in zip(vehicles, driving, strict=True):
        del vehicle.values["speed"]
        factor = vehicle.values.get("speed_factor")
        settings.driving.append(one._replace(factor=factor))
    settings.values |= {"speed": DEFAULT_SPEED, "detour": 1.0}


def routed(problem: Problem, settings: Settings) -> Problem:
    if settings.driving is None:
        return remember(problem, road_settings(settings))
    return with_road_matrices(problem, road_settings(settings), settings.driving)


def _cell(value: float) -> Cell:
    return _NO_ROAD if math.isnan(value) else value
