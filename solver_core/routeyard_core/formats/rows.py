"""Lines of numbers, as benchmark files have them, with errors that name the line."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from routeyard_core.errors import InputError

TRUNCATED = "The file may be truncated."
Document = dict[str, Any]


class Row(NamedTuple):
    """The fields of a line that is not blank."""

    line: int
    fields: list[str]

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.line}", cause)

    def require_width(self, width: int, meaning: str) -> None:
        if len(self.fields) != width:
            hint = f" {TRUNCATED}" if len(self.fields) < width else ""
            found = len(self.fields)
            raise self.fault(f"should have {width} values ({meaning}), but has {found}.{hint}")

    def number(self, index: int, name: str) -> float:
        try:
            text = self.fields[index]
            value = float(text.replace("_", "?"))
        except IndexError:
            raise self.fault(f"{name} is missing. {TRUNCATED}") from None
        except ValueError:
            hint = " Write decimals with a point." if re.fullmatch(r"-?\d+,\d+", text) else ""
            raise self.fault(f'{name} should be a number, but is "{text[:40]}".{hint}') from None
        if not math.isfinite(value):
            raise self.fault(f"{name} should be a finite number, but is {text[:40]}.")
        return value

    def amount(self, index: int, name: str) -> float:
        if (value := self.number(index, name)) < 0:
            raise self.fault(f"{name} should not be negative, but is {value:g}.")
        return value

    def whole(self, index: int, name: str, most: int = 10**9) -> int:
        value = self.amount(index, name)
        if not value.is_integer() or value > most:
            raise self.fault(f"{name} should be a whole number up to {most:,}, but is {value:g}.")
        return int(value)

    def span(self, index: int, name: str = "the window") -> tuple[float, float]:
        """The two times that start at `index`."""
        start, end = self.amount(index, name), self.amount(index + 1, name)
        if end < start:
            raise self.fault(f"{name} [{start:g}, {end:g}] ends before it starts.")
        return start, end


def split_rows(text: str) -> list[Row]:
    lines = enumerate(text.split("\n"), 1)
    return [Row(number, fields) for number, line in lines if (fields := line.split())]


def require_count(rows: Sequence[Row], count: int, name: str) -> None:
    if len(rows) != count:
        place = f"line {rows[-1].line}" if rows else ""
        hint = f" {TRUNCATED}" if len(rows) < count else ""
        raise InputError(place, f"{name} should have {count} rows, but has {len(rows)}.{hint}")


def require_whole_last_line(text: str) -> None:
    """In a file of aligned columns, a short last line with no line end has lost digits."""
    *earlier, last = text.split("\n")[-4:]
    widths = {len(line.rstrip()) for line in earlier}
    if last.strip() and last[0] == " " and len(widths) == 1 and len(last) < widths.pop():
        line = text.count("\n") + 1
        raise InputError(f"line {line}", f"stops short of its last column. {TRUNCATED}")
