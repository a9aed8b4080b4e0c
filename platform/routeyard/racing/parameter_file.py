"""Reads irace's parameters.txt: `name "switch" type (domain) | condition`, one to a line."""

import re
from dataclasses import dataclass, field

from routeyard.racing.expressions import Expression, constant, parse_condition, parse_expression
from routeyard.racing.space import DEFAULT_DIGITS, Forbidden, Kind, Parameter
from routeyard_core.errors import Fault, InputError

MOST_DIGITS = 15
_KINDS: dict[str, Kind] = {"c": "categorical", "o": "ordinal", "i": "integer", "r": "real"}
_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_FORM = 'A line is: name "switch" type (values) | condition.'


@dataclass
class Definitions:
    """What a `Space` is made from."""

    parameters: list[Parameter] = field(default_factory=list)
    forbidden: list[Forbidden] = field(default_factory=list)
    digits: int = DEFAULT_DIGITS


def parse_parameter_file(text: str, source: str) -> Definitions:
    """Raises one `InputError` for all the lines that cannot be read."""
    found, section = Definitions(), ""
    faults: list[Fault] = []
    for number, whole_line in enumerate(text.split("\n"), start=1):
        place = f"{source}, line {number}"
        line = re.sub(rf"({_QUOTED})|#.*", lambda match: match[1] or "", whole_line).strip()
        try:
            if not line:
                continue
            if line.startswith("["):
                section = _section(line)
            elif section == "forbidden":
                found.forbidden.append(Forbidden(parse_condition(line), place))
            elif section == "global":
                found.digits = _digits(line)
            else:
                found.parameters.append(_parameter(line, place))
        except InputError as error:
            faults += error.within(place).faults
    if faults:
        raise InputError.of(faults)
    if not found.parameters:
        raise InputError(source, f"defines no parameter. {_FORM}")
    return found


def _section(line: str) -> str:
    if not (match := re.fullmatch(r"\[\s*(forbidden|global)\s*\]", line.lower())):
        raise InputError("", f"unknown section {line}. There are [forbidden] and [global].")
    return match[1]


def _digits(line: str) -> int:
    match = re.fullmatch(r"digits\s*=\s*([0-9]{1,2})", line)
    if not match or not 1 <= int(match[1]) <= MOST_DIGITS:
        raise InputError("", f"[global] takes only `digits = N`, with N from 1 to {MOST_DIGITS}.")
    return int(match[1])


def _parameter(line: str, place: str) -> Parameter:
    name, rest = _take(r"[^\W\d][\w.]*", line, "a parameter's name")
    switch, rest = _take(_QUOTED, rest, 'the switch in plain quotes, which may be ""')
    written_type, rest = _take(r"\w+(?:\s*,\s*\w+)?", rest, "the type")
    letter, _, scale = "".join(written_type.split()).partition(",")
    if letter not in _KINDS or (scale and (scale != "log" or letter in "co")):
        cause = f'unknown type "{written_type}". The types are c, o, i, r, i,log and r,log.'
        raise InputError("", cause)
    items, rest = _domain(_take(r"\(", rest, "the values in parentheses")[1])
    condition = constant(True)
    if rest:
        condition = parse_condition(_take(r"\|", rest, "`|` before the condition")[1])
    kind = _KINDS[letter]
    if letter in "co":
        choices = tuple(map(_choice, items))
        return Parameter(name, kind, choices, condition=condition, place=place, switch=switch[1:-1])
    if len(items) != 2:
        cause = f"a range is (lower, upper), with decimal points, but this has {len(items)} values."
        raise InputError("", cause)
    low, high = map(_bound, items)
    return Parameter(name, kind, (), low, high, bool(scale), condition, place, switch[1:-1])


def _take(pattern: str, text: str, wanted: str) -> tuple[str, str]:
    if not (match := re.match(pattern, text)):
        found = f"`{text[:30]}`" if text else "the end of the line"
        raise InputError("", f"expected {wanted}, but found {found}. {_FORM}")
    return match[0], text[match.end() :].lstrip()


def _domain(text: str) -> tuple[list[str], str]:
    """The items up to the closing parenthesis, and the text after it."""
    items, start, depth = [], 0, 0
    for mark in re.finditer(rf"{_QUOTED}|[(),]", text):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if depth < 0 or (depth == 0 and mark[0] == ","):
            items.append(text[start : mark.start()].strip())
            start = mark.end()
        if depth < 0:
            if not all(items):
                raise InputError("", "a value is missing between the parentheses.")
            return items, text[start:].strip()
    raise InputError("", "the values lack their closing parenthesis.")


def _choice(item: str) -> str:
    if re.fullmatch(_QUOTED, item):
        return item[1:-1]
    if re.search(r"""[\s"'“”;]""", item):
        raise InputError("", f"`{item}` is not one value. Put commas between, or plain quotes on.")
    return item


def _bound(item: str) -> Expression:
    return parse_expression(item[1:-1] if re.fullmatch(_QUOTED, item) else item)
