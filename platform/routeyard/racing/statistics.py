"""The tests that decide who leaves a race. A table has a row per instance, a column per racer."""

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from math import sqrt
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Cost = tuple[float, ...]
"""Levels that are compared in order, lower being better."""
Table = Sequence[Sequence[Cost]]
Test = Literal["friedman", "t-test", "t-test-holm", "t-test-bonferroni"]

_MOST_PAIRS_COUNTED_EXACTLY = 50


def ranks(costs: Sequence[Any]) -> list[float]:
    """From 1 for the lowest. Equal costs share the mean of their ranks."""
    shared, below = {}, 0
    for cost, count in sorted(Counter(costs).items()):
        shared[cost] = below + (count + 1) / 2
        below += count
    return [shared[cost] for cost in costs]


def rank_sums(table: Table) -> list[float]:
    return [sum(column) for column in zip(*map(ranks, table), strict=True)]


def losers(table: Table, test: Test, confidence: float) -> set[int]:
    """The columns that are worse than the best one at this confidence."""
    alpha = 1 - confidence
    if test != "friedman":
        return _t_test_losers(table, test, alpha)
    if len(table[0]) == 2:
        return _duel_loser(table, alpha)
    ranked = np.array([ranks(row) for row in table])
    if friedman(ranked)[1] >= alpha:
        return set()
    sums = ranked.sum(axis=0)
    return set(np.flatnonzero(sums - sums.min() > conover_margin(ranked, alpha)).tolist())


def friedman(ranked: NDArray[np.float64]) -> tuple[float, float]:
    """The statistic and its p-value. Dividing by the ranks' own spread corrects for ties."""
    from scipy.special import chdtrc

    racers = ranked.shape[1]
    centred = ranked - (racers + 1) / 2
    if not centred.any():
        return 0.0, 1.0
    statistic = float((racers - 1) * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum())
    return statistic, float(chdtrc(racers - 1, statistic))


def conover_margin(ranked: NDArray[np.float64], alpha: float) -> float:
    """How far two rank sums may lie apart by chance."""
    from scipy.special import stdtrit

    instances, racers = ranked.shape
    freedom = (instances - 1) * (racers - 1)
    residual = instances * (ranked**2).sum() - (ranked.sum(axis=0) ** 2).sum()
    return float(stdtrit(freedom, 1 - alpha / 2) * sqrt(2 * residual / freedom))


def signed_ranks(table: Table) -> list[float]:
    """Of first minus second, without ties. A gap on an earlier level outranks any later one."""
    sizes, signs = [], []
    for first, second in table:
        gaps = [one - other for one, other in zip(first, second, strict=True)]
        if (level := next((level for level, gap in enumerate(gaps) if gap), None)) is not None:
            sizes.append((-level, abs(gaps[level])))
            signs.append(1 if gaps[level] > 0 else -1)
    return [sign * rank for sign, rank in zip(signs, ranks(sizes), strict=True)]


def wilcoxon(signed: Sequence[float]) -> float:
    """The two-sided p-value of some signed ranks."""
    from scipy import stats

    exact = len({abs(rank) for rank in signed}) == len(signed) <= _MOST_PAIRS_COUNTED_EXACTLY
    return float(stats.wilcoxon(signed, method="exact" if exact else "asymptotic").pvalue)


def _duel_loser(table: Table, alpha: float) -> set[int]:
    if not (signed := signed_ranks(table)):
        return set()
    one_sided = min(signed) > 0 or max(signed) < 0
    if one_sided or wilcoxon(signed) < alpha:
        return {0 if sum(signed) > 0 else 1}
    return set()


def paired_t_test(gaps: NDArray[np.float64]) -> float:
    """The two-sided p-value that the gaps' mean is 0."""
    from scipy.special import stdtr

    if not (error := gaps.std(ddof=1) / sqrt(len(gaps))):
        return 0.0 if gaps.any() else 1.0
    return float(2 * stdtr(len(gaps) - 1, -abs(gaps.mean()) / error))


def corrected(p_values: Sequence[float], test: Test) -> list[float]:
    """The p-values of several comparisons, raised so that their errors do not add up."""
    count = len(p_values)
    if test != "t-test-holm":
        return [min(1.0, p * (count if test == "t-test-bonferroni" else 1)) for p in p_values]
    result, highest = list(p_values), 0.0
    for position, index in enumerate(sorted(range(count), key=p_values.__getitem__)):
        result[index] = highest = max(highest, min(1.0, (count - position) * p_values[index]))
    return result


def _t_test_losers(table: Table, test: Test, alpha: float) -> set[int]:
    """Each racer meets the best mean on the first level where their means differ."""
    columns = [
        np.array(list(zip_longest(*column, fillvalue=0.0))) for column in zip(*table, strict=True)
    ]
    means = [tuple(column.mean(axis=1)) for column in columns]
    best = means.index(min(means))
    rivals = [index for index in range(len(columns)) if index != best]
    p_values = []
    for rival in rivals:
        level = int(np.argmax(np.not_equal(means[rival], means[best])))
        p_values.append(paired_t_test(columns[rival][level] - columns[best][level]))
    return {rival for rival, p in zip(rivals, corrected(p_values, test), strict=True) if p < alpha}
