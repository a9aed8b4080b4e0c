"""Writes api.md and fields.md from the descriptions in the code. Run it as `make reference`."""

import inspect
import json
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

from pydantic.fields import FieldInfo

import routeyard
from routeyard.campaigns import file, horizon
from routeyard.campaigns.restarts import settings as restarts
from routeyard.campaigns.sweep import design
from routeyard.campaigns.tuning import definitions
from routeyard.campaigns.tuning import settings as tuning
from routeyard_core.model.base import Model
from routeyard_core.model.descriptions import field_docstrings

FOLDER = Path(__file__).parent
_ORIGIN = "Generated from the code by `make reference`."
_WITH_METHODS = ("Client", "Plan", "Problem", "Report", "Results", "Verdict")
"""The other classes' methods serve Routeyard itself."""
_CAMPAIGN_TABLES: dict[type[Model], str] = {
    file.CommonPart: "Campaign",
    restarts.Settings: "[restarts]",
    horizon.Settings: "[horizon]",
    design.Settings: "[sweep]",
    tuning.Settings: "[tuning]",
    definitions.Entry: "[tuning.parameters]",
}


def description(model: type[Model], name: str) -> str:
    own = (cls for cls in model.__mro__ if cls.__module__.startswith("routeyard"))
    found = (field_docstrings(cls).get(name) for cls in own)
    return next(filter(None, found), model.model_fields[name].description or "")


def models() -> dict[type[Model], str]:
    """Each model that a user writes or reads, with its title, and each before its parts."""
    found: dict[type[Model], str] = {}

    def visit(annotation: Any) -> None:
        if (
            inspect.isclass(annotation)
            and issubclass(annotation, Model)
            and annotation not in found
        ):
            found[annotation] = _CAMPAIGN_TABLES.get(annotation, annotation.__name__)
            annotation.model_rebuild()
            for field in annotation.model_fields.values():
                visit(field.annotation)
        for inner in get_args(annotation):
            visit(inner)

    for root in (routeyard.Problem, routeyard.Plan, *_CAMPAIGN_TABLES):
        visit(root)
    return found


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or field.default in (None, "", (), {}):
        return ""
    return f"`{json.dumps(field.default)}`"


def _fields_page() -> Iterator[str]:
    yield f"# Fields\n\n{_ORIGIN} [Formats](../formats.md) has the units and the"
    yield "ways to write a time, [Rules](../rules.md) the exact meaning of each rule, and"
    yield "[Parameters](../parameters.md) the fields of `[search]`. An empty default is none."
    for model, title in models().items():
        yield f"\n## {title}\n\n{inspect.getdoc(model)}"
        yield "\n| Field | Default | Meaning |\n|---|---|---|"
        for name, field in model.model_fields.items():
            meaning = description(model, name).replace("|", "\\|")
            yield f"| `{name}` | {_default(field)} | {meaning} |"


def _text(documented: object) -> str:
    """A docstring as Markdown: `name: meaning` lines become a list, and examples a block."""
    text = re.sub(r"\n {4}", " ", inspect.getdoc(documented) or "")
    text = re.sub(r"(?m)^(\w+(?:, \w+)*): ", r"- `\1`: ", text)
    return re.sub(r"(?s)^(.*?)(>>> .*)", r"\1```pycon\n\2\n```", text)


def _call(name: str, function: Any) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [one.replace(annotation=one.empty) for one in parameters if one.name != "self"]
    return f"`{name}{inspect.Signature(bare)}`"


def _members(cls: type) -> Iterator[str]:
    own = [base for base in cls.__mro__ if base.__module__.startswith("routeyard")]
    for name, member in {n: m for base in reversed(own) for n, m in vars(base).items()}.items():
        if name.startswith(("_", "model_")) or not inspect.getdoc(getattr(cls, name, None)):
            continue
        if isinstance(member, property | cached_property):
            yield f"\n#### `{cls.__name__}.{name}`\n\n{_text(member)}"
        elif inspect.isroutine(member) and (cls is routeyard.Problem or name not in vars(Model)):
            yield f"\n#### {_call(f'{cls.__name__}.{name}', getattr(cls, name))}\n\n{_text(member)}"


def _api_page() -> Iterator[str]:
    yield f"# Python API\n\n{_ORIGIN} [Python](../python.md) shows it in use."
    public = {name: getattr(routeyard, name) for name in vars(routeyard)["__all__"]}
    yield "\n## Functions"
    for name, value in public.items():
        if not inspect.isclass(value):
            yield f"\n### {_call(name, value)}\n\n{_text(value)}"
    yield "\n## Classes\n\nThose with [fields](fields.md) take them as keywords, and have"
    yield "`from_dict`, `to_dict` and `replace` as `Problem` does."
    for name, value in public.items():
        if inspect.isclass(value):
            yield f"\n### `{name}`\n\n{_text(value)}"
            if not issubclass(value, Model) and (fields := field_docstrings(value)):
                yield "\n" + "\n".join(f"- `{field}`: {text}" for field, text in fields.items())
            yield from _members(value) if name in _WITH_METHODS else ()


def pages() -> dict[str, str]:
    return {"api.md": "\n".join(_api_page()) + "\n", "fields.md": "\n".join(_fields_page()) + "\n"}


if __name__ == "__main__":
    for file_name, page in pages().items():
        (FOLDER / file_name).write_text(page, encoding="utf-8")
