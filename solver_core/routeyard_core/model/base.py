"""What every validated model shares: strictness, and errors that name the place and the cause."""

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from routeyard_core.errors import Fault, InputError
from routeyard_core.model.descriptions import describe_fields
from routeyard_core.model.ordinary import plain

_M = TypeVar("_M")
_PLAIN_CAUSES = {
    "missing": "is missing.",
    "tuple_type": "should be a list",
    "model_type": "should be an object with named fields",
    "dict_type": "should be an object with named fields",
}


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, with a leading space, or nothing."""
    nearest = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.5)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _Metaclass
else:

    class _Metaclass(type(BaseModel)):
        # Not in `__init__`, which pydantic would then also call for each nested model.
        def __call__(cls, *args: Any, **fields: Any) -> Any:
            make = super().__call__
            return _validated(lambda given: make(*args, **given), _with_lists(fields))


class Model(BaseModel, metaclass=_Metaclass):
    """An immutable record that refuses unknown fields and raises `InputError`."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        json_schema_extra=describe_fields,
    )

    @classmethod
    def from_dict(cls, document: object) -> Self:
        """Validates a parsed JSON document."""
        return _validated(cls.model_validate, _with_lists(document))

    def to_dict(self) -> dict[str, Any]:
        """The JSON document that `from_dict` reads back to an equal object."""
        return self.model_dump(mode="json")

    def replace(self, **changes: object) -> Self:
        """A validated copy with some fields changed."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return self.from_dict(fields | changes)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_fields(cls, given: Any) -> Any:
        known = cls.__pydantic_fields__  # `model_fields` is slow, and this runs for every stop.
        fine = not isinstance(given, dict) or given.keys() <= known.keys()
        if fine or cls.model_config.get("extra") != "forbid":
            return given
        unknown = (str(name) for name in given if name not in known)
        raise InputError.of(
            Fault("", f'unknown field "{name}".{suggest(name, known)}') for name in unknown
        )


def _with_lists(fields: Any) -> Any:
    """A generator would be empty at a second attempt."""
    if type(fields) is not dict or not any(hasattr(one, "__next__") for one in fields.values()):
        return fields
    return {name: list(one) if hasattr(one, "__next__") else one for name, one in fields.items()}


def _validated(validate: Callable[[Any], _M], document: Any) -> _M:
    """NumPy's and pandas' values are converted only after a failure, which keeps the rest fast."""
    try:
        return validate(document)
    except ValidationError as error:
        first = error
    try:
        converted = plain(document)
    except (TypeError, RecursionError):
        raise InputError.of(_faults(first, document)) from None
    try:
        return validate(converted)
    except ValidationError as error:
        raise InputError.of(_faults(error, converted)) from None


def _faults(error: ValidationError, document: object) -> list[Fault]:
    faults: list[Fault] = []
    for detail in error.errors(include_url=False):
        place = _place(detail["loc"], document)
        raised = detail.get("ctx", {}).get("error")
        if isinstance(raised, InputError):
            faults += (raised.within(place) if place else raised).faults
        else:
            faults.append(Fault(place, str(raised) if raised else _cause(detail)))
    return faults


def _cause(detail: ErrorDetails) -> str:
    cause = _PLAIN_CAUSES.get(detail["type"]) or detail["msg"].removeprefix("Input ")
    if cause.endswith("."):
        return cause
    value = repr(detail["input"])
    return f"{cause}, but is {value if len(value) <= 60 else value[:57] + '...'}."


def _place(path: Sequence[int | str], document: object) -> str:
    """Such as `orders[3] ("C4").demand`: the id saves the user from counting."""
    place = ""
    for step in path:
        if isinstance(step, int):
            inside = isinstance(document, list | tuple) and step < len(document)
            document = document[step] if inside else None  # type: ignore[index]
            name = document.get("id") if isinstance(document, Mapping) else None
            place += f'[{step}] ("{name}")' if isinstance(name, str) else f"[{step}]"
        elif not step.startswith("<"):  # The tags of a union's branches mean nothing to users.
            document = document.get(step) if isinstance(document, Mapping) else None
            place += f".{step}" if place else step
    return place
