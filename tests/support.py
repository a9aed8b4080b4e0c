"""Helpers for every test."""

import io
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the benchmark files are not beside the project"
)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def run_cli(*arguments) -> Outcome:
    """Runs a command in this process. An unexpected exception fails the test."""
    from routeyard.cli import main

    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as exit:
        main([str(argument) for argument in arguments])
    return Outcome(int(exit.value.code or 0), out.getvalue(), err.getvalue())
