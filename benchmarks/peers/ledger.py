"""The options and the CSV file of a comparison. Runs that the file has are not repeated."""

import argparse
import csv
import sys
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial
from pathlib import Path

from benchmarks.common import ROOT, argument_parser, matches, report_progress
from benchmarks.peers.runs import SEEDED, Outcome, Run
from routeyard_core.search.driver import ensure_compiled

Entrant = tuple[str, float]
"""A solver and its seconds."""


def comparison_parser(
    description: str | None, solvers: Collection[str], name: str
) -> argparse.ArgumentParser:
    parser = argument_parser(description)
    parser.add_argument(
        "--solvers",
        nargs="+",
        type=partial(_entrants_in, solvers),
        default=[[(solver, 0)] for solver in solvers],
        metavar="NAME[:S,S]",
        help=f"of {', '.join(solvers)}; routeyard:4,20 runs it for 4 and for 20 seconds",
    )
    parser.add_argument("--seconds", type=float, default=20, help="for solvers that name none")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--only", nargs="+", metavar="GLOB", help="part of FAMILY/FILE")
    parser.add_argument("--jobs", type=int, default=2, help="runs at once, on a core each")
    parser.add_argument("--csv", type=Path, default=ROOT / "results" / f"{name}.csv")
    parser.add_argument("--redo", nargs="+", default=[], metavar="NAME", help="run these again")
    parser.add_argument("--table-only", action="store_true", help="run nothing")
    parser.add_argument("--peer-python", default=sys.executable, help="has the peers installed")
    return parser


def _entrants_in(solvers: Collection[str], text: str) -> list[Entrant]:
    solver, _, budgets = text.partition(":")
    if solver not in solvers:
        raise argparse.ArgumentTypeError(f"the solvers are {', '.join(solvers)}")
    return [(solver, float(seconds)) for seconds in budgets.split(",") if seconds] or [(solver, 0)]


def entrants_of(options: argparse.Namespace) -> list[Entrant]:
    return [(name, s or options.seconds) for group in options.solvers for name, s in group]


def label(entrant: Entrant) -> str:
    return f"{entrant[0]}, {entrant[1]:g} s"


def runs_wanted(
    options: argparse.Namespace,
    files: Collection[tuple[str, str]],
    can_model: Callable[[str, str], bool],
) -> list[Run]:
    """`files` are a family and a name each. `can_model` takes a solver and a family."""
    return [
        Run(solver, seconds, family, name, seed)
        for seed in options.seeds
        for family, name in files
        for solver, seconds in entrants_of(options)
        if can_model(solver, family)
        and matches(f"{family}/{name}", options.only)
        and (solver in SEEDED or seed == options.seeds[0])
    ]


def complete(
    options: argparse.Namespace, wanted: Iterable[Run], measure: Callable[[Run, Path, str], Outcome]
) -> dict[Run, Outcome]:
    """Every outcome in the file, after the missing runs. `measure` gets the data and a Python."""
    outcomes = _load(options.csv)
    to_do = [run for run in wanted if run not in outcomes or run.solver in options.redo]
    if not to_do or options.table_only:
        return outcomes
    ensure_compiled()
    data, python = options.data.absolute() / "data", str(Path(options.peer_python).absolute())
    with ProcessPoolExecutor(options.jobs) as pool:
        started = {pool.submit(measure, run, data, python): run for run in to_do}
        for count, future in enumerate(as_completed(started), 1):
            run = started[future]
            outcomes[run] = future.result()
            _record(options.csv, run, outcomes[run])
            report_progress(f"{count}/{len(to_do)} " + " ".join(map(str, (*run, *outcomes[run]))))
    return outcomes


def _load(path: Path) -> dict[Run, Outcome]:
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


def _record(path: Path, run: Run, outcome: Outcome) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", newline="") as file:
        header = [] if file.tell() else [(*Run._fields, *Outcome._fields)]
        csv.writer(file).writerows([*header, (*run, *outcome)])
