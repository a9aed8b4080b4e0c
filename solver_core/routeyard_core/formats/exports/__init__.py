"""Plans for drivers, dock staff and maps."""

from pathlib import Path

from routeyard_core.errors import InputError
from routeyard_core.formats.exports.geojson import plan_geojson, positions
from routeyard_core.formats.exports.sheets import plan_csv, plan_workbook
from routeyard_core.formats.files import require_writable, write_atomically
from routeyard_core.model import Plan, Problem

__all__ = [
    "EXPORT_SUFFIXES",
    "export_plan",
    "plan_csv",
    "plan_geojson",
    "plan_workbook",
    "require_exportable",
]

_WRITERS = {".xlsx": plan_workbook, ".csv": plan_csv, ".geojson": plan_geojson}
EXPORT_SUFFIXES = tuple(_WRITERS)


def require_exportable(problem: Problem | None, path: Path | str) -> None:
    """Fails now if `export_plan` would fail after the search."""
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(str(path), f"should end in one of {', '.join(EXPORT_SUFFIXES)}.")
    if problem is None:
        raise InputError(str(path), "needs the plan's problem as well as the plan.")
    if suffix == ".geojson":
        positions(problem)
    require_writable(path)


def export_plan(problem: Problem, plan: Plan, path: Path | str) -> None:
    """Writes a workbook, a CSV file or GeoJSON, by the suffix of `path`."""
    require_exportable(problem, path)
    write_atomically(path, _WRITERS[Path(path).suffix.lower()](problem, plan))
