"""Weekly plans against day-by-day ones.

First the city's week as a horizon, day by day, and as a single search on one core. Then the means
over the 27 instances after Xu et al. (2023), beside their Table 11. Day by day gets the same
budget as the week.
"""

from pathlib import Path
from statistics import fmean

import routeyard
from benchmarks.campaigns import run_campaign
from benchmarks.common import argument_parser, matches, print_table, report_progress

_COMPARED = {"compare_daily": True, "daily_budget": 1.0}
_TERMS = ("distance", "vehicles")
# Distance and vehicles: day by day, then weekly.
_PUBLISHED = {
    "C2": (1607.10, 14.43, 1253.73, 9.62),
    "R2": (1605.63, 11.52, 990.22, 7.65),
    "RC2": (2134.34, 14.00, 1197.04, 9.34),
}


def city(folder: Path, seconds: float, seeds: int, cpus: int) -> None:
    problem = routeyard.read(folder / "city-2000.json")
    rows = []
    for seed in range(1, seeds + 1):
        report_progress(f"city-2000, seed {seed}")
        outcome = run_campaign(
            {"city": problem},
            cpus,
            kind="horizon",
            seed=seed,
            budget={"seconds": seconds},
            horizon=_COMPARED,
        )
        plans = {
            f"horizon on {cpus} cores": outcome.plans["city"],
            f"day by day on {cpus} cores": outcome.daily_plans["city"],
            "single search": routeyard.solve(problem, seconds=seconds, seed=seed, threads=1),
        }
        rows += [
            (
                seed,
                how,
                f"{plan.totals['distance']:.1f}",
                f"{plan.totals['vehicles']:g}",
                plan.missing,
            )
            for how, plan in plans.items()
        ]
    print_table(("Seed", f"city-2000 in {seconds:g} s", "Distance", "Vehicles", "Missing"), rows)


def xu(folder: Path, seconds: float, only: list[str] | None, cpus: int) -> None:
    rows = []
    for family, published in _PUBLISHED.items():
        paths = [p for p in sorted(folder.glob(f"{family}*.json")) if matches(p.name, only)]
        if not paths:
            continue
        report_progress(f"{family}: {len(paths)} instances")
        problems = {path.stem: routeyard.read(path) for path in paths}
        weekly, daily, *_ = run_campaign(
            problems, cpus, kind="horizon", budget={"seconds": seconds}, horizon=_COMPARED
        )
        means = [
            fmean(plan.totals[term] for plan in plans.values())
            for plans in (daily, weekly)
            for term in _TERMS
        ]
        missing = "/".join(str(sum(p.missing for p in plans.values())) for plans in (daily, weekly))
        rows.append((family, f"Routeyard, {seconds:g} s", *_cells(*means), missing))
        rows.append((family, "Xu et al.", *_cells(*published), ""))
    figures = [f"{how} {term}" for how in ("Daily", "Weekly", "Saved") for term in _TERMS]
    print_table(("Set", "By", *figures, "Missing, daily/weekly"), rows)


def _cells(*means: float) -> list[str]:
    savings = (1 - weekly / daily for daily, weekly in zip(means[:2], means[2:], strict=True))
    return [*(f"{mean:.2f}" for mean in means), *(f"{saving:.1%}" for saving in savings)]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--city-seconds", type=float, default=60, help="0 skips the city")
    parser.add_argument("--seeds", type=int, default=1, help="for the city")
    parser.add_argument("--seconds", type=float, default=3, help="for each of the 27; 0 skips them")
    parser.add_argument("--only", nargs="+", help="parts of the names of those to run")
    parser.add_argument("--cpus", type=int, default=2)
    options = parser.parse_args()
    folder = options.data / "cases" / "weekly"
    if options.city_seconds:
        city(folder, options.city_seconds, options.seeds, options.cpus)
    if options.seconds:
        xu(folder, options.seconds, options.only, options.cpus)


if __name__ == "__main__":
    main()
