"""Our iterated racing beside R's irace and random search, and its use of a simulated cluster.

The results do not depend on the machine's speed. It needs `Rscript` with the irace package.
"""

import argparse
import heapq
import json
import random
import statistics
from pathlib import Path

from scipy import stats

from benchmarks.racing_peer import irace_losses
from benchmarks.racing_targets import PROBLEMS, TARGETS, Target
from routeyard.racing.parameter_file import parse_parameter_file
from routeyard.racing.record import Experiment
from routeyard.racing.sampling import Distribution
from routeyard.racing.settings import DEFAULT_LOOK_AHEAD, Settings
from routeyard.racing.space import Space
from routeyard.racing.tuner import Tuner


def space_of(target: Target) -> Space:
    return Space(parse_parameter_file(target.parameters, target.name).parameters)


def replay(target: Target, settings: Settings, workers: int) -> tuple[Tuner, int, float]:
    """The finished tuner, the experiments started, and the time that they took.

    An experiment lasts 1 on average, and from 0.5 to 1.5.
    """
    tuner = Tuner(space_of(target), PROBLEMS, settings)
    dice = random.Random(settings.seed)
    running: list[tuple[float, Experiment]] = []
    now, started = 0.0, 0
    while not tuner.done:
        for experiment in tuner.ask(workers - len(running)):
            heapq.heappush(running, (now + dice.uniform(0.5, 1.5), experiment))
            started += 1
        now, experiment = heapq.heappop(running)
        values = tuner.record.configurations[experiment.configuration]
        tuner.tell(experiment, target.cost(values, *tuner.instance(experiment.instance)))
    return tuner, started, now


def racing_loss(target: Target, settings: Settings) -> float:
    tuner, _, _ = replay(target, settings, workers=1)
    assert tuner.winner is not None
    return target.loss(tuner.record.configurations[tuner.winner])


def random_search_loss(target: Target, budget: int, seed: int) -> float:
    """Uniform draws, each run once on every problem; the lowest total cost wins."""
    space, dice = space_of(target), random.Random(seed)
    uniform = Distribution.widest(space)
    draws = [uniform.child(space, {}, dice) or {} for _ in range(budget // PROBLEMS)]
    return target.loss(
        min(draws, key=lambda values: sum(target.cost(values, n, seed) for n in range(PROBLEMS)))
    )


def print_quality(budget: int, seeds: int, kept: Path | None) -> None:
    peer: dict[str, list[float]] = json.loads(kept.read_text()) if kept and kept.exists() else {}
    print(f"True loss of the winner, mean ± standard error of {seeds} seeds, {budget} experiments.")
    print("p is the two-sided Mann-Whitney test against ours with its default reserve.\n")
    print("| Target | Ours | Ours, no reserve | irace | p | Random search | p |")
    print("|---|---|---|---|---|---|---|")
    for target in TARGETS:
        if (key := f"{target.name} {budget} {seeds}") not in peer:
            peer[key] = irace_losses(target, budget, seeds)
            if kept:
                kept.write_text(json.dumps(peer))
        ours, unreserved = (
            [racing_loss(target, Settings(budget, n + 1, look_ahead=share)) for n in range(seeds)]
            for share in (DEFAULT_LOOK_AHEAD, 0)
        )
        cells = [target.name, _mean(ours), _mean(unreserved)]
        for rival in (peer[key], [random_search_loss(target, budget, n + 1) for n in range(seeds)]):
            cells += [_mean(rival), f"{stats.mannwhitneyu(ours, rival).pvalue:.2g}"]
        print(f"| {' | '.join(cells)} |", flush=True)


def print_cluster_use(budget: int, workers: int, seeds: int) -> None:
    print(f"\n{workers} simulated workers, {budget} experiments, mean (least) of {seeds} seeds.\n")
    print("| Target | Busy | Busy with results used | Busy, no look-ahead | Same as serial |")
    print("|---|---|---|---|---|")
    for target in TARGETS:
        busy, useful, plain, same = [], [], [], 0
        for seed in range(1, seeds + 1):
            settings = Settings(budget, seed, look_ahead=DEFAULT_LOOK_AHEAD)
            tuner, started, time = replay(target, settings, workers)
            busy.append(started / workers / time)
            useful.append(len(tuner.record.used) / workers / time)
            same += tuner.record.races == replay(target, settings, 1)[0].record.races
            _, started, time = replay(target, Settings(budget, seed), workers)
            plain.append(started / workers / time)
        shares = [f"{statistics.mean(one):.0%} ({min(one):.0%})" for one in (busy, useful, plain)]
        print(f"| {target.name} | {' | '.join(shares)} | {same} of {seeds} |", flush=True)


def _mean(losses: list[float]) -> str:
    return f"{statistics.mean(losses):.3f} ± {stats.sem(losses):.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--experiments", type=int, default=1000)
    parser.add_argument("--keep", type=Path, help="a file that keeps irace's results for next time")
    parser.add_argument("--workers", type=int, default=64)
    parser.add_argument("--replay-experiments", type=int, default=5000)
    parser.add_argument("--replay-seeds", type=int, default=5)
    options = parser.parse_args()
    print_quality(options.experiments, options.seeds, options.keep)
    print_cluster_use(options.replay_experiments, options.workers, options.replay_seeds)


if __name__ == "__main__":
    main()
