"""The arguments and options that several commands share."""

import inspect
import os
from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Annotated

import typer

from routeyard_core.errors import InputError

ProblemPath = Annotated[
    Path,
    typer.Argument(
        metavar="PROBLEM", help="Routeyard JSON, a benchmark file, a workbook, CSV, or a folder."
    ),
]
PlanPath = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan as JSON or VRPLIB .sol.")]
Rounding = Annotated[
    str | None,
    typer.Option(metavar="none|nearest|dimacs", help="How computed distances are rounded."),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The problem's code page, such as cp1250, if not UTF-8."),
]
Settings = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A TOML file that says how to understand tables."),
]
Iterations = Annotated[
    int | None, typer.Option(metavar="N", help="Iterations per thread. Such a search repeats.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="Starts the random numbers.")]


def require_distinct(target: Path, *sources: Path | None) -> None:
    """Keeps a slip of the hand from replacing an input."""
    for source in sources:
        if source and source.exists() and target.exists() and source.samefile(target):
            raise InputError(str(target), "is also an input, and would be lost. Choose another.")


def _flag(kind: object, metavar: str, text: str) -> object:
    return Annotated[kind | None, typer.Option(metavar=metavar, help=text)]  # type: ignore[operator]


_TABLE_FLAGS = {
    "depot": _flag(str, "LAT,LON", "For a list of orders: the depot, or the id of its row."),
    "vehicles": _flag(int, "N", "How many vehicles there are. By default as many as needed."),
    "capacity": _flag(list[str], "LOAD", "Such as 1000 or 1.2t. Repeat it for 6m3 as well."),
    "shift": _flag(str, "FROM-TO", "The working hours, such as 08:00-17:00."),
    "speed": _flag(str, "KM/H", "For vehicles without their own. By default 30."),
    "max_stops": _flag(int, "N", "The most stops on a route."),
    "service_time": _flag(str, "MINUTES", "At each stop, if the orders do not say."),
    "start_date": _flag(str, "DATE", "The date of day 1. By default the earliest in the tables."),
}
_ROAD_FLAGS = {
    "osrm": _flag(
        list[str],
        "[PROFILE=]URL",
        "An OSRM server for road times, a table saved from one, or none. Repeat it for profiles.",
    ),
    "map": _flag(str, "FILE", "An OpenStreetMap extract (.osm.pbf) to run OSRM on instead."),
    "tiles": _flag(str, "URL", "Streets behind a report's map: https://HOST/{z}/{x}/{y}.png."),
    "tiles_credit": _flag(str, "TEXT", "The credit that the tiles' provider asks for."),
}
TableFlags = Mapping[str, object]
_Command = Callable[..., None]


def with_table_flags(command: _Command) -> _Command:
    """Gives a command the flags that stand in for tables, and those for roads, as `flags`."""
    return _with_flags(
        command,
        _TABLE_FLAGS | _ROAD_FLAGS,
        lambda arguments, flags: command(**arguments, flags=flags),
    )


def with_road_flags(command: _Command) -> _Command:
    """Gives a command the flags for roads. They apply to all that it reads or draws."""

    def run(arguments: dict[str, object], flags: TableFlags) -> None:
        from routeyard_core.roads.settings import RoadSettings, choosing

        with choosing(RoadSettings.of_flags(flags)):
            command(**arguments)

    return _with_flags(command, _ROAD_FLAGS, run)


def with_served_roads(command: _Command) -> _Command:
    """Gives a service the flags for roads. Its threads and children see them as variables."""

    def run(arguments: dict[str, object], flags: TableFlags) -> None:
        from routeyard_core.roads.settings import RoadSettings, in_force

        os.environ.update(in_force(RoadSettings.of_flags(flags)).as_environment())
        command(**arguments)

    return _with_flags(command, _ROAD_FLAGS, run, shows_progress=False)


def _with_flags(
    command: _Command,
    kinds: Mapping[str, object],
    call: Callable[[dict[str, object], TableFlags], None],
    shows_progress: bool = True,
) -> _Command:
    @wraps(command)
    def run(**arguments: object) -> None:
        from routeyard.cli.display.road_progress import RoadProgress
        from routeyard_core.roads.progress import progress_sent_to

        given = {name: arguments.pop(name, None) for name in kinds}
        flags = {name: value for name, value in given.items() if value not in (None, [], ())}
        is_shown = shows_progress and not arguments.get("quiet")
        with progress_sent_to(RoadProgress() if is_shown else None):
            call(arguments, flags)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "flags"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in kinds.items()
    ]
    run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *added)}
    return run
