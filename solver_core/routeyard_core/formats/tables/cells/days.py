"""Dates and weekdays in cells, as the days of a problem."""

import datetime
import re
from dataclasses import dataclass, field
from functools import lru_cache

from routeyard_core.formats.tables.cells.texts import json_in, plain, shown
from routeyard_core.formats.tables.findings import DoubtError, choose
from routeyard_core.formats.tables.grid import Cell
from routeyard_core.model.limits import MOST_DAYS
from routeyard_core.model.times import DEFAULT_WORKDAY, WEEKDAYS

_WEEKDAYS = {
    "English": " ".join(WEEKDAYS),
    "Spanish": "lunes martes miercoles jueves viernes sabado domingo",
    "French": "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "German": "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "Portuguese": "segunda terca quarta quinta sexta sabado domingo",
    "Dutch": "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
}
_MONTHS = (
    "jan|ene", "feb|fev", "mar|maa|mrt|mrz", "apr|abr|avr", "may|mai|mei", "jun|juin",
    "jul|juil", "aug|ago|aou", "sep|set", "oct|okt|out", "nov", "dec|dez|dic",
)  # fmt: skip
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d\b"
    rf"|\d\d?\.\d\d?\.\d\d(?![\d.:])|\d\d?\.?[ -](?:de )?{_MONTH}[ -](?:de )?\d{{4}}"
    rf"|{_MONTH} \d\d?,? \d{{4}}"
)
DAY = rf"{_DATE}|day ?\d{{1,4}}\b|[a-z]{{2,10}}"
"""The pattern of one day, in plain text."""

_THROUGH = r" ?(?:-|\.\.) ?| ?to ?| (?:a|au|bis|tot|t/m|ate) "
_DAY_RANGE = re.compile(
    rf"({DAY}|\d+)(?:\.0)?\.?(?:(?:{_THROUGH})({DAY}|\d+)\.?)?[,;|/+& ]*(?:(?:and|y|et|und|e|en) )?"
)
_DAY_GROUPS = {
    **dict.fromkeys(("weekdays", "laborables", "werktags", "werkdagen", "dias uteis"), "1-5"),
    **dict.fromkeys(("weekend", "weekends", "wochenende", "fin de semana"), "6-7"),
    **dict.fromkeys(("daily", "every day", "diario", "taglich", "dagelijks"), "1-7"),
    **dict.fromkeys(("tous les jours", "todos los dias", "todos os dias"), "1-7"),
}
_OR = re.compile(r"[;|]| (?:or|o|ou|oder|of) | / (?=.*[+&,])|(?<=\)) ?,? ?(?=\()")
_WEEKDAY_BEFORE_DATE = re.compile(rf"^[a-z]{{2,10}}\.?,? (?={_DATE})")


@dataclass
class Dates:
    """Turns dates and weekdays into days. A first reading gathers the dates that fix day 1."""

    workday: float = DEFAULT_WORKDAY
    first_date: datetime.date | None = None
    date_order: str | None = None
    seen: set[datetime.date] = field(default_factory=set)
    orders_seen: set[str] = field(default_factory=set)
    languages: set[str] = field(default_factory=lambda: set(_WEEKDAYS))
    """Those that fit every weekday so far: "Do" is a Thursday in German, a Sunday in Spanish."""

    @property
    def last_day(self) -> int:
        """The day of the latest date."""
        first = self.first_date
        return (max(self.seen, default=first) - first).days + 1 if first else 1

    def day_of_date(self, date: datetime.date) -> int:
        self.seen.add(date)
        day = (date - (self.first_date or date)).days + 1
        if not 1 <= day <= MOST_DAYS:
            raise ValueError(
                f"{date} is not within {MOST_DAYS} days from {self.first_date}, day 1."
            )
        return day

    def read_date(self, text: str) -> datetime.date:
        parts = [int(number) for number in re.findall(r"\d+", text)]
        if (named := re.search(_MONTH, text)) and len(parts) == 2:
            day, year = parts
            month = next(n for n, names in enumerate(_MONTHS, 1) if re.match(names, named[0]))
        elif len(parts) != 3:
            raise ValueError(f"{shown(text)} is not a date. Write it as 2025-03-31.")
        elif parts[0] > 999:
            year, month, day = parts
        else:
            day, month, year = parts
            if max(day, month) > 12:
                self.orders_seen.add("dmy" if day > 12 else "mdy")
            if self._order(text, day, month) == "mdy":
                day, month = month, day
        try:
            return datetime.date(year + 2000 * (year < 100), month, day)
        except (ValueError, OverflowError):
            raise ValueError(f"{shown(text)} is not a date in the calendar.") from None

    def read_days(self, cell: Cell) -> list[int]:
        """Days such as `1, 3`, `Mon-Fri` or `2025-03-31`."""
        if isinstance(cell, datetime.date):
            return [self.day_of_date(datetime.date(cell.year, cell.month, cell.day))]
        text = re.sub(r"[ t]00:00(:00)?(\.0+)?z?\b|-feira|^(de|du|von|van) ", "", plain(cell))
        if text in _DAY_GROUPS:
            first, last = map(int, _DAY_GROUPS[text].split("-"))
            return sorted(self._days_of_weekdays(first - 1, last - 1))
        text = _WEEKDAY_BEFORE_DATE.sub("", text.strip("[]"))
        ranges, position = [], 0
        while position < len(text):
            match = _DAY_RANGE.match(text, position)
            if not match or re.match(r"\d+\.[1-9]\d*$", text):
                raise ValueError(f'{shown(cell)} is not a list of days, like "1, 3" or "Mon-Fri".')
            ranges.append((match[1], match[2] or match[1]))
            position = match.end()
        for name in (name for ends in ranges for name in ends if name.isalpha()):
            self._narrow_languages(name)
        return sorted({day for ends in ranges for day in self._range(*ends)})

    def read_patterns(self, cell: Cell) -> list[list[int]]:
        """Lists of days to choose from, such as `Mon+Thu; Tue+Fri` or `1, 4 or 2, 5`."""
        return [self._read_pattern(days) for days in _alternatives(cell)]

    def _read_pattern(self, cell: Cell) -> list[int]:
        text = plain(cell)
        if isinstance(cell, str) and re.fullmatch("[01]{5,7}", text):  # From Monday, as in 10010.
            weekdays = (n for n, bit in enumerate(text) if bit == "1")
            return sorted(day for n in weekdays for day in self._days_of_weekdays(n, n))
        if re.fullmatch(r"[a-z]+( ?- ?[a-z]+){2,}", text) and "feira" not in text:
            return self.read_days(text.replace("-", ","))
        days = self.read_days(cell)
        if (ends := re.fullmatch(r"(\w+) ?- ?(\w+)", text)) and 2 < len(days) < 5:
            first, last = ends.groups()
            cause = f"{shown(cell)} could be two visits or {len(days)}."
            raise ValueError(f'{cause} Write "{first}+{last}" or "{first} to {last}".')
        return days

    def read_day(self, text: str) -> int:
        if numbered := re.fullmatch(r"(?:day ?)?(\d{1,9})", text):
            return int(numbered[1])
        if text.isalpha():
            weekday = self._weekday(text)
            return self._days_of_weekdays(weekday, weekday)[0]
        return self.day_of_date(self.read_date(text))

    def _order(self, text: str, first: int, second: int) -> str:
        if self.date_order:
            return self.date_order
        if "." in text or first > 12 or first == second:
            return "dmy"
        if second > 12:
            return "mdy"
        raise DoubtError(
            f"{shown(text)} could have the day or the month first.",
            choose("date_order", "dmy", "the day first"),
            choose("date_order", "mdy", "the month first"),
        )

    def _range(self, first: str, last: str) -> list[int]:
        if first.isalpha() and last.isalpha():
            return self._days_of_weekdays(self._weekday(first), self._weekday(last))
        start, end = self.read_day(first), self.read_day(last)
        if end > MOST_DAYS:
            raise ValueError(f"day {end} is past the limit of {MOST_DAYS}. Is it meant as a date?")
        if end < start:
            raise ValueError(f'"{first}-{last}" ends before it starts.')
        return list(range(start, end + 1))

    def _days_of_weekdays(self, first: int, last: int) -> list[int]:
        """Without dates, Monday is day 1. With them, each such weekday that they span."""
        day_one = self.first_date.weekday() if self.first_date else 0
        end = min(max(self.last_day, 7), MOST_DAYS)
        weekdays = range(first, first + (last - first) % 7 + 1)
        return [day for n in weekdays for day in range((n - day_one) % 7 + 1, end + 1, 7)]

    def _narrow_languages(self, name: str) -> None:
        self.languages = self.languages & _weekdays_called(name).keys() or self.languages

    def _weekday(self, name: str) -> int:
        self._narrow_languages(name)
        found = _weekdays_called(name)
        fitting = {found[language] for language in self.languages & found.keys() or found}
        if "English" in found or len(fitting) == 1:
            return found.get("English", min(fitting))
        if fitting:
            names = " or a ".join(WEEKDAYS[weekday].title() for weekday in sorted(fitting))
            raise ValueError(f"{shown(name)} could be a {names}. Write it in full.")
        raise ValueError(f'{shown(name)} is not a weekday such as "Mon".')


def is_date(cell: Cell) -> bool:
    """Whether a cell shows a date, and no time of day."""
    if isinstance(cell, datetime.datetime):
        return cell.year > 1900 and cell.time() == datetime.time()
    return bool(re.fullmatch(_DATE, plain(cell)))


def is_days(cell: Cell) -> bool:
    """Whether a cell holds days, weekdays or dates."""
    try:
        return is_date(cell) or bool(Dates(date_order="dmy").read_days(cell))
    except ValueError:
        return is_weekday(plain(cell))


def is_patterns(cell: Cell, *, several: bool = False) -> bool:
    """Whether a cell holds lists of days. With `several`, two or more, and not of one day each."""
    try:
        patterns = Dates(date_order="dmy").read_patterns(cell)
    except ValueError:
        return False
    return not several or (len(patterns) > 1 and all(len(days) > 1 for days in patterns))


def _alternatives(cell: Cell) -> list[Cell]:
    if not isinstance(cell, str):
        return [cell]
    listed = json_in(cell, "[")
    if isinstance(listed, list) and listed and all(isinstance(days, list) for days in listed):
        return [", ".join(map(str, days)) for days in listed]
    text = ";".join(plain(line) for line in cell.splitlines())
    return [part.strip(" ()") for part in _OR.split(text) if part.strip()]


def is_weekday(word: str) -> bool:
    return bool(_weekdays_called(word))


@lru_cache(maxsize=256)
def _weekdays_called(name: str) -> dict[str, int]:
    """By language, the weekday whose name starts so. Monday is 0."""
    return {
        language: number
        for language, names in _WEEKDAYS.items()
        for number, full in enumerate(names.split())
        if len(name) > 1 and full.startswith(name)
    }
