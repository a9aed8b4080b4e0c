"""Races of a user's function or program."""

import csv
import io
import json
import os
import time
from contextlib import suppress

import psutil
import pytest

from routeyard.campaigns.file import read_campaign
from routeyard.campaigns.in_memory import submission_from
from routeyard.campaigns.protocol import open_campaign
from routeyard.web.multipart import form_parts
from routeyard.web.uploads import Upload, submission_of
from routeyard_core.errors import InputError, RouteyardError
from routeyard_workers.perform import perform
from routeyard_workers.results import Output
from routeyard_workers.targets import calls
from routeyard_workers.targets.permission import ALLOWING
from routeyard_workers.wire import encode
from tests.campaigns.runner import files_of, really_perform, run_in_process, summary_of
from tests.service.harness import is_alive, until

SPACE = {"x": {"range": [0, 10]}, "idle": {"range": [0, 1]}, "mode": ["a", "b"]}


@pytest.fixture(autouse=True)
def allowed(monkeypatch):
    monkeypatch.setenv(ALLOWING, "1")
    yield
    calls._Host.close()


def racing(target, problems=range(6), **settings):
    table = {"target": target, "parameters": SPACE, "max_experiments": 300} | settings
    return submission_from({"kind": "tuning", "tuning": table}, problems)


def first_result(submission):
    return really_perform(open_campaign(submission, 1).ask()).result()


def table(ledger, name="results.csv"):
    return list(csv.DictReader(io.StringIO(files_of(ledger)[name].decode())))


def program(folder, body, name="target-runner"):
    (folder / name).write_text(f"#!/bin/sh\n{body}\n")
    (folder / name).chmod(0o755)
    return folder / name


def costing(cost, seconds=1.0):
    return lambda unit: Output(encode({"objective": [cost(unit)], "seconds": seconds}))


def test_a_function_is_tuned_and_the_report_says_which_parameters_did_it():
    def solver(values, size, seed):
        if values["x"] > 9:
            return 1 / 0
        return 10 + size + abs(values["x"] - 3) + (values["mode"] == "a") + seed % 100 / 1000

    defaults = {"x": 8, "idle": 0.5, "mode": "a"}
    ledger = run_in_process(racing(solver, starting=[defaults], test_problems=[10, 11]))
    summary = summary_of(ledger)
    assert summary["winner"]["x"] == pytest.approx(3, abs=0.3) and summary["helped"]
    assert summary["experiments"] <= 300
    shares = summary["importance"]["shares"]
    assert shares["x"] > shares["mode"] > shares["idle"]
    steps = summary["ablation"]["steps"]
    assert [step["changes"][0][0] for step in steps] == ["x", "mode", "idle"]
    assert steps[1]["from_previous"]["high"] < 0 == steps[2]["from_previous"]["mean"]
    errors = {row["error"].partition(" (")[0] for row in table(ledger)}
    assert errors == {"", "ZeroDivisionError: division by zero"}
    page = files_of(ledger, report=True)["report.html"].decode()
    assert all(title in page for title in ("importance<", "Parallel coordinates", "to the winner"))


@pytest.mark.parametrize(
    ("solver", "error"),
    [
        (lambda *_: time.sleep(60), "timed out after 0.2 s."),
        (lambda *_: os._exit(3), "the function's process ended with exit code 3."),
        (lambda *_: "cheap", "the function should return a cost, or (cost, time), not 'cheap'."),
        (lambda *_: float("nan"), "the cost is nan."),
    ],
)
def test_a_function_may_hang_crash_or_return_nonsense(solver, error):
    assert first_result(racing(solver, timeout=0.2)).error == error


@pytest.mark.parametrize(
    ("body", "settings", "expected"),
    [
        ("echo working; echo ' 1.5e1  2'", {}, (15,)),
        ("echo Inf", {}, (float("inf"),)),
        ("echo 'no licence' >&2; exit 4", {}, "the program ended with exit code 4. no licence"),
        ("echo 'cost: 3'", {}, 'but is "cost: 3".'),
        ("true", {}, 'but is "".'),
        ("test -e $0.ran && echo 7; touch $0.ran", {"retries": 1}, (7,)),
        ("sleep 60", {"timeout": 0.1, "timeout_cost": 99}, (99,)),
        ('echo "${ROUTEYARD_TOKEN:-5}"', {}, (5,)),
    ],
)
def test_what_a_program_prints(tmp_path, monkeypatch, body, settings, expected):
    monkeypatch.setenv("ROUTEYARD_TOKEN", "6")
    result = first_result(racing(program(tmp_path, body), **settings))
    assert result.error.endswith(expected) if result.failed else result.objective == expected


def test_a_stop_ends_the_program_and_its_children(tmp_path):
    noted = tmp_path / "pid"
    runner = program(tmp_path, f"sleep 60 & echo $! > {noted}.new; mv {noted}.new {noted}; wait")

    def stop_once_begun(_):
        if noted.exists():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        perform(open_campaign(racing(runner), 1).ask(), None, stop_once_begun)
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(int(noted.read_text()))
        until(lambda: not is_alive(child))


@pytest.fixture
def scenario(tmp_path):
    folder = tmp_path / "my runs"
    (folder / "Instances").mkdir(parents=True)
    for name in "abcde":
        (folder / "Instances" / f"{name}.tsp").touch()
    program(folder, "echo 1")
    (folder / "parameters.txt").write_text(
        'rate "--rate=" r (0.00001, 0.00009) | algo == "sa"\nalgo "--" c (sa, ts)\nn "-n " i (1, 9)'
    )
    (folder / "first.txt").write_text('algo rate n\n"sa" 0.00002 3\nts NA 9')

    def submit(lines):
        (folder / "scenario.txt").write_text(f"digits <- 6  # Decimals.\n{lines}")
        return read_campaign(folder / "scenario.txt")

    submit.folder = folder
    return submit


def test_a_scenario_gives_iraces_command_line(scenario):
    lines = 'maxExperiments = 2e2\nconfigurationsFile = "first.txt"\nsampleInstances = FALSE\n'
    campaign = open_campaign(scenario(f"{lines}parallel = 2\nboundMax = 10"), 8)
    first, second = iter(campaign.ask, None)
    runner, instance = (str(scenario.folder / n) for n in ("target-runner", "Instances/a.tsp"))
    head = ["1", str(first.seed), instance, "10"]
    assert first.command == [runner, "1", *head, "--rate=0.00002", "--sa", "-n", "3"]
    assert second.command == [runner, "2", *head, "--ts", "-n", "9"]


def test_a_list_of_instances_may_hold_arguments_and_a_launcher_comes_first(scenario):
    (scenario.folder / "list.txt").write_text("# Sizes.\nf1 --size 10\n")
    lines = 'maxExperiments = 200\ntrainInstancesDir = ""\ntrainInstancesFile = "list.txt"\n'
    unit = open_campaign(scenario(f'{lines}targetRunnerLauncher = "sh"'), 1).ask()
    assert unit.command[0].endswith("/sh") and unit.command[5:8] == ["f1", "--size", "10"]


def test_a_deterministic_solver_meets_each_problem_once(scenario):
    submission = scenario("maxExperiments = 300\ndeterministic = 1")
    ledger = run_in_process(submission, do=costing(lambda unit: unit.values["n"]))
    runs = [(r["configuration"], r["problem"]) for r in table(ledger) if r["stage"] == "race"]
    assert len(set(runs)) == len(runs) > 100 and summary_of(ledger)["winner"]["n"] == 1


def test_a_budget_in_time_goes_by_the_times_that_the_solver_reports(scenario):
    ledger = run_in_process(scenario("maxTime = 100"), do=costing(lambda u: u.values["n"], 0.5))
    assert 150 < sum(row["stage"] == "race" for row in table(ledger)) <= 200
    with pytest.raises(InputError, match="allows about 2 runs"):
        run_in_process(scenario("maxTime = 100"), do=costing(lambda unit: 1, 50))


def test_an_infinite_cost_rejects_a_configuration_without_a_failure(scenario):
    do = costing(lambda unit: unit.values["n"] if unit.values["n"] > 4 else float("inf"))
    ledger = run_in_process(scenario("maxExperiments = 200"), do=do)
    assert (summary_of(ledger)["winner"]["n"], ledger.failed) == (5, 0)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("maxExperiment = 100\nmaxTime = 0", 'line 2: unknown setting .* "maxExperiments"'),
        ('parameterFile = "parameters.txt"', "needs a budget"),
        ("maxExperiments = -1", "line 2, maxExperiments: should be greater"),
        ("maxExperiments = 10", "too small"),
        ("maxExperiments = 200\ntargetRunner <- function(e, s) 1", "line 3: .* R code is not run"),
        ('maxExperiments = 200\ntargetEvaluator = "./e"', "targetEvaluator is not supported"),
        ('maxExperiments = 200\ntargetRunner = "first.txt"', "chmod"),
        ('maxExperiments = 200\ntestType = "z"', "not one of"),
        ('maxExperiments = 200\ntrainInstancesDir = "gone"', "there is no folder"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_line(scenario, lines, cause):
    with pytest.raises(InputError, match=cause):
        scenario(lines)


def test_without_permission_nothing_runs(tmp_path, monkeypatch):
    monkeypatch.delenv(ALLOWING)
    with pytest.raises(RouteyardError, match=ALLOWING):
        first_result(racing(program(tmp_path, "touch $0.ran; echo 1")))
    assert not (tmp_path / "target-runner.ran").exists()


@pytest.mark.parametrize("setting", ["target", "scenario"])
def test_no_solver_travels_over_http(tmp_path, setting):
    runner = program(tmp_path, "echo 1")
    document = {"kind": "tuning", "problems": [1], "tuning": {setting: runner.name}}
    campaign = Upload("campaign.json", json.dumps(document).encode())
    with pytest.raises(InputError, match="never taken over HTTP"):
        submission_of(campaign, [Upload(runner.name, runner.read_bytes())], None)
    with pytest.raises(InputError, match="never taken over HTTP"):
        form_parts(racing(runner))
