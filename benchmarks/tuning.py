"""Tuning campaigns through the real command line.

resume:   a long campaign is run whole, and again with a kill midway; the two must agree.
defaults: the default preset is tuned on generated problems of every family, and tested on others.
"""

import argparse
import contextlib
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil
import tomli_w

import routeyard
from benchmarks.common import print_table, report_progress
from benchmarks.results_folders import read_summary, run_command
from routeyard_core.generate import PAPERS_KINDS, generate


def _write_campaign(
    folder: Path, sizes: list[int], budget: dict[str, Any], experiments: int
) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for role, seed in (("train", 11), ("train", 12), ("test", 21)):
        for kind in PAPERS_KINDS:
            for orders in sizes:
                path = folder / f"{role}-{kind}-{orders}-{seed}.json"
                routeyard.write(generate(kind, orders, seed), path)
    document = {
        "kind": "tuning",
        "problems": ["train-*.json"],
        "budget": budget,
        # Two cores never run ahead, so a reserve for that would go unspent.
        "tuning": {"max_experiments": experiments, "test_problems": ["test-*"], "look_ahead": 0.0},
    }
    (campaign := folder / "campaign.toml").write_text(tomli_w.dumps(document))
    return campaign


def _run(command: list[str], home: Path, *, kill_midway: bool = False) -> float:
    """The seconds that it took."""
    began = time.monotonic()
    environment = os.environ | {"ROUTEYARD_HOME": str(home)}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        for line in process.stdout or ():
            report_progress(line.rstrip())
            counts = re.search(r"(\d+)/(\d+) units", line)
            if kill_midway and counts and int(counts[2]) > int(counts[1]) >= int(counts[2]) / 2:
                _kill_with_children(process.pid)
                return time.monotonic() - began
    if process.returncode or kill_midway:
        raise SystemExit(f"routeyard run ended unforeseen, with exit code {process.returncode}.")
    return time.monotonic() - began


def _kill_with_children(pid: int) -> None:
    parent = psutil.Process(pid)
    for process in (parent, *parent.children(recursive=True)):
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


def kill_and_resume(folder: Path, options: argparse.Namespace) -> None:
    experiments = options.resume_experiments
    campaign = _write_campaign(folder, [20], {"iterations": options.iterations}, experiments)
    whole, resumed = folder / "whole", folder / "resumed"
    # Each has a home of its own, so that neither can reuse the other's results.
    seconds = _run(run_command(campaign, whole, options.cpus), folder / "home-whole")
    command, home = run_command(campaign, resumed, options.cpus), folder / "home-resumed"
    before = _run(command, home, kill_midway=True)
    report_progress("Killed. Resuming.")
    after = _run(command, home)
    same = [
        (whole / name).read_bytes() == (resumed / name).read_bytes()
        for name in ("best.toml", "results.csv")
    ]
    print_table(
        ["Experiments", "Whole", "Until the kill", "Resumed", "Same winner", "Same results.csv"],
        [
            [
                read_summary(resumed)["experiments"],
                *(f"{s:.0f} s" for s in (seconds, before, after)),
                *same,
            ]
        ],
    )
    if not all(same):
        raise SystemExit("The resumed campaign differs from the whole one.")


def tune_defaults(folder: Path, options: argparse.Namespace) -> None:
    budget = {"seconds": options.seconds}
    campaign = _write_campaign(folder, options.orders, budget, options.experiments)
    _run(run_command(campaign, folder / "results", options.cpus), folder / "home")
    summary = read_summary(folder / "results")
    print_table(["Parameter", "Winner"], summary["winner"].items())
    gaps = {"All": summary["test"]["difference_percent"], **summary["test"]["by_problem"]}
    print_table(
        ["Test problem", "Winner minus defaults", "95% from", "to"],
        (
            [name, *("" if one is None else f"{one:+.2f}%" for one in gap.values())]
            for name, gap in gaps.items()
        ),
    )
    print(f"{summary['experiments']} experiments. {summary['verdict']}\n")


PARTS = {"resume": kill_and_resume, "defaults": tune_defaults}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--parts", nargs="+", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--resume-experiments", type=int, default=5000)
    parser.add_argument("--iterations", type=int, default=100, help="resume: of each search")
    parser.add_argument("--experiments", type=int, default=1000, help="defaults: the budget")
    parser.add_argument("--seconds", type=float, default=1.0, help="defaults: of each search")
    parser.add_argument("--orders", type=int, nargs="+", default=[100, 200], help="defaults: sizes")
    parser.add_argument("--cpus", type=int, default=2)
    parser.add_argument("--out", type=Path, help="a new folder that keeps the results")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.parts:
            PARTS[name]((options.out or Path(scratch)) / name, options)


if __name__ == "__main__":
    main()
