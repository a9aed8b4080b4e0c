"""Judges the winner against the defaults, from paired searches on problems that no race saw."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from routeyard.campaigns.estimates import estimate
from routeyard.reports.findings import Estimate, HeldOut
from routeyard_core.model.objective import compare

Rank = Sequence[float]


class Pair(NamedTuple):
    """Two searches of one problem with one seed."""

    winner: Rank
    defaults: Rank


def differences(pairs: Sequence[Pair]) -> list[float]:
    """In percent, on the first level where the means differ. Below 0 the winner is better.

    The base is the mean of both sides, so that a level near 0 cannot give more than 200%.
    """
    for level in range(len(pairs[0].winner)):
        winner, defaults = (fmean(pair[side][level] for pair in pairs) for side in (0, 1))
        if compare([winner], [defaults]):
            base = (abs(winner) + abs(defaults)) / 2
            return [100 * (pair.winner[level] - pair.defaults[level]) / base for pair in pairs]
    return [0.0] * len(pairs)


def held_out(pairs: Mapping[str, Sequence[Pair]], unchanged: bool, failures: int) -> HeldOut:
    """`unchanged` says that the defaults won the races. `failures` counts the winner's."""
    by_problem = {name: differences(some) for name, some in pairs.items() if some}
    everything = [gap for gaps in by_problem.values() for gap in gaps]
    difference = estimate(everything or [0.0])
    if failures:
        # Its other results may look good, but nobody should adopt a winner that fails.
        difference = Estimate(difference.mean)
        verdict = f"Tuning did not help: {failures} of the winner's test searches failed."
    elif unchanged:
        verdict = "Tuning did not help: no configuration beat the defaults in the races."
    else:
        verdict = _verdict(difference)
    estimates = {name: estimate(gaps) for name, gaps in by_problem.items()}
    return HeldOut("% of the objective", difference, len(everything), estimates, verdict)


def helped(difference: Estimate) -> bool:
    return difference.high is not None and difference.high < 0


def _verdict(difference: Estimate) -> str:
    if difference.low is None or difference.high is None:
        return "Tuning did not help measurably: it takes two pairs of test searches to tell."
    figures = (
        f"On the test problems the winner's objective differs from the defaults' by "
        f"{difference.mean:+.2f}% (95% interval {difference.low:+.2f}% to {difference.high:+.2f}%)."
    )
    if helped(difference):
        return f"Tuning helped. {figures}"
    if difference.low > 0:
        return f"Tuning did not help: the defaults are better, so keep them. {figures}"
    return f"Tuning did not help measurably: the difference may be chance. {figures}"
