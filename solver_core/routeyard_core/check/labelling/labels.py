"""What a choice of windows and pauses so far leaves open for the rest of the route.

Once those are chosen, every rule bounds a time or the gap between two times. A later call can
then force only a *mark* to be later: the departure, or the end of a call from which a ride is still
being counted. So a label needs no other earlier time.
"""

import math
from operator import ge, le
from typing import NamedTuple

from routeyard_core.check.hours import TOLERANCE
from routeyard_core.check.labelling.calls import Way
from routeyard_core.check.labelling.pauses import Passage


class Lateness(NamedTuple):
    """A call is late by at least `least`, and by each mark's time plus its entry of `offsets`."""

    cost: float
    least: float
    offsets: tuple[float, ...]

    def most(self, latest: tuple[float, ...]) -> float:
        pushed = (t + gap for t, gap in zip(latest, self.offsets, strict=True) if gap > -math.inf)
        return max(0.0, self.least, *pushed)


class Step(NamedTuple):
    """How a call is made: in this way, no sooner than `opens`, and with this passage after it."""

    way: Way
    opens: float
    passage: Passage
    before: "Step | None"


class Label(NamedTuple):
    """The next call can start at `ready`, but not before each mark's time plus its `elapsed`.

    No mark can be later than its `latest`. `late` is by the number of the call.
    """

    ready: float
    elapsed: tuple[float, ...]
    latest: tuple[float, ...]
    reach: float
    taken: int
    late: dict[int, Lateness]
    step: Step | None

    @property
    def lateness(self) -> float:
        return sum(late.cost * late.least for late in self.late.values() if late.least > 0)


def undominated(labels: list[Label]) -> list[Label]:
    """Drops each label for which another is as good whatever follows. The soonest come first."""
    if len(labels) < 2:
        return labels
    kept: list[Label] = []
    for label in sorted(labels, key=_promise):
        if not any(_dominates(other, label) for other in kept):
            kept.append(label)
    return kept


def _promise(label: Label) -> tuple[float, ...]:
    ready, elapsed, latest, reach, taken, late, _ = label
    lateness = label.lateness if late else 0.0
    return round(ready, 9), -taken, -reach, lateness, round(elapsed[0], 9), -latest[0]


def _dominates(one: Label, other: Label) -> bool:
    return (
        one.reach >= other.reach
        and one.taken & other.taken == other.taken
        and all(map(ge, one.latest, [time - TOLERANCE for time in other.latest]))
        and all(map(le, one.elapsed, [time + TOLERANCE for time in other.elapsed]))
        and (not one.late or _excess_lateness(one, other) <= TOLERANCE)
    )


def _excess_lateness(one: Label, other: Label) -> float:
    """A bound on how much more lateness `one` pays, for any times of the marks in `other`."""
    excess = -other.lateness
    for number, late in one.late.items():
        most, rival = late.cost * late.most(other.latest), other.late.get(number)
        if (
            rival
            and late.cost <= rival.cost
            and late.least <= rival.least + TOLERANCE
            and all(map(le, late.offsets, [gap + TOLERANCE for gap in rival.offsets]))
        ):
            most = min(most, rival.cost * max(0.0, rival.least))
        excess += most
    return excess
