"""The space that a campaign tunes, and the search parameters that its configurations mean."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, get_args

from pydantic import TypeAdapter, ValidationError

from routeyard.campaigns.submission import Submission
from routeyard.campaigns.tuning.definitions import Entry, definitions, space_of
from routeyard.campaigns.tuning.settings import Settings
from routeyard.racing.expressions import Value, constant
from routeyard.racing.parameter_file import Definitions
from routeyard.racing.space import Parameter, Values
from routeyard_core.errors import Fault, InputError
from routeyard_core.model.base import suggest
from routeyard_core.search.parameters import Parameters, Tunable, tunables

_SMALLEST_ON_A_LOG_SCALE = 1e-4


class SearchSpace:
    """What is inactive or not tuned keeps the value that the campaign's [search] gives it."""

    def __init__(self, settings: Settings, submission: Submission) -> None:
        self._base = submission.parameters.to_dict()
        # Only these go into a unit, so that a parameter which is added later renames none.
        self._stated = submission.parameters.model_dump(exclude_unset=True)
        self._groups: dict[str, Mapping[str, Mapping[str, Value]]] = {}
        if settings.parameters is None:
            found = Definitions([one for one in map(self._built_in, tunables()) if one])
        else:
            text = submission.side_texts.get("parameters")
            found = definitions(settings.parameters, text, self._completed)
        self.space = space_of(found, settings, self._is_usable)
        if faults := list(self._misfits()):
            raise InputError.of(faults)
        self.defaults = {one.name: self._default(one.name) for one in self.space.parameters}

    def parameters(self, values: Mapping[str, Value]) -> Parameters:
        settings = dict(self._stated)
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

    def _built_in(self, tunable: Tunable) -> Parameter | None:
        """Its range is widened to the preset's value. What a preset switches off stays off."""
        if tunable.choices:
            return Parameter(tunable.name, tunable.kind, tunable.choices)
        own = self._base[tunable.name]
        if tunable.log and own < _SMALLEST_ON_A_LOG_SCALE:
            return None
        low, high = constant(min(tunable.low, own)), constant(max(tunable.high, own))
        return Parameter(tunable.name, tunable.kind, (), low, high, tunable.log)

    def _completed(self, name: str, entry: Entry) -> Entry:
        """Named `choices` each set several parameters at once."""
        choices = entry.choices
        if isinstance(choices, dict) and all(isinstance(one, dict) for one in choices.values()):
            self._groups[name] = choices
            return entry.replace(choices=list(choices))
        _require_known(name)
        if entry.range is None and choices is None:
            entry = entry.replace(**_built_in_domain(name))
        if entry.range and not entry.type and Parameters.model_fields[name].annotation is int:
            return entry.replace(type="integer")
        return entry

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
