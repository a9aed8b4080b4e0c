import json

import jsonschema
import pytest

import routeyard
from routeyard import InputError
from routeyard_core.formats import parse_problem
from routeyard_core.formats.native import to_json
from tests.strategies import random_problem
from tests.support import ROOT, run_cli

# Files as version 1 wrote them. They must open for ever, so never regenerate them.
PROBLEM, PLAN = (ROOT / "tests" / "fixtures" / f"{kind}-1.json" for kind in ("problem", "plan"))


def test_version_1_still_opens_and_means_the_same():
    problem, plan = routeyard.read(PROBLEM), routeyard.read_plan(PLAN)
    assert problem.orders[0].windows == ((1440 + 510, 1440 + 720),)
    assert routeyard.check(problem, plan).violations == ()
    assert plan.totals["distance"] == 7


@pytest.mark.parametrize("seed", range(30))
def test_any_problem_survives_being_written(seed):
    problem = random_problem(seed)
    assert parse_problem(to_json(problem).encode(), "file") == problem


def test_a_plan_survives_being_written(tmp_path):
    plan = routeyard.read_plan(PLAN)
    routeyard.write(plan, tmp_path / "plan.json")
    assert routeyard.read_plan(tmp_path / "plan.json") == plan


def test_a_newer_version_is_refused_before_its_fields():
    with pytest.raises(InputError, match=r"problem/2\" is newer.*Upgrade Routeyard\.$"):
        parse_problem(b'{"format": "routeyard.problem/2", "drones": []}', "file")


def test_swapped_files_are_recognised():
    with pytest.raises(InputError, match="is a plan, but a problem is needed"):
        routeyard.read(PLAN)
    with pytest.raises(InputError, match="is a problem, but a plan is needed"):
        routeyard.read_plan(PROBLEM)


@pytest.mark.parametrize(("kind", "path"), [("problem", PROBLEM), ("plan", PLAN)])
def test_the_schemas_describe_the_files(kind, path):
    schema, document = json.loads(run_cli("schema", kind).out), json.loads(path.read_text())
    jsonschema.validate(document, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document | {"colour": "red"}, schema)
