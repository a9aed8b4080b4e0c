"""`routeyard export`."""

from pathlib import Path
from typing import Annotated

import typer

from routeyard.cli.check import suggest_roads
from routeyard.cli.exits import printable
from routeyard.cli.options import (
    Encoding,
    PlanPath,
    ProblemPath,
    Rounding,
    Settings,
    TableFlags,
    require_distinct,
    with_table_flags,
)
from routeyard_core.errors import InputError


@with_table_flags
def export(
    problem: ProblemPath,
    plan: PlanPath,
    out: Annotated[Path, typer.Option(metavar="FILE", help=".xlsx, .csv or .geojson.")],
    rounding: Rounding = None,
    encoding: Encoding = None,
    settings: Settings = None,
    *,
    flags: TableFlags,
) -> None:
    """Write a plan's driver sheets and dock bookings, or its map."""
    from routeyard_core.formats import read, read_plan
    from routeyard_core.formats.exports import export_plan
    from routeyard_core.replanning import problem_after

    require_distinct(out, problem, plan, settings)
    loaded = read(problem, rounding=rounding, encoding=encoding, settings=settings, overrides=flags)
    answer = read_plan(plan, loaded)
    try:
        export_plan(problem_after(loaded, answer), answer, out)
    except InputError:
        suggest_roads(loaded, answer)
        raise
    print(printable(f"Wrote {out}."))
