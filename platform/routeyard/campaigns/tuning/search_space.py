"""The space that a campaign tunes, and the search parameters that its configurations mean."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, get_args

from pydantic import Field, TypeAdapter, ValidationError

from routeyard.campaigns.submission import Submission
from routeyard.campaigns.tuning.settings import Settings
from routeyard.racing.expressions import Value, constant, parse_condition, parse_expression
from routeyard.racing.parameter_file import Definitions, parse_parameter_file
from routeyard.racing.space import Forbidden, Kind, Parameter, Space, Values
from routeyard_core.errors import Fault, InputError
from routeyard_core.model.base import Model, suggest
from routeyard_core.model.values import Number
from routeyard_core.search.parameters import Parameters, Tunable, tunables

_SMALLEST_ON_A_LOG_SCALE = 1e-4


class _Entry(Model):
    """One parameter in [tuning.parameters]. Named `choices` each set several at once."""

    type: Kind | None = None
    range: tuple[Any, Any] | None = None
    choices: Any = None
    log: Annotated[bool, Field(strict=True)] = False
    condition: str | None = None


class _Bound(Model):
    range: Number


class SearchSpace:
    """What is inactive or not tuned keeps the value that the campaign's [search] gives it."""

    def __init__(self, settings: Settings, submission: Submission) -> None:
        self._base = submission.parameters.to_dict()
        self._groups: dict[str, Mapping[str, Mapping[str, Value]]] = {}
        found = self._definitions(settings.parameters, submission.side_texts.get("parameters"))
        for text in settings.forbidden:
            place = "[tuning], forbidden"
            try:
                found.forbidden.append(Forbidden(parse_condition(text), place))
            except InputError as error:
                raise error.within(place) from None
        digits = settings.digits or found.digits
        self.space = Space(found.parameters, found.forbidden, digits, self._is_usable)
        if faults := list(self._misfits()):
            raise InputError.of(faults)
        self.defaults = {one.name: self._default(one.name) for one in self.space.parameters}

    def parameters(self, values: Mapping[str, Value]) -> Parameters:
        settings = dict(self._base)
        for name, value in values.items():
            settings |= self._groups[name][str(value)] if name in self._groups else {name: value}
        return Parameters.from_dict(settings)

    def default_configuration(self) -> Values | None:
        """`None` if the defaults lie outside the space."""
        try:
            return self.configuration({})
        except InputError:
            return None

    def configuration(self, given: Mapping[str, Value]) -> Values:
        """What `given` leaves out has its default."""
        for name in (name for name in given if name not in self.defaults):
            raise InputError(name, f"is not being tuned.{suggest(name, self.defaults)}")
        defaults = {name: value for name, value in self.defaults.items() if value is not None}
        return self.space.configuration(defaults | dict(given))

    def _default(self, name: str) -> Value | None:
        if name not in self._groups:
            return self._base[name]  # type: ignore[no-any-return]
        choices = self._groups[name].items()
        return next((label for label, sets in choices if sets.items() <= self._base.items()), None)

    def _is_usable(self, values: Values) -> bool:
        try:
            self.parameters(values)
        except InputError:
            return False
        return True

    def _definitions(self, written: Any, text: str | None) -> Definitions:
        if isinstance(written, str) and text is not None:
            return parse_parameter_file(text, written)
        if written is None:
            built_in = (self._built_in(tunable) for tunable in tunables())
            return Definitions([parameter for parameter in built_in if parameter])
        if isinstance(written, list) and all(isinstance(name, str) for name in written):
            written = {name: {} for name in written}
        if not isinstance(written, dict) or not written:
            cause = "should be a file's name, a list of parameters' names, or a table of ranges."
            raise InputError("[tuning], parameters", cause)
        found = Definitions()
        faults: list[Fault] = []
        for name, entry in written.items():
            place = f"[tuning.parameters], {name}"
            try:
                entry = {"choices": entry} if isinstance(entry, list) else entry
                found.parameters.append(self._from_entry(name, _Entry.from_dict(entry), place))
            except InputError as error:
                faults += error.within(place).faults
        if faults:
            raise InputError.of(faults)
        return found

    def _built_in(self, tunable: Tunable) -> Parameter | None:
        """Its range is widened to the preset's value. What a preset switches off stays off."""
        if tunable.choices:
            return Parameter(tunable.name, tunable.kind, tunable.choices)
        own = self._base[tunable.name]
        if tunable.log and own < _SMALLEST_ON_A_LOG_SCALE:
            return None
        low, high = constant(min(tunable.low, own)), constant(max(tunable.high, own))
        return Parameter(tunable.name, tunable.kind, (), low, high, tunable.log)

    def _from_entry(self, name: str, entry: _Entry, place: str) -> Parameter:
        condition = parse_condition(entry.condition) if entry.condition else constant(True)
        if not isinstance(entry.choices, dict):
            _require_known(name)
        if entry.range is None and entry.choices is None:
            entry = entry.replace(**_built_in_domain(name))
        if entry.range is None:
            if entry.type in ("real", "integer") or entry.log:
                raise InputError("", 'has "choices", so it is categorical or ordinal, and not log.')
            choices = self._choices(name, entry.choices)
            return Parameter(
                name, entry.type or "categorical", choices, condition=condition, place=place
            )
        if entry.choices is not None or entry.type in ("categorical", "ordinal"):
            raise InputError("", 'has a "range", so it is real or integer, and has no "choices".')
        low, high = (
            parse_expression(end) if isinstance(end, str) else constant(_Bound(range=end).range)
            for end in entry.range
        )
        whole = Parameters.model_fields[name].annotation is int
        kind: Kind = entry.type or ("integer" if whole else "real")
        return Parameter(name, kind, (), low, high, entry.log, condition, place)

    def _choices(self, name: str, choices: Any) -> tuple[Value, ...]:
        if isinstance(choices, dict) and all(isinstance(one, dict) for one in choices.values()):
            self._groups[name] = choices
        elif not isinstance(choices, list) or any(isinstance(one, list | dict) for one in choices):
            raise InputError("choices", "should be a list of values, or a table of named settings.")
        return tuple(choices)

    def _misfits(self) -> Iterator[Fault]:
        """Where the space and the search disagree."""
        setters: dict[str, str] = {}
        for parameter in self.space.parameters:
            try:
                for name, value in self._settings_tried(parameter):
                    _require_fitting(name, value)
                    if setters.setdefault(name, parameter.name) != parameter.name:
                        raise InputError("", f'{name} is also set by "{setters[name]}".')
            except InputError as error:
                yield from error.within(parameter.place).faults

    def _settings_tried(self, parameter: Parameter) -> list[tuple[str, Value]]:
        if (name := parameter.name) in self._groups:
            return [setting for sets in self._groups[name].values() for setting in sets.items()]
        _require_known(name)
        annotation = Parameters.model_fields[name].annotation
        if parameter.numeric and annotation not in (int, float):
            raise InputError("", f"{name} is not a number. List its choices.")
        if parameter.kind == "real" and annotation is int:
            raise InputError("", f"{name} takes whole numbers, so its type is integer.")
        ends = [end.value({}) for end in (parameter.low, parameter.high)]
        tried = ends if parameter.numeric else parameter.choices
        return [(name, value) for value in tried if value is not None]


def _require_known(name: str) -> None:
    if name not in Parameters.model_fields:
        hint = suggest(name, Parameters.model_fields)
        raise InputError("", f'the search has no parameter "{name}".{hint}')


def _require_fitting(name: str, value: object) -> None:
    """Judged alone: a value that clashes with a default may suit the other tuned values."""
    _require_known(name)
    field = Parameters.model_fields[name]
    constrained: Any = Annotated[field.annotation, field]
    try:
        TypeAdapter(constrained).validate_python(value)
    except ValidationError as error:
        reason = error.errors()[0]["msg"].removeprefix("Input ")
        raise InputError("", f"{name} cannot be {value}: it {reason}.") from None


def _built_in_domain(name: str) -> dict[str, object]:
    annotation = Parameters.model_fields[name].annotation
    if choices := [False, True] if annotation is bool else list(get_args(annotation)):
        return {"choices": choices}
    for tunable in (tunable for tunable in tunables() if tunable.name == name):
        return {"range": (tunable.low, tunable.high), "log": tunable.log}
    raise InputError("", "has no built-in range. Give one, as in { range = [1, 5] }.")
