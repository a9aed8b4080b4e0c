"""Sets any field of a problem's document by a path such as `vehicles.van.capacity`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args

from routeyard_core.errors import InputError
from routeyard_core.model import Problem
from routeyard_core.model.base import Model, suggest

Document = dict[str, Any]
Step = str | int
"""A field, a key or an id; `*` for all; or a position from 0."""

NO_LIMIT = "none"
"""TOML has no null."""

_STEP = re.compile(
    r"""\.?(?P<word>[^.\[\]]+)|\[(?P<position>[0-9]{1,9})\]
    |\["(?P<double>[^"]*)"\]|\['(?P<single>[^']*)'\]|\[(?P<bare>[^\]]+)\]""",
    re.VERBOSE,
)


def document_of(problem: Problem) -> Document:
    """The problem as plain data, but for its matrices, which are large and seldom change."""
    document = problem.model_dump(mode="json", exclude={"travel"}, exclude_defaults=True)
    for vehicle in document["vehicles"]:
        if vehicle.get("end") == vehicle["start"]:
            del vehicle["end"]  # So that it follows a changed start.
    return document | {"travel": problem.travel}


def steps_of(path: str) -> list[Step]:
    found = list(_STEP.finditer(path))
    if not found or "".join(match[0] for match in found) != path:
        raise InputError("", 'is not a path, such as "vehicles.van.capacity".')
    return [
        int(match["position"]) if match["position"] else match[str(match.lastgroup)]
        for match in found
    ]


def with_value(document: Document, steps: Sequence[Step], value: object) -> Document:
    """A changed copy, which shares whatever is off the path."""
    changed: Document = _in_record(document, Problem, steps, value)
    if "docks" in steps[1:-1] and not any(depot.get("docks") for depot in changed["depots"]):
        raise InputError("", "would change nothing, because no depot has docks.")
    return changed


def _in_record(record: Any, model: type[Model], steps: Sequence[Step], value: object) -> Any:
    name, rest = str(steps[0]), steps[1:]
    if (field := model.model_fields.get(name)) is None:
        hint = suggest(name, model.model_fields) or f" There are {', '.join(model.model_fields)}."
        raise InputError("", f'unknown field "{name}".{hint}')
    fields = dict(record)
    if not rest:
        nothing = value == NO_LIMIT and type(None) in get_args(field.annotation)
        return fields | {name: None if nothing else value}
    inner = fields[name] if name in fields else field.get_default(call_default_factory=True)
    part = next(_models_in(field.annotation), None)
    if part is None:
        return fields | {name: _in_plain(inner, rest, value)}
    change = _in_parts if isinstance(inner, list | tuple) else _in_record
    return fields | {name: change(inner, part, rest, value)}


def _models_in(annotation: Any) -> Iterator[type[Model]]:
    for candidate in (annotation, *get_args(annotation)):
        if isinstance(candidate, type) and issubclass(candidate, Model):
            yield candidate


def _in_parts(parts: Any, model: type[Model], steps: Sequence[Step], value: object) -> Any:
    """A path that picks no part, as in `vehicles.capacity`, means all of them."""
    step, rest = steps[0], steps[1:]
    ids = [part["id"] for part in parts]
    if isinstance(step, int):
        chosen = _positions(parts, step)
    elif step in ids and rest:
        chosen = range(at := ids.index(step), at + 1)
    elif step == "*" or step in model.model_fields or not rest:
        chosen, rest = range(len(parts)), rest if step == "*" else steps
    else:
        hint = suggest(step, [*ids[:200], *model.model_fields])
        raise InputError("", f'no {model.__name__.lower()} has the id "{step}".{hint}')
    if not rest:
        raise InputError("", f"should end in a field: {', '.join(model.model_fields)}.")
    return [
        _in_record(part, model, rest, value) if at in chosen else part
        for at, part in enumerate(parts)
    ]


def _in_plain(node: Any, steps: Sequence[Step], value: object) -> Any:
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(node, list | tuple):
        chosen = _positions(node, step)
        return [_in_plain(one, rest, value) if at in chosen else one for at, one in enumerate(node)]
    if not isinstance(node, Mapping):
        raise InputError("", f'"{step}" is not part of {node!r}. Give the field\'s whole value.')
    keys = list(node) if step == "*" else [str(step)]
    return {**node, **{key: _in_plain(node.get(key), rest, value) for key in keys}}


def _positions(items: Sequence[object], step: Step) -> range:
    if step == "*":
        return range(len(items))
    if not isinstance(step, int) or step >= len(items):
        cause = f"a list of {len(items)} has no item {step}. Positions are [0], [1] and so on."
        raise InputError("", cause)
    return range(step, step + 1)
