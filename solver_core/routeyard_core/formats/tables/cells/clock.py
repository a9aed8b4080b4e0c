"""Times, spans and durations as they are written. A bare number's meaning is settled later."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from routeyard_core.formats.tables.cells.days import DAY, Dates, is_date, is_weekday
from routeyard_core.formats.tables.cells.numbers import Numbers
from routeyard_core.formats.tables.cells.texts import json_in, plain, shown
from routeyard_core.formats.tables.findings import DoubtError, choose
from routeyard_core.formats.tables.grid import Cell

TIME_UNITS = {
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
}
_UNITS_IN_CELLS = {
    **TIME_UNITS,
    **dict.fromkeys(("m", "mn", "minuto", "minutos", "minuten", "minuut"), 1.0),
    **dict.fromkeys(("hora", "horas", "heure", "heures", "std", "stunde", "stunden"), 60.0),
    **dict.fromkeys(("u", "uur", "uren"), 60.0),
    **dict.fromkeys(("seg", "segundos", "secondes", "sek", "sekunden", "seconden"), 1 / 60),
}
PARTS_OF_DAY = {
    "morning": ("08:00-12:00", "am manana matin vormittag vormittags morgens manha ochtend"),
    "afternoon": ("12:00-17:00", "pm tarde apres-midi nachmittag nachmittags middag namiddag"),
    "evening": ("17:00-21:00", "noche soir abend abends noite avond"),
}
"""The hours that are offered for each, and its other names."""

_CLOCK = re.compile(
    rf"(?:(?P<day>{DAY})\.?,?[ t] ?)?(?P<hours>\d{{1,3}})"
    r"(?:(?::| ?[hu] ?|\.(?=\d\d ?[apu])|\.(?=(?!25|50)\d\d ?h))(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])(?:\.? ?m\.?)?|(?P<full>h|hrs?|hs|u|uhr|uur|horas|heures|o'clock)\.?)?"
    r" ?(?P<zone>z|utc|gmt|[+-][01]\d(?::?[0-5]\d)?)?"
)
_NUMBER = re.compile(r"[+-]?[\d.,' ]*\d\.?(?:e[+-]?\d+)?")
_AMOUNT = re.compile(r"(\d[\d.,]*) ?([a-z]+)\.? ?")
_NOON = re.compile(r"\b(noon|midday|mediodia|(?<!-)midi|mittag|meio-dia)\b")
_MIDNIGHT = re.compile(r"\b(midnight|medianoche|minuit|mitternacht|meia-noite|middernacht)\b")
_ARTICLE = r"(?: (?:de las?|las?|del?|das?|as|a))?"
_BEFORE = re.compile(
    r"(?:(?:before|by|until|till|up to|latest|no later than|antes|hasta|avant|jusqu.a|vor|bis"
    rf"|spatestens|ate|voor|tot|uiterlijk){_ARTICLE}:? |<=? ?|≤ ?)(.+)"
)
_AFTER = re.compile(
    r"(?:(?:after|from|earliest|not before|despues|desde|a partir|apres|des|ab|nach|fruhestens"
    rf"|depois|apos|na|vanaf){_ARTICLE}:? |>=? ?|≥ ?)(.+)"
)
_BETWEEN = re.compile(r"\b(?:between|entre|zwischen|tussen) (.{1,30}?) (?:and|y|et|und|e|en) ")
_FROM = re.compile(rf"^(?:from|de|das|desde|von|van|las|as){_ARTICLE} ")
_TO = re.compile(rf"-|~|\.\.|/| (?:to|until|till|a|as|ate|hasta|bis|tot){_ARTICLE} |to")
_NEXT_DAY = re.compile(r" ?\(?(?:\+1 ?(?:d|day)?|next day)\)?$")
_ANY_TIME = re.compile(
    r"-+|n/?a|none|any|any ?time|all[ -]day|24 ?h|24/7|flexible|eod|end of day|todo el dia"
    r"|toute la journee|ganztags|ganztagig|jederzeit|(o )?dia (todo|inteiro)|(de )?hele dag"
)
_LONGEST_TEXT = 200


@dataclass(frozen=True)
class Moment:
    """One time. `value` is minutes, unless it is a bare number."""

    text: str
    value: float
    form: Literal["number", "clock", "amount", "date"]
    day: int | None = None
    half: str = ""
    """ "a" or "p" on a 12-hour clock, where `value` is below 720."""
    is_full: bool = False
    """Whether it is plainly on a 24-hour clock, as 08:00 and 8h are, and 8:00 is not."""
    offset: int | None = None
    """The minutes by which its time zone is ahead of UTC."""


class Span(NamedTuple):
    """Either end may be open. `days` are those written ahead of it, as in "Mon-Fri 8-17"."""

    start: Moment | None
    end: Moment | None
    days: tuple[int, ...] = ()
    in_one_cell: bool = True


@dataclass
class Times:
    """Reads the times in one table's cells."""

    dates: Dates
    numbers: Numbers
    parts_of_day: Mapping[str, str] = field(default_factory=dict)
    zone: datetime.tzinfo | None = None
    """The zone to which times that name another are converted."""

    def read(self, cell: Cell) -> Moment | None:
        """A time of day, or None for "any time"."""
        if isinstance(cell, datetime.timedelta):
            return Moment(str(cell), round(cell.total_seconds()) / 60, "clock", is_full=True)
        if isinstance(cell, datetime.datetime) and cell.year <= 1900:  # 24:00 and later.
            return self.read(cell - datetime.datetime(1899, 12, 31))
        if isinstance(cell, int | float):
            return Moment(str(cell), self.numbers.read(cell), "number")
        text = _spelt_out(plain(cell))
        if _ANY_TIME.fullmatch(text) and not text[0].isdigit():
            return None
        if is_date(cell):
            return Moment(text, 0.0, "date", self.dates.read_days(cell)[0])
        if match := _clock_in(text):
            return self._clock(text, match)
        if _NUMBER.fullmatch(text):
            return Moment(text, self.numbers.read(text), "number")
        if (minutes := self._amount(text)) is not None:
            return Moment(text, minutes, "amount")
        raise ValueError(f'{shown(cell)} is not a time. Write minutes, "08:30" or "Tue 08:30".')

    def read_duration(self, cell: Cell) -> Moment | None:
        """A length of time, such as `15`, `0:15`, `1 h 30 min` or `PT15M`."""
        minutes = self._amount(plain(cell).removeprefix("pt")) if isinstance(cell, str) else None
        return self.read(cell) if minutes is None else Moment(plain(cell), minutes, "amount")

    def read_spans(self, cell: Cell) -> list[Span]:
        """Spans such as `08:00-12:00; 13:00-17:00`, `2-4:30pm` or `before 10`."""
        if not isinstance(cell, str):
            raise ValueError(f'{shown(cell)} is not a span such as "08:00-17:00".')
        if isinstance(listed := json_in(cell.replace("(", "[").replace(")", "]"), "["), list):
            pairs = listed if all(isinstance(span, list) for span in listed) else [listed]
            return [self._span(" to ".join(map(plain, pair))) for pair in pairs]
        text = ";".join(plain(line) for line in cell.splitlines())
        if _ANY_TIME.fullmatch(text):
            return []
        text = _BETWEEN.sub(r"\1 to ", self._named_hours(text))
        if "(" not in text[1:]:
            text = text.strip("()[]").replace('"', "").replace("', '", ", ").strip("'")
        marks = r"[;|&]| (?:and|y|et|und|e|en|or|/|\+) |(?<=[\dmhr]), (?!\d{4} \d)|(?<=:\d\d)[,/]"
        if self.numbers.decimal_marks != "," and text.count("-") > 1:
            marks += r"|(?<=\d),"
        items = [_spelt_out(item.strip()) for item in re.split(marks, text) if item.strip()]
        if len(items) == 2 and all(map(_is_moment, items)):
            items = [" to ".join(items)]
        return [self._span(item) for item in items]

    def _named_hours(self, text: str) -> str:
        for name, (usual, others) in PARTS_OF_DAY.items():
            if text == name or text in others.split():
                if name in self.parts_of_day:
                    return plain(self.parts_of_day[name])
                cause = f"{shown(text)} does not say which hours it means."
                raise DoubtError(cause, choose(name, usual, f"or your own hours for the {name}"))
        return text

    def _span(self, text: str) -> Span:
        text, next_day = _NEXT_DAY.subn("", text[:_LONGEST_TEXT])
        days: tuple[int, ...] = ()
        named = re.match(r"(([a-z]+)\.?[-,/ ]+(?:[a-z]+\.?[-,/ ]+)*[a-z]+)\.?:? (?=\d)", text)
        if named and is_weekday(named[2]):
            days, text = tuple(self.dates.read_days(named[1])), text[named.end() :]
        if ends := _ends(_FROM.sub("", text)):
            start, end = map(self.read, ends)
            if start and end and end.day is None and start.form != "amount" and next_day:
                end = replace(end, day=(start.day or 1) + 1)
            return Span(start, end, days)
        if (match := _BEFORE.fullmatch(text)) and _is_moment(match[1]):
            return Span(None, self.read(match[1]), days)
        if (match := _AFTER.fullmatch(text)) and _is_moment(match[1]):
            return Span(self.read(match[1]), None, days)
        raise ValueError(f'{shown(text)} is not a span such as "08:00-17:00".')

    def _clock(self, text: str, match: re.Match[str]) -> Moment:
        hours, half = int(match["hours"]), match["half"] or ""
        if half == "p" and 12 < hours < 24:
            half = ""
        elif half and not 1 <= hours <= 12:
            raise ValueError(f"{shown(text)} is not a time on a 12-hour clock.")
        minutes = (hours % 12 if half else hours) * 60 + int(match["minutes"] or 0)
        value = minutes + round(float(match["seconds"] or 0)) / 60
        offset = _offset(match["zone"])
        if self.zone and offset is not None:
            return self._converted(text, match["day"] or "", value + 720 * (half == "p") - offset)
        day = self.dates.read_day(match["day"]) if match["day"] else None
        marked = match["full"] or match["seconds"] or re.search(r"\d ?[hu]", text)
        is_full = not half and bool(marked or hours > 12 or match["hours"][0] == "0")
        return Moment(text, value, "clock", day, half, is_full or offset is not None, offset)

    def _converted(self, text: str, day: str, minutes_in_utc: float) -> Moment:
        if not is_date(day):
            raise ValueError(f"{shown(text)} needs a date to be converted to another time zone.")
        midnight = datetime.datetime.combine(
            self.dates.read_date(day), datetime.time(), datetime.UTC
        )
        try:
            local = (midnight + datetime.timedelta(minutes=minutes_in_utc)).astimezone(self.zone)
        except OverflowError:
            raise ValueError(f"{shown(text)} is not a date in the calendar.") from None
        minutes = local.hour * 60 + local.minute + local.second / 60
        return Moment(text, minutes, "clock", self.dates.day_of_date(local.date()), is_full=True)

    def _amount(self, text: str) -> float | None:
        parts = _AMOUNT.findall(text) if len(text) <= _LONGEST_TEXT else []
        if not parts or _AMOUNT.sub("", text) or any(u not in _UNITS_IN_CELLS for _, u in parts):
            return None
        return sum(self.numbers.read(number) * _UNITS_IN_CELLS[unit] for number, unit in parts)


def is_clock(cell: Cell) -> bool:
    """Whether a cell shows a time of day."""
    return not is_date(cell) and bool(_clock_in(_spelt_out(plain(cell))))


def is_any_time(cell: Cell) -> bool:
    return bool(_ANY_TIME.fullmatch(plain(cell)))


def is_span(cell: Cell, *, on_clock: bool = False) -> bool:
    """Whether a cell holds spans. With `on_clock`, `9-12` does not count: it may be a range."""
    try:
        spans = Times(Dates(date_order="dmy"), Numbers()).read_spans(cell)
    except ValueError as error:
        return isinstance(error, DoubtError) and not on_clock
    ends = [end for span in spans for end in span[:2] if isinstance(end, Moment)]
    return any(end.form == "clock" or not on_clock for end in ends)


def _spelt_out(text: str) -> str:
    return _MIDNIGHT.sub("00:00", _NOON.sub("12 pm", text.replace("12 noon", "noon")))


def _clock_in(text: str) -> re.Match[str] | None:
    match = _CLOCK.fullmatch(text) if len(text) <= _LONGEST_TEXT else None
    if not match or not (match["minutes"] or match["half"] or match["full"]):
        return None
    day = match["day"] or ""
    if day.isalpha() and not is_weekday(day):
        return None
    # Without a date, "08:00-05:00" is a span rather than a time in a zone.
    is_signed = (match["zone"] or "z")[0] in "+-"
    return None if is_signed and not (re.search(r"\d", day) and match["minutes"]) else match


def _is_moment(text: str) -> bool:
    if match := _clock_in(text):
        return bool(match["seconds"] or not (match["zone"] or "").startswith("-"))
    amount = _AMOUNT.fullmatch(text)
    return bool(amount[2] in _UNITS_IN_CELLS if amount else _NUMBER.fullmatch(text))


def _ends(text: str) -> tuple[str, str] | None:
    """The first split into two times. A dash may also be part of a date or of a time zone."""
    for mark in _TO.finditer(text):
        first, last = text[: mark.start()].strip(), text[mark.end() :].strip()
        if _is_moment(first) and _is_moment(last) and not last.startswith("-"):
            return first, last
    return None


def _offset(zone: str | None) -> int | None:
    if zone is None or zone.isalpha():
        return None if zone is None else 0
    digits = zone[1:].replace(":", "")
    return int(f"{zone[0]}1") * (int(digits[:2]) * 60 + int(digits[2:] or 0))
