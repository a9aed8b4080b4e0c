"""A driver's breaks and rests, from the last fixed work of a route onwards."""

import copy
import math
from collections.abc import Iterable, Sequence

from routeyard_core.check import hours
from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.times.rest import is_rest
from routeyard_core.check.violations import GAP_TOLERANCE, later
from routeyard_core.model import Break, DriverBreak, Route, Trip
from routeyard_core.replanning.locks.positions import legs_of

_NOISE = 1e-7


class Driver:
    """On the leg that follows the last work of `done`. Pauses begun by `until` stay.

    As in `check`, the vehicle counts as driving whenever it is not pausing, until it has arrived.
    """

    def __init__(self, parts: Parts, route: Route, done: Sequence[Trip], until: float) -> None:
        self._vehicle = vehicle = parts.vehicles[route.vehicle]
        self._until, self._offset = until, (route.day - 1) * parts.problem.workday
        self.pauses: list[Break] = []
        self.driven, self.clock, self._left = 0.0, route.start, 0.0
        ahead = sorted(route.breaks, key=lambda pause: (pause.start, pause.end))
        has_pauses = vehicle.breaks or vehicle.rest
        for leg in legs_of(parts, route, done) if has_pauses else ():
            self._left = leg.drive
            while ahead and not later(ahead[0].end, leg.work_starts, GAP_TOLERANCE):
                self._replay(ahead.pop(0))
            self.driven, self.clock = self.driven + self._left, leg.work_ends
        if done:
            self.clock = done[-1].stops[-1].end if done[-1].stops else done[-1].load_end
        self.on_this_leg = [pause for pause in ahead if pause.start <= until]
        taken = {pause.index for pause in (*self.pauses, *self.on_this_leg)}
        self._pending = {
            index: own
            for index, own in enumerate(hours.break_hours(parts.problem, vehicle, route.day))
            if index not in taken and later(own.skipped_from, route.start)
        }

    @property
    def paused(self) -> float:
        """For how long, on this leg."""
        return sum(pause.end - pause.start for pause in self.on_this_leg)

    def arrive(self, drive: float, earliest: float, *, is_last: bool) -> tuple[float, list[Break]]:
        """When a drive ends that takes until `earliest` with no more pauses, and every pause."""
        leg = self._on_leg(drive)
        known = len(leg.pauses)
        while True:
            (rest := leg._copy())._run_until(math.inf)
            added = sum(pause.end - pause.start for pause in rest.pauses[known:])
            arrival = max(rest.clock, earliest + added)
            due = [
                (_last(own), index)
                for index, own in leg._pending.items()
                if arrival > (own.skipped_until if is_last else _last(own)) + _NOISE
            ]
            if not due:
                return arrival, rest.pauses
            leg._take(min(due)[1], self._until)

    def set_out(self, leaves: float, shortest: float, longest: float) -> tuple[float, "Driver"]:
        """When a route that is planned from here may begin, and the driver then.

        Its first drive lasts from `shortest` to `longest`. It knows nothing of earlier pauses, so
        its first work, and any rest, must come after them.
        """
        leg = self._on_leg(longest)
        head_start = 0.0 if self._vehicle.rest else shortest
        leaves = max(leaves, self.clock + self.paused, leg.clock - head_start)
        while True:
            now = max(leaves, leg.clock)
            overdue = [(_last(own), n) for n, own in leg._pending.items() if _last(own) <= now]
            if overdue:
                index = min(overdue)[1]
                leg._take(index, now - leg._pending[index].duration)
            else:
                leg._run_until(now)
                if leg.clock <= now:
                    return leaves, leg
            leaves = max(leaves, leg.clock)

    def breaks_left(self) -> dict[int, DriverBreak]:
        """By their index. They open no earlier than now, or a late start would excuse them."""
        breaks = {}
        for index, own in self._pending.items():
            now = max(self.clock, min(self._until, _last(own) - _NOISE))
            spans = ((max(opens, now), closes) for opens, closes in own.windows if closes >= now)
            windows = tuple((max(0, a - self._offset), max(0, b - self._offset)) for a, b in spans)
            breaks[index] = self._vehicle.breaks[index].model_copy(update={"windows": windows})
        return breaks

    def _copy(self) -> "Driver":
        twin = copy.copy(self)
        twin.pauses, twin._pending = list(self.pauses), dict(self._pending)
        return twin

    def _on_leg(self, drive: float) -> "Driver":
        leg = self._copy()
        leg._left = drive
        for pause in self.on_this_leg:
            leg._replay(pause)
        return leg

    def _replay(self, pause: Break) -> None:
        run = min(self._left, max(0.0, pause.start - self.clock))
        self._left -= run
        self.driven = 0.0 if is_rest(self._vehicle, pause) else self.driven + run
        self.clock = max(self.clock, pause.end)
        self.pauses.append(pause)

    def _run_until(self, time: float) -> None:
        """Drives, and rests where it must. A rest may last beyond `time`."""
        rest = self._vehicle.rest
        while rest and _NOISE < self._left < math.inf:
            allowed = max(0.0, rest.after_driving - self.driven)
            if min(self._left, time - self.clock) <= allowed + _NOISE:
                break
            self._replay(
                Break(start=self.clock + allowed, end=self.clock + allowed + rest.duration)
            )
        run = min(self._left, max(0.0, time - self.clock))
        self._left, self.driven = self._left - run, self.driven + run
        self.clock = max(self.clock + run, time if time < math.inf else 0.0)

    def _take(self, index: int, wanted: float) -> None:
        """In a window, from `wanted` if that can be. One that was missed is taken at once."""
        own = self._pending.pop(index)
        start = hours.earliest(own.windows, max(self.clock, min(wanted, _last(own))))
        while self.clock < start < math.inf:
            self._run_until(start)
            start = hours.earliest(own.windows, self.clock)
        self._replay(Break(start=self.clock, end=self.clock + own.duration, index=index))


def renumbered(pauses: Iterable[Break], indexes: Sequence[int]) -> list[Break]:
    """A derived vehicle's pauses, by the positions that its breaks have in the real one's."""
    return [
        pause if pause.index is None else pause.model_copy(update={"index": indexes[pause.index]})
        for pause in pauses
    ]


def _last(own: hours.BreakHours) -> float:
    return max(closes for _, closes in own.windows)
