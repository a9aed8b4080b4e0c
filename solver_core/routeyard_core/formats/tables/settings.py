"""The settings: what the tables cannot say themselves, from a sheet or from a TOML file."""

import datetime
import re
import zoneinfo
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from routeyard_core.formats.tables.cells.clock import PARTS_OF_DAY, Times
from routeyard_core.formats.tables.cells.days import Dates
from routeyard_core.formats.tables.cells.numbers import Numbers
from routeyard_core.formats.tables.cells.points import read_point
from routeyard_core.formats.tables.cells.texts import (
    folded,
    json_in,
    plain,
    read_flag,
    read_name,
    read_names,
    shown,
    words,
)
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.vocabulary import FIELDS, LOAD_UNITS, TABLE_WORDS
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.grid import Cell, Grid
from routeyard_core.formats.tables.hours.conventions import STYLES
from routeyard_core.model.base import suggest
from routeyard_core.model.limits import MOST_VEHICLES
from routeyard_core.model.times import DEFAULT_WORKDAY
from routeyard_core.roads.problems import Driving

FORMAT = "routeyard.tables/1"
_TIME_UNITS = ("minutes", "hours", "seconds")
_ALIASES = {"average_speed": "speed", "avg_speed": "speed", "problem_name": "name"}
_ALIASES |= {"break": "breaks", "lunch_break": "breaks"}


@dataclass
class Settings:
    """`values` and `places` are by the setting's name. `columns` is header to field, by table."""

    values: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    tables: dict[str, str] = field(default_factory=dict)
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    folder: Path | None = None
    """What the files that they name are relative to. An upload has none, and can name no file."""
    driving: list[Driving] | None = None
    """Of each vehicle, where a router is to give the travel."""

    @property
    def is_exact(self) -> bool:
        """Whether we wrote the tables, so that every spelling and number in them is meant."""
        return self.values.get("format") == FORMAT

    @property
    def named_tables(self) -> list[str]:
        """The files and sheets whose kind the settings give."""
        profiles = self.values.get("profiles", {}).values()
        return [*self.tables.values(), *(name for own in profiles for name in own.values())]

    @property
    def workday(self) -> float:
        return float(self.values.get("workday") or DEFAULT_WORKDAY)

    def override(self, flags: Mapping[str, Any], findings: Findings) -> None:
        """Takes the settings that were given as flags, which beat those of any file."""
        given = Settings()
        for key, value in flags.items():
            place = f"--{key.replace('_', '-')}"
            if key in ("tables", "columns"):
                self.add_document({key: value}, "overrides", findings)
            else:
                given._add("speed_kmh" if key == "speed" else key, value, place, findings)
        self.values |= given.values
        self.places |= given.places

    def add_document(self, document: Mapping[str, Any], source: str, findings: Findings) -> None:
        """Takes the settings of a TOML file."""
        for key, value in document.items():
            place = f"{source}, {key}"
            if key in ("travel", "rules", "settings") and isinstance(value, dict):
                self.add_document(value, source, findings)
            elif key == "tables" and isinstance(value, dict):
                for kind, name in value.items():
                    self._add(f"tables.{kind}", name, f"{place}.{kind}", findings)
            elif key == "columns" and isinstance(value, dict):
                for kind, mapped in value.items():
                    pairs = mapped.items() if isinstance(mapped, dict) else [("", mapped)]
                    for header, meaning in pairs:
                        self._add(f"columns.{kind}.{header}", meaning, place, findings)
            else:
                self._add(key, value, place, findings)

    def add_grid(self, grid: Grid, findings: Findings) -> None:
        """Takes a table of names and values. What a settings file has said stands."""
        sheet = Settings()
        for number, key, value in _entries(grid):
            place = f"{grid.place}, row {number}, {shown(key)}"
            sheet._add(str(key), value, place, findings, grid.separator)
        if "speed" in self.values:
            sheet.values.pop("speed_in_kmh", None)
        self.values = sheet.values | self.values
        self.places = sheet.places | self.places
        self.tables = sheet.tables | self.tables
        for kind, mapped in sheet.columns.items():
            self.columns[kind] = mapped | self.columns.get(kind, {})

    def _add(self, key: str, value: Any, place: str, findings: Findings, mark: str = "") -> None:
        section, _, rest = key.partition(".")
        kind, _, header = rest.partition(".")
        name = _name(key)
        try:
            if section in ("tables", "columns"):
                known = TABLE_WORDS if section == "tables" else FIELDS
                if kind not in known:
                    raise ValueError(f'"{kind}" is not one of the tables: {", ".join(known)}.')
                if section == "tables":
                    self.tables[kind] = _text(value)
                else:
                    self.columns.setdefault(kind, {})[header] = _text(value)
            elif name not in READERS:
                raise ValueError(f"unknown setting.{suggest(name, READERS)}")
            elif name in self.places:
                raise ValueError(f"is set already, at {self.places[name]}.")
            elif value is not None:
                self.places[name] = place
                if isinstance(value, str) and name in ("speed", "detour"):
                    value = Numbers.of([value], mark, None).read(value, small=True)
                self.values[name] = READERS[name](value)
                if name == "speed" and re.search("km|kph", key.lower()):
                    self.values["speed_in_kmh"] = True
        except ValueError as error:
            findings.refuse(place, error)


def _name(key: Cell) -> str:
    if (name := "_".join(words(key))) not in READERS:
        name = re.sub(r"^(travel|rules)_|_(km_?h|kph|min|minutes)$", "", name)
    return _ALIASES.get(name, name)


def _entries(grid: Grid) -> list[tuple[int, Cell, Cell]]:
    """Names down the first column with their values beside them, or along a row above them."""
    rows = [row for row in grid.rows if not str(row.at(0)).startswith("#")]
    filled = [(row, [i for i, cell in enumerate(row.cells) if cell is not None]) for row in rows]
    while (
        filled and len(filled[0][1]) == 1 and _name(filled[0][0].at(filled[0][1][0])) not in READERS
    ):
        del filled[0]  # A title.
    if not filled:
        return []
    first, columns = filled[0]
    names = {_name(first.at(index)): index for index in columns}
    if len(filled) == 2 and len(names) > 1 and names.keys() <= READERS.keys():
        below = filled[1][0]
        return [(below.number, first.at(index), below.at(index)) for index in columns]
    key, value = columns[0], columns[1] if len(columns) > 1 else columns[0] + 1
    if "value" in names:
        value, filled = names["value"], filled[1:]
        keys = [names[name] for name in ("setting", "key", "name", "parameter") if name in names]
        key = keys[0] if keys else key
    return [
        # A number split by its decimal comma must not lose its fraction.
        (row.number, row.at(key), ",".join(map(str, filter(None, row.cells[value:]))))
        if grid.separator == "," and any(row.cells[len(first.cells) :])
        else (row.number, row.at(key), row.at(value))
        for row, _ in filled
    ]


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"should be text, but is {shown(value)}.")
    return value


def _texts(value: Any) -> list[str]:
    items = value if isinstance(value, list) else re.split("[,;]", _text(value))
    return [_text(item).strip() for item in items]


def _choice(*choices: str) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        text = folded(value)
        if (text := text.rstrip(".") or text) not in choices:
            raise ValueError(f"{shown(value)} should be one of: {', '.join(map(shown, choices))}.")
        return text

    return read


def _positive(value: Any) -> float:
    if (number := Numbers().read(value)) <= 0:
        raise ValueError(f"should be greater than 0, but is {number:g}.")
    return number


def _date(value: Any) -> datetime.date:
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    return Dates().read_date(plain(value))


def _workday(value: Any) -> float:
    length = Times(Dates(), Numbers(".?")).read_duration(value)
    if length is None or length.form == "date" or not length.value > 0:
        raise ValueError(f"should be a length of time greater than 0, but is {shown(value)}.")
    return length.value


def _zone(value: Any) -> datetime.tzinfo:
    try:
        return zoneinfo.ZoneInfo(_text(value))
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f'{shown(value)} is not a time zone such as "Europe/Paris".') from None


def _count(value: Any) -> int:
    if (number := _positive(value)) % 1 or number > MOST_VEHICLES:
        raise ValueError(f"should be a whole number up to {MOST_VEHICLES:,}, but is {number:g}.")
    return int(number)


def _depot(value: Any) -> tuple[float, float] | str:
    """A position, or the id of the row of orders that is the depot."""
    text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else read_name(value)
    if re.fullmatch(r"[^,;]*[^\W\dNSEW][^;]*|[^,; .]+", text) and not text.startswith("POINT"):
        return text
    return read_point(text)


def _capacities(value: Any) -> dict[str, float]:
    """Limits by unit, from `1000`, `1.2 t` or `1000 kg; 6 m3`."""
    text = ";".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    limits: dict[str, float] = {}
    for item in re.split(r";|, |(?<=[a-z]),|(?<=m3),", folded(text)):
        match = re.fullmatch(r"([\d.,' ]+)([^\W\d]\w*)?", item.strip())
        if not match:
            raise ValueError(f'{shown(text)} should be a number, or be like "1000 kg; 6 m3".')
        unit = " ".join(terms(match[2] or ""))
        unit = unit if unit in LOAD_UNITS else match[2] or ""
        if unit in limits:
            raise ValueError(f"{shown(text)} needs a unit of its own for each limit.")
        limits[unit] = _positive(Numbers(".?").read(match[1].strip()))
    return limits


def _cell(value: Any) -> Cell:
    """A setting that stands in for a column, and is read with it."""
    if isinstance(value, list | tuple) and len(value) == 2:
        return " to ".join(map(str, value))
    return value if isinstance(value, int | float | datetime.time) else _text(value)


def _groups(value: Any) -> Any:
    """Groups of products, such as `food, bleach; fish, flowers`."""
    if isinstance(listed := json_in(value, "[") or value, list | tuple):
        return [list(group) if isinstance(group, list | tuple) else group for group in listed]
    return [read_names(group) for group in re.split(r"[;\n]", _text(value)) if group.strip()]


def _profiles(value: Any) -> Any:
    """The files or sheets of each profile, as in `{"bike": {"durations": "cycling.csv"}}`."""
    profiles = json_in(value, "{") or value
    if not isinstance(profiles, dict) or not all(
        isinstance(own, dict) and own and own.keys() <= {"distances", "durations"}
        for own in profiles.values()
    ):
        raise ValueError('should name the "distances" or the "durations" of each profile.')
    return {name: {kind: _text(own[kind]) for kind in own} for name, own in profiles.items()}


def _objective(value: Any) -> Any:
    """Levels such as `unserved; fixed_cost + 2 * distance`."""
    if isinstance(listed := json_in(value, "[") or value, list):
        return listed
    levels: list[str | dict[str, float]] = []
    for level in filter(str.strip, re.split(r"[;>\n]|,(?!\d)| then ", _text(value))):
        terms = [term.rpartition("*") for term in level.split("+")]
        weights = {
            "_".join(words(term)): Numbers("").read(by or 1, small=True) for by, _, term in terms
        }
        if len(weights) < len(terms):
            raise ValueError(f"{shown(level)} names a term twice.")
        levels.append(weights if re.search("[*+]", level) else next(iter(weights)))
    return levels


READERS: dict[str, Callable[[Any], Any]] = {
    "format": _choice(FORMAT, "routeyard.problem/1"),
    "name": read_name,
    "speed": _positive,
    "metric": _choice("euclidean", "haversine", "matrix"),
    "detour": _positive,
    "osrm": lambda value: value,
    **dict.fromkeys(("map", "tiles", "tiles_credit"), _text),
    "on_roads": read_flag,
    "rounding": _choice("none", "nearest", "dimacs"),
    "workday": _workday,
    "objective": _objective,
    "windows_bound": _choice("start", "service"),
    "priority_relaxation": Numbers().read,
    "fulfil_by_priority": read_flag,
    "incompatible": _groups,
    "deliveries_first": read_flag,
    "profiles": _profiles,
    "blank_legs": _choice("mirror", "no_road"),
    "depot": _depot,
    "vehicles": _count,
    "capacity": _capacities,
    "shift": _cell,
    "max_stops": _count,
    "service_time": _cell,
    "breaks": _text,
    "rest": _text,
    "source": _text,
    "ignore": _texts,
    "encoding": _text,
    "decimal": _choice(".", ","),
    **dict.fromkeys(("time_unit", "duration_unit", "travel_time_unit"), _choice(*_TIME_UNITS)),
    "time_of_day": _choice(*STYLES),
    "small_hours": _choice("am", "pm"),
    **dict.fromkeys(PARTS_OF_DAY, _text),
    "time_zone": _zone,
    "distance_unit": _choice("km", "m", "mi"),
    "date_order": _choice("dmy", "mdy"),
    "start_date": _date,
    "repeated_vehicles": _choice("refuse", "first", "separate"),
}
