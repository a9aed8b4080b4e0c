"""`routeyard template`."""

from pathlib import Path
from typing import Annotated

import typer

from routeyard.cli.exits import printable
from routeyard_core.errors import InputError


def template(
    file: Annotated[
        Path | None,
        typer.Argument(help="An .xlsx file, or a folder for CSV.  [default: problem.xlsx]"),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The same as FILE.")] = None,
) -> None:
    """Write a commented starter workbook to fill in."""
    from routeyard_core.formats.tables import write_template

    if file and out:
        raise InputError("--out", "names a second file. Give only one.")
    target = file or out or Path("problem.xlsx")
    write_template(target)
    print(printable(f"Wrote {target}. Fill it in, then plan it with `routeyard solve`."))
