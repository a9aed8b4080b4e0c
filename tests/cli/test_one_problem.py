"""solve, check, convert and generate."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import routeyard
from tests.formats.samples import VRPLIB
from tests.support import ROOT, run_cli

QUICK = ("--iterations", 200, "--threads", 1)
WEEK = ROOT / "instances" / "weekly.json"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tiny.vrp").write_text(VRPLIB)


def test_solve_then_check_in_both_plan_formats():
    code, out, _ = run_cli("solve", "tiny.vrp", *QUICK, "--out", "a.json", "--out", "a.sol")
    assert code == 0 and "2 of 2 orders served" in out
    for plan in ("a.json", "a.sol"):
        code, out, _ = run_cli("check", "tiny.vrp", plan, "--json")
        assert (code, json.loads(out)["objective"]) == (0, [16])


def test_the_plan_records_how_it_was_made():
    options = ("--seed", 7, "--preset", "lns", "--set", "warm_start_heat=0.25", "--out", "-")
    plan = json.loads(run_cli("solve", "tiny.vrp", *QUICK, *options).out)
    assert (plan["seed"], plan["iterations"], plan["version"]) == (7, 200, routeyard.__version__)
    assert plan["parameters"]["warm_start_heat"] == 0.25


def test_without_out_the_routes_are_printed():
    assert ": [1] 3" in run_cli("solve", "tiny.vrp", *QUICK).out


def test_a_required_order_left_out_exits_3_with_its_reason():
    Path("tiny.vrp").write_text(VRPLIB.replace("3 7", "3 70"))
    code, out, _ = run_cli("solve", "tiny.vrp", *QUICK, "--out", "a.json")
    assert code == 3 and "[too_heavy]" in out
    assert not routeyard.read_plan("a.json").feasible
    assert run_cli("check", "tiny.vrp", "a.json").code == 3


def test_check_lists_what_a_solution_breaks():
    Path("a.sol").write_text("Route #1: 1 2\n")
    code, out, _ = run_cli("check", "tiny.vrp", "a.sol")
    assert code == 3 and "1 violation" in out and "capacity" in out


def test_check_spots_a_forgotten_rounding():
    Path("tiny.vrp").write_text(VRPLIB.replace("2 3 0", "2 1 1"))
    run_cli("solve", "tiny.vrp", *QUICK, "--rounding", "dimacs", "--out", "a.json")
    code, _, err = run_cli("check", "tiny.vrp", "a.json")
    assert code == 3 and "--rounding dimacs" in err
    assert run_cli("check", "tiny.vrp", "a.json", "--rounding", "dimacs").code == 0


def test_no_orders_give_an_empty_plan():
    run_cli("generate", "dairy", "--orders", 0, "--out", "none.json")
    code, out, _ = run_cli("solve", "none.json", "--out", "-")
    assert (code, json.loads(out)["routes"], json.loads(out)["feasible"]) == (0, [], True)


def test_exact_proves_the_optimum():
    code, out, _ = run_cli("solve", "tiny.vrp", *QUICK, "--exact")
    assert code == 0 and "optimal" in out


def test_exact_refuses_a_large_problem_before_searching():
    code, _, err = run_cli("solve", WEEK, "--exact")
    assert code == 2 and "Searching" not in err


def test_replanning_keeps_what_has_begun():
    run_cli("solve", WEEK, *QUICK, "--out", "a.json")
    options = ("--start-from", "a.json", "--lock-until", "Tue 12:00", "--seed", 2)
    assert run_cli("solve", WEEK, *QUICK, *options, "--out", "b.json").code == 0
    before, after = (
        sorted(
            (route.vehicle, trip.load_start, [stop.order for stop in trip.stops])
            for route in plan.routes
            for trip in route.trips
            if trip.load_start < 2160
        )
        for plan in map(routeyard.read_plan, ("a.json", "b.json"))
    )
    assert before and before == after


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_writes_the_best_plan_so_far(number):
    command = [sys.executable, "-m", "routeyard", "solve", WEEK, "--seconds", "900"]
    with subprocess.Popen([*command, "--out", "a.json"], stderr=subprocess.PIPE) as process:
        try:
            next(line for line in process.stderr if line.startswith(b"Searching"))
            process.send_signal(number)
            assert process.wait(120) == 130
        finally:
            process.kill()
    assert routeyard.check(routeyard.read(WEEK), routeyard.read_plan("a.json")).valid


@pytest.mark.parametrize("middle", ["b.json", "b.vrp", "b.xlsx", "tables"])
def test_a_converted_problem_has_the_same_optimum(middle):
    assert run_cli("convert", "tiny.vrp", middle).code == 0
    assert json.loads(run_cli("solve", middle, *QUICK, "--out", "-").out)["objective"] == [16]


def test_a_plan_converts_given_its_problem():
    Path("a.sol").write_text("Route #1: 1\nRoute #2: 2\n")
    assert run_cli("convert", "a.sol", "a.json", "--problem", "tiny.vrp").code == 0
    assert routeyard.read_plan("a.json").objective == (16,)


def test_notes_go_to_standard_error():
    text = run_cli("generate", "refill", "--orders", 3).out.replace("home1", "Café")
    Path("old.json").write_bytes(text.encode("cp1252"))
    code, out, err = run_cli("solve", "old.json", *QUICK)
    assert code == 0 and "Café" in out and "cp1252" in err


def test_a_warning_has_one_label():
    Path("orders.csv").write_text("id,lat,lon\nA,48.86,2.34\nB,48.84,2.36\nC,2.33,48.84\n")
    err = run_cli("convert", "orders.csv", "a.json", "--depot", "48.85,2.35").err
    (line,) = (line for line in err.splitlines() if "swapped" in line)
    assert line.startswith("Warning: orders.csv, row 4: latitude")
