"""`routeyard schema`."""

import json
from typing import Annotated, Literal

import typer


def schema(kind: Annotated[Literal["problem", "plan"], typer.Argument()]) -> None:
    """Print the JSON Schema of a problem or a plan."""
    from routeyard_core.model import Plan, Problem

    document = (Problem if kind == "problem" else Plan).model_json_schema()
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    print(json.dumps(dialect | document, indent=2))
