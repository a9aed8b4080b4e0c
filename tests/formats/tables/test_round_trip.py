"""A problem written as tables reads back equal."""

import csv
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from routeyard_core.errors import InputError
from routeyard_core.formats import read
from routeyard_core.formats.tables import read_tables, write_tables
from routeyard_core.formats.tables.columns.vocabulary import FIELDS
from routeyard_core.model import Depot, Dock, Location, Order, Problem, Vehicle
from tests.strategies import RULES, problems, random_problem

AWKWARD = [
    *("=1+1", "<script>", "../x", "@a", "-1", "+", "'=x", '"q"', " a", "a  b", "a\nb", "a\0"),
    *("007", "1.0", "1e5", "none", "All", "Total", "id", "#N/A", "a, b", "a;=b", "[1]", "x: 1"),
    *("_x000D_", "e\u0301", "08:00", "kg", "from", "to", "value", "A", "a", "sep=;", "# c"),
]


def assert_survives(problem):
    with tempfile.TemporaryDirectory() as folder:
        for name in ("book.xlsx", "folder"):
            write_tables(problem, Path(folder, name))
            assert read_tables(Path(folder, name)).to_dict() == problem.to_dict()


def named(first, second):
    """A problem with these two names wherever a name can stand."""
    names = [first, second]
    return Problem(
        name=first,
        start_date="2027-01-06",
        rules={"incompatible": [names]},
        travel={"metric": "matrix", "distance": [[0, 0.1 + 0.2], [1e-7, 0]]},
        locations=[{"id": name} for name in names],
        depots=[{"id": first, "location": second, "products": names, "docks": [{"id": second}]}],
        vehicles=[
            {
                "id": first,
                "start": first,
                "end": second,
                "dimensions": {first: 1},
                "depots": [first],
            },
            {
                "id": second,
                "start": second,
                "end": None,
                "products": [],
                "max_stops": 3,
                "info": {first: "", second: first},
            },
        ],
        orders=[
            {"id": first, "location": first, "demand": {first: 1, second: 2}, "vehicles": names},
            {
                "id": second,
                "location": first,
                "demand": 1.234,
                "vehicles": [second],
                "info": {second: first},
                "days": [2],
                "windows": [[1500, 1600]],
            },
        ],
    )


@settings(max_examples=25, derandomize=True, deadline=None)
@given(problems())
def test_random_problems(problem):
    assert_survives(problem)


@pytest.mark.parametrize("seed", range(5))
def test_random_problems_with_every_rule(seed):
    assert_survives(random_problem(seed, 8, rules=RULES))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.text(min_size=1, max_size=6), min_size=2, max_size=2, unique=True))
def test_random_names(names):
    assert_survives(named(*names))


@pytest.mark.parametrize("position", range(len(AWKWARD)))
def test_awkward_names(position):
    assert_survives(named(AWKWARD[position], AWKWARD[position - 1]))


def with_every_rule(first, second):
    """The rules of real fleets, with these two names wherever those have a name."""
    names, square = [first, second], [[0, None], [2.5, 0]]
    lunch = {"windows": [[700, 730], [800, 800]], "duration": 30}
    origin = {"location": second, "windows": [[1, 2]], "service_time": 1, "setup_time": 2}
    return Problem(
        travel={
            "metric": "matrix",
            "distance": square,
            "profiles": {
                first: {"distance": square},
                second: {"distance": square, "duration": square},
            },
        },
        locations=[{"id": name} for name in names],
        depots=[],
        vehicles=[
            {"id": first, "start": first, "profile": first, "skills": names, "breaks": [lunch] * 2},
            {"id": second, "start": first, "rest": {"after_driving": 2, "duration": 1}}
            | {"time_cost": 9, "overtime_after": 8, "overtime_cost": 0.5, "max_compartments": 0},
        ],
        orders=[
            {"id": first, "location": first, "pickup": {first: 1, second: 2}, "skills": [second]}
            | {"pickup_dimensions": {second: 1}, "patterns": [[1, 4], [2]], "setup_time": 3},
            {"id": second, "location": first, "demand": 1, "pickup": 1, "origin": origin}
            | {"max_ride_time": 0, "max_lateness": 1, "lateness_cost": 0, "days": [2, 3]},
            {"id": first + second, "location": second, "demand": 5, "splittable": 1},
            {"id": second + first + "x", "location": second, "demand": 5, "splittable": True},
        ],
        rules={"deliveries_first": True},
    )


@pytest.mark.parametrize("position", range(0, len(AWKWARD), 5))
def test_the_rules_of_real_fleets(position):
    assert_survives(with_every_rule(AWKWARD[position], AWKWARD[position - 1]))


@pytest.mark.parametrize(
    "names", [("truck", "bike"), ("lat", "no"), ("time", "n/a"), ("a", "1.5, 2.5")]
)
def test_names_that_are_words_of_headers_and_cells(names):
    assert_survives(with_every_rule(*names))


def test_breaks_that_columns_cannot_hold_and_profiles_alone():
    problem = with_every_rule("truck", "bike")
    always = {"windows": [[1, 2]], "duration": 0, "always": True}
    fleet = [vehicle.replace(breaks=[always], profile="bike") for vehicle in problem.vehicles]
    assert_survives(problem.replace(vehicles=fleet, travel=problem.travel.replace(distance=None)))


def test_an_empty_problem():
    assert_survives(Problem(locations=[], depots=[], vehicles=[], orders=[]))


@pytest.mark.parametrize("part", [Order, Vehicle, Depot, Dock, Location])
def test_every_field_of_the_model_has_a_column(part):
    assert part.model_fields.keys() - FIELDS[f"{part.__name__.lower()}s"].keys() <= {"docks"}


def test_names_never_become_formulas_or_paths(tmp_path):
    problem = named("=1+1", "../x")
    write_tables(problem, tmp_path / "book.xlsx")
    write_tables(problem, tmp_path / "folder")
    cells = [c for sheet in load_workbook(tmp_path / "book.xlsx") for row in sheet for c in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.xlsx", "folder"]
    for file in (tmp_path / "folder").iterdir():
        rows = csv.reader(file.read_text("utf-8-sig").splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith("=")]


def test_a_table_left_from_another_problem_is_not_mixed_in(tmp_path):
    (tmp_path / "forbidden.csv").write_text("order,vehicle\n")
    with pytest.raises(InputError, match="would be read as part"):
        write_tables(named("a", "b"), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["forbidden.csv"]


def test_the_first_version_of_the_layout_still_opens():
    fixture = Path(__file__).parent / "version-1"
    assert read(fixture) == read(fixture.with_suffix(".json"))


def test_columns_added_to_the_first_version_stay_info(tmp_path):
    shutil.copytree(Path(__file__).parent / "version-1", tmp_path, dirs_exist_ok=True)
    for name, header, cell in (("orders", "origin", "Spain"), ("vehicles", "profile", "tall")):
        top, *rows = csv.reader((tmp_path / f"{name}.csv").read_text("utf-8-sig").splitlines())
        with (tmp_path / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([[*top, header], *([*row, cell] for row in rows)])
    problem = read(tmp_path)
    assert (problem.orders[0].info, problem.vehicles[0].info) == (
        {"origin": "Spain"},
        {"profile": "tall"},
    )
