"""`routeyard check`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from routeyard.cli.display.summary import counted, figures
from routeyard.cli.exits import ExitCode, printable
from routeyard.cli.options import (
    Encoding,
    PlanPath,
    ProblemPath,
    Rounding,
    Settings,
    TableFlags,
    with_table_flags,
)
from routeyard_core.notes import note

if TYPE_CHECKING:
    from routeyard_core.model import Plan, Problem


@with_table_flags
def check(
    problem: ProblemPath,
    plan: PlanPath,
    rounding: Rounding = None,
    encoding: Encoding = None,
    settings: Settings = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
    after_events: Annotated[
        bool, typer.Option("--after-events", help="First apply the events that a replan records.")
    ] = False,
    *,
    flags: TableFlags,
) -> None:
    """Check a plan against every rule, and price it."""
    from routeyard_core.check import check
    from routeyard_core.formats import read, read_plan
    from routeyard_core.replanning import problem_after

    loaded = read(problem, rounding=rounding, encoding=encoding, settings=settings, overrides=flags)
    checked = read_plan(plan, loaded)
    verdict = check(problem_after(loaded, checked) if after_events else loaded, checked)
    if as_json:
        document = {
            "feasible": verdict.feasible,
            "objective": verdict.objective,
            "totals": verdict.totals,
            "violations": [violation._asdict() for violation in verdict.violations],
        }
        print(json.dumps(document, indent=2))
    else:
        count = len(verdict.violations)
        head = f"The plan has {counted(count, 'violation')}." if count else "The plan is feasible."
        lines = [head, *(f"  {violation}" for violation in verdict.violations)]
        print(printable("\n".join([*lines, *figures(verdict.objective, verdict.totals)])))
    if not verdict.valid and not after_events and checked.replan and checked.replan.amends:
        note("the plan was made after events, which change the problem. Add --after-events.")
    elif not verdict.valid:
        if rounding is None:
            _suggest_rounding(loaded, checked)
        suggest_roads(loaded, checked)
    if verdict.violations:
        raise typer.Exit(ExitCode.INFEASIBLE)


def suggest_roads(problem: "Problem", plan: "Plan") -> None:
    """For a plan that does not fit. It does not name its router, and that is easy to forget."""
    from routeyard_core.check import check

    if problem.travel.metric == "haversine" and (stated := plan.totals.get("distance")):
        straight = check(problem, plan).totals["distance"]
        if abs(straight - stated) > 0.01 * stated:
            figures = f"{stated:,.1f} km, but {straight:,.1f} km on straight lines"
            note(f"the plan is {figures}. If it was made on roads, give the same --osrm or --map.")


def _suggest_rounding(problem: "Problem", plan: "Plan") -> None:
    """A plan does not say how its distances were rounded, and the flag is easy to forget."""
    from routeyard_core.check import check

    if problem.travel.metric != "euclidean":
        return
    for rounding in ("none", "dimacs", "nearest"):
        travel = problem.travel.replace(rounding=rounding)
        if travel != problem.travel and check(problem.replace(travel=travel), plan).valid:
            note(f"the plan keeps the rules under --rounding {rounding}. Was it made with that?")
            return
