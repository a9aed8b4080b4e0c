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

import routeyard
from benchmarks.common import ROOT, best_known, gap, read_instance, report_progress
from benchmarks.peers.translation import Translation

OURS = "routeyard"
_EVERY = ("CVRP", "HFVRP", "VRPTW", "PCVRPTW", "MDVRPTW", "SDVRPTW", "MTVRPTWR")
CAN_MODEL = {OURS: _EVERY, "pyvrp": _EVERY, "vroom": _EVERY[:3], "ortools": _EVERY[:-1]}
SEEDED = (OURS, "pyvrp")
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
    gap: float | None = None


def perform(run: Run, folder: Path, peer_python: str) -> Outcome:
    path = (folder / run.family / run.file).absolute()
    problem = read_instance(path)
    translation = Translation(problem)
    with TemporaryDirectory() as scratch:
        source, answer = Path(scratch, "instance"), Path(scratch, "answer.json")
        command: list[object]
        if run.solver == OURS:
            command = [sys.executable, "-m", "routeyard", "solve", path, "--threads", 1]
            command += ["--seconds", run.seconds, "--seed", run.seed, "--out", answer]
            command += ["--rounding", problem.travel.rounding]
        else:
            source.write_bytes(pickle.dumps(translation.instance()))
            command = [peer_python, "-m", f"benchmarks.peers.run_{run.solver}"]
            command += [source, run.seconds, run.seed, answer]
        began = time.monotonic()
        try:
            done = subprocess.run(
                list(map(str, command)),
                cwd=ROOT,
                env=os.environ | _ONE_THREAD,
                capture_output=True,
                text=True,
                timeout=1.5 * run.seconds + _SECONDS_TO_START,
            )
        except subprocess.TimeoutExpired:
            return Outcome("timeout", round(time.monotonic() - began, 1))
        wall = round(time.monotonic() - began, 1)
        if not answer.exists():
            report_progress(done.stderr[-2000:])
            return Outcome("crashed", wall)
        if run.solver == OURS:
            plan = routeyard.read_plan(answer)
        else:
            plan = translation.plan(json.loads(answer.read_text()))
    verdict = routeyard.check(problem, plan)
    if verdict.violations:
        return Outcome(verdict.violations[0].code, wall)
    (cost,) = verdict.objective
    return Outcome("ok", wall, round(cost, 3), round(gap(cost, best_known(path)), 4))
