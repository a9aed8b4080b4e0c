"""Compares Routeyard with VROOM on seeded problems in VROOM's format.

VROOM solves each at its highest exploration level, on one thread. Routeyard then searches for nine
tenths of the processor time that VROOM took, which leaves the rest for reading and checking.
VROOM's plan mode checks and prices our answer.

    python -m benchmarks.roads.vroom --peer-python .venv/peers/bin/python
"""

import copy
import json
import subprocess
import sys
import time
from statistics import fmean
from typing import NamedTuple

from benchmarks.common import ROOT, argument_parser, gap, print_table, report_progress
from benchmarks.roads.vroom_problems import Json, vroom_problem
from routeyard.solving import Request, Watcher
from routeyard.vroom import Options, solve_vroom


class Outcome(NamedTuple):
    """The summaries of both solvers and of the check, and the processor seconds of each."""

    ours: Json
    theirs: Json
    checked: Json
    our_seconds: float
    their_seconds: float


def ask(peer: "subprocess.Popen[str]", problem: Json, check: bool) -> tuple[Json, float]:
    assert peer.stdin and peer.stdout
    print(json.dumps({"problem": problem, "check": check}), file=peer.stdin, flush=True)
    answer = json.loads(peer.stdout.readline())
    return answer["solution"]["summary"], answer["seconds"]


def with_steps(problem: Json, solution: Json) -> Json:
    planned = copy.deepcopy(problem)
    vehicles = {vehicle["id"]: vehicle for vehicle in planned["vehicles"]}
    for route in solution["routes"]:
        vehicles[route["vehicle"]]["steps"] = [
            {name: step[name] for name in ("type", "id") if name in step} for step in route["steps"]
        ]
    return planned


def compare(peer: "subprocess.Popen[str]", seed: int, tasks: int | None, factor: float) -> Outcome:
    problem = vroom_problem(seed, tasks)
    theirs, their_seconds = ask(peer, problem, check=False)
    began = time.process_time()
    options = Options(Request(seconds=factor * their_seconds, threads=1))
    solution = solve_vroom(problem, options, Watcher())
    our_seconds = time.process_time() - began
    checked, _ = ask(peer, with_steps(problem, solution), check=True)
    return Outcome(solution["summary"], theirs, checked, our_seconds, their_seconds)


def rank(summary: Json) -> tuple[int, int, int]:
    return -summary["priority"], summary["unassigned"], summary["cost"]


def report(outcomes: list[Outcome]) -> None:
    sides = [[one.ours for one in outcomes], [one.theirs for one in outcomes]]
    alike = [one for one in outcomes if rank(one.ours)[:2] == rank(one.theirs)[:2]]
    wins = [
        sum(rank(own) < rank(other) for own, other in zip(*pair, strict=True))
        for pair in (sides, sides[::-1])
    ]
    more = [
        sum(own["unassigned"] > other["unassigned"] for own, other in zip(*pair, strict=True))
        for pair in (sides, sides[::-1])
    ]
    seconds = [fmean(o.our_seconds for o in outcomes), fmean(o.their_seconds for o in outcomes)]
    print_table(
        [f"{len(outcomes)} problems", "Routeyard", "VROOM"],
        [
            ["Better by priority, then tasks, then cost", *wins],
            ["Priority served", *(sum(one["priority"] for one in side) for side in sides)],
            ["Tasks left out", *(sum(one["unassigned"] for one in side) for side in sides)],
            ["Problems with more left out than the other", *more],
            ["Mean cost", *(f"{fmean(one['cost'] for one in side):.0f}" for side in sides)],
            ["Mean processor seconds", *(f"{mean:.2f}" for mean in seconds)],
        ],
    )
    if alike:
        mean = fmean(gap(one.ours["cost"], one.theirs["cost"]) for one in alike)
        print(f"Our cost against VROOM's, on the {len(alike)} with as much served: {mean:+.2f}%")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--peer-python", required=True, help="a Python that has pyvroom")
    parser.add_argument("--problems", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--tasks", type=int, help="in each problem, in place of 20 to 100")
    parser.add_argument("--factor", type=float, default=0.9, help="our search time over VROOM's")
    arguments = parser.parse_args()
    solve_vroom(vroom_problem(0), Options(Request(iterations=1, threads=1)), Watcher())  # Loads it.
    command = [arguments.peer_python, "-m", "benchmarks.roads.run_pyvroom"]
    outcomes = []
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=ROOT, stdin=pipe, stdout=pipe, text=True) as peer:
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.problems):
            outcomes.append(one := compare(peer, seed, arguments.tasks, arguments.factor))
            ours = f"{rank(one.ours)} in {one.our_seconds:.2f} s"
            theirs = f"VROOM {rank(one.theirs)} in {one.their_seconds:.2f} s"
            checked = f"{rank(one.checked)}, {len(one.checked['violations'])} violations"
            report_progress(f"{seed}: {ours}; {theirs}; plan mode {checked}")
    report(outcomes)
    broken = sum(bool(one.checked["violations"]) for one in outcomes)
    mispriced = sum(rank(one.checked) != rank(one.ours) for one in outcomes)
    print(f"VROOM's plan mode: {broken} answers with a violation, {mispriced} with another cost.")
    sys.exit(bool(broken or mispriced))


if __name__ == "__main__":
    main()
