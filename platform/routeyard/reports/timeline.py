"""Shows times as a clock where they are minutes or seconds, and as plain numbers elsewhere."""

import math
from collections.abc import Sequence
from dataclasses import replace

from routeyard.reports.blocks import Json
from routeyard.reports.wording import number
from routeyard_core.model import Plan, Problem
from routeyard_core.model.calendar import clock_of
from routeyard_core.model.limits import MOST_DAYS

_DAY = 1440


class Timeline:
    """The problem's times, as far as one plan uses them."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        clock = clock_of(problem)
        self._workday, self._minute = problem.workday, clock.calendar.minute
        routes = [(route.start / self._minute, route.end / self._minute) for route in plan.routes]
        self.is_clock = clock.is_clock and all(
            0 <= start <= end <= MOST_DAYS * _DAY for start, end in routes
        )
        overnight = self.is_clock and any(end > _DAY for _, end in routes)
        is_own_day = self._workday != _DAY * self._minute
        self.has_days = clock.has_days or overnight or is_own_day or bool(problem.start_date)
        self._clock = replace(clock, is_clock=self.is_clock, has_days=self.has_days)
        self._working_day = _working_day(routes) if self.is_clock else (0, _DAY)

    def day_text(self, day: int) -> str:
        """Such as "day 2" or "Thu 2027-01-07"."""
        return self._clock.day_text(day)

    def day_title(self, day: int) -> str:
        text = self.day_text(day)
        return text[0].upper() + text[1:]

    def day_of(self, time: float) -> int:
        days = time / self._workday if self.has_days and self._workday else 0
        return 1 + math.floor(days + 1e-9) if math.isfinite(days) else 1

    def span(self, start: float, end: float, day: int | None = None) -> str:
        """Such as "day 2 08:30 to 09:10". The day is left out if it is `day`."""
        if not self.is_clock:
            return f"{number(start)} to {number(end)}"
        return self._clock.span_text(start, end, day)

    def length(self, duration: float) -> str:
        hours = round(duration / self._minute / 60, 1)
        return f"{number(hours)} h" if self.is_clock else number(duration)

    def duration(self, duration: float) -> str:
        """Like `length`, to the minute."""
        return self._clock.duration_text(duration)

    def position(self, time: float) -> float:
        """Where a time lies in `layout`: on a clock, in minutes with the idle nights cut out."""
        if not self.is_clock:
            return time
        opens, closes = self._working_day
        day, minute = divmod(time / self._minute, _DAY)
        return day * (closes - opens) + min(max(minute, opens), closes) - opens

    def layout(self) -> Json:
        """The page's script labels a clock, because its ticks depend on the zoom."""
        if not self.is_clock:
            return {"xaxis": {"title": {"text": "Time"}, "zeroline": False}}
        opens, closes = self._working_day
        clock: Json = {"opens": opens, "length": closes - opens, "hasDays": self.has_days}
        if start_date := self._clock.calendar.start_date:
            clock["startDate"] = start_date.isoformat()
        return {"xaxis": {"zeroline": False, "tickangle": 0}, "meta": {"clock": clock}}


def _working_day(routes: Sequence[tuple[float, float]]) -> tuple[int, int]:
    """The full hours between which every route lies, with one more to tell the days apart."""
    first = min((start % _DAY for start, _ in routes), default=0)
    last = max((start % _DAY + end - start for start, end in routes), default=0)
    opens, closes = 60 * math.floor(first / 60), 60 * math.ceil(last / 60 + 1)
    return (opens, closes) if closes <= _DAY else (0, _DAY)
