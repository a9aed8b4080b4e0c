"""`routeyard vroom`."""

import json
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from routeyard.cli.display.search_progress import SearchProgress
from routeyard.cli.exits import printable
from routeyard.cli.options import Iterations, Seed, require_distinct, with_road_flags
from routeyard_core.errors import InputError, RouteyardError


@with_road_flags
def vroom(
    source: Annotated[
        str | None,
        typer.Argument(metavar="INPUT", help="A file, or the JSON itself. By default, stdin."),
    ] = None,
    input_file: Annotated[
        str | None, Option("--input", "-i", metavar="FILE", help="INPUT.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="In place of standard output.")
    ] = None,
    seconds: Annotated[
        float | None,
        Option(
            "--seconds", "--limit", "-l", metavar="S", help="Search time. By default 1 to 60 s."
        ),
    ] = None,
    threads: Annotated[
        int | None, Option("--threads", "-t", metavar="N", help="By default one per core.")
    ] = None,
    iterations: Iterations = None,
    seed: Seed = 1,
    explore: Annotated[
        int, Option("--explore", "-x", min=0, max=5, help="Below 5, less than the default time.")
    ] = 5,
    geometry: Annotated[
        bool, Option("--geometry", "-g", help="Add each route's line and distance.")
    ] = False,
    plan_mode: Annotated[
        bool, Option("--choose-eta", "-c", help="Only time the vehicles' steps, and check them.")
    ] = False,
    hosts: Annotated[
        list[str] | None, Option("--host", "-a", metavar="[PROFILE:]HOST", help="Of OSRM.")
    ] = None,
    ports: Annotated[
        list[str] | None, Option("--port", "-p", metavar="[PROFILE:]PORT", help="Of OSRM.")
    ] = None,
    router: Annotated[str, Option("--router", "-r", help="Only osrm.")] = "osrm",
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False,
) -> None:
    """Solve a problem in VROOM's format, and print VROOM's solution.

    The exit code is the solution's: 0 fine, 1 internal, 2 input, 3 routing.
    """
    from routeyard.cli.vroom.arguments import is_json, read_input, routers
    from routeyard.solving import Request, Watcher
    from routeyard.vroom import Options, failure, solve_vroom
    from routeyard_core.formats.files import require_writable, write_atomically
    from routeyard_core.roads.settings import choosing

    if output:
        require_writable(output)
        if not is_json(name := input_file or source or "-"):
            require_distinct(output, Path(name))
    display = SearchProgress()
    watcher = Watcher() if quiet else Watcher(display.say, display.show)
    try:
        if source and input_file:
            raise InputError("--input", "is given beside INPUT. Give one of them.")
        search = Request(seconds=seconds, iterations=iterations, seed=seed, threads=threads)
        options = Options(search, geometry, plan_mode, explore)
        with choosing(routers(router, hosts or [], ports or [])):
            document = read_input(input_file or source or "-")
            answer = solve_vroom(document, options, watcher, (signal.SIGINT, signal.SIGTERM))
    except RouteyardError as error:
        answer = failure(error)
    finally:
        display.clear()
    if answer["code"]:
        print(f"Error: {printable(answer['error'])}", file=sys.stderr)
    text = json.dumps(answer, separators=(",", ":")) + "\n"
    try:
        write_atomically(output, text) if output else sys.stdout.write(text)
    except RouteyardError as error:
        sys.stdout.write(text)
        raise RouteyardError(f"{error} The solution is on standard output instead.") from None
    raise typer.Exit(answer["code"])
