"""Runs the papers' studies in instances/studies/ and prints their tables.

Their budgets are in iterations, so the tables do not depend on the machine.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import tomli_w

from benchmarks.common import ROOT, gap, matches, print_table
from benchmarks.results_folders import read_summary, read_table, run_command

FOLDER = ROOT / "instances" / "studies"


def _print_points(axes: Sequence[str], measures: Sequence[str], out: Path) -> None:
    """The best plan's measures, and the replicates' mean and interval for the first of them."""
    first = measures[0]
    rows = (
        [
            *(point[axis] for axis in axes),
            *(f"{float(point[measure] or 'nan'):.6g}" for measure in measures),
            _mean_and_margin(point, first),
        ]
        for point in read_table(out / "points.csv")
    )
    print_table([*axes, *measures, f"{first}, mean ± 95%"], rows)


def _mean_and_margin(point: dict[str, str], measure: str) -> str:
    mean, high = (float(point[f"{measure}_{part}"]) for part in ("mean", "high"))
    return f"{mean:.1f} ± {high - mean:.1f}"


def _print_profit_grid(out: Path) -> None:
    rows: dict[str, dict[str, str]] = {}
    for point in read_table(out / "points.csv"):
        profit = f"{float(point['profit']):.0f}" if point["feasible"] == "true" else "infeasible"
        rows.setdefault(point["mandatory_share"], {})[f"{point['fleet_size']} vehicles"] = profit
    header = ["Profit by mandatory share", *next(iter(rows.values()))]
    print_table(header, ([share, *row.values()] for share, row in rows.items()))


def _print_ablation(out: Path) -> None:
    """The gap of each variant's mean objective to the mean with everything on."""
    means: dict[str, dict[str, float]] = {}
    for point in read_table(out / "points.csv"):
        by_relaxation = means.setdefault(point["operators"], {})
        by_relaxation[f"d = {point['priority_relaxation']}"] = float(point["objective_1_mean"])
    rows = []
    for label, row in means.items():
        gaps = [gap(mean, means["all on"][column]) for column, mean in row.items()]
        rows.append([label, *(f"{one:+.2f}%" for one in (*gaps, statistics.mean(gaps)))])
    print_table(["Objective against all on", *means["all on"], "Mean"], rows)


def _print_elites(out: Path) -> None:
    elites = [row for row in read_table(out / "configurations.csv") if row["rank"]]
    elites.sort(key=lambda row: int(row["rank"]))
    print_table(list(elites[0]), (list(row.values()) for row in elites[:3]))
    print(read_summary(out)["verdict"], end="\n\n")


STUDIES: dict[str, Callable[[Path], None]] = {
    "minimum-load": partial(
        _print_points, ["min_load_ratio"], ["unserved", "vehicles", "distance", "load_factor"]
    ),
    "fleet-and-mandatory": _print_profit_grid,
    "compartments": partial(
        _print_points,
        ["mandatory_share", "boxes"],
        ["profit", "missing", "distance", "served_orders", "served_products"],
    ),
    "relaxation": partial(
        _print_points, ["priority_relaxation"], ["distance", "lost_demand", "served_orders"]
    ),
    "operators": _print_ablation,
    "xu-tuning": _print_elites,
}


def _scaled_copy(campaign: Path, scale: float, folder: Path) -> Path:
    document = tomllib.loads(campaign.read_text())
    document["budget"]["iterations"] = max(1, round(document["budget"]["iterations"] * scale))
    for table, key in ((document, "problems"), (document.get("tuning", {}), "test_problems")):
        if key in table:
            table[key] = [str(FOLDER / name) for name in table[key]]
    (copy := folder / campaign.name).write_text(tomli_w.dumps(document))
    return copy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", help="globs of the studies' names")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the iterations")
    parser.add_argument("--cpus", type=int, default=2)
    parser.add_argument("--out", type=Path, help="keeps the results folders here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name, show in STUDIES.items():
            if matches(name, options.only):
                campaign = _scaled_copy(FOLDER / f"{name}.toml", options.scale, Path(scratch))
                out, began = (options.out or Path(scratch)) / name, time.monotonic()
                command = run_command(campaign, out, options.cpus)
                subprocess.run(command, check=True, stdout=sys.stderr)
                print(f"### {name} ({time.monotonic() - began:.0f} s)\n")
                show(out)


if __name__ == "__main__":
    main()
