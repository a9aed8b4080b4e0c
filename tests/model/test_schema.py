import pytest

from routeyard import Plan, Problem
from routeyard_core.model.sequences import Sequences


@pytest.mark.parametrize("model", [Problem, Plan, Sequences])
def test_the_schema_describes_every_field(model):
    schema = model.model_json_schema()
    records = {model.__name__: schema, **schema["$defs"]}
    bare = [
        f"{record}.{name}"
        for record, definition in records.items()
        for name, field in definition["properties"].items()
        if not field.get("description")
    ]
    assert bare == []
