"""From tables to a plan, through the command line."""

import csv
from pathlib import Path

import pytest
from openpyxl import load_workbook

from routeyard_core.check import check
from routeyard_core.formats import read, read_plan, write
from tests.support import ROOT, SHARED, needs_shared, run_cli

DISTRIBUTOR = SHARED / "data" / "tables"
SETTINGS = Path(__file__).with_name("distributor.toml")


def solved(source, folder, *options):
    out = folder / "plan.json"
    outcome = run_cli("solve", source, "--iterations", 300, "--threads", 1, "--out", out, *options)
    assert outcome.code == 0, outcome.err
    return read_plan(out)


@pytest.mark.parametrize("name", ["starter.xlsx", "starter"])
def test_the_template_plans_and_is_never_overwritten(tmp_path, name):
    assert run_cli("template", tmp_path / name).code == 0
    assert len(list(solved(tmp_path / name, tmp_path).stops())) == 4
    assert run_cli("template", "--out", tmp_path / name).code == 2


def test_the_template_explains_each_column(tmp_path):
    run_cli("template", tmp_path / "starter.xlsx")
    sheets = load_workbook(tmp_path / "starter.xlsx").worksheets[1:]
    assert all(cell.comment.text for sheet in sheets for cell in sheet[1])


def test_each_further_column_of_the_template_is_understood(tmp_path):
    run_cli("template", tmp_path / "starter.xlsx")
    book = load_workbook(tmp_path / "starter.xlsx")

    def fill(sheet, row, first, *cells):
        start = [cell.value for cell in book[sheet][1]].index(first) + 1
        for column, value in enumerate(cells, start):
            book[sheet].cell(row, column, value)

    fill("orders", 2, "pickup (kg)", 40, "crane", 3, 15, 2)
    fill("orders", 3, "splittable", "yes", 100)
    fill("orders", 4, "visit patterns", "Mon+Thu; Tue+Fri", 52.1, 5.2, "8:00-9:00", 4, 90)
    fill("vehicles", 2, "skills", "crane", "11:30-13:30", 30, 4.5, 45, 30, 8, 15, 2)
    book.save(tmp_path / "starter.xlsx")
    problem = read(tmp_path / "starter.xlsx")
    (one, two, three, _), van = problem.orders, problem.vehicles[0]
    assert (one.pickup, one.skills, one.setup_time) == (40, ("crane",), 3)
    assert (one.max_lateness, one.lateness_cost, two.splittable) == (15, 2, 100)
    assert (three.patterns, three.max_ride_time) == (((1, 4), (2, 5)), 90)
    assert (three.origin.windows, three.origin.service_time) == (((480, 540),), 4)
    assert [(pause.windows, pause.duration) for pause in van.breaks] == [(((690, 810),), 30)]
    assert (van.rest.after_driving, van.rest.duration, van.max_compartments) == (270, 45, 2)
    assert (van.time_cost, van.overtime_after, van.overtime_cost) == (0.5, 480, 0.25)
    assert {"lateness", "time_cost"} <= problem.objective[0].keys()


def test_the_example_converts_both_ways(tmp_path):
    example = ROOT / "instances" / "utrecht"
    outcome = run_cli("convert", example, tmp_path / "day.xlsx")
    assert '"Weight (kg)" as demand' in outcome.err
    run_cli("convert", tmp_path / "day.xlsx", tmp_path / "day.json")
    assert read(tmp_path / "day.json") == read(example)


@needs_shared
def test_the_distributors_export_plans(tmp_path):
    plan = solved(DISTRIBUTOR, tmp_path, "--settings", SETTINGS)
    problem = read(DISTRIBUTOR, settings=SETTINGS)
    assert check(problem, plan).feasible
    assert (len(list(plan.stops())), len(problem.vehicles)) == (507, 82)
    assert (problem.vehicles[0].capacity, problem.vehicles[0].dimensions) == (1058, {"m3": 3.15})
    barred = next(order for order in problem.orders if order.id == "921336")
    assert not [name for name in barred.vehicles if name.startswith("875-M-523")]


@needs_shared
def test_kg_and_m3_both_bind(tmp_path):
    """The export's volumes are all 0, so a copy gets dense goods and bulky ones."""
    for file in DISTRIBUTOR.iterdir():
        (tmp_path / file.name).write_bytes(file.read_bytes())
    customers = tmp_path / "table_customers.csv"
    header, *rows = csv.reader(customers.read_text("utf-8-sig").splitlines())
    for number, row in enumerate(rows):
        row[6:8] = (row[6], 1.0) if number % 2 else (float(row[6]) * 10, 0.01)
    with customers.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    problem = read(tmp_path, settings=SETTINGS)
    assert check(problem, solved(tmp_path, tmp_path, "--settings", SETTINGS)).feasible
    broken = []
    for lifted in ({"capacity": None}, {"dimensions": {}}):
        loose = problem.replace(vehicles=[v.replace(**lifted) for v in problem.vehicles])
        write(loose, tmp_path / "loose.json")
        verdict = check(problem, solved(tmp_path / "loose.json", tmp_path))
        broken.append({violation.code for violation in verdict.violations})
    assert "capacity" in broken[0] - broken[1]
    assert "dimension" in broken[1] - broken[0]
