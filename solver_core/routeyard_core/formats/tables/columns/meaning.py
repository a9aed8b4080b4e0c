"""What a header means, from its text alone: first as a known phrase, then by its terms."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from routeyard_core.formats.tables.cells.clock import TIME_UNITS
from routeyard_core.formats.tables.cells.texts import read_name, words
from routeyard_core.formats.tables.columns import vocabulary
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.patterns import IDLE_TERMS, PATTERNS
from routeyard_core.formats.tables.columns.vocabulary import FIELDS, LOAD_UNITS
from routeyard_core.formats.tables.grid import Cell, Row

LONGEST_HEADER = 200
LOAD_FIELDS = {"orders": "demand", "vehicles": "capacity"}
MAPPED = -1
BY_TERMS = 100
"""Ranks: a column named in the settings beats a known phrase, which beats a match of terms."""

_MEASURE_WORDS = {"weight": "kg", "mass": "kg", "volume": "m3", "vol": "m3", "cube": "m3"}
_SCALES = {
    "time": TIME_UNITS,
    "duration": TIME_UNITS,
    "spans": TIME_UNITS,
    "pauses": TIME_UNITS,
    "rest": TIME_UNITS,
    "rate": {unit: 1 / minutes for unit, minutes in TIME_UNITS.items()},
    "distance": vocabulary.DISTANCE_UNITS,
    "speed": vocabulary.SPEED_UNITS,
}
UNITS = frozenset(LOAD_UNITS).union(vocabulary.IDLE_UNITS, *_SCALES.values())
KEYED = {
    "demand": "demand",
    "dimension": "dimensions",
    "info": "info",
    "pickup": "pickup",
    "pickup dimension": "pickup_dimensions",
    "skill": "skills",
}
"""The fields that can have a column for each name, by the word ahead of the colon."""


@dataclass(frozen=True)
class Column:
    """What a header means. `key` is a product, a dimension, a label or the number of a window."""

    field: str
    key: str = ""
    unit: str = ""
    scale: float = 1.0
    measure: str = ""
    rank: int = 0
    header: str = ""
    index: int = 0
    source: str = ""
    """The flag or setting that stands in for a column, and gives every row the same `value`."""
    value: Cell = None

    def cell(self, row: Row) -> Cell:
        return self.value if self.source else row.at(self.index)

    @property
    def slot(self) -> str:
        """Two columns with one slot say the same thing."""
        return f"{self.field}: {self.key}" if self.key else self.field

    @property
    def meaning(self) -> str:
        """As it is written under `columns` in the settings."""
        if self.field == "pickup_dimensions" and self.key:
            return f"pickup dimension: {self.key}"
        is_numbered = self.field.startswith(("window", "break"))
        return f"{self.field} {self.key}".strip() if is_numbered else self.slot


@lru_cache(maxsize=4096)
def understand(kind: str, header: str) -> Column | None:
    """What a header means in this kind of table, if we can tell."""
    if len(header) > LONGEST_HEADER:
        return None
    if keyed := re.fullmatch(rf"(?i)({'|'.join(KEYED)})s?\s*[:.]\s*(\S.*)", header):
        field = KEYED[keyed[1].lower()]
        if field == "pickup" and (column := _by_terms(kind, terms(header))):
            return column  # Such as "pickup.lat".
        try:
            return Column(field, read_name(keyed[2])) if field in FIELDS[kind] else None
        except ValueError:
            return None
    if column := _by_phrase(kind, header):
        return column
    column = _by_terms(kind, terms(header))
    product = re.fullmatch(r"(?i)demand[ _]+([^\W\d][\w -]*)", header)
    if product and kind == "orders" and not (column and column.measure in ("kg", "m3")):
        return Column("demand", product[1])
    return column


def before_brackets(kind: str, header: str) -> Column | None:
    """What a header would mean without its remark in brackets."""
    stem, bracket, _ = header.replace("[", "(").partition("(")
    return _look_up(kind, words(stem)) if bracket else None


def split_unit(spoken: list[str]) -> tuple[list[str], str]:
    """The words of a header without its unit, and the unit."""
    for length in (3, 2, 1):
        if len(spoken) >= length and (unit := " ".join(spoken[-length:])) in UNITS:
            stem = spoken[:-length]
            return stem[:-1] if stem[-1:] == ["in"] else stem, unit
    if len(spoken) == 2 and spoken[0] in LOAD_UNITS:  # Such as "pallet capacity".
        return spoken[1:], spoken[0]
    return spoken, ""


def with_unit(kind: str, column: Column, unit: str) -> Column | None:
    """The column in this unit, unless its field cannot have it."""
    reading = FIELDS[kind][column.field].reading
    if unit in vocabulary.IDLE_UNITS:
        return column
    if reading == "load" and unit in LOAD_UNITS and not column.key:
        measure, scale = LOAD_UNITS[unit]
        return replace(column, unit=unit, measure=measure, scale=scale)
    scales = TIME_UNITS if column.field == "time_per_unit" else _SCALES.get(reading, {})
    return replace(column, unit=unit, scale=scales[unit]) if unit in scales else None


def _by_phrase(kind: str, header: str) -> Column | None:
    spoken = words(header.replace("€", " ").replace("#", " number "))
    if kind in ("allowed", "forbidden", "pairs") and len(spoken) > 2:
        spoken = spoken[-2:]  # Exports put the table's own name ahead of "customer code".
    fillers = vocabulary.FILLER_WORDS.get(kind, "").split()
    for phrase in (spoken, [word for word in spoken if word not in fillers]):
        if column := _look_up(kind, phrase) or _with_suffix(kind, phrase):
            return column
    if counted := re.fullmatch(r"(.+)[(\[]([^\W\d]+)[)\]]", header):  # In a unit of their own.
        column = _phrases(kind).get("".join(words(counted[1])))
        if column and column.field == LOAD_FIELDS.get(kind):
            own = replace(column, measure=counted[2].lower(), unit=" ".join(words(counted[2])))
            return with_unit(kind, column, " ".join(terms(counted[2]))) or own
    remarked = before_brackets(kind, header)
    if remarked and FIELDS[kind][remarked.field].reading in ("whole", "priority", "flag", "days"):
        return remarked
    return None


@cache
def _phrases(kind: str) -> dict[str, Column]:
    phrases: dict[str, Column] = {}
    for name, field in FIELDS[kind].items():
        for rank, phrase in enumerate([name, *filter(None, field.headers.split(", "))]):
            if field.by_name:
                phrases.setdefault("".join(words(phrase)), Column(name, rank=rank))
    return phrases


def _look_up(kind: str, spoken: list[str]) -> Column | None:
    if column := _phrases(kind).get("".join(spoken)):
        return column
    measures = [_MEASURE_WORDS[word] for word in spoken if word in _MEASURE_WORDS]
    if kind in LOAD_FIELDS and len(measures) == 1:
        rest = "".join(w for w in spoken if w not in (*_MEASURE_WORDS, "max", "maximum", "limit"))
        if not rest or _phrases(kind).get(rest, Column("")).field == LOAD_FIELDS[kind]:
            return Column(LOAD_FIELDS[kind], measure=measures[0])
    return None


def _with_suffix(kind: str, spoken: list[str]) -> Column | None:
    """A header that ends in a unit, or in the number of a window."""
    stem, unit = split_unit(spoken)
    if not unit:
        match = re.fullmatch(r"(\D+)(\d)(\D*)", "".join(spoken))
        column = _phrases(kind).get(match[1] + match[3]) if match else None
        if match and column and column.field.startswith(("window", "break")):
            return replace(column, key=match[2])
        if kind == "vehicles" and spoken[:1] == ["start"]:
            column = _look_up(kind, spoken[1:])
            return column if column and column.field in ("lat", "lon", "x", "y") else None
        return None
    if kind in LOAD_FIELDS and unit in LOAD_UNITS:
        rest = [word for word in stem if word not in ("number", "of", "no")]
        if not rest or stem == ["weight"]:
            return with_unit(kind, Column(LOAD_FIELDS[kind]), unit)
    for guess in [[], ["distance"], ["duration"]]:
        if (column := _look_up(kind, stem + guess)) and (fit := with_unit(kind, column, unit)):
            return fit
    return None


def _by_terms(kind: str, spoken: list[str]) -> Column | None:
    if not spoken or ("cost" not in spoken and {"per", "units"} <= set(spoken)):
        return None
    if "weight" in spoken and spoken[0] == "units":  # The weight of one unit, not of the order.
        return None
    if spoken == ["parcels", "number"]:  # Unlike the number of parcels.
        spoken = ["parcels", "code"]
    number = next((term for term in spoken if len(term) == 1 and term.isdigit()), "")
    spoken = [term for term in spoken if term != number and term not in vocabulary.IDLE_UNITS]
    column = _fit(kind, spoken, "")
    unit = spoken[-1] if len(spoken) > 1 and spoken[-1] in UNITS else ""
    if unit and not (column and column.field in ("window_start", "windows") and unit == "min"):
        column = _fit(kind, spoken[:-1], unit) or column
    if column and number:
        return replace(column, key=number) if column.field.startswith(("window", "break")) else None
    return column


def _fit(kind: str, spoken: list[str], unit: str) -> Column | None:
    for rank, pattern in enumerate(PATTERNS[kind], BY_TERMS):
        if not pattern.fits(spoken, IDLE_TERMS.get(kind, "")):
            continue
        column = Column(pattern.field, rank=rank)
        reading = FIELDS[kind][column.field].reading
        if reading == "load":
            return _as_load(kind, column, [*spoken, unit])
        if reading == "rate":
            per = ["h" if term == "hourly" else term for term in (*spoken, unit)]
            unit = next((term for term in per if term in TIME_UNITS), "")
        elif not unit and (reading in ("distance", "speed", "duration")):
            # In "heure de service", an hour is no unit. In "max hours" it is.
            stated = [term for term in spoken if term in _SCALES[reading]]
            unit = stated[0] if stated and not column.field.endswith("service_time") else ""
        return with_unit(kind, column, unit) if unit else column
    return None


def _as_load(kind: str, column: Column, spoken: list[str]) -> Column | None:
    """In "parcel weight", the weight is the measure. In "weight (t)", the unit refines it."""
    if spoken[-1] and spoken[-1] not in LOAD_UNITS:
        return None
    named = {_MEASURE_WORDS[term] for term in spoken if term in _MEASURE_WORDS}
    units = [term for term in spoken if term in LOAD_UNITS]
    exact = [unit for unit in units if LOAD_UNITS[unit][0] in ("kg", "m3")]
    if len(named) > 1 or len(set(exact)) > 1:
        return None
    if exact or (units and not named):
        return with_unit(kind, column, (exact or units)[-1])
    return replace(column, measure=named.pop() if named else "")
