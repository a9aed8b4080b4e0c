"""Sets any field of a problem's document by a path such as `vehicles.van.capacity`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args, get_origin

from routeyard_core.errors import InputError
from routeyard_core.model import Problem
from routeyard_core.model.base import Model, suggest

Document = dict[str, Any]
Step = str | int
"""A field, a key or an id; `*` for all; or a position from 0."""

NO_LIMIT = "none"
"""TOML has no null."""

_OPTIONAL_PARTS = {
    ("orders", "origin"): '{location = "mill"}',
    ("vehicles", "breaks"): '[{windows = [["11:30", "13:30"]], duration = 30}]',
    ("vehicles", "rest"): "{after_driving = 270, duration = 45}",
}
"""A path into one of these changes only the orders or vehicles that have it."""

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
    for (section, name), whole in _OPTIONAL_PARTS.items():
        chosen, rest = _chosen(changed[section], steps[1:]) if steps[0] == section else ((), ())
        if len(rest) > 1 and rest[0] == name and not any(part.get(name) for part in chosen):
            cause = f'would change nothing, because there is no "{name}" to change.'
            raise InputError("", f'{cause} Give "{section}.{name}" a whole value, such as {whole}.')
    return changed


def _chosen(
    parts: Sequence[Document], steps: Sequence[Step]
) -> tuple[Sequence[Document], Sequence[Step]]:
    """The orders or vehicles that a valid path picks, and the rest of the path."""
    if len(steps) < 2:
        return (), ()
    if isinstance(steps[0], int):
        return [parts[steps[0]]], steps[1:]
    named = [part for part in parts if steps[0] in ("*", part["id"])]
    return (named, steps[1:]) if named else (parts, steps)


def _in_record(record: Any, model: type[Model], steps: Sequence[Step], value: object) -> Any:
    name, rest = str(steps[0]), steps[1:]
    if (field := model.model_fields.get(name)) is None:
        hint = suggest(name, model.model_fields) or f" There are {', '.join(model.model_fields)}."
        raise InputError("", f'unknown field "{name}".{hint}')
    fields = dict(record)
    if not rest:
        if value == NO_LIMIT and type(None) in get_args(field.annotation):
            return fields | {name: None}
        return fields | {name: () if value == NO_LIMIT and field.default == () else value}
    inner = fields[name] if name in fields else field.get_default(call_default_factory=True)
    part = next(_models_in(field.annotation), None)
    if part is None:
        return fields | {name: _in_plain(inner, rest, value)}
    if inner is None or (name == "breaks" and not inner):
        named = [step for step in rest if isinstance(step, str) and step != "*"]
        if named:
            _in_record({}, part, named[:1], value)  # So that a misspelt field is still reported.
        return fields
    if get_origin(field.annotation) is dict:
        return fields | {name: _in_named(inner, part, rest, value)}
    change = _in_parts if isinstance(inner, list | tuple) else _in_record
    return fields | {name: change(inner, part, rest, value)}


def _models_in(annotation: Any) -> Iterator[type[Model]]:
    for candidate in (annotation, *get_args(annotation)):
        if isinstance(candidate, type) and issubclass(candidate, Model):
            yield candidate


def _in_parts(parts: Any, model: type[Model], steps: Sequence[Step], value: object) -> Any:
    """A path that picks no part, as in `vehicles.capacity`, means all of them."""
    step, rest = steps[0], steps[1:]
    ids = [part.get("id") for part in parts]
    chosen: Sequence[int]
    if isinstance(step, int):
        chosen = _positions(parts, step)
    elif step in ids and rest:
        chosen = range(at := ids.index(step), at + 1)
    elif step == "*" or step in model.model_fields or not rest:
        chosen, rest = range(len(parts)), rest if step == "*" else steps
        if list(rest) == ["max_ride_time"]:  # An order that only has a pickup has no ride.
            chosen = [at for at in chosen if _has_a_ride(parts[at])]
    elif "id" not in model.model_fields:
        raise InputError("", f'unknown field "{step}".{suggest(step, model.model_fields)}')
    else:
        hint = suggest(step, [*filter(None, ids[:200]), *model.model_fields])
        raise InputError("", f'no {model.__name__.lower()} has the id "{step}".{hint}')
    if not rest:
        raise InputError("", f"should end in a field: {', '.join(model.model_fields)}.")
    return [
        _in_record(part, model, rest, value) if at in chosen else part
        for at, part in enumerate(parts)
    ]


def _has_a_ride(order: Document) -> bool:
    collects = order.get("pickup") or order.get("pickup_dimensions")
    return bool(order.get("demand") or order.get("origin") or not collects)


def _in_named(parts: Any, model: type[Model], steps: Sequence[Step], value: object) -> Any:
    """Such as `travel.profiles.bike.duration`."""
    name, rest = str(steps[0]), steps[1:]
    if not rest:
        return {**parts, name: value}
    if name not in parts and name != "*":
        raise InputError(
            "", f'there is no {model.__name__.lower()} "{name}".{suggest(name, parts)}'
        )
    return {
        key: _in_record(part, model, rest, value) if name in (key, "*") else part
        for key, part in parts.items()
    }


def _in_plain(node: Any, steps: Sequence[Step], value: object) -> Any:
    if not steps:
        return None if value == NO_LIMIT and isinstance(node, int | float) else value  # No road.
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
