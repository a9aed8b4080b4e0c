"""The parameters to tune, when each is active, and which combinations are forbidden."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Literal

from routeyard.racing.expressions import Expression, Value, as_number, constant, same
from routeyard_core.errors import Fault, InputError
from routeyard_core.model.base import suggest

Kind = Literal["real", "integer", "ordinal", "categorical"]
Values = dict[str, Value]
"""A configuration. Inactive parameters are absent."""

DEFAULT_DIGITS = 4
_LARGEST_BOUND = 1e15


@dataclass(frozen=True)
class Parameter:
    """Has `choices` if ordinal or categorical, else bounds. `place` is where it was defined."""

    name: str
    kind: Kind
    choices: tuple[Value, ...] = ()
    low: Expression = field(default=constant(0))
    high: Expression = field(default=constant(0))
    log: bool = False
    condition: Expression = field(default=constant(True))
    place: str = ""
    switch: str | None = None
    """What precedes its value on a command line."""

    @property
    def numeric(self) -> bool:
        return self.kind in ("real", "integer")

    @property
    def needs(self) -> set[str]:
        return self.low.names | self.high.names | self.condition.names

    def bounds(self, values: Mapping[str, Value]) -> tuple[float, float] | None:
        """Both ends, inclusive; positions for choices. `None` if a bound has no value."""
        if not self.numeric:
            return 0, len(self.choices) - 1
        low, high = as_number(self.low.value(values)), as_number(self.high.value(values))
        if low is None or high is None:
            return None
        return (math.ceil(low), math.floor(high)) if self.kind == "integer" else (low, high)

    def is_active(self, values: Mapping[str, Value]) -> bool:
        return self.condition.holds(values) and self.bounds(values) is not None


@dataclass(frozen=True)
class Forbidden:
    condition: Expression
    place: str = ""


class Space:
    """Validated parameters, each after those that it needs.

    `usable` lets the target forbid further combinations.
    """

    def __init__(
        self,
        parameters: Sequence[Parameter],
        forbidden: Sequence[Forbidden] = (),
        digits: int = DEFAULT_DIGITS,
        usable: Callable[[Values], bool] = lambda values: True,
    ) -> None:
        if faults := list(_faults(parameters, forbidden, digits)):
            raise InputError.of(faults)
        self.parameters = _in_dependency_order(parameters)
        self.forbidden, self.digits, self._usable = tuple(forbidden), digits, usable
        self.tuned = sum(one.numeric or len(one.choices) > 1 for one in parameters)
        if not self.tuned:
            raise InputError("", "there is nothing to tune: no parameter has two values.")

    def allows(self, values: Values) -> bool:
        forbidden = any(rule.condition.holds(values) for rule in self.forbidden)
        return not forbidden and self._usable(values)

    def configuration(self, given: Mapping[str, Value]) -> Values:
        """The active parameters among `given`. Raises `InputError` unless the space holds them."""
        values: Values = {}
        for parameter in self.parameters:
            if parameter.is_active(values):
                if parameter.name not in given:
                    raise InputError(parameter.name, "is missing.")
                values[parameter.name] = _member(parameter, given[parameter.name], values)
        if not self.allows(values):
            raise InputError("", "is a forbidden combination.")
        return values


def _member(parameter: Parameter, value: Value, values: Values) -> Value:
    if not parameter.numeric:
        for choice in parameter.choices:
            if same(choice, value):
                return choice
        raise InputError(parameter.name, f"{value} is not one of {_listed(parameter)}.")
    low, high = parameter.bounds(values) or (0, 0)
    number, whole = as_number(value), parameter.kind == "integer"
    if number is None or not low <= number <= high or (whole and number % 1):
        wanted = f"a {'whole ' * whole}number from {low:g} to {high:g}"
        raise InputError(parameter.name, f"should be {wanted}, but is {value}.")
    return int(number) if whole else number


def _listed(parameter: Parameter) -> str:
    return ", ".join(map(str, parameter.choices))


def _faults(
    parameters: Sequence[Parameter], forbidden: Sequence[Forbidden], digits: int
) -> Iterator[Fault]:
    known: dict[str, Parameter] = {}
    for parameter in parameters:
        if known.setdefault(parameter.name, parameter) is not parameter:
            yield Fault(parameter.place, f'"{parameter.name}" is defined twice.')
    for parameter in parameters:
        causes = [*_domain_faults(parameter, digits)]
        for expression in (parameter.low, parameter.high, parameter.condition):
            causes += _reference_faults(expression, known)
        for name in sorted((parameter.low.names | parameter.high.names) & known.keys()):
            if None in map(as_number, known[name].choices):
                causes.append(f'a bound names "{name}", which is not a number.')
        yield from (Fault(parameter.place, cause) for cause in causes)
    for rule in forbidden:
        yield from (Fault(rule.place, cause) for cause in _reference_faults(rule.condition, known))


def _domain_faults(parameter: Parameter, digits: int) -> Iterator[str]:
    if not parameter.numeric:
        if not parameter.choices:
            yield "lists no values."
        elif len(set(parameter.choices)) < len(parameter.choices):
            yield f"lists a value twice: {_listed(parameter)}."
        return
    fixed = [as_number(end.value({})) for end in (parameter.low, parameter.high) if not end.names]
    ends = [end for end in fixed if end is not None and abs(end) <= _LARGEST_BOUND]
    if len(ends) < len(fixed):
        yield f"a bound should be a number within ±{_LARGEST_BOUND:g}, or name a parameter."
    elif parameter.kind == "integer" and any(end % 1 for end in ends):
        yield "the bounds of an integer should be whole numbers."
    elif parameter.log and any(end <= 0 for end in ends):
        yield "the bounds on a log scale should be above 0."
    elif len(ends) == 2 and ends[0] >= ends[1]:
        yield f"the lower bound {ends[0]:g} should be below the upper bound {ends[1]:g}."
    elif len(ends) == 2 and (
        round(ends[0], digits) == round(ends[1], digits)
        or (parameter.log and not round(ends[0], digits))
    ):
        yield f"{digits} decimal digits are too few for this range. Raise `digits`."


def _reference_faults(expression: Expression, known: Mapping[str, Parameter]) -> Iterator[str]:
    for name in sorted(expression.names - known.keys()):
        hint = suggest(name, known) or " If it is a value, put it in quotes."
        yield f'"{name}" is not one of the parameters being tuned.{hint}'
    # A misspelt choice would quietly switch a parameter off for good.
    for node in expression.walk():
        if node.operation in ("==", "!=", "%in%") and node.operands[0].operation == "name":
            subject = known.get(str(node.operands[0].leaf))
            if subject is None or subject.numeric:
                continue
            values = [other.leaf for other in node.operands if other.operation == "constant"]
            if values and not any(same(a, b) for a in values for b in subject.choices):
                yield f'"{subject.name}" is never {values[0]}. It is one of {_listed(subject)}.'


def _in_dependency_order(parameters: Sequence[Parameter]) -> tuple[Parameter, ...]:
    by_name = {parameter.name: parameter for parameter in parameters}
    needs = {name: sorted(parameter.needs) for name, parameter in by_name.items()}
    try:
        return tuple(by_name[name] for name in TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1]
        cause = f"parameters depend on one another in a cycle: {' -> '.join(cycle)}."
        raise InputError(by_name[cycle[0]].place, cause) from None
