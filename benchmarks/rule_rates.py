"""What a rule costs in iterations a second: each problem with and without it, in turns."""

import time
from collections.abc import Callable

import routeyard
from benchmarks.common import argument_parser, print_table
from routeyard_core.model import Problem
from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import Search, ensure_compiled
from routeyard_core.search.parameters import Parameters

_FILES = (
    "data/solomon/RC101.txt",
    "data/homberger/r1_2_4.txt",
    "data/homberger/rc2_4_2.txt",
    "data/vrplib/VRPTW/R1_10_1.vrp",
    "data/cordeau/pr04.txt",
    "cases/weekly/city-2000.json",
)
_ONE_ANNEALING = Parameters(population=1, large_move_share=0)


def _day(problem: Problem) -> tuple[float, float]:
    """The first vehicle's shift, or else the first depot's hours."""
    return problem.vehicles[0].shift or problem.depots[0].windows[0]


def with_lunch(problem: Problem) -> Problem:
    """A sixteenth of the day, which starts in the eighth around its middle."""
    opens, closes = _day(problem)
    length = (closes - opens) / 16
    lunch = {"windows": [[opens + 7 * length, opens + 9 * length]], "duration": length}
    return problem.replace(vehicles=[one.replace(breaks=[lunch]) for one in problem.vehicles])


def with_soft_windows(problem: Problem) -> Problem:
    opens, closes = _day(problem)
    orders = [order.replace(max_lateness=(closes - opens) / 16) for order in problem.orders]
    return problem.replace(orders=orders, objective=_also(problem, "lateness"))


def _also(problem: Problem, term: str) -> list[object]:
    first, *others = problem.objective
    return [(first if isinstance(first, dict) else {first: 1.0}) | {term: 1.0}, *others]


_RULES: dict[str, Callable[[Problem], Problem]] = {
    "A lunch break": with_lunch,
    "Soft windows": with_soft_windows,
}


def _seconds(problem: Problem, iterations: int, seed: int) -> float:
    search = Search(problem, Budget(iterations=iterations), parameters=_ONE_ANNEALING, seed=seed)
    began = time.process_time()
    while search.advance():
        pass
    return time.process_time() - began


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--iterations", type=int, default=20_000)
    parser.add_argument("--turns", type=int, default=5)
    options = parser.parse_args()
    ensure_compiled()
    rows = []
    for name in _FILES:
        path = options.data / name
        plain = routeyard.read(path, rounding="dimacs" if path.suffix == ".vrp" else None)
        problems = [plain, *(add(plain) for add in _RULES.values())]
        turns = [
            [_seconds(one, options.iterations, seed) for one in problems]
            for seed in range(options.turns)
        ]
        without, *others = map(sum, zip(*turns, strict=True))
        rate = options.turns * options.iterations / without
        rows.append([path.stem, f"{rate:,.0f}", *(f"{without / one:.2f}" for one in others)])
    print_table(["Problem", "Iterations a second", *_RULES], rows)


if __name__ == "__main__":
    main()
