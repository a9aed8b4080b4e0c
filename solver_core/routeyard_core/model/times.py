"""Times on the problem's timeline, and the clock texts that stand for them."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Annotated, Any

from pydantic import AfterValidator, PlainSerializer, PlainValidator, WithJsonSchema

from routeyard_core.model.limits import LARGEST_NUMBER

DEFAULT_WORKDAY = 1440.0
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_CLOCK = re.compile(
    r"(?:day\s*(?P<day>[1-9]\d{0,3}),?\s+|(?P<weekday>[a-z]{3,9})\.?,?\s+)?"
    r"(?P<hours>\d{1,3}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?"
)
_workday: ContextVar[float] = ContextVar("workday", default=DEFAULT_WORKDAY)


class _ClockTime(float):
    """Keeps its text, because an order made on its own cannot know the length of a day yet."""

    text: str


def parse_time(text: str, workday: float = DEFAULT_WORKDAY) -> float:
    """The time that `"510"`, `"08:30"`, `"Tue 08:30"` or `"day 2 08:30"` stands for."""
    plain = text.strip().lower()
    if re.fullmatch(r"\d+(\.\d+)?", plain):
        return float(plain)
    if match := _CLOCK.fullmatch(plain):
        day = int(match["day"] or 1)
        if named := match["weekday"]:
            day = next((n for n, name in enumerate(WEEKDAYS, 1) if name.startswith(named)), 0)
        if day:
            minutes = int(match["hours"]) * 60 + int(match["minutes"])
            return (day - 1) * workday + minutes + int(match["seconds"] or 0) / 60
    raise ValueError(
        f'"{text}" is not a time. Write a number, "08:30", "Tue 08:30" or "day 2 08:30".'
    )


@contextmanager
def days_lasting(workday: float) -> Iterator[None]:
    """Makes the models validated inside read "day 2" with this length of a day."""
    token = _workday.set(workday)
    try:
        yield
    finally:
        _workday.reset(token)


def _read_time(value: Any) -> float:
    if isinstance(value, str | _ClockTime):
        text = value if isinstance(value, str) else value.text
        time = _ClockTime(parse_time(text, _workday.get()))
        time.text = text
        return time
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f'should be a number or a time such as "08:30", but is {value!r}.')
    if not 0 <= value <= LARGEST_NUMBER:  # type: ignore[operator]
        bound = "finite" if value != value or value == math.inf else f"from 0 to {LARGEST_NUMBER:g}"
        raise ValueError(f"should be {bound}, but is {value}.")
    return float(value)


def _require_forward(span: tuple[float, float]) -> tuple[float, float]:
    if span[1] < span[0]:
        start, end = (getattr(time, "text", f"{time:g}") for time in span)
        raise ValueError(
            f'[{start}, {end}] ends before it starts. For the next day write "day 2 08:00".'
        )
    return span


Time = Annotated[
    float,
    PlainValidator(_read_time),
    PlainSerializer(float, return_type=float),
    WithJsonSchema({"type": ["number", "string"], "examples": [510, "08:30", "Tue 08:30"]}),
]
Span = Annotated[tuple[Time, Time], AfterValidator(_require_forward)]
