"""Splits a VRPLIB file into keywords and sections.

The `vrplib` package is not used here: it drops node numbers and cannot name a bad line.
"""

import re
from collections.abc import Callable
from typing import TypeVar

from routeyard_core.errors import InputError
from routeyard_core.formats.rows import TRUNCATED, Row, require_count

_Value = TypeVar("_Value")
_HEADING = re.compile(r"\s*([A-Za-z][\w ]*?)\s*(?::(.*))?")
_FREE_TEXT = ("NAME", "COMMENT")


class Sections:
    """Remembers what was asked for, so that whatever nobody understood can be refused."""

    def __init__(self, text: str) -> None:
        self._parts: dict[str, list[Row]] = {}
        self._headings: dict[str, Row] = {}
        self._asked: set[str] = set()
        self.complete = False
        """Whether the file has its `EOF` line."""
        section: list[Row] | None = None
        for line, content in enumerate(text.split("\n"), 1):
            row = Row(line, content.split())
            if not row.fields or row.fields[0].startswith("#"):
                continue
            if self.complete:
                raise row.fault("follows the EOF line. Remove one or the other.")
            heading = _HEADING.fullmatch(content) if row.fields[0][0].isalpha() else None
            name = heading[1].upper().replace(" ", "_") if heading else ""
            if name == "EOF":
                self.complete = True
            elif heading and (name.endswith("_SECTION") or heading[2] is not None):
                section = self._open(name, Row(line, (heading[2] or "").split()))
            elif section is not None:
                section.append(row)
            else:
                found = content.strip()[:40]
                raise row.fault(f'should be "KEYWORD : value" or a section, but is "{found}".')
        if not self.complete and not text[-1].isspace() and text.split()[-1] != "-1":
            raise row.fault(f"the file stops here, without EOF. {TRUNCATED}")

    def _open(self, name: str, heading: Row) -> list[Row] | None:
        if name in self._headings and name != "COMMENT":
            raise heading.fault(f"duplicate {name}: line {self._headings[name].line} has it.")
        self._headings[name] = heading
        if not name.endswith("_SECTION"):
            return None
        self._parts[name] = [heading] if heading.fields else []
        return self._parts[name]

    def __contains__(self, name: str) -> bool:
        return name in self._headings

    def keyword(self, name: str) -> Row | None:
        self._asked.add(name)
        return self._headings.get(name)

    def text(self, name: str) -> str:
        row = self.keyword(name)
        value = " ".join(row.fields).strip('"') if row else ""
        return value if name in _FREE_TEXT else value.upper()

    def section(self, name: str) -> list[Row] | None:
        self._asked.add(name)
        return self._parts.get(name)

    def require(self, name: str) -> None:
        if name not in self:
            raise InputError("", f"{name} is missing.{'' if self.complete else ' ' + TRUNCATED}")

    def fault(self, name: str, cause: str) -> InputError:
        return self._headings[name].fault(cause)

    def numbered(self, name: str, count: int, first: int = 1) -> list[Row] | None:
        """A section with one row for each node or vehicle, in order and without the numbers."""
        rows = self.section(name)
        if rows is None:
            return None
        by_number: dict[int, Row] = {}
        for row in rows:
            number = row.whole(0, f"the first value in {name}")
            if number in by_number:
                earlier = by_number[number].line
                raise row.fault(f"duplicate number {number} in {name}: line {earlier} has it.")
            if not first <= number < first + count:
                last = first + count - 1
                raise row.fault(f"unknown number {number} in {name}, which runs {first} to {last}.")
            by_number[number] = Row(row.line, row.fields[1:])
        require_count(rows, count, name)
        return [by_number[number] for number in range(first, first + count)]

    def each(
        self, name: str, count: int, read: Callable[[Row, int, str], _Value], first: int = 1
    ) -> list[_Value] | None:
        """A value for each node or vehicle: from `NAME_SECTION`, or the same from `NAME`."""
        rows, shared = self.numbered(f"{name}_SECTION", count, first), self.keyword(name)
        if rows is not None and shared is not None:
            raise shared.fault(f"both {name} and {name}_SECTION are given. Keep one.")
        if shared is not None:
            rows = [shared] * count
        if rows is None:
            return None
        for row in rows:
            row.require_width(1, name)
        return [read(row, 0, name) for row in rows]

    def refuse_unknown(self, known: set[str]) -> None:
        for name, heading in self._headings.items():
            if name not in known:
                raise heading.fault(f"{name} is not supported.")

    def refuse_unread(self) -> None:
        """Catches what is supported in one kind of file but would be ignored in this one."""
        self.refuse_unknown(self._asked)
