"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from routeyard_core.errors import InputError

ProblemPath = Annotated[
    Path,
    typer.Argument(
        metavar="PROBLEM", help="Routeyard JSON, a benchmark file, a workbook or a folder of CSV."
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


def require_distinct(target: Path, *sources: Path | None) -> None:
    """Keeps a slip of the hand from replacing an input."""
    for source in sources:
        if source and source.exists() and target.exists() and source.samefile(target):
            raise InputError(str(target), "is also an input, and would be lost. Choose another.")
