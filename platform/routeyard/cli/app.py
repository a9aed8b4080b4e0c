"""The list of commands."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from routeyard.cli.exits import printable
from routeyard_core import __version__
from routeyard_core.notes import labelled, notes_sent_to

# A command's name, and the function or Typer group in this package that runs it.
COMMANDS = {
    "solve": "solve:solve",
    "check": "check:check",
    "diff": "diff:diff",
    "report": "report:report",
    "convert": "convert:convert",
    "export": "export:export",
    "vroom": "vroom.command:vroom",
    "template": "template:template",
    "generate": "generate:generate",
    "schema": "schema:schema",
    "demo": "run:demo",
    "run": "run:run",
    "up": "roles:up",
    "submit": "campaigns:submit",
    "list": "campaigns:list_campaigns",
    "status": "campaigns:status",
    "watch": "campaigns:watch",
    "wait": "campaigns:wait",
    "fetch": "campaigns:fetch",
    "cancel": "campaigns:cancel",
    "resume": "campaigns:resume",
    "delete": "campaigns:delete",
    "schedule": "schedule:schedule",
    "backup": "backup:backup",
    "restore": "backup:restore",
    "head": "roles:head",
    "node": "roles:node",
    "worker": "roles:worker",
    "scheduler": "roles:scheduler",
    "serve": "roles:serve",
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"routeyard {__version__}")
        raise typer.Exit


def _show_note(text: str) -> None:
    print(printable(labelled(text)), file=sys.stderr)


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plans deliveries and studies delivery operations.

    Exit codes: 0 done, 1 failed, 2 bad input, 3 required orders left out or rules broken,
    130 interrupted.
    """


def build_app(first_argument: str = "") -> typer.Typer:
    """If that names a command, the others are left out, because building them takes time."""
    # Plain help: loading Rich would double the time that it takes.
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for name, target in COMMANDS.items():
        if first_argument in COMMANDS and name != first_argument:
            continue
        module, attribute = target.split(":")
        command = getattr(import_module(f"routeyard.cli.{module}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def run_command(arguments: list[str]) -> None:
    with notes_sent_to(_show_note):
        build_app(*arguments[:1])(arguments, prog_name="routeyard")
