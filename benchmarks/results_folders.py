"""The command that makes a campaign's results folder, and readers for what is in it."""

import csv
import json
import sys
from pathlib import Path
from typing import Any


def run_command(campaign: Path, out: Path, cpus: int) -> list[str]:
    arguments = ["run", str(campaign), "--out", str(out), "--cpus", str(cpus)]
    return [sys.executable, "-m", "routeyard", *arguments]


def read_summary(out: Path) -> dict[str, Any]:
    summary: dict[str, Any] = json.loads((out / "summary.json").read_text())
    return summary


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))
