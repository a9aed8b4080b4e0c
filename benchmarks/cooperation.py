"""Cooperating against independent restarts, with equal search time.

Each figure is the gap to the best known cost, in percent, as a mean over the seeds. The files are
those of data/vrplib with 200 orders or more.
"""

from collections import defaultdict
from statistics import fmean

from benchmarks.campaigns import run_campaign
from benchmarks.common import (
    argument_parser,
    best_known,
    gap,
    matches,
    print_table,
    read_instance,
    report_progress,
)

_FEWEST_ORDERS = 200
_SEED_STRIDE = 10_000
"""A campaign uses consecutive seeds, so those of two campaigns must lie far apart."""


def _reduction(alone: float, together: float) -> str:
    return f"{1 - together / alone:.0%}" if round(alone, 2) > 0 else ""


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--seconds", type=float, default=3, help="for each search")
    parser.add_argument("--searches", type=int, default=8)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", nargs="+", help="parts of the paths of the files to run")
    parser.add_argument("--cpus", type=int, default=2)
    options = parser.parse_args()
    problems, best = {}, {}
    for path in sorted((options.data / "data" / "vrplib").glob("*/*.vrp")):
        name = f"{path.parent.name} {path.stem}"
        wanted = matches(f"{path.parent.name}/{path.name}", options.only)
        if wanted and len((problem := read_instance(path)).orders) >= _FEWEST_ORDERS:
            problems[name], best[name] = problem, best_known(path)
    if not problems:
        parser.error(f"no file of {_FEWEST_ORDERS} orders or more matches.")

    gaps: dict[tuple[str, bool], list[float]] = defaultdict(list)
    seconds = {False: 0.0, True: 0.0}
    for seed in range(options.seeds):
        for cooperate in (False, True):
            outcome = run_campaign(
                problems,
                options.cpus,
                kind="restarts",
                seed=1 + seed * _SEED_STRIDE,
                budget={"seconds": options.seconds},
                restarts={"count": options.searches, "cooperate": cooperate},
            )
            seconds[cooperate] += outcome.seconds
            for name in problems:
                plan = outcome.plans[name]
                found = gap(plan.objective[-1], best[name]) if plan.feasible else float("inf")
                gaps[name, cooperate].append(found)
            mean = fmean(gaps[name, cooperate][-1] for name in problems)
            report_progress(f"seed {seed + 1}, cooperate = {cooperate}: mean gap {mean:.2f}%")

    means = {name: [fmean(gaps[name, mode]) for mode in (False, True)] for name in problems}
    means["Mean"] = [fmean(column) for column in zip(*means.values(), strict=True)]
    rows = [
        (name, f"{alone:z.2f}", f"{together:z.2f}", _reduction(alone, together))
        for name, (alone, together) in means.items()
    ]
    rows.append(("Seconds on the clock", f"{seconds[False]:.0f}", f"{seconds[True]:.0f}", ""))
    print_table(("File", "Independent", "Cooperating", "Gap lower by"), rows)


if __name__ == "__main__":
    main()
