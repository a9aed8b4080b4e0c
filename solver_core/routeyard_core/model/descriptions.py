"""Gives each field of a JSON Schema the docstring that stands under it in its class."""

import ast
import inspect
import textwrap
from functools import cache
from itertools import pairwise
from typing import Any


def describe_fields(schema: dict[str, Any], model: type) -> None:
    """Pydantic can read these too, but would parse every class's source on each start."""
    for name, field in schema.get("properties", {}).items():
        texts = (field_docstrings(owner).get(name) for owner in model.__mro__)
        if text := next(filter(None, texts), None):
            field.setdefault("description", text)


@cache
def field_docstrings(owner: type) -> dict[str, str]:
    """Of the class's own fields. Python does not keep them."""
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(owner))).body
    except (OSError, TypeError):  # A class with no source, such as `object`.
        return {}
    texts = {}
    for statement, following in pairwise(getattr(definition, "body", ())):
        match statement, following:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                texts[name] = " ".join(text.split())
    return texts
