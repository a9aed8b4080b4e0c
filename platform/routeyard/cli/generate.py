"""`routeyard generate`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from routeyard_core.generate import KINDS


def generate(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of {', '.join(KINDS)}.")],
    orders: Annotated[int, typer.Option(metavar="N", help="How many orders.")] = 100,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed, another problem.")] = 1,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Standard output if left out.")
    ] = None,
) -> None:
    """Make up a problem of any size."""
    from routeyard_core.formats import write
    from routeyard_core.formats.native import to_json
    from routeyard_core.generate import generate

    problem = generate(kind, orders, seed)
    if out is None:
        sys.stdout.write(to_json(problem))
    else:
        write(problem, out)
