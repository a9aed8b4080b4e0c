"""Names, lists and yes-or-no in cells, and how to write any name so that it reads back the same."""

import datetime
import json
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from routeyard_core.formats.tables.grid import Cell

FORMULA_STARTS = ("=", "+", "-", "@")
NOTHING = frozenset({"none", "null", "open"})
TOTALS = frozenset({"total", "totals", "sum", "subtotal", "grand total"})
TOTALS |= {"summe", "gesamt", "totaal", "suma", "somme", "soma"}

_YES = frozenset({"yes", "y", "true", "1", "x", "✓", "✔", "ja", "oui", "si", "sí", "sim"})
_YES |= {"wahr", "vrai", "verdadero", "verdadeiro", "waar"}
_NO = frozenset({"no", "n", "false", "0", "nein", "non", "não", "nao", "nee"})
_NO |= {"falsch", "faux", "falso", "onwaar"}
_NO_ROAD = frozenset({"none", "no road", "null", "x", "-", "inf", "infinity", "∞", "closed"})
_NO_ROAD |= {"blocked", "n/a", "na", "nan"}
_EVERYTHING = frozenset({"all", "any", "*"})
_RESERVED = NOTHING | TOTALS | _EVERYTHING
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!|#+)")
_LIST_MARK = re.compile(r"[,;|\n]")


def shown(cell: object) -> str:
    """A cell as a message quotes it."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(cell)[:200])
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def folded(cell: object) -> str:
    """Text without the differences that never matter in a keyword or a number."""
    if not (text := str(cell)).isascii():
        text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
    return " ".join(text.lower().split())


def folded_name(cell: object) -> str:
    """For matching ids between tables, where a spreadsheet may have made 7 into 7.0."""
    return folded(cell).removesuffix(".0")


def plain(cell: object) -> str:
    """Folded text without accents."""
    return _without_accents(folded(cell))


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def words(cell: object) -> list[str]:
    """The words of a header or a file's name, however they are joined."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zD])", " ", str(cell))
    return re.findall(r"[^\W_]+", _without_accents(text).lower())


def read_name(cell: Cell) -> str:
    """An id. Text in double quotes is a JSON string, and is taken exactly."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise ValueError(f"{shown(cell)} is not a name. Format the column as text and retype it.")
    if not isinstance(cell, str):
        if abs(cell) >= 1e15:
            raise ValueError(f"{cell} is too long to be exact as a number. Enter it as text.")
        return str(cell).removesuffix(".0")
    if _SPREADSHEET_ERROR.fullmatch(cell):
        raise ValueError(f"holds the spreadsheet error {cell}.")
    if isinstance(exact := json_in(cell, '"'), str):
        return exact
    if re.search(r"[\x00-\x08\x0e-\x1f]", cell):
        raise ValueError(f"{shown(cell)} has a control character in it. Retype it.")
    return unicodedata.normalize("NFC", " ".join(_unguarded(cell).split()))


def write_name(name: str) -> str:
    """The text that `read_name` turns back into `name`."""
    return name if is_plain(name) else as_json(name)


def is_plain(name: str) -> bool:
    """Whether a name can stand in a cell as it is."""
    return (
        name.isprintable()
        and name == unicodedata.normalize("NFC", " ".join(name.split()))
        and not name.startswith(('"', "'"))
        and folded(name) not in _RESERVED
        and not _SPREADSHEET_ERROR.fullmatch(name)
        and "_x" not in name  # Workbooks use _x000D_ and the like as escapes.
        and bool(name)
    )


def is_listable(name: str) -> bool:
    """Whether a name can stand in a list or after a colon as it is."""
    return is_plain(name) and not re.search(r"[,;|:=\[{()]", name)


def read_names(cell: Cell) -> list[str] | None:
    """A list such as `a, b`. "all" is no limit, and "none" is the empty list."""
    if not isinstance(cell, str):
        return [read_name(cell)]
    if isinstance(exact := json_in(cell, "["), list):
        return [item if isinstance(item, str) else read_name(item) for item in exact]
    if folded(cell) in _EVERYTHING:
        return None
    if folded(cell) == "none":
        return []
    return [read_name(item.strip()) for item in _LIST_MARK.split(cell) if item.strip()]


def write_names(names: Sequence[str]) -> str:
    """The text that `read_names` turns back into `names`."""
    return (", ".join(names) or "none") if all(map(is_listable, names)) else as_json(list(names))


def read_flag(cell: Cell) -> bool:
    """Yes or no."""
    text = folded(cell).removesuffix(".0").rstrip(".")
    if text not in _YES and text not in _NO:
        raise ValueError(f"{shown(cell)} is neither yes nor no. Write yes, no, 1, 0 or x.")
    return text in _YES


def is_flag(cell: Cell) -> bool:
    return folded(cell).removesuffix(".0").rstrip(".") in _YES | _NO


def is_no(cell: Cell) -> bool:
    """Whether a cell says no, none or 0."""
    return folded(cell) in _NO or bool(re.fullmatch(r"0[.,]0*|-|none|n/?a", folded(cell)))


def is_void(cell: Cell) -> bool:
    """What people write where a rule does not apply. A 0 is a value."""
    return isinstance(cell, str) and folded(cell) in ("-", "n/a", "no", "none")


def is_no_road(cell: Cell) -> bool:
    """Whether a cell of a matrix says that there is no road."""
    return isinstance(cell, str) and not cell[0].isdigit() and folded(cell) in _NO_ROAD


def read_text(cell: Cell) -> str:
    """A cell as its author sees it."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, datetime.datetime | datetime.time):
        return str(cell).removesuffix(" 00:00:00").removesuffix(":00")
    return _unguarded(cell) if isinstance(cell, str) else str(cell).removesuffix(".0")


def json_in(cell: Cell, opening: str) -> Any:
    """The JSON value in a cell that starts with `opening`, or else None."""
    if not isinstance(cell, str) or not cell.startswith(opening):
        return None
    try:
        value = json.loads(cell)
        json.dumps(value, ensure_ascii=False).encode()  # Refuses half of a surrogate pair.
        return value
    except (ValueError, RecursionError):
        return None


def as_json(value: object) -> str:
    """JSON that no step of reading alters."""
    return re.sub(r"_(?=x)", r"\\u005f", json.dumps(value))


def _unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from calculating the text."""
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text
