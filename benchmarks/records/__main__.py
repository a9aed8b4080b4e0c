"""Least fleets, pickups, shipments, split deliveries and visit patterns, against their records.

PyVRP and VROOM run beside Routeyard on the two families of shipments, with a price on each vehicle
in place of "fewest vehicles first". `check` prices every plan. `--solvers routeyard` leaves the
peers out. Each run is added to a CSV file as it ends, and is not repeated without --redo.
"""

from pathlib import Path

import routeyard
from benchmarks.peers.ledger import comparison_parser, complete, runs_wanted
from benchmarks.peers.runs import OURS, Outcome, Run, perform
from benchmarks.records.families import FAMILIES, records_of
from benchmarks.records.tables import print_figures, results_of


def measure(run: Run, data: Path, peer_python: str) -> Outcome:
    problem = routeyard.read(data / run.family / run.file)
    if run.family == "homberger":  # Its files are in Solomon's format, which has no objective.
        problem = problem.replace(objective=["vehicles", "distance"])
    return perform(run, problem, peer_python)


def can_model(solver: str, family: str) -> bool:
    return solver == OURS or FAMILIES[family].has_shipments


def main() -> None:
    parser = comparison_parser(__doc__, (OURS, "pyvrp", "vroom"), "records")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--small", action="store_true", help="without the files of 1,000 tasks")
    parser.set_defaults(seeds=[1])
    options = parser.parse_args()
    data = options.data / "data"
    records = [record for family in options.families for record in records_of(family, data)]
    records = [record for record in records if not (options.small and record.is_large)]
    wanted = runs_wanted(options, [(one.family, one.file) for one in records], can_model)
    if not wanted:
        parser.error(f"no file in {data} fits. See --data, --families and --only.")
    outcomes = complete(options, wanted, measure)
    done = {run: outcomes[run] for run in wanted if run in outcomes}
    print_figures(results_of(done, records), records)


if __name__ == "__main__":
    main()
