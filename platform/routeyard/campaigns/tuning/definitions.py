"""The parameters that [tuning] defines, in a table or in a file of irace's."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field

from routeyard.campaigns.tuning.settings import Settings
from routeyard.racing.expressions import constant, parse_condition, parse_expression
from routeyard.racing.parameter_file import Definitions, parse_parameter_file
from routeyard.racing.space import Forbidden, Kind, Parameter, Space, Values
from routeyard_core.errors import Fault, InputError
from routeyard_core.model.base import Model
from routeyard_core.model.values import Number


class Entry(Model):
    """One parameter in [tuning.parameters]. A list stands for its `choices`."""

    type: Kind | None = None
    """By default it follows from the choices or the range."""
    range: tuple[Any, Any] | None = None
    """The lowest and the highest value. Each is a number, or a text that uses other parameters."""
    choices: Any = None
    """A list of values. For Routeyard's search, also named tables that each set several."""
    log: Annotated[bool, Field(strict=True)] = False
    """Whether the range is sampled on a log scale."""
    condition: str | None = None
    """When the parameter is active, such as `depth > 2`."""
    switch: str | None = None
    """What precedes the value on a program's command line. By default `--NAME` and a space."""


class _Bound(Model):
    range: Number


def definitions(
    written: Any, text: str | None, complete: Callable[[str, Entry], Entry] = lambda _, entry: entry
) -> Definitions:
    """`text` is the file that `written` names. `complete` adds what the solver knows itself."""
    if isinstance(written, str) and text is not None:
        return parse_parameter_file(text, written)
    if isinstance(written, list) and all(isinstance(name, str) for name in written):
        written = {name: {} for name in written}
    if not isinstance(written, dict) or not written:
        cause = "should be a file's name, a list of parameters' names, or a table of ranges."
        raise InputError("[tuning], parameters", cause)
    found = Definitions()
    faults: list[Fault] = []
    for name, given in written.items():
        place = f"[tuning.parameters], {name}"
        try:
            entry = Entry.from_dict({"choices": given} if isinstance(given, list) else given)
            found.parameters.append(_parameter(name, complete(name, entry), place))
        except InputError as error:
            faults += error.within(place).faults
    if faults:
        raise InputError.of(faults)
    return found


def space_of(
    found: Definitions, settings: Settings, usable: Callable[[Values], bool] = lambda values: True
) -> Space:
    forbidden, place = list(found.forbidden), "[tuning], forbidden"
    for text in settings.forbidden:
        try:
            forbidden.append(Forbidden(parse_condition(text), place))
        except InputError as error:
            raise error.within(place) from None
    return Space(found.parameters, forbidden, settings.digits or found.digits, usable)


def _parameter(name: str, entry: Entry, place: str) -> Parameter:
    condition = parse_condition(entry.condition) if entry.condition else constant(True)
    common: dict[str, Any] = {"condition": condition, "place": place, "switch": entry.switch}
    if entry.range is None:
        if entry.choices is None:
            raise InputError("", "needs its values, as in { range = [1, 5] } or [1, 2, 4].")
        if entry.type in ("real", "integer") or entry.log:
            raise InputError("", 'has "choices", so it is categorical or ordinal, and not log.')
        choices = entry.choices
        if not isinstance(choices, list) or any(isinstance(c, list | dict | None) for c in choices):
            raise InputError("choices", "should be a list of values, or a table of named settings.")
        return Parameter(name, entry.type or "categorical", tuple(choices), **common)
    if entry.choices is not None or entry.type in ("categorical", "ordinal"):
        raise InputError("", 'has a "range", so it is real or integer, and has no "choices".')
    low, high = (
        parse_expression(end) if isinstance(end, str) else constant(_Bound(range=end).range)
        for end in entry.range
    )
    return Parameter(name, entry.type or "real", (), low, high, entry.log, **common)
