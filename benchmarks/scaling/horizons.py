"""Horizon campaigns on two cores, run as a user would, beside one search."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import routeyard
from benchmarks.campaigns import Outcome, run_campaign
from benchmarks.common import levels, matches, print_table, report_progress
from benchmarks.scaling.runs import COLUMNS, alone, compared

_WORTH_OF_TWO = 100 / 60
WEEKS = ((6000, 16, 3_000_000), (20_000, 64, 3_000_000))
"""Orders, parts, and iterations in all."""


def _horizon(problem: routeyard.Problem, seed: int, **fields: object) -> Outcome:
    return run_campaign({"week": problem}, 2, kind="horizon", seed=seed, **fields)


def by_time(data: Path, only: Sequence[str] | None, seeds: range, seconds: float) -> None:
    rows, longer = [], round(_WORTH_OF_TWO * seconds, 1)
    weeks = {
        "city-2000": routeyard.read(data / "cases/weekly/city-2000.json"),
        "week of 6,000": routeyard.generate("weekly", 6000, 2),
    }
    for name, problem in weeks.items():
        if matches(name, only):
            theirs = [one.rank for one in alone(problem, seeds, seconds=longer)]
            runs = [_horizon(problem, seed, budget={"seconds": seconds}) for seed in seeds]
            ours = [run.plans["week"].rank for run in runs]
            rows.append([name, *compared(theirs, ours), f"{fmean(r.seconds for r in runs):.0f} s"])
            report_progress(f"{rows[-1]} {theirs} {ours}")
    ways = (f"One search, {longer:g} s", f"Horizon, {seconds:g} s")
    print_table(["Problem", *ways, COLUMNS[-1], "Start to exit"], rows)


def by_iterations(only: Sequence[str] | None, seeds: range) -> None:
    rows = []
    for orders, parts, iterations in (week for week in WEEKS if matches(str(week[0]), only)):
        problem, budget = routeyard.generate("weekly", orders, 2), {"iterations": iterations}
        theirs = alone(problem, seeds, **budget)
        runs = [_horizon(problem, seed, budget=budget, horizon={"parts": parts}) for seed in seeds]
        ours = [run.plans["week"].rank for run in runs]
        one, two = (fmean(run.seconds for run in each) for each in (theirs, runs))
        times = [f"{one:.0f} s", f"{two:.0f} s", f"{two / one:.2f}"]
        rows.append([f"{orders:,}", parts, *compared([run.rank for run in theirs], ours), *times])
        report_progress(f"{rows[-1]} {theirs} {ours}")
    times = ["One search takes", "The parts take", "Ratio"]
    print_table(["Orders", "Parts", "One search", "In parts", COLUMNS[-1], *times], rows)


def huge(seconds: float) -> None:
    run = _horizon(routeyard.generate("weekly", 100_000, 2), 1, budget={"seconds": seconds})
    plan = run.plans["week"]
    first = levels(plan.convergence[0].objective)
    row = [f"{seconds:g} s", f"{run.seconds:.0f} s", f"{run.peak_bytes / 1e9:.1f} GB"]
    header = ["Budget for 100,000 orders", "Start to exit", "Peak memory, all processes"]
    print_table(
        [*header, "Unserved", "First plan", "Last plan"],
        [[*row, len(plan.unserved), first, levels(plan.objective)]],
    )
