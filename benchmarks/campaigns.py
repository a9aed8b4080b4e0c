"""Runs a campaign as a user would, for the benchmarks that measure whole campaigns."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import tomli_w

import routeyard

_REQUIRED_ORDERS_LEFT_OUT = 3


class Outcome(NamedTuple):
    """Checked plans by the problem's name, and the command's time from start to end."""

    plans: dict[str, routeyard.Plan]
    daily_plans: dict[str, routeyard.Plan]
    seconds: float


def run_campaign(problems: Mapping[str, routeyard.Problem], cpus: int, **fields: object) -> Outcome:
    """`fields` is the campaign file without its problems."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name, problem in problems.items():
            routeyard.write(problem, folder / f"{name}.json")
        campaign = {"problems": [f"{name}.json" for name in problems], **fields}
        (folder / "campaign.toml").write_text(tomli_w.dumps(campaign))
        command = ["run", str(folder / "campaign.toml"), "--out", str(folder / "out")]
        began = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-m", "routeyard", *command, "--cpus", str(cpus)],
            capture_output=True,
            text=True,
            check=False,
        )
        seconds = time.perf_counter() - began
        if done.returncode not in (0, _REQUIRED_ORDERS_LEFT_OUT):
            raise SystemExit(done.stderr)
        plans, daily = (_plans(problems, folder / "out", stem) for stem in ("plan", "daily-plan"))
        return Outcome(plans, daily, seconds)


def _plans(
    problems: Mapping[str, routeyard.Problem], results: Path, stem: str
) -> dict[str, routeyard.Plan]:
    plans = {}
    for name, problem in problems.items():
        path = results / (f"{stem}.json" if len(problems) == 1 else f"{stem}s/{name}.json")
        if path.exists():
            plans[name] = routeyard.read_plan(path)
            if not (verdict := routeyard.check(problem, plans[name])).valid:
                raise SystemExit(f"The {stem} of {name} breaks a rule: {verdict}")
    return plans
