"""Times on the problem's timeline, and the clock texts that stand for them."""

import datetime
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any

from pydantic import AfterValidator, PlainSerializer, PlainValidator, WithJsonSchema

from routeyard_core.model.limits import LARGEST_NUMBER, MOST_DAYS
from routeyard_core.model.ordinary import plain, time_as_written

DEFAULT_WORKDAY = 1440.0
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_CLOCK = re.compile(
    r"(?:(?P<day>.{1,30}?)(?:\.?,?\s+|(?<=\d)t))?"
    r"(?P<hours>\d{1,3}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?"
)
_DAY = re.compile(
    r"day\s*(?P<number>[1-9]\d{0,3})"
    r"|(?P<weekday>[a-z]{3,9})?\.?,?\s*(?P<date>\d{4}-\d\d-\d\d)?"
)


@dataclass(frozen=True)
class Calendar:
    """Places days and clock times on the timeline. Without a start date, day 1 is a Monday."""

    workday: float = DEFAULT_WORKDAY
    start_date: datetime.date | None = None
    minute: float = 1.0
    """The length of a minute on the timeline."""

    def parse(self, text: str) -> float:
        """The time of "510", "08:30", "Tue 08:30", "day 2 08:30" or "2027-01-06 08:30"."""
        bare = text.strip().lower()
        if re.fullmatch(r"\d+(\.\d+)?", bare):
            return float(bare)
        match = _CLOCK.fullmatch(bare)
        if match and (day := self.parse_day(match["day"]) if match["day"] else 1):
            minutes = int(match["hours"]) * 60 + int(match["minutes"])
            seconds = int(match["seconds"] or 0)
            return (day - 1) * self.workday + minutes * self.minute + seconds * self.minute / 60
        last = f"{self.start_date} 08:30" if self.start_date else "day 2 08:30"
        raise ValueError(
            f'"{text}" is not a time. Write a number, "08:30", "Tue 08:30" or "{last}".'
        )

    def parse_day(self, text: str) -> int | None:
        """The day of "day 2", "tue" or "2027-01-06", or None if the text is none of these."""
        if not (match := _DAY.fullmatch(text)):
            return None
        if match["number"]:
            return int(match["number"])
        named = match["weekday"] or "?"
        weekday = next((n for n, name in enumerate(WEEKDAYS) if name.startswith(named)), None)
        if not match["date"]:
            first = self.start_date.weekday() if self.start_date else 0
            return None if weekday is None else (weekday - first) % 7 + 1
        date = parse_date(match["date"])
        if match["weekday"] and weekday != date.weekday():
            raise ValueError(f'{date} is a {WEEKDAYS[date.weekday()].title()}, not "{named}".')
        if self.start_date is None:
            raise ValueError(
                f'{date} is a date, but the problem has no "start_date". Give it the date of '
                'day 1, or write "day 2 08:30".'
            )
        if not 0 <= (date - self.start_date).days < MOST_DAYS:
            raise ValueError(
                f"{date} is not within {MOST_DAYS} days from {self.start_date}, day 1."
            )
        return (date - self.start_date).days + 1


_calendar: ContextVar[Calendar | None] = ContextVar("calendar", default=None)


class _ClockTime(float):
    """Keeps its text, because an order made on its own cannot know the calendar yet."""

    text: str
    awaits_calendar = False


def parse_time(text: str, workday: float = DEFAULT_WORKDAY) -> float:
    """The time that a text stands for where there is no start date."""
    return Calendar(workday).parse(text)


def parse_date(value: Any) -> datetime.date:
    """The date that "2027-01-06" stands for."""
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip()):
        with suppress(ValueError):
            value = datetime.date.fromisoformat(value.strip())
    if not isinstance(value, datetime.date) or value.year > 9000:
        raise ValueError(f'{value!r} is not a date in the calendar. Write it as "2027-01-06".')
    return datetime.date(value.year, value.month, value.day)


@contextmanager
def following(calendar: Calendar) -> Iterator[None]:
    """Makes the models validated inside read their times with this calendar."""
    token = _calendar.set(calendar)
    try:
        yield
    finally:
        _calendar.reset(token)


def read_day(value: Any) -> Any:
    """The number of a day such as "Wed" or "2027-01-06". Any other value stays as it is."""
    if isinstance(value, datetime.date):
        value = parse_date(value).isoformat()
    if not isinstance(value, str) or value.strip().isdigit():
        return value
    if (calendar := _calendar.get()) is None:
        raise ValueError(f'"{value}" needs the calendar of a problem. Give this part as a dict.')
    if (day := calendar.parse_day(value.strip().lower())) is None:
        raise ValueError(f'"{value}" is not a day. Write a number, "Tue" or "2027-01-06".')
    return day


def _read_text(text: str) -> _ClockTime:
    calendar = _calendar.get()
    date = None if calendar else re.search(r"\d{4}-\d\d-\d\d", text)
    stand_in = Calendar(start_date=parse_date(date[0]) if date else None)
    time = _ClockTime((calendar or stand_in).parse(text))
    time.text, time.awaits_calendar = text, bool(date)
    return time


def _write_time(time: float) -> float | str:
    return time.text if isinstance(time, _ClockTime) and time.awaits_calendar else float(time)


def _read_time(value: Any) -> float:
    if type(value) not in (float, int, str, _ClockTime):
        value = time_as_written(plain(value))
    if isinstance(value, str | _ClockTime):
        return _read_text(value if isinstance(value, str) else value.text)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f'should be a number or a time such as "08:30", but is {value!r}.')
    if not 0 <= value <= LARGEST_NUMBER:  # type: ignore[operator]
        bound = "finite" if value != value or value == math.inf else f"from 0 to {LARGEST_NUMBER:g}"
        raise ValueError(f"should be {bound}, but is {value}.")
    return float(value)


def _require_forward(span: tuple[float, float]) -> tuple[float, float]:
    if span[1] < span[0]:
        start, end = (getattr(time, "text", f"{time:g}") for time in span)
        if _calendar.get() is None and re.search(
            r"(?i)mon|tue|wed|thu|fri|sat|sun|\d-\d", start + end
        ):
            return span  # Which day comes first is known only inside a problem.
        raise ValueError(
            f'[{start}, {end}] ends before it starts. For the next day write "day 2 08:00".'
        )
    return span


Time = Annotated[
    float,
    PlainValidator(_read_time),
    PlainSerializer(_write_time, return_type=float | str),
    WithJsonSchema({"type": ["number", "string"], "examples": [510, "08:30", "Tue 08:30"]}),
]
Date = Annotated[
    datetime.date,
    PlainValidator(parse_date),
    PlainSerializer(datetime.date.isoformat, return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "format": "date"}),
]
Span = Annotated[tuple[Time, Time], AfterValidator(_require_forward)]
