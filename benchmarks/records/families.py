"""The families, and the records in their `best.csv`."""

import csv
from pathlib import Path
from typing import NamedTuple


class Family(NamedTuple):
    cost_column: str
    most_gap: float
    """The target, in percent."""
    fleet_first: bool = False
    has_shipments: bool = False
    spare_vehicles: int | None = None
    """The target for the fleets, where it is a number and not `MOST_EXTRA_VEHICLES`."""


class Record(NamedTuple):
    """`cost` is in the file's units. `vehicles` is None where they do not count."""

    family: str
    file: str
    cost: float
    vehicles: int | None
    is_large: bool


FAMILIES = {
    "lilim": Family("distance", 1.0, fleet_first=True, has_shipments=True),
    "sartori": Family("minutes", 1.0, fleet_first=True, has_shipments=True),
    "homberger": Family("distance", 1.0, fleet_first=True, spare_vehicles=1),
    "vrpb": Family("distance", 0.5),
    "vrpspd": Family("distance", 0.5),
    "sdvrp": Family("best_of_dimacs_finalists", 1.5),
    "pvrp": Family("best_known", 1.5),
}
MOST_EXTRA_VEHICLES = 2.0
"""The target for the fleets of all files together, in percent."""
_MOST_TASKS = 500  # Li and Lim's files "of 400 tasks" have a few more.


def records_of(family: str, data: Path) -> list[Record]:
    """Those files that have a record."""
    folder, about = data / family, FAMILIES[family]
    if not (folder / "best.csv").exists():
        return []
    files = {p.stem: p.name for p in folder.iterdir() if p.suffix not in (".sol", ".res")}
    with (folder / "best.csv").open(newline="") as table:
        return [
            Record(
                family,
                files[row["instance"]],
                float(row[about.cost_column]) * float(row.get("file_units_per_unit", 1)),
                int(row["vehicles"]) if about.fleet_first else None,
                int(row.get("tasks", 0)) > _MOST_TASKS,
            )
            for row in csv.DictReader(table)
            if row[about.cost_column]
        ]
