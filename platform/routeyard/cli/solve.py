"""`routeyard solve`."""

import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from routeyard.cli import diff
from routeyard.cli.display.search_progress import SearchProgress
from routeyard.cli.display.summary import summary
from routeyard.cli.exits import ExitCode
from routeyard.cli.options import (
    Encoding,
    Iterations,
    ProblemPath,
    Rounding,
    Seed,
    Settings,
    TableFlags,
    require_distinct,
    with_table_flags,
)
from routeyard_core.errors import InputError, RouteyardError

if TYPE_CHECKING:
    from routeyard_core.model import Plan, Problem

_STANDARD_OUTPUT = Path("-")


@with_table_flags
def solve(
    problem: ProblemPath,
    seconds: Annotated[
        float | None,
        Option(metavar="S", help="Search time. By default 1 to 60 s, by the number of orders."),
    ] = None,
    iterations: Iterations = None,
    seed: Seed = 1,
    threads: Annotated[
        int | None, Option(metavar="N", help="That work together. By default one per core.")
    ] = None,
    preset: Annotated[
        str | None,
        Option(metavar="NAME|FILE", help="default, lns, nguyen, yu, doan, xu, or a TOML file."),
    ] = None,
    overrides: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A search parameter. May be repeated."),
    ] = None,
    rounding: Rounding = None,
    start_from: Annotated[
        Path | None, Option(metavar="PLAN", help="Improve this plan, which may be out of date.")
    ] = None,
    lock_until: Annotated[
        str | None, Option(metavar="TIME", help="Keep what --start-from has begun by this time.")
    ] = None,
    lock: Annotated[
        str, Option(metavar="trips|stops", help="Keep loaded trips whole, or only the stops made.")
    ] = "trips",
    change_cost: Annotated[
        float, Option(metavar="X", help="The price of each order that changes vehicle or day.")
    ] = 0.0,
    cancel: diff.Cancel = None,
    failed: diff.Failed = None,
    late: diff.Late = None,
    out_of_service: diff.OutOfService = None,
    goods: diff.Goods = None,
    pin: diff.Pin = None,
    problem_out: diff.ProblemOut = None,
    exact: Annotated[
        bool, Option("--exact", help="Go on to prove the optimum. For small problems.")
    ] = False,
    out: Annotated[
        list[Path] | None,
        Option(
            metavar="PLAN",
            help=".json, .sol, .xlsx, .csv, .geojson, .html for the report, or - for JSON on "
            "standard output. May be repeated.",
        ),
    ] = None,
    encoding: Encoding = None,
    settings: Settings = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False,
    *,
    flags: TableFlags,
) -> None:
    """Plan one problem on this machine. Ctrl-C keeps the best plan so far."""
    from routeyard.solving import Request, Watcher, carry_out
    from routeyard_core.formats import read, read_plan
    from routeyard_core.formats.files import require_writable
    from routeyard_core.formats.writing import require_plan_target

    loaded = read(problem, rounding=rounding, encoding=encoding, settings=settings, overrides=flags)
    files = [path for path in out or () if path != _STANDARD_OUTPUT]
    for path in files:
        if _is_report(path):
            require_writable(path)
        else:
            require_plan_target(path, loaded)
        require_distinct(path, problem, settings)
    request = Request(
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        threads=threads,
        preset=preset,
        parameters=dict(map(_key_and_value, overrides or ())),
        start_from=read_plan(start_from, loaded) if start_from else None,
        lock_until=lock_until,
        lock=lock,  # type: ignore[arg-type]
        change_cost=change_cost,
        events=diff.events_of(loaded, cancel, failed, late, out_of_service, goods, pin),
        exact=exact,
    )
    if problem_out:
        diff.require_problem_target(problem_out, problem, settings, start_from, *files)
    display = SearchProgress()
    watcher = Watcher() if quiet else Watcher(display.say, display.show)
    try:
        plan, interrupted = carry_out(loaded, request, watcher, (signal.SIGINT, signal.SIGTERM))
    finally:
        display.clear()
    _save(plan, loaded, files)
    if problem_out:
        files.append(diff.save_problem(loaded, plan, problem_out))
    if _STANDARD_OUTPUT in (out or ()):
        from routeyard_core.formats.native import to_json

        sys.stdout.write(to_json(plan))
    else:
        print(summary(plan, loaded, routes=not out))
        if plan.replan:
            print(diff.changes_in_brief(loaded, plan))
    if interrupted:
        watcher.say("Interrupted. This is the best plan so far.")
    for path in files:
        watcher.say(f"Wrote {path}")
    if interrupted or not plan.feasible:
        raise typer.Exit(ExitCode.INTERRUPTED if interrupted else ExitCode.INFEASIBLE)


def _key_and_value(setting: str) -> tuple[str, str]:
    key, equals, value = setting.partition("=")
    if not equals or not key.strip():
        raise InputError("--set", f'"{setting}" should be KEY=VALUE.')
    return key.strip(), value.strip()


def _is_report(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")


def _save(plan: "Plan", problem: "Problem", files: list[Path]) -> None:
    """If the disk fails after a long search, the plan is printed rather than lost."""
    from routeyard_core.formats import write
    from routeyard_core.formats.files import write_atomically
    from routeyard_core.formats.native import to_json

    try:
        for path in files:
            if _is_report(path):
                from routeyard.reports import plan_report

                write_atomically(path, plan_report(problem, plan))
            else:
                write(plan, path, problem)
    except (RouteyardError, OSError) as error:
        sys.stdout.write(to_json(plan))
        raise RouteyardError(f"{error} The plan is on standard output instead.") from None
