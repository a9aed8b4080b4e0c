"""Bad input exits 2 with the place and the cause. `run_cli` fails on any traceback."""

import pytest

from tests.support import ROOT, run_cli

GOOD = ROOT / "tests" / "fixtures" / "problem-1.json"
PLAN = GOOD.with_name("plan-1.json")
EUCLIDEAN = '"metric": "euclidean"'


@pytest.mark.parametrize("command", ["solve", "check", "convert"])
@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ("1}]\n}", "1", "line 29, column", "truncated"),
        ('"x": 3, "y": 4', '"x": NaN, "y": 4', 'locations[2] ("b").x', "finite"),
        ('"demand": 12', '"demand": -12', 'orders[0] ("A").demand', "-12"),
        ('"id": "C"', '"id": "A"', "orders[2]", 'duplicate id "A"'),
        ('"location": "a"', '"location": "z"', '("A").location', 'unknown location "z"'),
        ("[480, 1020]", "[1020, 480]", '("B").windows[0]', "ends before it starts"),
        (EUCLIDEAN, '"metric": "matrix", "distance": [[0]]', "travel.distance", "1 rows"),
        ('"capacity"', '"capasity"', "vehicles[0]", 'Did you mean "capacity"'),
    ],
)
def test_bad_problems(tmp_path, command, old, new, place, cause):
    path = tmp_path / "day.json"
    path.write_text(GOOD.read_text().replace(old, new))
    more = {"solve": [], "check": [PLAN], "convert": [tmp_path / "out.json"]}[command]
    code, out, err = run_cli(command, path, *more)
    assert (code, out) == (2, "")
    assert "day.json" in err and place in err and cause in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--out missing/plan.json", '"missing" does not exist'),
        ("--out plan.jsno", 'Did you mean ".json"'),
        ("--out plan.sol", 'cannot hold a plan with "days"'),
        ("--out .", "is a folder"),
        ("--out day.json", "is also an input"),
        ("--seconds -1", "seconds"),
        ("--seconds nan", "finite"),
        ("--iterations -1", "iterations"),
        ("--threads 0", "threads"),
        ("--preset fastest", "preset"),
        ("--set heat", "KEY=VALUE"),
        ("--set colour=red", "colour"),
        ("--rounding up", "rounding"),
        ("--start-from gone.json", "gone.json: no such file"),
        ("--lock-until 10:00", "needs --start-from"),
        ("--start-from plan.json --lock-until noon", '"noon" is not a time'),
        ("--start-from plan.json --lock-until 5 --exact", "--exact"),
    ],
)
def test_bad_options_are_caught_before_the_search(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.json").write_bytes(GOOD.read_bytes())
    (tmp_path / "plan.json").write_bytes(PLAN.read_bytes())
    code, _, err = run_cli("solve", "day.json", *arguments.split())
    assert code == 2 and cause in err and "Searching" not in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("solve", "gone.json"), "gone.json: no such file"),
        (("check", GOOD, "gone.json"), "gone.json: no such file"),
        (("check", PLAN, GOOD), "is a plan"),
        (("generate", "diary"), 'Did you mean "dairy"'),
        (("generate", "dairy", "--orders", "-1"), "orders"),
        (("solve", "\x1b[2J.json"), r"\x1b[2J.json"),
    ],
)
def test_bad_arguments(arguments, cause):
    code, _, err = run_cli(*arguments)
    assert code == 2 and cause in err
