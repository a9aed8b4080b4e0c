"""Mean gap to the best known, by family: Routeyard beside five other solvers.

The road families have no published costs, so their gaps are to the best of any run in the CSV file.
Each run is added to that file as it ends, and runs that are there already are not repeated.
"""

from collections import defaultdict
from pathlib import Path
from statistics import fmean

from benchmarks.common import best_known, gap, print_table, read_instance
from benchmarks.peers import roads
from benchmarks.peers.ledger import (
    Entrant,
    comparison_parser,
    complete,
    entrants_of,
    label,
    runs_wanted,
)
from benchmarks.peers.runs import OURS, Outcome, Run, perform

_WITHOUT_PRIZES_OR_LIMITS = ("CVRP", "HFVRP", "VRPTW", *roads.FAMILIES)
_WITHOUT_RELOADS = (*_WITHOUT_PRIZES_OR_LIMITS, "PCVRPTW", "MDVRPTW", "SDVRPTW")
CAN_MODEL = {
    **dict.fromkeys((OURS, "pyvrp"), (*_WITHOUT_RELOADS, "MTVRPTWR")),
    "vroom": _WITHOUT_PRIZES_OR_LIMITS,
    "ortools": _WITHOUT_RELOADS,
    **dict.fromkeys(("ailsii", "hgs"), ("CVRP",)),
}


def measure(run: Run, data: Path, peer_python: str) -> Outcome:
    if run.family in roads.FAMILIES:
        return perform(run, roads.problem_of(run.family, data / "sartori" / run.file), peer_python)
    path = data / "vrplib" / run.family / run.file
    outcome = perform(run, read_instance(path), peer_python)
    if outcome.cost is None:
        return outcome
    return outcome._replace(gap=round(gap(outcome.cost, best_known(path)), 4))


def with_road_gaps(outcomes: dict[Run, Outcome]) -> dict[Run, Outcome]:
    costs = {
        run: outcome.cost
        for run, outcome in outcomes.items()
        if run.family in roads.FAMILIES and outcome.cost is not None
    }
    best: dict[tuple[str, str], float] = {}
    for run, cost in costs.items():
        best[run.family, run.file] = min(cost, best.get((run.family, run.file), cost))
    return outcomes | {
        run: outcomes[run]._replace(gap=gap(cost, best[run.family, run.file]))
        for run, cost in costs.items()
    }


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
    names = {entrant: label(entrant) for entrant in entrants}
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
    parser = comparison_parser(__doc__, CAN_MODEL, "peers")
    options = parser.parse_args()
    data = options.data / "data"
    files = [(path.parent.name, path.name) for path in sorted(data.glob("vrplib/*/*.vrp"))]
    files += roads.files_in(data / "sartori")
    wanted = runs_wanted(options, files, lambda solver, family: family in CAN_MODEL[solver])
    if not wanted:
        parser.error(f"no file in {data} fits. See --data and --only.")
    outcomes = with_road_gaps(complete(options, wanted, measure))
    tabulate({run: outcomes[run] for run in wanted if run in outcomes}, entrants_of(options))


if __name__ == "__main__":
    main()
