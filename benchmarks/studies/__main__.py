"""Runs the papers' studies in instances/studies/, and prints their tables and findings.

Their budgets are in iterations, so the tables do not depend on the machine.
"""

import argparse
import time
import tomllib
from collections.abc import Callable, Sequence
from contextlib import chdir
from functools import partial
from pathlib import Path
from typing import Any

import routeyard
from benchmarks.common import ROOT, matches, print_table
from benchmarks.studies.one_process import run_here
from routeyard import Results
from routeyard.campaigns.in_memory import submission_from

FOLDER = ROOT / "instances" / "studies"


def _print_points(axes: Sequence[str], measures: Sequence[str], results: Results) -> None:
    """The best plan's measures, and the replicates' range for the first of them."""
    first = measures[0]
    rows = (
        [
            *(str(point[axis]) for axis in axes),
            *(f"{point[measure]:.5g}" for measure in measures),
            f"{point[f'{first}_min']:.5g} to {point[f'{first}_max']:.5g}",
        ]
        for point in results.points.to_dict("records")
    )
    print_table([*axes, *measures, f"{first}, replicates"], rows)


def _print_profit_grid(results: Results) -> None:
    rows: dict[str, dict[str, str]] = {}
    for point in results.points.itertuples():
        profit = f"{point.profit:.0f} ({point.profit_min:.0f} to {point.profit_max:.0f})"
        cells = rows.setdefault(str(point.mandatory_share), {})
        cells[f"{point.fleet_size} vehicles"] = profit if point.feasible else "infeasible"
    header = ["Profit (replicates) by mandatory share", *next(iter(rows.values()))]
    print_table(header, ([share, *row.values()] for share, row in rows.items()))


def _print_comparison(results: Results) -> None:
    (compared,) = results.summary["comparisons"]
    rows = (
        [
            rival["value"],
            "{mean:+.2f}% ({low:+.2f}% to {high:+.2f}%)".format(**rival["difference"]),
            str(rival["pairs"]),
            "yes" if rival["is_resolved"] else "no",
        ]
        for rival in reversed(compared["rivals"])
    )
    print_table(["Variant", f"Objective against {compared['baseline']}", "Pairs", "Resolved"], rows)


def _print_elites(results: Results) -> None:
    elites = results.configurations.dropna(subset="rank").sort_values("rank")[:3]
    print_table(list(elites), ([str(cell) for cell in row] for row in elites.to_numpy()))
    print(results.summary["importance"], results.summary["ablation"], sep="\n", end="\n\n")


STUDIES: dict[str, Callable[[Results], None]] = {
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
        _print_points, ["priority_relaxation"], ["objective_1", "delivered", "distance"]
    ),
    "operators": _print_comparison,
    "xu-tuning": _print_elites,
}


def _scaled(name: str, scale: float, seeds: float) -> dict[str, Any]:
    campaign = tomllib.loads((FOLDER / f"{name}.toml").read_text()) | {"name": name}
    campaign["budget"]["iterations"] = max(1, round(campaign["budget"]["iterations"] * scale))
    table = campaign[campaign["kind"]]
    counted = "replicates" if campaign["kind"] == "sweep" else "max_experiments"
    table[counted] = round(table.get(counted, 3) * seeds)
    return campaign


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", help="globs of the studies' names")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the iterations")
    parser.add_argument("--seeds", type=float, default=1.0, help="multiplies the searches")
    parser.add_argument("--cpus", type=int, default=2, help="1 stays in this process")
    parser.add_argument("--out", type=Path, help="keeps the results folders here")
    options = parser.parse_args()
    for name in (name for name in STUDIES if matches(name, options.only)):
        campaign, began = _scaled(name, options.scale, options.seeds), time.monotonic()
        with chdir(FOLDER):
            if options.cpus == 1:
                results = Results(dict(run_here(submission_from(campaign)).files()))
            else:
                results = routeyard.run(campaign, cpus=options.cpus)
        if options.out:
            results.write(options.out / name)
        print(f"### {name} ({time.monotonic() - began:.0f} s)\n")
        STUDIES[name](results)
        print(*results.findings, sep="\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
