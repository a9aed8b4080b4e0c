"""The figures of a run against the records."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from statistics import fmean
from typing import NamedTuple

from benchmarks.common import gap, print_table
from benchmarks.peers.ledger import Entrant, label
from benchmarks.peers.runs import OURS, Outcome, Run
from benchmarks.records.families import FAMILIES, MOST_EXTRA_VEHICLES, Record
from routeyard_core.model.objective import compare


class Result(NamedTuple):
    """One entrant on one file: the fleet and the cost of each seed's plan, and what failed."""

    plans: list[tuple[float, float]]
    failures: list[str]

    @property
    def vehicles(self) -> float:
        return fmean(vehicles for vehicles, _ in self.plans)

    @property
    def cost(self) -> float:
        return fmean(cost for _, cost in self.plans)

    def gap_to(self, record: Record) -> float | None:
        """Where the fleet comes first, only plans with the record's fleet can be compared."""
        costs = [cost for vehicles, cost in self.plans if record.vehicles in (None, vehicles)]
        return gap(fmean(costs), record.cost) if costs else None


Results = dict[Entrant, dict[Record, Result]]


def results_of(outcomes: Mapping[Run, Outcome], records: Sequence[Record]) -> Results:
    by_file = {(record.family, record.file): record for record in records}
    results: Results = defaultdict(dict)
    for run, outcome in outcomes.items():
        own = results[run.solver, run.seconds]
        result = own.setdefault(by_file[run.family, run.file], Result([], []))
        if outcome.cost is None or outcome.vehicles is None:
            result.failures.append(outcome.status)
        else:
            result.plans.append((outcome.vehicles, outcome.cost))
    return dict(results)


def print_figures(results: Results, records: Sequence[Record]) -> None:
    records = [record for record in records if any(record in own for own in results.values())]
    rows = [
        [f"{record.family}/{record.file}", _levels(record.vehicles, record.cost)]
        + [_cell(own.get(record), record) for own in results.values()]
        for record in records
    ]
    print_table(["File", "Record", *map(label, results)], rows)
    groups: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        groups[record.family + ", 1,000 tasks" * record.is_large].append(record)
    fleets, duels, costs = [], [], []
    for (name, group), (entrant, own) in product(groups.items(), results.items()):
        if not (among := {record: own[record] for record in group if record in own}):
            continue
        if group[0].vehicles is None:
            costs.append([name, label(entrant), *cost_figures(among)])
            continue
        fleets.append([name, label(entrant), *fleet_figures(among)])
        for peer, theirs in results.items():
            if entrant[0] == OURS != peer[0] and any(counts := duel(among, theirs)):
                duels.append([name, label(entrant), label(peer), *counts])
    fleet_columns = ["Vehicles", "Records'", "Excess", "Files at the record's fleet", "Gap there"]
    for header, table in (
        (["Family", "Solver", "Files", *fleet_columns, "Target"], fleets),
        (["Family", "Ours", "Peer", "Files won", "Tied", "Lost"], duels),
        (["Family", "Solver", "Files", "Mean gap", "Worst", "Target"], costs),
    ):
        if table:
            print_table(header, table)


def fleet_figures(results: Mapping[Record, Result]) -> list[object]:
    solved = {record: result for record, result in results.items() if result.plans}
    vehicles = sum(result.vehicles for result in solved.values())
    least = sum(record.vehicles or 0 for record in solved)
    gaps, excess = _gaps(results), gap(vehicles, least) if least else None
    mean, first = fmean(gaps) if gaps else None, next(iter(results))
    spare = FAMILIES[first.family].spare_vehicles
    allowed = least * MOST_EXTRA_VEHICLES / 100 if spare is None else spare
    is_met = vehicles <= least + allowed and _is_met(results, mean)
    fleet_target = f"{MOST_EXTRA_VEHICLES:g}%" if spare is None else f"{spare} more"
    target = f"{fleet_target} and {FAMILIES[first.family].most_gap:g}%"
    verdict = "none" if first.is_large else f"{target}: {'met' if is_met else 'missed'}"
    figures = [f"{vehicles:.4g}", least, _percent(excess), len(gaps), _percent(mean)]
    return [_files(results), *figures, verdict]


def cost_figures(results: Mapping[Record, Result]) -> list[object]:
    gaps, target = _gaps(results), FAMILIES[next(iter(results)).family].most_gap
    mean = fmean(gaps) if gaps else None
    verdict = f"{target:g}%: {'met' if _is_met(results, mean) else 'missed'}"
    return [_files(results), _percent(mean), _percent(max(gaps, default=None)), verdict]


def duel(ours: Mapping[Record, Result], theirs: Mapping[Record, Result]) -> list[int]:
    """The files won, tied and lost: by runs without a plan, then the mean fleet, then the cost."""

    def rank(result: Result) -> tuple[float, float, float]:
        failed = len(result.failures) / (len(result.failures) + len(result.plans))
        return (failed, result.vehicles, round(result.cost, 2)) if result.plans else (1, 0, 0)

    signs = Counter(compare(rank(ours[r]), rank(theirs[r])) for r in ours if r in theirs)
    return [signs[-1], signs[0], signs[1]]


def _gaps(results: Mapping[Record, Result]) -> list[float]:
    gaps = (result.gap_to(record) for record, result in results.items())
    return [value for value in gaps if value is not None]


def _is_met(results: Mapping[Record, Result], mean: float | None) -> bool:
    most = FAMILIES[next(iter(results)).family].most_gap
    return mean is not None and mean <= most and not any(one.failures for one in results.values())


def _files(results: Mapping[Record, Result]) -> str:
    failed = sum(len(result.failures) for result in results.values())
    return f"{len(results)}" + f" (no plan in {failed} runs)" * bool(failed)


def _cell(result: Result | None, record: Record) -> str:
    if result is None:
        return "-"
    said = list(dict.fromkeys(result.failures))
    if result.plans:
        text = _levels(None if record.vehicles is None else result.vehicles, result.cost)
        found = result.gap_to(record)
        said.insert(0, text if found is None else f"{text} ({_percent(found)})")
    return "; ".join(said)


def _levels(vehicles: float | None, cost: float) -> str:
    return ("" if vehicles is None else f"{vehicles:.4g}, ") + f"{round(cost, 2):.12g}"


def _percent(value: float | None) -> str:
    return "-" if value is None else f"{round(value, 2) + 0:.2f}%"
