"""How close adaptive sweeps end to the best known plans, beside independent replicates.

Both get the same iterations. The CPU time includes the handing of plans between points.
"""

import argparse
import json
import statistics
import time
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import gap, matches, print_table
from benchmarks.studies.one_process import run_here, table_of
from routeyard.campaigns.submission import Case, Submission
from routeyard_core.generate import generate
from routeyard_core.model import Problem
from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import ensure_compiled

BEST_KNOWN = Path(__file__).with_name("best_known.json")


class Study(NamedTuple):
    """The values go from the tightest to the loosest, so the optimum can only fall."""

    problem: Problem
    axis: str
    values: list[float]


class Ending(NamedTuple):
    costs: list[float]
    mean_costs: list[float]
    """Of the replicates."""
    raw_costs: list[float]
    """Of the best search at each point, without the plans of its neighbours."""
    seconds: float


def studies(orders: int, seed: int) -> dict[str, Study]:
    """Each has one level in its objective, so that a gap is one number."""
    dairy, refill = generate("dairy", orders, seed), generate("refill", orders, seed)
    light = dairy.replace(
        orders=[order.replace(demand=min(order.total_demand, 300)) for order in dairy.orders],
        objective=[{"unserved": 20, "fixed_cost": 30, "distance": 1}],
    )
    optional = refill.replace(
        orders=[o.replace(required=False, partial=True) for o in refill.orders]
    )
    short = refill.replace(
        orders=[order.replace(partial=True) for order in refill.orders],
        vehicles=[refill.vehicles[0].replace(count=round(0.06 * orders))],
    )
    return {
        "minimum load": Study(light, "min_load_ratio", [0.9, 0.8, 0.7, 0.6, 0.5, 0.4]),
        "fleet size": Study(optional, "fleet_size", [*range(orders // 25, orders // 25 + 6)]),
        "mandatory share": Study(short, "mandatory_share", [0.6, 0.5, 0.4, 0.3, 0.2, 0.1]),
    }


def sweep(study: Study, strategy: str, iterations: int) -> Ending:
    submission = Submission(
        kind="sweep",
        cases=(Case("problem", study.problem),),
        budget=Budget(iterations=iterations),
        settings={
            "strategy": strategy,
            "axes": {study.axis: study.values},
            "write_problems": False,
        },
    )
    began = time.process_time()
    files = dict(run_here(submission).files(report=False))
    seconds = time.process_time() - began
    points = table_of(files["points.csv"])
    if any(point["feasible"] != "true" for point in points):
        raise SystemExit(f"A point of {study.axis} leaves out required orders.")
    costs, means, raw = (
        [float(point[f"objective_1{part}"]) for point in points] for part in ("", "_mean", "_min")
    )
    return Ending(costs, means, raw, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=25_000, help="of one replicate")
    parser.add_argument("--problems", type=int, nargs="+", default=[3, 4], help="their seeds")
    parser.add_argument("--orders", type=int, default=50)
    parser.add_argument("--only", nargs="+", help="globs of the sweeps' names")
    parser.add_argument("--keep", action="store_true", help="record any new best known values")
    options = parser.parse_args()
    ensure_compiled()
    known: dict[str, list[float]] = (
        json.loads(BEST_KNOWN.read_text()) if BEST_KNOWN.exists() else {}
    )
    rows, gaps = [], []
    for seed in options.problems:
        for name, study in studies(options.orders, seed).items():
            if not matches(name, options.only):
                continue
            plain, adaptive = (
                sweep(study, strategy, options.iterations)
                for strategy in ("independent", "adaptive")
            )
            key = f"{name}, {options.orders} orders, seed {seed}"
            columns = zip(known.get(key, plain.costs), plain.costs, adaptive.costs, strict=True)
            known[key] = best = list(map(min, columns))
            curves = (plain.mean_costs, plain.raw_costs, plain.costs, adaptive.costs)
            gaps.append([statistics.mean(map(gap, curve, best)) for curve in curves])
            rises = [sum(b > a + 1e-6 for a, b in pairwise(curve)) for curve in curves]
            times = f"{plain.seconds:.1f}, {adaptive.seconds:.1f}"
            rows.append([key, *(f"{one:.2f}%" for one in gaps[-1]), times, str(rises)[1:-1]])
    means = [f"{statistics.mean(column):.2f}%" for column in zip(*gaps, strict=True)]
    header = ["Sweep", "Mean replicate", "Best replicate", "With neighbours' plans", "Adaptive"]
    print_table([*header, "CPU seconds", "Steps the wrong way"], [*rows, ["Mean", *means, "", ""]])
    if options.keep:
        lines = (
            f"  {json.dumps(key)}: {json.dumps(costs)}" for key, costs in sorted(known.items())
        )
        BEST_KNOWN.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
