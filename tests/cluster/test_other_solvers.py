"""A user's solver through the command line and on a platform."""

import json
import shutil
import subprocess

import pytest

from benchmarks.studies import scenario
from routeyard import Client
from routeyard_workers.targets.permission import ALLOWING
from tests.service.harness import PATIENCE, Command, platform_up

pytestmark = pytest.mark.cluster


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEYARD_HOME", str(tmp_path / "home"))


def has_irace():
    command = ["Rscript", "-e", "library(irace)"]
    return shutil.which("Rscript") and not subprocess.run(command, check=False).returncode


def test_one_scenario_gives_like_winners_under_irace_and_routeyard(tmp_path):
    if not has_irace():
        pytest.skip("R's irace package is not installed")
    with Command(tmp_path, "run", scenario.FOLDER / "scenario.txt", "--out", "out") as run:
        assert run.wait() == 0
        assert run.family() == []
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    ours = scenario.mean_cost([f"{name}={value}" for name, value in summary["winner"].items()])
    assert ours == pytest.approx(scenario.mean_cost(scenario.irace_winner(1)), rel=0.05)
    assert ours < 0.8 * scenario.mean_cost(scenario.DEFAULTS) and summary["helped"]


@pytest.mark.parametrize("allowed", [False, True])
def test_a_platform_runs_a_users_code_only_if_its_operator_allows_it(tmp_path, allowed):
    mark = tmp_path / "ran"
    table = {"parameters": {"x": [1, 2, 3]}, "max_experiments": 60}
    table["target"] = lambda values, problem, seed: mark.touch() or values["x"]
    with platform_up(tmp_path, "--no-http", env={ALLOWING: "1"} if allowed else {}):
        client = Client()
        campaign = client.submit({"kind": "tuning", "tuning": table}, problems=[1, 2])
        status = client.wait(campaign, PATIENCE)
        winner = client.results(campaign).winner
    assert (mark.exists(), ALLOWING in status.message) == (allowed, not allowed)
    assert (status.state, winner) == (("done", {"x": 1}) if allowed else ("failed", None))
