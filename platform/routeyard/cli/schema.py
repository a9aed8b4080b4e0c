"""`routeyard schema`."""

import json
from typing import Annotated, Literal

import typer


def schema(kind: Annotated[Literal["problem", "plan", "sequences"], typer.Argument()]) -> None:
    """Print the JSON Schema of a problem, of a plan, or of a plan without times."""
    from routeyard_core.model import Plan, Problem
    from routeyard_core.model.base import Model
    from routeyard_core.model.sequences import Sequences

    models: dict[str, type[Model]] = {"problem": Problem, "plan": Plan, "sequences": Sequences}
    document = models[kind].model_json_schema()
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    print(json.dumps(dialect | document, indent=2))
