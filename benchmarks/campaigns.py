"""Runs a campaign as a user would, for the benchmarks that measure whole campaigns."""

import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import tomli_w

import routeyard

_REQUIRED_ORDERS_LEFT_OUT = 3
_SAMPLING_SECONDS = 3


class Outcome(NamedTuple):
    """Checked plans by the problem's name, and the command's time from start to end."""

    plans: dict[str, routeyard.Plan]
    daily_plans: dict[str, routeyard.Plan]
    seconds: float
    peak_bytes: int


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
        with (folder / "log").open("w") as log:
            process = psutil.Popen(
                [sys.executable, "-m", "routeyard", *command, "--cpus", str(cpus)],
                stdout=log,
                stderr=log,
            )
            peak = _peak_memory(process)
        seconds = time.perf_counter() - began
        if process.returncode not in (0, _REQUIRED_ORDERS_LEFT_OUT):
            raise SystemExit((folder / "log").read_text())
        plans, daily = (_plans(problems, folder / "out", stem) for stem in ("plan", "daily-plan"))
        return Outcome(plans, daily, seconds, peak)


def _peak_memory(process: psutil.Popen) -> int:
    """Of it and all that it starts, with shared pages counted once. Returns when it has ended."""
    peak = 0
    while True:
        with suppress(psutil.TimeoutExpired):
            process.wait(_SAMPLING_SECONDS)
            return peak
        with suppress(psutil.Error):
            family = (process, *process.children(recursive=True))
            peak = max(peak, sum(one.memory_full_info().pss for one in family))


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
