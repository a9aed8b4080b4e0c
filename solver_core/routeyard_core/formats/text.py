"""The one place that turns bytes into text, and text into JSON or TOML documents."""

import codecs
import json
import re
import tomllib
from collections import Counter
from typing import Any

from routeyard_core.errors import InputError
from routeyard_core.formats.files import PathLike, read_bytes
from routeyard_core.notes import note

DEEPEST_NESTING = 40
MOST_CONTAINERS = 5_000_000

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{n}" for n in range(1250, 1259)), "cp874", "cp932", "cp949", "gb18030", "big5"]
_TOO_DEEP = f"is nested more than {DEEPEST_NESTING} levels deep."


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Text with "\\n" line ends and no byte-order mark. A guessed code page is noted."""
    stated = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    stated = stated or encoding or _unmarked_utf16(data)
    if stated is None and b"\0" in data:
        raise InputError(source, "is not a text file.")
    try:
        text = data.decode(stated or "utf-8")
    except LookupError:
        raise InputError("encoding", f'"{stated}" is unknown. Try "cp1252" or "utf-8".') from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = data.count(b"\n", 0, start) + 1
        if stated:
            cause = f"is not valid {stated}. The file may be damaged or truncated."
            raise InputError(f"{source}, line {line}", cause) from None
        guess = _code_page(data)
        text = data.decode(guess, errors="replace")
        note(
            f"{source}, line {line}: not UTF-8, so it was read as {guess}. "
            "If names look wrong, save it as UTF-8 or give the encoding."
        )
    if "\0" in text:
        raise InputError(source, "is not a text file.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    # Detection is poor on Western text, whose accents stand alone; other scripts come in runs.
    if re.search(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data):
        from charset_normalizer import from_bytes

        sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:100_000]
        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        return best.encoding if best else "latin-1"
    return "cp1252"


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return decode(read_bytes(path), str(path), encoding)


def read_toml(path: PathLike) -> dict[str, Any]:
    return parse_toml(read_text(path), str(path))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise InputError(source, _TOO_DEEP) from None
    except ValueError as error:
        found = re.fullmatch(r"(.*) \(at (.*)\)", str(error))
        cause, place = (found[1], f"{source}, {found[2]}") if found else (str(error), source)
        hint = " Write paths with / in place of \\." if re.search("hex|scape", cause) else ""
        raise InputError(place, f"not valid TOML: {cause}.{hint}") from None
    _require_shallow(document, source)
    return document


def parse_json(text: str, source: str) -> Any:
    """Refuses repeated keys. NaN passes, for the model to refuse with its field's name."""
    if not text.strip():
        raise InputError(source, "is empty.")
    # Parsed, an empty list takes twenty times the memory of its text.
    if text.count("[") + text.count("{") > MOST_CONTAINERS:
        raise InputError(source, f"holds more than {MOST_CONTAINERS:,} lists and objects.")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except InputError as error:
        raise error.within(source) from None
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(place, _json_cause(error)) from None
    except RecursionError:
        raise InputError(source, _TOO_DEEP) from None
    except ValueError:
        raise InputError(source, "holds a number with thousands of digits.") from None
    _require_shallow(document, source)
    if re.search(r"\\u[dD][89a-fA-F]", text):
        try:
            json.dumps(document, ensure_ascii=False).encode()
        except UnicodeError:
            raise InputError(source, "holds half of a \\u surrogate pair.") from None
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        place = f'the object with id "{fields["id"]}"' if "id" in fields else ""
        raise InputError(place, f'duplicate field "{name}". Keep one of them.')
    return fields


def _json_cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    cut_short = error.msg != "Extra data" and not re.search(r"[,\]}\n]", rest)
    if cut_short or error.msg.startswith("Unterminated"):
        return "the JSON ends too early. The file may be truncated."
    # Python 3.13 points at a trailing comma, and earlier versions past it.
    if closing := re.match(r",\s*([\]}])", "," + rest if before.endswith(",") else rest):
        return f'not valid JSON: remove the comma before "{closing[1]}".'
    if rest.startswith(("//", "/*", "#")):
        return "not valid JSON, which has no comments."
    if rest.startswith(("'", "“", "”")):
        return 'not valid JSON: write text in plain double quotes (").'
    return f"not valid JSON: {error.msg.removesuffix(' at').lower()} at {rest[:20]!r}."


def _require_shallow(document: object, source: str) -> None:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(DEEPEST_NESTING):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if type(child) in (dict, list)
        ]
    if level:
        raise InputError(source, _TOO_DEEP)
