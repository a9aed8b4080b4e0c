"""What a horizon's coordinator does while the cores wait, and what that would leave of more cores.

The campaign runs in this process, one task at a time, so that each step can be timed.
"""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

import routeyard
from benchmarks.common import print_table
from routeyard.campaigns.ledger import Ledger
from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.rounds.campaign import shape_for
from routeyard.campaigns.submission import Case, Submission
from routeyard_core.search.budget import Budget
from routeyard_workers.perform import perform

_ORDERS, _ROUNDS = 20_000, 8
_SECONDS_PER_TASK = 0.003
"""Of the coordinator's CPU, for sending a task to Ray. `coordination` measures it."""
_CORE_SECONDS = (120, 3600, 36_000)
_QUENCH_ROUNDS = 6


def _costs(problem: routeyard.Problem, parts: int) -> dict[str, float]:
    """Seconds before the first round, between two rounds, for each task, and after the last."""
    spent: dict[str, float] = defaultdict(float)

    @contextmanager
    def timed(name: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        spent[name] += time.perf_counter() - began

    settings, budget = {"parts": parts, "rounds": _ROUNDS}, Budget(iterations=100_000)
    submission = Submission(
        kind="horizon", cases=(Case("week", problem),), budget=budget, settings=settings
    )
    ledger, between = Ledger(open_campaign(submission, parts)), []
    with timed("start"):
        units = list(iter(ledger.ask, None))
    while units:
        *early, last = [(unit, perform(unit).result()) for unit in units]  # type: ignore[arg-type]
        with timed("task"):
            for unit, result in early:
                ledger.tell(unit, result)
        with timed("rounds"):
            ledger.tell(*last)
        between.append(spent.pop("rounds"))
        with timed("task"):
            units = [unit for unit in iter(ledger.ask, None) if unit.name]
    with timed("end"):
        dict(ledger.files())
    # The last round also builds the plan, and two others gather its trips.
    spent["round"] = median(between)
    spent["end"] += sum(between) - len(between) * spent["round"]
    spent["task"] /= ledger.done
    return spent


def project() -> None:
    measured, projected = [], []
    for cores in (2, 16, 64, 256):
        cost = _costs(routeyard.generate("weekly", _ORDERS, 2), cores)
        measured.append(
            [cores, *(f"{cost[name]:.1f} s" for name in ("start", "end"))]
            + [f"{1000 * cost[name]:.1f} ms" for name in ("round", "task")]
        )
        projected.append(row := [str(cores)])
        for work in _CORE_SECONDS:
            shape = shape_for(_ORDERS, cores, cores, None, None)
            affordable = int(work / cores / shape.round_seconds)
            rounds = _QUENCH_ROUNDS + min(shape.most_rounds, max(min(64, 8 * cores), affordable))
            # The last core gets its task when all the others have got theirs.
            waiting = rounds * (cost["round"] + cores * (cost["task"] + _SECONDS_PER_TASK))
            searching, ends = work / cores + waiting, cost["start"] + cost["end"]
            row += [f"{waiting / searching:.1%}", f"{work / searching:.1f}"]
            row.append(f"{(work + ends) / (searching + ends):.1f}")
    header = [
        "Parts",
        "Before the first round",
        "After the last",
        "Between two rounds",
        "Each task",
    ]
    print_table(header, measured)
    figures = ("waiting", "speed-up of the rounds", "speed-up from start to end")
    header = [f"{work:,} core seconds: {name}" for work in _CORE_SECONDS for name in figures]
    print_table(["Projection: cores", *header], projected)
