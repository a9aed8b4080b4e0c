"""The ways to take breaks and rests between one piece of work and the next.

A position is an amount of driving since the route's start. The vehicle drives whenever it is not
paused, so a pause at a position fixes when the vehicle must have left the work before it.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from routeyard_core.check.hours import TOLERANCE
from routeyard_core.check.labelling.calls import Course
from routeyard_core.model import Break


class Pause(NamedTuple):
    """A break, or with no `number` a rest. It starts once `offset` has passed and it `opens`."""

    number: int | None
    duration: float
    offset: float
    opens: float


class Passage(NamedTuple):
    """A leg with its `pauses`, for a vehicle that leaves from `leave_from` to `leave_by`.

    The pauses add `delay` to the drive, and are not over before `not_before`. `reach` is the
    position by which the next rest is due, and `taken` has a bit for each break that is not owed.
    """

    reach: float
    taken: int
    delay: float = 0.0
    leave_from: float = -math.inf
    leave_by: float = math.inf
    not_before: float = -math.inf
    pauses: tuple[Pause, ...] = ()

    def timed(self, leaves: float) -> Iterator[Break]:
        free = leaves
        for pause in self.pauses:
            start = max(free, leaves + pause.offset, pause.opens)
            free = start + pause.duration
            yield Break(start=start, end=free, index=pause.number)


class _Partial(NamedTuple):
    """A passage up to `position`. After a rest that came early, only a break can be worth it."""

    passage: Passage
    position: float
    needs_break: bool = False


class Pauses:
    """Lists the passages of each leg. Leg 0 leads to the first call, and the last one home."""

    def __init__(self, course: Course) -> None:
        self._breaks, self._rest = course.breaks, course.rest
        drives = [*(call.drive for call in course.calls), course.way_home]
        self._positions = list(accumulate(drives, initial=0.0))
        self._stint = course.rest.after_driving if course.rest else math.inf
        self._last_closes = [max(closes for _, closes in own.windows) for own in course.breaks]
        self._all_taken = (1 << len(course.breaks)) - 1
        self.first_reach = self._reach_from(0.0)

    def are_over(self, reach: float, taken: int) -> bool:
        return reach == math.inf and taken == self._all_taken

    def misses_one(self, taken: int, now: float) -> bool:
        """Whether a break that is still owed can no longer start."""
        return taken != self._all_taken and any(
            now > closes + TOLERANCE and not taken >> number & 1
            for number, closes in enumerate(self._last_closes)
        )

    def passages(self, leg: int, reach: float, taken: int, soonest: float) -> list[Passage]:
        """For a vehicle that leaves no sooner than `soonest`."""
        if self.are_over(reach, taken):
            return [Passage(reach, taken)]
        found, seen = [], set()
        pending = [_Partial(Passage(reach, taken), self._positions[leg])]
        for partial in pending:
            passage = partial.passage
            if not partial.needs_break and passage.reach >= self._positions[leg + 1] - TOLERANCE:
                found.append(passage)
            for longer in (
                *self._with_break(leg, partial, soonest),
                *self._with_rest(leg, partial),
            ):
                if (state := (*longer.passage[:-1], *longer[1:])) not in seen:
                    seen.add(state)
                    pending.append(longer)
        return found

    def _reach_from(self, position: float) -> float:
        """Infinite once no further rest is needed."""
        reach = position + self._stint
        return math.inf if reach >= self._positions[-1] - TOLERANCE else reach

    def _useful_positions(self, leg: int, nearest: float, farthest: float) -> set[float]:
        """Those from which a whole number of stints just reaches a later call."""
        useful = {nearest, farthest}
        for call in self._positions[leg + 1 :]:
            position = call - self._stint * max(1, math.ceil((call - farthest) / self._stint))
            if position > nearest:
                useful.add(position)
        return useful

    def _with_rest(self, leg: int, partial: _Partial) -> Iterator[_Partial]:
        passage, nearest, needs_break = partial
        if self._rest is None or passage.reach == math.inf or needs_break:
            return
        begins, duration = self._positions[leg], self._rest.duration
        farthest = min(passage.reach, self._positions[leg + 1])
        positions = {farthest}
        if passage.taken != self._all_taken:
            positions = self._useful_positions(leg, nearest, farthest)
        for position in sorted(positions, reverse=True):
            if (reach := self._reach_from(position)) > passage.reach + TOLERANCE:
                pause = Pause(None, duration, position - begins + passage.delay, -math.inf)
                longer = passage._replace(
                    reach=reach,
                    delay=passage.delay + duration,
                    not_before=passage.not_before + duration,
                    pauses=(*passage.pauses, pause),
                )
                yield _Partial(longer, position, position < farthest)

    def _with_break(self, leg: int, partial: _Partial, soonest: float) -> Iterator[_Partial]:
        passage, nearest, _ = partial
        begins, ends = self._positions[leg : leg + 2]
        soonest = max(soonest, passage.leave_from)
        # A vehicle that must rest before it arrives cannot wait on the road for a break to open.
        on_road = passage.reach - begins if passage.reach < ends - TOLERANCE else math.inf
        for number, own in enumerate(self._breaks):
            if passage.taken >> number & 1:
                continue
            taken = passage.taken | 1 << number
            rests = self._rest is not None and own.duration >= self._rest.duration
            for opens, closes in own.windows:
                opens = max(opens, passage.not_before)
                furthest_in_time = begins + closes - soonest - passage.delay
                too_late = opens > closes + TOLERANCE or furthest_in_time < nearest - TOLERANCE
                if too_late or self.misses_one(taken, opens + own.duration):
                    continue
                positions: Sequence[float] = [nearest]
                if rests and passage.reach != math.inf:
                    farthest = max(nearest, min(passage.reach, ends, furthest_in_time))
                    positions = sorted(self._useful_positions(leg, nearest, farthest))
                for position in positions:
                    offset = position - begins + passage.delay
                    longer = Passage(
                        self._reach_from(position) if rests else passage.reach,
                        taken,
                        passage.delay + own.duration,
                        max(passage.leave_from, opens - on_road - passage.delay),
                        min(passage.leave_by, closes - offset),
                        opens + own.duration,
                        (*passage.pauses, Pause(number, own.duration, offset, opens)),
                    )
                    if longer.leave_from <= longer.leave_by + TOLERANCE:
                        yield _Partial(longer, position)
