"""Compares ways of searching, by pairs of independent searches with the same problem and seed."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from routeyard.campaigns.estimates import estimate
from routeyard.campaigns.sweep.design import Point
from routeyard.campaigns.sweep.point_results import PointResult, lines_along, plain_value
from routeyard.campaigns.tuning.trial import Pair, differences
from routeyard.racing.statistics import corrected, paired_t_test
from routeyard.reports.findings import Comparison, Rival, Value
from routeyard.reports.wording import counted, listed, shown

_SIGNIFICANCE = 0.05


def searches_differ_along(axis: str, points: Sequence[Point]) -> bool:
    """In a grid: whether the axis sets search parameters or the budget."""
    at, first = list(points[0].values).index(axis), points[0].place
    line = (
        p for p in points if p.place[:at] == first[:at] and p.place[at + 1 :] == first[at + 1 :]
    )
    return len({point.changes.method_key for point in line}) > 1


def comparisons(axis: str, results: Sequence[PointResult]) -> Comparison | None:
    """Each value against the first that is listed, over all problems and other axes."""
    if not results:
        return None
    baseline = results[0].values[axis]
    gaps: defaultdict[Value, list[float]] = defaultdict(list)
    for line in lines_along(axis, results):
        bases = [one for one in line if one.values[axis] == baseline]
        for base, rival in ((base, one) for base in bases for one in line if one is not base):
            shared = [number for number in rival.replicates if number in base.replicates]
            if pairs := [Pair(rival.replicates[n].rank, base.replicates[n].rank) for n in shared]:
                gaps[plain_value(rival.values[axis])] += differences(pairs)
    if not gaps:
        return None
    p_values = [paired_t_test(np.array(some)) if len(some) > 1 else 1.0 for some in gaps.values()]
    rivals = [
        Rival(value, estimate(some), len(some), p < _SIGNIFICANCE)
        for (value, some), p in zip(gaps.items(), corrected(p_values, "t-test-holm"), strict=True)
    ]
    rivals.sort(key=lambda rival: rival.difference.mean)
    return Comparison(axis, plain_value(baseline), rivals, _conclusion(axis, baseline, rivals))


def _conclusion(axis: str, baseline: Value, rivals: Sequence[Rival]) -> str:
    def named(some: Sequence[Rival]) -> str:
        return listed([f"{shown(one.value)} ({one.difference.mean:+.2f}%)" for one in some])

    resolved = [rival for rival in rivals if rival.is_resolved]
    better = [rival for rival in resolved if rival.difference.mean < 0]
    worse = [rival for rival in reversed(resolved) if rival.difference.mean > 0]
    parts = [
        f"the objective is {verdict} with {named(some)}"
        for verdict, some in (("better", better), ("worse", worse))
        if some
    ]
    if not resolved:
        pairs = counted(max(rival.pairs for rival in rivals), "pair")
        parts.append(f"every difference is within the noise of {pairs} of searches")
    elif others := len(rivals) - len(resolved):
        parts.append(f"{counted(others, 'other value is', 'other values are')} within the noise")
    return f"Against {axis} = {shown(plain_value(baseline))}, {'; '.join(parts)}."
