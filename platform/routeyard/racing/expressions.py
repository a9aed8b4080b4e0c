"""Conditions and bounds in the small part of R's syntax that parameter files use.

They are parsed into a tree and never run as code. `None` is the value of an inactive parameter,
and it spreads as R's NA does.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from routeyard_core.errors import InputError

Value = bool | int | float | str

_MOST_TOKENS = 2000
_DEEPEST = 100
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)L?
    |(?P<text>"[^"]*"|'[^']*')
    |(?P<name>[^\W\d][\w.]*)
    |(?P<sign>%in%|%%|&&?|\|\|?|[=!<>]=|[-+*/^<>!(),])
    |(?P<other>\S))""",
    re.VERBOSE,
)
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%%": operator.mod,
    "^": math.pow,
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "abs": abs,
    "round": round,
    "floor": math.floor,
    "ceiling": math.ceil,
    "trunc": math.trunc,
    "as.numeric": float,
    "as.integer": math.trunc,
}
_FUNCTIONS = [*(name for name in _ARITHMETIC if name[0].isalpha()), "is.na"]
_BINDING = {
    **{"|": 1, "&": 2, "+": 5, "-": 5, "*": 6, "/": 6, "%%": 7, "%in%": 7, "^": 9},
    **dict.fromkeys(_COMPARISONS, 4),
}
_NOT_BINDING, _MINUS_BINDING = 3, 8


@dataclass(frozen=True)
class Expression:
    """An operation on operands, or a leaf: a "constant" or the "name" of a parameter."""

    operation: str
    operands: tuple["Expression", ...] = ()
    leaf: Value = ""

    def walk(self) -> Iterator["Expression"]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += node.operands

    @property
    def names(self) -> set[str]:
        return {str(node.leaf) for node in self.walk() if node.operation == "name"}

    @property
    def is_condition(self) -> bool:
        return self.operation in (*_COMPARISONS, "&", "|", "!", "%in%", "is.na") or (
            self.operation == "name" or isinstance(self.leaf, bool)
        )

    def holds(self, values: Mapping[str, Value]) -> bool:
        """Whether it is true. A condition that hangs on an inactive parameter is not."""
        return _truth(self.value(values)) is True

    def value(self, values: Mapping[str, Value]) -> Value | None:
        if self.operation == "constant":
            return self.leaf
        if self.operation == "name":
            return values.get(str(self.leaf))
        return _apply(self.operation, [operand.value(values) for operand in self.operands])


def constant(value: Value) -> Expression:
    return Expression("constant", leaf=value)


def as_number(value: Value | None) -> float | None:
    """The number that a value is or spells, if any. Choices in a parameter file are all text."""
    if isinstance(value, str) and value.lower() in ("true", "false"):
        return float(value.lower() == "true")
    try:
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def same(first: Value, second: Value) -> bool:
    return _compare("==", first, second)


def _compare(sign: str, first: Value, second: Value) -> bool:
    numbers = as_number(first), as_number(second)
    return _COMPARISONS[sign](*((str(first), str(second)) if None in numbers else numbers))


def _truth(value: Value | None) -> bool | None:
    number = as_number(value)
    return None if number is None else number != 0


def _apply(operation: str, operands: list[Any]) -> Value | None:
    if operation == "is.na":
        return operands[0] is None
    if operation in ("&", "|"):
        truths, decisive = [_truth(operand) for operand in operands], operation == "|"
        return decisive if decisive in truths else None if None in truths else not decisive
    if None in operands:
        return None
    if operation == "!":
        return not _truth(operands[0])
    if operation == "%in%":
        return any(same(operands[0], member) for member in operands[1:])
    if operation in _COMPARISONS:
        return _compare(operation, *operands)
    try:
        return as_number(_ARITHMETIC[operation](*map(as_number, operands)))
    except (ArithmeticError, TypeError, ValueError):
        return None


def parse_expression(text: str) -> Expression:
    """Raises `InputError` with no place: the caller knows where the text came from."""
    return _Parser(text).whole()


def parse_condition(text: str) -> Expression:
    condition = parse_expression(text)
    if not condition.is_condition:
        raise InputError("", f"`{text.strip()}` is not a condition, such as `depth > 2`.")
    return condition


class _Parser:
    """Precedence climbing, with R's precedences."""

    def __init__(self, text: str) -> None:
        self._text = text.strip()
        found = list(_TOKEN.finditer(self._text))
        self._tokens = [(str(token.lastgroup), token[str(token.lastgroup)]) for token in found]
        self._tokens = [("end", ""), *reversed(self._tokens)]

    def whole(self) -> Expression:
        if len(self._tokens) > _MOST_TOKENS:
            self._refuse("it is too long.")
        expression = self._expression(0, 0)
        self._expect("")
        return expression

    def _expression(self, binding: int, depth: int) -> Expression:
        left = self._operand(depth)
        while True:
            sign = {"&&": "&", "||": "|"}.get(self._next, self._next)
            if _BINDING.get(sign, 0) <= binding:
                return left
            self._tokens.pop()
            depth += 1
            if sign == "%in%":
                left = Expression(sign, (left, *self._members(depth)))
            else:
                right = self._expression(_BINDING[sign] - (sign == "^"), depth)
                left = Expression(sign, (left, right))

    def _operand(self, depth: int) -> Expression:
        if depth > _DEEPEST:
            self._refuse("it is nested too deeply.")
        kind, token = self._tokens.pop()
        if kind == "number":
            return constant(float(token))
        if kind == "text":
            return constant(token[1:-1])
        if kind == "name":
            return self._call(token, depth) if self._next == "(" else _word(token)
        if token == "!":
            return Expression("!", (self._expression(_NOT_BINDING, depth + 1),))
        if token in ("-", "+"):
            return Expression(token, (constant(0), self._expression(_MINUS_BINDING, depth + 1)))
        if token != "(":
            self._unexpected(token, "a value")
        inner = self._expression(0, depth + 1)
        self._expect(")")
        return inner

    def _call(self, name: str, depth: int) -> Expression:
        if name not in _FUNCTIONS:
            self._refuse(f'unknown function "{name}". There are {", ".join(_FUNCTIONS)}.')
        arguments = self._arguments(depth)
        if len(arguments) > 1 and name not in ("min", "max"):
            self._refuse(f"{name} takes one value.")
        return Expression(name, arguments)

    def _members(self, depth: int) -> tuple[Expression, ...]:
        if self._next != "c":
            return (self._operand(depth),)
        self._tokens.pop()
        return self._arguments(depth)

    def _arguments(self, depth: int) -> tuple[Expression, ...]:
        self._expect("(")
        arguments = [self._expression(0, depth + 1)]
        while self._next == ",":
            self._tokens.pop()
            arguments.append(self._expression(0, depth + 1))
        self._expect(")")
        return tuple(arguments)

    @property
    def _next(self) -> str:
        return self._tokens[-1][1]

    def _expect(self, wanted: str) -> None:
        if (token := self._tokens.pop()[1]) != wanted:
            self._unexpected(token, f"`{wanted}`" if wanted else "the end")

    def _unexpected(self, token: str, wanted: str) -> NoReturn:
        hint = " Compare with ==." if token == "=" else ""
        self._refuse(f"expected {wanted}, but found {f'`{token}`' if token else 'the end'}.{hint}")

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError("", f"cannot read `{self._text[:80]}`: {cause}")


def _word(word: str) -> Expression:
    if word in ("TRUE", "FALSE", "true", "false"):
        return constant(word.lower() == "true")
    return Expression("name", leaf=word)
