"""Events and differences, from the command line, from Python and in campaigns."""

import json
from pathlib import Path

import openpyxl
import pytest

import routeyard
from routeyard.campaigns.file import read_campaign
from routeyard.service.versions import needed_fields
from routeyard_core.formats import parse_plan, parse_problem
from tests.campaigns.runner import files_of, run_in_process
from tests.replanning.support import on_a_line, planned
from tests.support import run_cli

QUICK = ("--iterations", 200, "--threads", 1, "-q", "--start-from", "old.json")
SHIFT = {"shift": ["08:00", "12:00"]}
DAY = on_a_line(
    [
        {"id": name, "at": at, "info": {"Name": f"Shop {name}"}}
        for name, at in zip("abc", (10, 20, 30), strict=True)
    ],
    [{"id": "Van=1"} | SHIFT, {"id": "Van 2", "fixed_cost": 50} | SHIFT],
)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    routeyard.write(DAY, "day.json")
    routeyard.write(planned(DAY, ("Van=1", 1, "abc")), "old.json")


def test_a_breakdown_from_the_flag_to_the_sheets_and_the_differences():
    event = ("--out-of-service", "Van=1=08:15", "--problem-out", "after.json")
    code, out, _ = run_cli(
        "solve", "day.json", *QUICK, *event, "--out", "new.json", "--out", "new.xlsx"
    )
    assert code == 0 and "3 of 3 orders served" in out
    assert "Van=1 stopped with the goods of b and c aboard" in out
    assert run_cli("check", "after.json", "new.json").code == 0
    assert run_cli("check", "day.json", "new.json", "--after-events").code == 0
    code, _, err = run_cli("check", "day.json", "new.json")
    assert code == 3 and err.strip().endswith("Add --after-events.")
    assert "b (left aboard)" in {
        c.value for row in openpyxl.load_workbook("new.xlsx").active for c in row
    }
    assert run_cli("export", "day.json", "new.json", "--out", "new.csv").code == 0

    code, out, _ = run_cli("diff", "day.json", "old.json", "new.json", "--out", "diff.html")
    assert code == 0 and "Locked until 08:15, with 1 stop held. Orders: 2 changed vehicle." in out
    assert ["b", "Shop", "b", "Van=1,", "08:20", "Van", "2,"] in [
        line.split()[:7] for line in out.splitlines()
    ]
    found = json.loads(run_cli("diff", "day.json", "old.json", "new.json", "--json").out)
    assert (found["objective_before"], found["objective_after"]) == ([60], [30 + 60 + 50])
    assert run_cli("report", "day.json", "new.json", "--out", "report.html").code == 0
    for page in ("diff.html", "report.html"):
        assert "Van=1 is out of service from 08:15." in Path(page).read_text()


def test_the_other_flags_become_events():
    flags = ("--lock-until", "08:12", "--lock", "stops", "--change-cost", 2, "--failed", "a")
    flags += ("--cancel", "b", "--late", "Van=1 = 5", "--pin", "c=Van 2")
    record = json.loads(run_cli("solve", "day.json", *QUICK, *flags, "--out", "-").out)["replan"]
    assert (record["until"], record["lock"], record["change_cost"]) == (492, "stops", 2)
    assert record["events"] == [
        {"kind": "failed", "order": "a"},
        {"kind": "cancel", "order": "b"},
        {"kind": "late", "vehicle": "Van=1", "minutes": 5},
        {"kind": "pin", "order": "c", "vehicle": "Van 2"},
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--late", "Van 2"), "should be VEHICLE=MINUTES"),
        (("--pin", "a"), "should be ORDER=VEHICLE"),
        (("--goods", "collect"), "beside --out-of-service"),
        (("--change-cost", -1), "greater than or equal to 0"),
        (("--lock", "stop"), "'trips' or 'stops'"),
        (("--cancel", "a", "--exact"), "cannot be combined with --exact"),
        (("--problem-out", "day.json"), "would be lost"),
    ],
)
def test_bad_flags_are_refused(flags, message):
    code, _, err = run_cli("solve", "day.json", *QUICK, *flags)
    assert code == 2 and message in err


def test_python_takes_events_as_dicts():
    old, late = routeyard.read_plan("old.json"), {"kind": "late", "vehicle": "Van=1", "minutes": 7}
    new = routeyard.solve(DAY, start_from=old, lock_until="08:10", events=[late], iterations=50)
    assert routeyard.check(routeyard.problem_after(DAY, new), new)
    assert routeyard.diff(DAY, old, new).counts["time"] == 2
    assert routeyard.problem_after(DAY, old) is DAY


@pytest.mark.parametrize("kind", ['"horizon"', '"restarts"'])
def test_a_campaign_takes_events_and_gives_the_problem_after_them(kind):
    Path("replan.toml").write_text(
        f'kind = {kind}\nproblems = ["day.json"]\nstart_from = "old.json"\nchange_cost = 3\n'
        'lock = "stops"\nevents = [{ kind = "out_of_service", vehicle = "Van=1", at = 08:15:00 }]\n'
        "[budget]\niterations = 100\n"
    )
    submission = read_campaign("replan.toml")
    assert "case.replanning" in needed_fields(submission)
    files = files_of(run_in_process(submission))
    plan = parse_plan(files["plan.json"], "plan.json")
    assert routeyard.check(parse_problem(files["problem.json"], "problem.json"), plan)
    assert (plan.objective, plan.replan.until, plan.replan.change_cost) == ((140,), 495, 3)
