"""Shows times as a clock where they are minutes or seconds, and as plain numbers elsewhere."""

import math
from collections.abc import Sequence

from routeyard.reports.blocks import Json
from routeyard.reports.wording import number
from routeyard_core.model import Plan, Problem
from routeyard_core.model.limits import MOST_DAYS

_DAY = 1440
_MINUTES = {1440.0: 1.0, 86_400.0: 60.0}
"""The length of a minute, by the length of a day."""


class Timeline:
    """The problem's times, as far as one plan uses them."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._workday = problem.workday
        self._minute = _MINUTES.get(problem.workday, 1.0)
        docks = (dock for depot in problem.depots for dock in depot.docks)
        hours = (*problem.orders, *problem.depots, *docks)
        dated = any(part.days for part in hours) or any(one.days for one in problem.vehicles)
        spans = [span for part in hours for span in part.windows]
        spans += [vehicle.shift for vehicle in problem.vehicles if vehicle.shift]
        routes = [(route.start / self._minute, route.end / self._minute) for route in plan.routes]
        self.is_clock = (
            problem.workday in _MINUTES
            and all(0 <= start <= end <= MOST_DAYS * _DAY for start, end in routes)
            and (
                dated
                or self._minute != 1
                or problem.travel.metric == "haversine"
                or _look_like_opening_hours(spans)
            )
        )
        overnight = self.is_clock and any(end > _DAY for _, end in routes)
        self.has_days = dated or overnight or problem.workday not in _MINUTES
        self._working_day = _working_day(routes) if self.is_clock else (0, _DAY)

    def day_of(self, time: float) -> int:
        days = time / self._workday if self.has_days and self._workday else 0
        return 1 + math.floor(days + 1e-9) if math.isfinite(days) else 1

    def span(self, start: float, end: float) -> str:
        """Such as "day 2 08:30 to 09:10"."""
        if not self.is_clock:
            return f"{number(start)} to {number(end)}"
        (first_day, first), (last_day, last) = (_clock(t / self._minute) for t in (start, end))
        if self.has_days or first_day > 1:
            first = f"day {first_day} {first}"
        return f"{first} to {last if last_day == first_day else f'day {last_day} {last}'}"

    def length(self, duration: float) -> str:
        hours = round(duration / self._minute / 60, 1)
        return f"{number(hours)} h" if self.is_clock else number(duration)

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
        clock = {"opens": opens, "length": closes - opens, "hasDays": self.has_days}
        return {"xaxis": {"zeroline": False, "tickangle": 0}, "meta": {"clock": clock}}


def _look_like_opening_hours(spans: Sequence[tuple[float, float]]) -> bool:
    """People give times in fives of minutes, or end at 23:59. Benchmark files do neither."""
    are_round = all(
        opens % 5 == 0 and (closes % 5 == 0 or closes % 60 == 59) for opens, closes in spans
    )
    return are_round and any(opens > 0 for opens, _ in spans)


def _working_day(routes: Sequence[tuple[float, float]]) -> tuple[int, int]:
    """The full hours between which every route lies, with one more to tell the days apart."""
    first = min((start % _DAY for start, _ in routes), default=0)
    last = max((start % _DAY + end - start for start, end in routes), default=0)
    opens, closes = 60 * math.floor(first / 60), 60 * math.ceil(last / 60 + 1)
    return (opens, closes) if closes <= _DAY else (0, _DAY)


def _clock(time: float) -> tuple[int, str]:
    day, minutes = divmod(round(time), _DAY)
    return day + 1, f"{minutes // 60:02}:{minutes % 60:02}"
