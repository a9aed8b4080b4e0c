"""Carries labels along a route, and reads the best one back as times."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from routeyard_core.check.hours import TOLERANCE, common
from routeyard_core.check.labelling.calls import Call, Course, Ride, Way
from routeyard_core.check.labelling.labels import Label, Lateness, Step, undominated
from routeyard_core.check.labelling.pauses import Passage, Pauses
from routeyard_core.check.timing import arrival_after
from routeyard_core.model import Break

MOST_LABELS = 200
_MOST_RESTS = 2_000
_DEPARTURE = -1
"""Its number among the calls."""


class Work(NamedTuple):
    arrive: float
    start: float
    end: float
    dock: str | None


class Timing(NamedTuple):
    start: float
    work: list[Work]
    end: float
    breaks: tuple[Break, ...] = ()


class Timer:
    """Finds the `best` timing: the least lateness, then the least duration, then the earliest.

    Unless it `is_exact`, a better timing may exist, or one where it found none.
    """

    def __init__(self, course: Course, most_labels: int = MOST_LABELS) -> None:
        self._most_labels = most_labels
        self._course, self._pauses = course, Pauses(course)
        self._drives = [*(call.drive for call in course.calls), course.way_home]
        self._last_rider = {call.ride.since: n for n, call in enumerate(course.calls) if call.ride}
        self._is_soft = any(way.lateness_cost for call in course.calls for way in call.ways)
        self._is_cut_short = False
        rests = sum(self._drives) / course.rest.after_driving if course.rest else 0.0
        self.best = self._find() if rests <= _MOST_RESTS else None
        # Where rests and breaks meet, only some of the positions of each are tried.
        interact = bool(course.breaks) and self._pauses.first_reach < math.inf
        self.is_exact = not (self._is_cut_short or interact or rests > _MOST_RESTS)

    def _find(self) -> Timing | None:
        calls = self._course.calls
        if not self._is_soft:
            return self._best_of(list(calls))
        found = self._best_of([_on_time(call) for call in calls]) or self._best_of(list(calls))
        if found is None and self._is_cut_short:
            found = self._best_of([_unpriced(call) for call in calls])
        return found

    def _best_of(self, calls: list[Call]) -> Timing | None:
        labels, marks = undominated(list(self._departures())), [_DEPARTURE]
        for number, call in enumerate(calls):
            labels = [new for old in labels for new in self._served(old, number, call, marks)]
            if not (labels := self._thinned(undominated(labels))):
                return None
            if call.ride and self._last_rider[call.ride.since] == number:
                marks.remove(call.ride.since)
            if number in self._last_rider:
                marks.append(number)
        best: tuple[tuple[float, ...], Label] | None = None
        for label in labels:
            if (score := self._score(label)) and (best is None or _is_better(score, best[0])):
                best = score, label
        return best and self._read_back(best[1], departure=best[0][2])

    def _thinned(self, labels: list[Label]) -> list[Label]:
        """Keeps the soonest and the least late of too many labels."""
        course = self._course
        is_plain = not (self._is_soft or self._last_rider or course.breaks or course.rest)
        if len(labels) <= self._most_labels or is_plain:
            return labels
        self._is_cut_short = True
        half = self._most_labels // 2
        others = sorted(labels[half:], key=lambda label: (label.lateness, label.elapsed[0]))
        return labels[:half] + others[:half]

    def _departures(self) -> Iterator[Label]:
        """A route that leaves late enough does not owe a break."""
        (first, last), breaks = self._course.departure, self._course.breaks
        for opens in sorted({first, *(own.skipped_from for own in breaks)} - {math.inf}):
            if not first <= opens <= last + TOLERANCE:
                continue
            taken = sum(1 << n for n, own in enumerate(breaks) if own.skipped_from <= opens)
            for passage in self._pauses.passages(0, self._pauses.first_reach, taken, opens):
                low, high = max(opens, passage.leave_from), min(last, passage.leave_by)
                if low <= high + TOLERANCE:
                    step = Step(Way(0.0, []), low, passage, None)
                    yield self._driven(0, low, (0.0,), (max(low, high),), {}, step)

    def _served(self, label: Label, number: int, call: Call, marks: list[int]) -> Iterator[Label]:
        ready, elapsed, latest = label[:3]
        deadline, rider = self._course.ends, None
        if call.ride:
            rider = marks.index(call.ride.since)
            if elapsed[rider] > call.ride.limit + TOLERANCE:
                return
            deadline = min(deadline, latest[rider] + call.ride.limit)
        sets_mark = number in self._last_rider
        may_gain_by_waiting = sets_mark or not self._pauses.are_over(label.reach, label.taken)
        for way in call.ways:
            for opens, closes in way.starts:
                opens, closes = max(opens, ready), min(closes, deadline)
                if opens > closes + TOLERANCE:
                    continue
                leaves = opens + way.length
                for passage in self._pauses.passages(number + 1, label.reach, label.taken, leaves):
                    low = max(opens, passage.leave_from - way.length)
                    high = min(closes, passage.leave_by - way.length)
                    if low <= high + TOLERANCE:
                        step = Step(way, low, passage, label.step)
                        new = self._after(label, number, call, rider, max(low, high), step)
                        if not self._pauses.misses_one(new.taken, new.ready):
                            yield new
                if not may_gain_by_waiting and all(
                    time + gap <= closes for time, gap in zip(latest, elapsed, strict=True)
                ):
                    break  # It bounds no mark, so a later span would only add waiting.

    def _after(
        self, label: Label, number: int, call: Call, rider: int | None, high: float, step: Step
    ) -> Label:
        """The label for the call after this one, which starts from `step.opens` to `high`."""
        way, low, late = step.way, step.opens, label.late
        latest = [min(t, high - gap) for t, gap in zip(label.latest, label.elapsed, strict=True)]
        elapsed = [gap + way.length for gap in label.elapsed]
        if way.lateness_cost and high > way.due + TOLERANCE:
            offsets = tuple(gap - way.due for gap in label.elapsed)
            late = late | {number: Lateness(way.lateness_cost, low - way.due, offsets)}
        if call.ride and rider is not None:
            late = _pushed(late, rider, low, label.elapsed, call.ride.limit)
            if self._last_rider[call.ride.since] == number:
                del latest[rider], elapsed[rider]
                late = {
                    n: own._replace(offsets=own.offsets[:rider] + own.offsets[rider + 1 :])
                    for n, own in late.items()
                }
        if number in self._last_rider:
            latest.append(high + way.length)
            elapsed.append(0.0)
            late = {n: own._replace(offsets=(*own.offsets, -math.inf)) for n, own in late.items()}
        return self._driven(number + 1, low + way.length, tuple(elapsed), tuple(latest), late, step)

    def _driven(
        self,
        leg: int,
        leaves: float,
        elapsed: tuple[float, ...],
        latest: tuple[float, ...],
        late: dict[int, Lateness],
        step: Step,
    ) -> Label:
        passage = step.passage
        length = self._drives[leg] + passage.delay
        ready = max(leaves + length, passage.not_before)
        # Waiting that no mark can avoid counts as elapsed, which lets more labels be compared.
        gaps = [max(gap + length, ready - time) for gap, time in zip(elapsed, latest, strict=True)]
        return Label(ready, tuple(gaps), latest, passage.reach, passage.taken, late, step)

    def _score(self, label: Label) -> tuple[float, float, float] | None:
        """The lateness, duration and departure of a label that has driven home."""
        course, end, (elapsed,) = self._course, label.ready, label.elapsed
        owed = (own for n, own in enumerate(course.breaks) if not label.taken >> n & 1)
        ends = min([course.ends, *(own.skipped_until for own in owed)])
        if end > ends + TOLERANCE or elapsed > course.max_duration + TOLERANCE:
            return None
        late = _pushed(label.late, 0, end, label.elapsed, course.max_duration)
        no_later = [max(0.0, own.least) - own.offsets[0] for own in late.values()]
        duration = max(elapsed, end - min([label.latest[0], *no_later]))
        return label._replace(late=late).lateness, duration, end - duration

    def _read_back(self, label: Label, departure: float) -> Timing:
        steps, step = [], label.step
        while step:
            steps.append(step)
            step = step.before
        first, *steps = reversed(steps)
        departure = max(first.opens, round(departure, 9))
        opens = [step.opens for step in steps]
        rides = [(n, call.ride) for n, call in enumerate(self._course.calls) if call.ride]
        for _ in range(len(rides) + 1):
            timing = self._as_soon_as(departure, first.passage, steps, opens)
            if not _delay_for_rides(timing.work, rides, opens):
                break
        return timing

    def _as_soon_as(
        self, departure: float, passage: Passage, steps: list[Step], opens: list[float]
    ) -> Timing:
        now, work, breaks = departure, list[Work](), list[Break]()
        for number, drive in enumerate(self._drives):
            pauses = list(passage.timed(now))
            breaks += pauses
            arrive = arrival_after(now, drive, pauses)
            now = max(arrive, now + drive + passage.delay, *(pause.end for pause in pauses))
            if number < len(steps):
                way, _, passage, _ = steps[number]
                start = max(now, opens[number])
                now = start + way.length
                work.append(Work(arrive, start, now, way.dock))
        return Timing(departure, work, now, tuple(breaks))


def _pushed(
    late: dict[int, Lateness], mark: int, start: float, elapsed: tuple[float, ...], limit: float
) -> dict[int, Lateness]:
    """With the mark no more than `limit` ahead of work that starts at `start` or later."""
    if limit == math.inf:
        return late
    return {
        number: Lateness(
            own.cost,
            max(own.least, start + (lag := own.offsets[mark] - limit)),
            tuple(max(old, gap + lag) for old, gap in zip(own.offsets, elapsed, strict=True)),
        )
        for number, own in late.items()
    }


def _delay_for_rides(work: list[Work], rides: list[tuple[int, Ride]], opens: list[float]) -> bool:
    """Puts off each call from which a ride is too long, and says whether there was one."""
    delayed = False
    for number, (since, limit) in rides:
        if (excess := work[number].start - work[since].end - limit) > TOLERANCE:
            opens[since], delayed = max(opens[since], work[since].start + excess), True
    return delayed


def _is_better(score: tuple[float, ...], other: tuple[float, ...]) -> bool:
    gaps = (mine - theirs for mine, theirs in zip(score, other, strict=True))
    return next((gap < 0 for gap in gaps if abs(gap) > 100 * TOLERANCE), False)


def _on_time(call: Call) -> Call:
    ways = [Way(w.length, common(w.starts, [(0.0, w.due)]), w.dock) for w in call.ways]
    return call._replace(ways=ways)


def _unpriced(call: Call) -> Call:
    return call._replace(ways=[Way(w.length, w.starts, w.dock) for w in call.ways])
