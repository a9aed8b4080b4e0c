"""Two threads in one process."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path

import routeyard
from benchmarks.common import best_known, gap, matches, print_table, read_instance, report_progress
from benchmarks.scaling.runs import COLUMNS, Rank, alone, compared
from benchmarks.steadiness import hard_cases

_LARGE = (
    "cases/weekly/city-2000.json",
    "cases/dairy/dairy-1256.json",
    "data/vrplib/XXL/Leuven1.vrp",
    "data/vrplib/XXL/Ghent1.vrp",
    "data/vrplib/VRPTW/R1_10_1.vrp",
)
_WORTH_OF_TWO = 1.7
_MOST_ORDERS_OF_SMALL = 300
_OTHER = """
import json, sys, routeyard
problem, seconds = routeyard.read(sys.argv[1]), float(sys.argv[2])
plans = [routeyard.solve(problem, seconds=seconds, seed=int(n), threads=2) for n in sys.argv[3:]]
print(json.dumps([plan.rank for plan in plans]))
"""


def _together(problem: routeyard.Problem, seeds: range, seconds: float) -> list[Rank]:
    return [routeyard.solve(problem, seconds=seconds, seed=seed, threads=2).rank for seed in seeds]


def large(data: Path, only: Sequence[str] | None, seeds: range, seconds: float) -> None:
    rows = []
    for path in (data / name for name in _LARGE if matches(name, only)):
        problem = read_instance(path)
        theirs = [one.rank for one in alone(problem, seeds, seconds=_WORTH_OF_TWO * seconds)]
        rows.append([path.stem, *compared(theirs, ours := _together(problem, seeds, seconds))])
        report_progress(f"{rows[-1]} {theirs} {ours}")
    ways = (f"One thread, {_WORTH_OF_TWO * seconds:g} s", f"Two threads, {seconds:g} s")
    print_table(["Problem", *ways, COLUMNS[-1]], rows)


def small(
    data: Path, only: Sequence[str] | None, seeds: range, seconds: float, other: str | None
) -> None:
    """Against the better of two independent searches: ours, or another version's two threads."""
    rows = []
    for path in (case.path for case in hard_cases(data, seconds) if matches(case.path.name, only)):
        if len((problem := routeyard.read(path)).orders) > _MOST_ORDERS_OF_SMALL:
            continue
        if other:
            command = [other, "-P", "-c", _OTHER, str(path), str(seconds), *map(str, seeds)]
            theirs = list(map(tuple, json.loads(subprocess.check_output(command))))
        else:
            found = alone(problem, range(2 * len(seeds)), seconds=seconds)
            theirs = [min(one.rank for one in found[at : at + 2]) for at in range(0, len(found), 2)]
        rows.append([path.stem[:24], *compared(theirs, ours := _together(problem, seeds, seconds))])
        report_progress(f"{rows[-1]} {theirs} {ours}")
    print_table(["Problem", "Two independent threads", "Two together", COLUMNS[-1]], rows)


def largest(data: Path, seeds: range, seconds: float) -> None:
    path = data / "data/vrplib/XXL/Ghent1.vrp"
    ranks = _together(read_instance(path), seeds, seconds)
    gaps = ", ".join(f"{gap(rank[-1], best_known(path)):.2f}%" for rank in ranks)
    print_table(["Problem", f"Gap on two threads in {seconds:g} s"], [[path.stem, gaps]])
