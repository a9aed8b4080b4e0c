"""Iteration rates, start-up times, memory, and large problems. Run it on an idle machine."""

import math
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import routeyard
from benchmarks.common import (
    ROOT,
    argument_parser,
    best_known,
    gap,
    levels,
    print_table,
    read_instance,
    report_progress,
)
from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import Search, ensure_compiled

# What is measured, the figure, the target, and whether it is met.
Row = tuple[str, str, str, bool | None]
_MEDIUM, _LARGE = "CVRP/X-n1001-k43.vrp", "XXL/Ghent1.vrp"
_LEAST_RATES = {"CVRP/X-n251-k28.vrp": 50_000, "VRPTW/R1_10_1.vrp": 15_000, _MEDIUM: 0, _LARGE: 0}


class Setting(NamedTuple):
    data: Path
    scratch: Path
    scale: float

    def vrplib(self, name: str) -> Path:
        return self.data / "data" / "vrplib" / name


class Usage(NamedTuple):
    seconds: float
    megabytes: float


# A child starts with its parent's peak memory, so a small go-between starts it and reports.
_MEASURED = """
import resource, subprocess, sys, time
began = time.monotonic()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(code, time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def command(*arguments: object, cache: Path | None = None) -> Usage:
    """Runs `routeyard` as a user would."""
    line = [
        sys.executable,
        "-c",
        _MEASURED,
        sys.executable,
        "-m",
        "routeyard",
        *map(str, arguments),
    ]
    environment = os.environ | ({"ROUTEYARD_CACHE": str(cache)} if cache else {})
    done = subprocess.run(line, env=environment, capture_output=True, text=True, check=True)
    code, seconds, peak = map(float, done.stdout.split())
    if code not in (0, 3):
        raise RuntimeError(f"routeyard {arguments} failed:\n{done.stderr}")
    return Usage(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))


def solved(
    setting: Setting, path: Path, seconds: float, threads: int
) -> tuple[routeyard.Plan, Usage]:
    out = setting.scratch / "plan.json"
    usage = command("solve", path, "--seconds", seconds, "--threads", threads, "--out", out)
    return routeyard.read_plan(out), usage


def rates(setting: Setting) -> Iterator[Row]:
    measured = {}
    for name, least in _LEAST_RATES.items():
        search = Search(read_instance(setting.vrplib(name)), Budget(seconds=10 * setting.scale))
        while search.advance():
            pass
        measured[name] = rate = search.progress.iterations / search.progress.seconds
        what = f"Iterations a second on {Path(name).stem}"
        yield what, f"{rate:,.0f}", f"{least:,}" if least else "", rate >= least if least else None
    # No iteration at all, when a tiny budget ends during the construction.
    slowdown = measured[_MEDIUM] / measured[_LARGE] if measured[_LARGE] else math.inf
    yield "Time of an iteration, 10,000 orders over 1,000", f"{slowdown:.2f}", "3", slowdown <= 3


def first_compile(setting: Setting) -> Iterator[Row]:
    small = ROOT / "instances" / "zhang-25.json"
    seconds = command("solve", small, "--iterations", 1, cache=setting.scratch / "cache").seconds
    yield "First `solve`, with the compile", f"{seconds:.0f} s", "90 s", seconds <= 90


def start(setting: Setting) -> Iterator[Row]:
    one_iteration = ("solve", setting.vrplib("CVRP/X-n251-k28.vrp"), "--iterations", 1)
    for what, arguments, most in (
        ("`--help`", ("--help",), 0.3),
        ("`solve` of X-n251-k28 for one iteration, start to exit", one_iteration, 2),
    ):
        seconds = median(command(*arguments).seconds for _ in range(5))
        yield what, f"{seconds:.2f} s", f"{most} s", seconds <= most


def memory(setting: Setting) -> Iterator[Row]:
    seconds = 20 * setting.scale
    _, usage = solved(setting, setting.data / "cases" / "dairy" / "dairy-1256.json", seconds, 1)
    what = f"Peak memory on dairy-1256, {seconds:g} s"
    yield what, f"{usage.megabytes:.0f} MB", "1,000 MB", usage.megabytes < 1000


def ghent(setting: Setting) -> Iterator[Row]:
    seconds, path = 120 * setting.scale, setting.vrplib(_LARGE)
    plan, usage = solved(setting, path, seconds, 2)
    above = gap(plan.objective[0], best_known(path))
    what = f"Ghent1, {seconds:g} s, two threads"
    yield f"{what}: gap", f"{above:.2f}%", "3%", plan.feasible and above <= 3
    yield f"{what}: peak memory", f"{usage.megabytes:.0f} MB", "2,000 MB", usage.megabytes < 2000


def tenfold(setting: Setting) -> Iterator[Row]:
    seconds = 60 * setting.scale
    for kind, orders in (("dairy", 12_560), ("weekly", 20_000)):
        path = setting.scratch / f"{kind}.json"
        routeyard.write(routeyard.generate(kind, orders), path)
        plan, usage = solved(setting, path, seconds, 2)
        figure = (
            f"objective {levels(plan.objective)}; {len(plan.unserved)} unserved; "
            f"{usage.seconds:.0f} s in all; {usage.megabytes:.0f} MB"
        )
        what = f"Generated {kind}, {orders:,} orders, {seconds:g} s, two threads"
        yield what, figure, "99% served", plan.feasible and len(plan.unserved) <= orders / 100


PARTS: dict[str, Callable[[Setting], Iterator[Row]]] = {
    "rates": rates,
    "compile": first_compile,
    "start": start,
    "memory": memory,
    "ghent": ghent,
    "tenfold": tenfold,
}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--scale", type=float, default=1, help="multiplies every search time")
    options = parser.parse_args()
    ensure_compiled()
    rows = []
    with TemporaryDirectory() as scratch:
        for part in options.parts:
            for *cells, met in PARTS[part](Setting(options.data, Path(scratch), options.scale)):
                rows.append([*cells, "" if met is None else "met" if met else "**missed**"])
                report_progress(": ".join(cells[:2]))
    print_table(["What", "Measured", "Target", "Result"], rows)


if __name__ == "__main__":
    main()
