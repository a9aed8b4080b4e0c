"""One solver on one file: its own process, a hard timeout, and the price that `check` gives."""

import json
import os
import pickle
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil

import routeyard
from benchmarks.common import ROOT, report_progress
from benchmarks.peers.translation import Translation

OURS = "routeyard"
SEEDED = (OURS, "pyvrp", "hgs")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SECONDS_TO_START = 20


class Run(NamedTuple):
    solver: str
    seconds: float
    family: str
    file: str
    seed: int


class Outcome(NamedTuple):
    status: str
    """One of "ok", "timeout" and "crashed", or the code of the first rule that the plan breaks."""
    wall: float
    cost: float | None = None
    """The last level of the objective."""
    gap: float | None = None
    vehicles: float | None = None


def perform(run: Run, problem: routeyard.Problem, peer_python: str) -> Outcome:
    """The outcome without its gap, for which the caller knows the reference."""
    with TemporaryDirectory() as scratch:
        source, answer = Path(scratch, "instance.json"), Path(scratch, "answer.json")
        command: list[object]
        if run.solver == OURS:
            routeyard.write(problem, source)
            command = [sys.executable, "-m", "routeyard", "solve", source, "--threads", 1]
            command += ["--seconds", run.seconds, "--seed", run.seed, "--out", answer]
        else:
            source = source.with_suffix(".pickle")
            source.write_bytes(pickle.dumps(Translation(problem).instance()))
            command = [peer_python, "-m", f"benchmarks.peers.run_{run.solver}"]
            command += [source, run.seconds, run.seed, answer]
        began = time.monotonic()
        complaint = _execute(list(map(str, command)), 1.5 * run.seconds + _SECONDS_TO_START)
        wall = round(time.monotonic() - began, 1)
        if complaint is None:
            return Outcome("timeout", wall)
        if not answer.exists():
            report_progress(complaint[-2000:])
            return Outcome("crashed", wall)
        if run.solver == OURS:
            plan = routeyard.read_plan(answer)
        else:
            plan = Translation(problem).plan(json.loads(answer.read_text()))
    verdict = routeyard.check(problem, plan)
    if verdict.violations:
        return Outcome(verdict.violations[0].code, wall)
    return Outcome("ok", wall, round(verdict.objective[-1], 3), None, verdict.totals["vehicles"])


def _execute(command: list[str], timeout: float) -> str | None:
    """What the command wrote to standard error, or None if it ran out of time."""
    with subprocess.Popen(
        command,
        cwd=ROOT,
        env=os.environ | _ONE_THREAD,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            return process.communicate(timeout=timeout)[1]
        except subprocess.TimeoutExpired:
            for child in psutil.Process(process.pid).children(recursive=True):  # AILS-II's Java.
                child.kill()
            process.kill()
            return None
