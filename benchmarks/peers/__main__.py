"""Mean gap to the best known, by family: Routeyard beside PyVRP, VROOM and OR-Tools.

Each run is added to a CSV file as it ends, and runs that are there already are not repeated.
"""

import argparse
import csv
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from statistics import fmean

from benchmarks.common import ROOT, argument_parser, matches, print_table, report_progress
from benchmarks.peers.runs import CAN_MODEL, OURS, SEEDED, Outcome, Run, perform
from routeyard_core.search.driver import ensure_compiled

Entrant = tuple[str, float]


def entrants_of(text: str) -> list[Entrant]:
    solver, _, budgets = text.partition(":")
    if solver not in CAN_MODEL:
        raise argparse.ArgumentTypeError(f"the solvers are {', '.join(CAN_MODEL)}")
    return [(solver, float(seconds)) for seconds in budgets.split(",") if seconds] or [(solver, 0)]


def load(path: Path) -> dict[Run, Outcome]:
    """Of two rows for one run, the later counts."""
    if not path.exists():
        return {}
    with path.open(newline="") as file:
        return {
            Run(solver, float(seconds), family, name, int(seed)): Outcome(
                status, float(wall), *(float(value) if value else None for value in prices)
            )
            for solver, seconds, family, name, seed, status, wall, *prices in list(
                csv.reader(file)
            )[1:]
        }


def record(path: Path, run: Run, outcome: Outcome) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", newline="") as file:
        header = [] if file.tell() else [(*Run._fields, *Outcome._fields)]
        csv.writer(file).writerows([*header, (*run, *outcome)])


def gaps_by_file(outcomes: dict[Run, Outcome], entrant: Entrant) -> dict[tuple[str, str], float]:
    gaps = defaultdict(list)
    for run, outcome in outcomes.items():
        if (run.solver, run.seconds) == entrant and outcome.gap is not None:
            gaps[run.family, run.file].append(outcome.gap)
    return {file: fmean(values) for file, values in gaps.items()}


def cell(outcomes: dict[Run, Outcome], entrant: Entrant) -> str:
    own = [outcome for run, outcome in outcomes.items() if (run.solver, run.seconds) == entrant]
    gaps, failed = gaps_by_file(outcomes, entrant), sum(one.gap is None for one in own)
    text = f"{fmean(gaps.values()):.2f}%" if gaps else "-"
    return f"{text} (no plan in {failed} of {len(own)} runs)" if failed else text


def tabulate(outcomes: dict[Run, Outcome], entrants: list[Entrant]) -> None:
    names = {entrant: f"{entrant[0]}, {entrant[1]:g} s" for entrant in entrants}
    rows = []
    for family in sorted({run.family for run in outcomes}):
        among = {run: outcome for run, outcome in outcomes.items() if run.family == family}
        files = len({run.file for run in among})
        rows.append([family, files, *(cell(among, entrant) for entrant in entrants)])
    print_table(["Family", "Files", *names.values()], rows)
    rows = []
    for ours in (entrant for entrant in entrants if entrant[0] == OURS):
        for peer in (entrant for entrant in entrants if entrant[0] != OURS):
            one, other = gaps_by_file(outcomes, ours), gaps_by_file(outcomes, peer)
            if both := one.keys() & other.keys():
                mean, peers = (fmean(gaps[file] for file in both) for gaps in (one, other))
                ratio = f"{mean / peers:.2f}" if peers > 0 else "-"
                rows.append(
                    [names[ours], names[peer], len(both), f"{mean:.2f}%", f"{peers:.2f}%", ratio]
                )
    print_table(["Ours", "Peer", "Files that both solved", "Our gap", "Its gap", "Ratio"], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument(
        "--solvers",
        nargs="+",
        type=entrants_of,
        default=[[(solver, 0)] for solver in CAN_MODEL],
        metavar="NAME[:S,S]",
        help="such as: routeyard:4,20 pyvrp vroom ortools",
    )
    parser.add_argument("--seconds", type=float, default=20, help="for solvers that name none")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--only", nargs="+", metavar="GLOB", help="part of FAMILY/FILE")
    parser.add_argument("--jobs", type=int, default=2, help="runs at once, on a core each")
    parser.add_argument("--csv", type=Path, default=ROOT / "results" / "peers.csv")
    parser.add_argument("--redo", nargs="+", default=[], metavar="NAME", help="run these again")
    parser.add_argument("--table-only", action="store_true", help="run nothing")
    parser.add_argument("--peer-python", default=sys.executable, help="has the peers installed")
    options = parser.parse_args()
    entrants = [(name, s or options.seconds) for group in options.solvers for name, s in group]
    folder = options.data / "data" / "vrplib"
    wanted = [
        Run(solver, seconds, path.parent.name, path.name, seed)
        for seed in options.seeds
        for path in sorted(folder.glob("*/*.vrp"))
        for solver, seconds in entrants
        if path.parent.name in CAN_MODEL[solver]
        and matches(f"{path.parent.name}/{path.name}", options.only)
        and (solver in SEEDED or seed == options.seeds[0])
    ]
    if not wanted:
        parser.error(f"no file in {folder} fits. See --data and --only.")
    outcomes = load(options.csv)
    to_do = [run for run in wanted if run not in outcomes or run.solver in options.redo]
    if to_do and not options.table_only:
        ensure_compiled()
        python = str(Path(options.peer_python).absolute())
        with ProcessPoolExecutor(options.jobs) as pool:
            started = {pool.submit(perform, run, folder, python): run for run in to_do}
            for count, future in enumerate(as_completed(started), 1):
                run, outcomes[started[future]] = started[future], future.result()
                record(options.csv, run, outcomes[run])
                report_progress(
                    f"{count}/{len(to_do)} " + " ".join(map(str, (*run, *outcomes[run])))
                )
    tabulate({run: outcomes[run] for run in wanted if run in outcomes}, entrants)


if __name__ == "__main__":
    main()
