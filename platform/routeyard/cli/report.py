"""`routeyard report`."""

from pathlib import Path
from typing import Annotated

import typer

from routeyard.cli.check import suggest_roads
from routeyard.cli.exits import ExitCode, printable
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


@with_table_flags
def report(
    problem: ProblemPath,
    plan: PlanPath,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file to write.")],
    rounding: Rounding = None,
    encoding: Encoding = None,
    settings: Settings = None,
    *,
    flags: TableFlags,
) -> None:
    """Check a plan, and draw it as one HTML file that opens offline."""
    from routeyard.reports import plan_report
    from routeyard_core.check import check
    from routeyard_core.formats import read, read_plan
    from routeyard_core.formats.files import require_writable, write_atomically
    from routeyard_core.replanning import problem_after

    require_distinct(out, problem, plan, settings)
    require_writable(out)
    loaded = read(problem, rounding=rounding, encoding=encoding, settings=settings, overrides=flags)
    answer = read_plan(plan, loaded)
    write_atomically(out, plan_report(loaded, answer))
    print(printable(f"Wrote {out}."))
    if not check(problem_after(loaded, answer), answer).valid:
        print("The plan breaks the problem's rules. The report lists the violations.")
        suggest_roads(loaded, answer)
        raise typer.Exit(ExitCode.INFEASIBLE)
