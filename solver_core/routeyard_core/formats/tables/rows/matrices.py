"""Distances and durations, from a square or from rows of from and to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from routeyard_core.formats.tables.cells.numbers import Numbers
from routeyard_core.formats.tables.cells.texts import shown, words
from routeyard_core.formats.tables.columns.headers import find_table
from routeyard_core.formats.tables.columns.meaning import Column, understand
from routeyard_core.formats.tables.findings import choose
from routeyard_core.formats.tables.grid import MOST_CELLS, Grid, require_at_most, some
from routeyard_core.formats.tables.rows.reader import Reader
from routeyard_core.formats.tables.rows.spelling import Spellings
from routeyard_core.formats.tables.rows.squares import label_in, labelled, side_of, square_header

_FIELDS = {"distances": "distance", "durations": "duration"}


@dataclass
class Legs:
    """The values of one matrix, by origin and then by destination. Infinity is no road."""

    place: str
    values: dict[str, dict[str, float]] = field(default_factory=dict)
    blanks: set[tuple[str, str]] = field(default_factory=set)
    """The legs that have a cell, with nothing in it."""

    @property
    def labels(self) -> set[str]:
        return set(self.values).union(*self.values.values())

    def matrix(self, locations: list[str], reader: Reader) -> list[list[float | None]]:
        """In the order of `locations`. A leg that is given one way only holds both ways."""
        require_at_most(len(locations) ** 2, 2 * MOST_CELLS, "legs between locations", self.place)
        labels, blank_means = self.labels, reader.settings.values.get("blank_legs")
        spellings = Spellings(labels)
        if len(set(spelt := list(map(spellings.of, locations)))) == len(locations):
            locations = spelt
        if absent := [shown(name) for name in locations if name not in labels]:
            reader.findings.fault(self.place, f"has nothing for the locations {some(absent)}.")
        rows, mirrored, missing = [], 0, []
        for origin in locations:
            given, row = self.values.get(origin, {}), []
            for target in locations:
                value = given.get(target, 0.0 if origin == target else None)
                if value is None and blank_means != "no_road":
                    value = self.values.get(target, {}).get(origin)
                    mirrored += value is not None
                if value is None and origin in labels and target in labels:
                    missing.append((origin, target))
                    value = math.inf
                row.append(
                    0.0 if value is None or (origin == target and value == math.inf) else value
                )
            rows.append(row)
        if missing and blank_means != "no_road":
            self._question_blanks(missing, mirrored, len(locations), reader)
        elif mirrored:
            reader.findings.note(self.place, f"{mirrored:,} legs take the value of the way back.")
        if not reader.settings.is_exact:
            self._settle_closed_legs(rows, len(missing), reader)
            self._fill_triangle(rows, locations, reader)
        return [[None if value == math.inf else value for value in row] for row in rows]

    def _question_blanks(
        self, missing: list[tuple[str, str]], mirrored: int, size: int, reader: Reader
    ) -> None:
        """Cells that are blank both ways have no road, if the other blanks have one reading."""
        legs, (origin, target) = size * (size - 1), missing[0]
        example = f"{len(missing):,} legs, such as the one from {shown(origin)} to {shown(target)}"
        is_clear = mirrored in (0, (legs - len(missing)) // 2) and 2 * len(missing) < legs
        is_chosen = reader.settings.values.get("blank_legs") == "mirror"
        if is_chosen or (is_clear and all({leg, leg[::-1]} & self.blanks for leg in missing)):
            reader.findings.warn(self.place, f"{example}, are blank both ways, so have no road.")
            return
        reader.findings.fault(
            self.place,
            f'lacks {example}. Add them, or list the table under "ignore" in the settings.',
            choose("blank_legs", "no_road", "no leg without a value has a road")._replace(
                is_guess=False
            ),
            choose("blank_legs", "mirror", "only those that lack one both ways have none")._replace(
                is_guess=False
            ),
        )

    def _settle_closed_legs(self, rows: list[list[float]], blank: int, reader: Reader) -> None:
        """Dashes or crosses over one whole side of the diagonal only say "see the way back"."""
        closed = sum(row.count(math.inf) for row in rows)
        if closed == blank:
            return
        pairs = [(i, j) for i in range(len(rows)) for j in range(i)]
        is_half = len(pairs) > 1 and all(math.inf in (rows[i][j], rows[j][i]) for i, j in pairs)
        if not is_half or reader.settings.values.get("blank_legs") == "no_road":
            reader.findings.note(self.place, f"{closed:,} legs have no road.")
            return
        for i, j in pairs:
            rows[i][j] = rows[j][i] = min(rows[i][j], rows[j][i])
        text = "half of it has no values, and takes those of the way back."
        reader.findings.warn(
            self.place, text, choose("blank_legs", "no_road", "if all are one-way")
        )

    def _fill_triangle(self, rows: list[list[float]], names: list[str], reader: Reader) -> None:
        """A square with zeros on one side of its diagonal gives each leg once."""
        pairs = [(i, j) for i in range(len(rows)) for j in range(i) if rows[i][j] or rows[j][i]]
        pairs = [(i, j) for i, j in pairs if min(rows[i][j], rows[j][i]) < math.inf]
        one_way = [(i, j) for i, j in pairs if not (rows[i][j] and rows[j][i])]
        if len(one_way) == len(pairs) > 1:
            for i, j in pairs:
                rows[i][j] = rows[j][i] = rows[i][j] or rows[j][i]
            reader.findings.note(
                self.place, "half of it is 0, and takes the values of the way back."
            )
        elif one_way:
            start, end = sorted(one_way[0], reverse=rows[one_way[0][0]][one_way[0][1]] == 0)
            reader.findings.warn(
                self.place,
                f"{len(one_way):,} legs are 0 though the way back is not, such as the one from "
                f"{shown(names[start])} to {shown(names[end])}. Leave a leg blank to mirror it.",
            )


def read_legs(kind: str, grid: Grid, places: Sequence[str], reader: Reader) -> dict[str, Legs]:
    """The "distance" or the "duration" matrix in a table; rows of from and to may hold both.

    `places` are the locations in the order of their rows, for a square without labels.
    """
    mapped = reader.settings.columns.get(kind, {})
    if not mapped and not reader.settings.is_exact:
        grid = labelled(grid, places, reader.findings)
    if not mapped and (position := square_header(grid)) is not None:
        return {_FIELDS[kind]: _read_square(kind, grid, position, reader)}
    table = find_table(kind, grid, mapped, reader.findings)
    names = [name for name in (*_FIELDS.values(), "value") if table.has(name)]
    if not (table.has("from") and table.has("to") and names):
        reader.findings.fault(
            grid.place,
            f"is neither a square with a row for the {len(places):,} locations, nor rows of "
            f'"from", "to" and "{_FIELDS[kind]}". Map its columns under [columns.{kind}] in the '
            'settings, or list it under "ignore".',
        )
        return {}
    reader.findings.note(grid.place, table.describe())
    found = {name: Legs(grid.place) for name in names}
    for record in reader.records(table):
        values = record.values
        for name in {"from", "to"} - values.keys() - record.spoilt:
            reader.findings.fault(record.place(name), "is blank.")
        for name, legs in found.items():
            value = values.get(name, 0.0 if name in record.spoilt else None)
            if "from" not in values or "to" not in values:
                continue
            if value is None:
                legs.blanks.add((values["from"], values["to"]))
                continue
            earlier = legs.values.setdefault(values["from"], {}).setdefault(
                values["to"], abs(value)
            )
            if value < 0:
                reader.findings.fault(record.place(name), f"{value:g} is negative.")
            elif earlier != value:
                reader.findings.fault(record.place(name), f"an earlier row gives {earlier:g}.")
    if "value" in found:
        found.setdefault(_FIELDS[kind], found.pop("value"))
    return found


def _read_square(kind: str, grid: Grid, position: int, reader: Reader) -> Legs:
    side, header, rows = side_of(grid), grid.rows[position], grid.rows[position + 1 :]
    findings, legs = reader.findings, Legs(grid.place)
    cells = (cell for row in rows for cell in row.cells[side + 1 :])
    numbers = Numbers.of(cells, grid.separator, reader.settings.values.get("decimal"))
    hints = [*words(header.at(side) or "")[-1:], *words(grid.name)[-1:]]
    units = [understand(kind, f"{_FIELDS[kind]} {hint}") for hint in hints]
    leg = next((unit for unit in units if unit and unit.unit), Column(_FIELDS[kind]))
    read = reader.leg_reader(numbers, leg)
    targets: dict[str, int] = {}
    origins = Spellings(filter(None, (label_in(row.at(side)) for row in rows)))
    for index, cell in enumerate(header.cells):
        label = label_in(cell) if index > side else None
        label = label and origins.of(label)
        if label is not None and targets.setdefault(label, index) != index:
            findings.fault(f"{grid.place}, row {header.number}", f"has {shown(label)} twice.")
    for row in rows:
        place, origin = f"{grid.place}, row {row.number}", label_in(row.at(side))
        if origin is None or origin in legs.values or any(row.cells[len(header.cells) :]):
            findings.fault(place, "needs a label of its own, and one value under each label.")
            continue
        values = legs.values[origin] = {}
        for target, index in targets.items():
            if (cell := row.at(index)) is None:
                if index < len(row.cells) or not grid.separator:  # Else the line is cut short.
                    legs.blanks.add((origin, target))
                continue
            try:
                values[target] = read(cell)
                if values[target] < 0:
                    raise ValueError(f"{shown(cell)} is negative.")
            except ValueError as error:
                values[target] = 0.0
                findings.fault(f"{place}, {shown(target)}", str(error))
    scaled = f" (times {leg.scale:g})" if leg.scale != 1 else ""
    findings.note(grid.place, f"read as {kind}{scaled}, from each row's label to each column's.")
    return legs
