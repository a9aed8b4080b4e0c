"""A driver's breaks or rest in one cell, such as `30 min, 11:30-13:30` or `45 min after 4.5 h`."""

import re
from typing import Any

from routeyard_core.formats.tables.cells.texts import json_in, plain, shown
from routeyard_core.formats.tables.grid import Cell

_LENGTH = r"(?:\d+ ?h ?)?\d+ ?(?:min[a-z]*|mn|m)\b\.?|\d+(?:[.,]\d+)? ?(?:hours?|hrs?|h|std|uur)\b"
_LENGTH_FIRST = re.compile(rf"({_LENGTH})(?:,| at| in| within| @|:)? \(?(.*\d.*\d[^)]*)\)?")
_LENGTH_LAST = re.compile(rf"(.*?\d.*?\d[a-z ]*?)(?:,| for|:)? \(?({_LENGTH})\)?")
_IS_SPAN = re.compile(r"\d.*(-| to | and | bis | tot | a | et | y | e | en | und ).*\d|^\d+:\d\d$")
_REST = re.compile(
    r"(.*\d.*?) (?:after|every|tras|cada|apres|nach|apos|na) (.*\d.*?)(?: (?:of )?driving)?"
)


def exact_pauses(cell: Cell) -> Any:
    """The breaks or the rest as a problem's JSON has them, or else None."""
    listed = json_in(cell, "[")
    is_breaks = isinstance(listed, list) and all(isinstance(one, dict) for one in listed)
    return listed if is_breaks else json_in(cell, "{")


def split_breaks(cell: Cell) -> list[tuple[str, str]]:
    """When each break starts and how long it lasts. Empty unless the cell says both."""
    items = [plain(item)[:200] for item in re.split(r"[;|\n]", str(cell)) if item.strip()]
    found = []
    for item in items:
        if (match := _LENGTH_FIRST.fullmatch(item)) and _IS_SPAN.search(match[2]):
            found.append((match[2], match[1]))
        elif (match := _LENGTH_LAST.fullmatch(item)) and _IS_SPAN.search(match[1]):
            found.append((match[1], match[2]))
    if found and len(found) < len(items):
        raise ValueError(f'{shown(cell)} should give each break as "30 min, 11:30-13:30".')
    return found


def split_rest(cell: Cell) -> tuple[str, str]:
    """How long a rest lasts, and after how much driving."""
    if not (match := _REST.fullmatch(plain(cell)[:200])):
        raise ValueError(f'{shown(cell)} is not a rest such as "45 min after 4.5 h".')
    return match[1], match[2]


def is_pause(cell: Cell) -> bool:
    try:
        return isinstance(exact_pauses(cell), list) or bool(split_breaks(cell))
    except ValueError:
        return True


def is_rest(cell: Cell) -> bool:
    return isinstance(exact_pauses(cell), dict) or bool(_REST.fullmatch(plain(cell)[:200]))
