"""Words a problem's times and days as its user would write them, and reads them back."""

import datetime
import math
import weakref
from collections.abc import Sequence
from dataclasses import dataclass

from routeyard_core.model.limits import MOST_DAYS
from routeyard_core.model.problem import Problem
from routeyard_core.model.times import WEEKDAYS, Calendar

_MINUTES_A_DAY = 1440
_MINUTE = {1440.0: 1.0, 86_400.0: 60.0}
"""The length of a minute, by the length of a day."""
_LEAST_ROUND_SHARE = 0.75


@dataclass(frozen=True)
class Clock:
    """How one problem's times are shown. Without `is_clock`, they are plain numbers."""

    calendar: Calendar
    is_clock: bool
    has_days: bool
    """Whether the problem spans several days, so that even day 1 is named."""

    def day_of(self, time: float) -> int:
        return int((time + 1e-6) // self.calendar.workday) + 1

    def date_of(self, day: int) -> datetime.date | None:
        first = self.calendar.start_date
        if first is None or not 1 <= day <= 2 * MOST_DAYS:
            return None
        return first + datetime.timedelta(days=day - 1)

    def day_text(self, day: int) -> str:
        """Such as "day 2", or "Thu 2027-01-07" with a start date."""
        date = self.date_of(day)
        return f"{WEEKDAYS[date.weekday()][:3].title()} {date}" if date else f"day {day}"

    def time_text(self, time: float, day: int | None = None) -> str:
        """Such as "08:30". The day comes first, unless it is `day` or the problem's only one."""
        if not self._is_on_clock(time):
            return _number(time)
        understood = day if day is not None else None if self.has_days else 1
        days, minutes = divmod(math.floor(time / self.calendar.minute + 0.5), _MINUTES_A_DAY)
        if minutes == 0 and days == understood:
            return "24:00"
        clock = f"{minutes // 60:02}:{minutes % 60:02}"
        return clock if days + 1 == understood else f"{self.day_text(days + 1)} {clock}"

    def span_text(self, start: float, end: float, day: int | None = None) -> str:
        """Such as "day 2 08:30 to 09:10"."""
        same_day = self.day_of(start) if self._is_on_clock(start) else day
        return f"{self.time_text(start, day)} to {self.time_text(end, same_day)}"

    def duration_text(self, duration: float) -> str:
        """Such as "45 min" or "2 h 05 min"."""
        if not self._is_on_clock(duration):
            return _number(duration)
        minutes = duration / self.calendar.minute
        if minutes < 59.995:
            return f"{_number(minutes)} min"
        hours, rest = divmod(round(minutes), 60)
        return f"{hours} h {rest:02} min" if rest else f"{hours} h"

    def _is_on_clock(self, time: float) -> bool:
        return self.is_clock and 0 <= time <= 2 * MOST_DAYS * self.calendar.workday


_latest: tuple[weakref.ref[Problem], Clock] | None = None


def clock_of(problem: Problem) -> Clock:
    """The problem's clock. The latest is kept, since finding it takes a pass over the orders."""
    global _latest
    latest = _latest
    if latest is None or latest[0]() is not problem:
        latest = _latest = weakref.ref(problem), _find_clock(problem)
    return latest[1]


def time_text(problem: Problem, time: float) -> str:
    """Such as "15:09", "day 2 08:30" or "Thu 2027-01-07 08:30"; "908.92" where no clock applies."""
    return clock_of(problem).time_text(time)


def day_text(problem: Problem, day: int) -> str:
    """Such as "day 2", or "Thu 2027-01-07" with a start date."""
    return clock_of(problem).day_text(day)


def duration_text(problem: Problem, duration: float) -> str:
    """Such as "45 min" or "2 h 05 min"; a plain number where no clock applies."""
    return clock_of(problem).duration_text(duration)


def read_time(problem: Problem, text: str) -> float:
    """The time that a text such as "Wed 10:00" or "2027-01-06 10:00" stands for in a problem."""
    return clock_of(problem).calendar.parse(text)


def _find_clock(problem: Problem) -> Clock:
    minute = _MINUTE.get(problem.workday, 1.0)
    docks = (dock for depot in problem.depots for dock in depot.docks)
    hours = (*problem.orders, *problem.depots, *docks)
    days = [part.days for part in hours] + [vehicle.days for vehicle in problem.vehicles]
    days += [pattern for order in problem.orders for pattern in order.patterns]
    spans = [span for part in hours for span in part.windows]
    spans += [span for order in problem.orders if order.origin for span in order.origin.windows]
    spans += [vehicle.shift for vehicle in problem.vehicles if vehicle.shift]
    is_clock = problem.workday in _MINUTE and (
        any(days)
        or minute != 1
        or problem.start_date is not None
        or problem.travel.metric == "haversine"
        or problem.travel.on_roads
        or _look_like_opening_hours(spans)
    )
    has_days = any(listed and listed[-1] > 1 for listed in days) or (
        is_clock and any(opens >= problem.workday for opens, _ in spans)
    )
    return Clock(Calendar(problem.workday, problem.start_date, minute), is_clock, has_days)


def _look_like_opening_hours(spans: Sequence[tuple[float, float]]) -> bool:
    """People mostly give times in fives of minutes, or end at 23:59. Benchmark files do neither."""
    round_spans = sum(
        opens % 5 == 0 and (closes % 5 == 0 or closes % 60 == 59) for opens, closes in spans
    )
    first_opening = min((opens for opens, _ in spans if opens > 0), default=math.inf)
    return round_spans >= _LEAST_ROUND_SHARE * len(spans) and first_opening < 7 * _MINUTES_A_DAY


def _number(value: float) -> str:
    return f"{round(value, 2):.12g}"
