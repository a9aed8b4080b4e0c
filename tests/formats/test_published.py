"""The public benchmark files, against the figures that were published with them."""

import csv

import pytest

import routeyard
from benchmarks.common import best_known, read_instance
from routeyard_core.formats import parse_problem
from routeyard_core.formats.vrplib import solution, writer
from tests.support import SHARED, needs_shared

pytestmark = needs_shared
DATA = SHARED / "data"


def files(*patterns):
    found = sorted(path for pattern in patterns for path in DATA.glob(pattern))
    return pytest.mark.parametrize("path", found, ids=lambda p: f"{p.parent.name}/{p.stem}")


@files("vrplib/*/*.vrp", "solomon/*.txt")
def test_check_reprices_each_solution_to_its_published_cost(path):
    problem = read_instance(path)
    verdict = routeyard.check(problem, routeyard.read_plan(path.with_suffix(".sol"), problem))
    assert verdict.violations == ()
    # Unrounded costs were published with two decimals, or as sums of arcs rounded to three.
    allowed = 1e-5 if problem.travel.rounding == "none" else 1e-12
    assert verdict.objective[0] == pytest.approx(best_known(path), rel=allowed)


def record_of(path):
    with path.with_name("best.csv").open(newline="") as table:
        return next(row for row in csv.DictReader(table) if row["instance"] == path.stem)


@files("lilim/*.sol", "sartori/*.sol")
def test_check_reprices_each_solution_with_shipments(path):
    problem, record = routeyard.read(path.with_suffix(".txt")), record_of(path)
    plan = routeyard.read_plan(path, problem)
    assert routeyard.check(problem, plan).violations == ()
    cost = float(record.get("distance") or record["minutes"])
    assert plan.objective == (int(record["vehicles"]), pytest.approx(cost, abs=1e-4))
    written, published = solution.to_text(plan, problem), path.read_text("latin-1")
    assert routes_in(written) == routes_in(published)


def routes_in(text):
    return [line.split(":")[1].split() for line in text.splitlines() if line.startswith("Route")]


@files("vrpb/*.sol")
def test_check_reprices_each_solution_with_backhauls(path):
    problem = routeyard.read(path.with_suffix(".vrp"))
    verdict = routeyard.check(problem, routeyard.read_plan(path, problem))
    assert (verdict.violations, verdict.objective) == ((), (int(record_of(path)["distance"]),))


@files("pvrp/*.res")
def test_check_reprices_each_periodic_solution(path):
    problem = routeyard.read(path.with_suffix(".txt"))
    plan = routeyard.read_plan(path, problem)
    assert routeyard.check(problem, plan).valid
    # p01 has a filler customer at the depot, which its solution leaves out at no cost.
    assert [left.order for left in plan.unserved] == ["51"] * (path.stem == "p01")
    assert plan.objective[0] == pytest.approx(float(record_of(path)["res_file_value"]), abs=0.006)


@files("vrpb/*.vrpb", "vrpspd/*.vrpspd", "sdvrp/*.sd", "sdvrp/*.cri", "sdvrp/*.txt")
def test_the_files_without_solutions_have_their_listed_size(path):
    assert len(routeyard.read(path).orders) == int(record_of(path)["customers"])


@files("vrplib/*/X101*.vrp", "vrplib/*/PR[01]1*.vrp", "vrplib/*/C201*.vrp", "vrplib/PC*/C1*.vrp")
def test_each_dialect_survives_being_written(path):
    problem = routeyard.read(path)
    assert parse_problem(writer.to_text(problem).encode(), path.name) == problem


@files("cordeau/*", "ctspd/berlin52-C*", "dairy/*", "henke/*", "oplib/*")
def test_the_other_files_are_read(path):
    problem = routeyard.read(path)
    assert problem.orders and problem.vehicles


@pytest.mark.parametrize(
    ("pattern", "optimum"),
    [("RG-1-*", (0, 2, 145)), ("E-1-*6vehicles*", (0, 1, 9982)), ("E-2parkings*", (0, 2, 20793))],
)
def test_the_dairy_optima_come_out(pattern, optimum):
    problem = routeyard.read(next((DATA / "dairy").glob(pattern)))
    assert routeyard.solve(problem, iterations=50_000, threads=1).objective == optimum


def test_the_dairy_export_has_an_order_too_heavy_for_any_vehicle():
    problem = routeyard.read(DATA / "dairy" / "E-2019-09-07.json")
    assert round(problem.orders[0].total_demand / 1000) == 110
    assert routeyard.solve(problem, iterations=1, threads=1).unserved[0].reason == "too_heavy"
