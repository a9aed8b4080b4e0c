"""Searches on one core, two at a time, and the comparison of two sets of results."""

import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

import routeyard
from benchmarks.common import gap, levels

Rank = tuple[float, ...]
COLUMNS = ("Their mean", "Our mean", "Ours against theirs")


class Alone(NamedTuple):
    rank: Rank
    seconds: float


def alone(problem: routeyard.Problem, seeds: Iterable[int], **budget: Any) -> list[Alone]:
    with ProcessPoolExecutor(2) as pool:
        return list(pool.map(partial(_search, problem, budget), seeds))


def _search(problem: routeyard.Problem, budget: dict[str, Any], seed: int) -> Alone:
    began = time.perf_counter()
    plan = routeyard.solve(problem, seed=seed, threads=1, **budget)
    return Alone(plan.rank, time.perf_counter() - began)


def compared(theirs: Sequence[Rank], ours: Sequence[Rank]) -> list[str]:
    """The means, and the first level on which they differ. Below 0 is in our favour."""
    means = [[fmean(level) for level in zip(*ranks, strict=True)] for ranks in (theirs, ours)]
    first = 0 if any(mean[0] for mean in means) else 1
    verdict = "equal"
    for level, (their, our) in reversed(list(enumerate(zip(*means, strict=True)))):
        if abs(our - their) > 1e-6:
            verdict = f"{gap(our, their):+.2f}%" if their else f"{our:+g}"
            verdict += f" on level {level}" * (len(means[0]) > 2 or level == 0)
    return [*(levels(mean[first:]) for mean in means), verdict]
