"""Where every command begins."""

import atexit
import gc
import io
import sys

from routeyard.cli.exits import errors_as_exit_codes
from routeyard_core.collector import collect_seldom


def main(arguments: list[str] | None = None) -> None:
    """Runs one command, and exits with its code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name must not crash an ASCII console.
    collect_seldom()
    atexit.register(gc.freeze)  # Python's last collection would take a fifth of a short command.
    words = sys.argv[1:] if arguments is None else arguments
    with errors_as_exit_codes():
        if words[:1] in (["status"], ["list"]):
            from routeyard.cli.quick import answered

            if answered(words):
                sys.exit(0)
        from routeyard.cli.app import run_command

        run_command(words)
