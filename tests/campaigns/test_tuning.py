import math
import random
import re
import tomllib

import pytest

import routeyard
from routeyard.campaigns.file import campaign_from_document
from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.sources import FolderFiles
from routeyard.campaigns.tuning.trial import Pair, differences
from routeyard_core.errors import InputError
from routeyard_core.generate import generate
from routeyard_core.model import Plan
from routeyard_core.search.parameters import resolve_parameters
from routeyard_workers.results import Output
from tests.campaigns.runner import files_of, run_in_process, summary_of

TESTED = 'test_problems = ["test.json"]\n'
NOISE = "parameters = { noise = { range = [0, 4] } }\n"


@pytest.fixture
def tuning(tmp_path):
    for seed, name in enumerate(("a", "b", "test")):
        routeyard.write(generate("relief", 12, seed), tmp_path / f"{name}.json")

    def submit(table, budget="iterations = 10", preset="default"):
        head = f'kind = "tuning"\nproblems = ["*.json"]\nsearch.preset = "{preset}"\n'
        document = tomllib.loads(f"{head}[budget]\n{budget}\n[tuning]\n{table}")
        return campaign_from_document(document, "test", FolderFiles(tmp_path))

    return submit


def costing(loss):
    def do(unit):
        cost = 10 + loss(unit) + random.Random(unit.name).gauss(0, 0.05)
        return Output.of(Plan(routes=(), objective=(cost,)), 0, keep_plan=False)

    return do


def test_real_searches_give_a_preset_and_the_same_files_after_a_crash(tuning, tmp_path):
    (tmp_path / "parameters.txt").write_text(
        'construction "" c (greedy, sweep)\nreward_per_work "" c (TRUE, FALSE)\n'
        'nearby "" i (2, 30) | construction == "greedy"',
        encoding="utf-16",
    )
    submission = tuning(f'{TESTED}max_experiments = 100\nparameters = "parameters.txt"')
    ledger, outputs = run_in_process(submission), {}
    files, summary = files_of(ledger, report=True), summary_of(ledger)
    run_in_process(submission, cores=3, shuffle=1, stop_after=40, outputs=outputs)
    assert files_of(run_in_process(submission, cores=2, shuffle=2, outputs=outputs), True) == files
    rows = files["results.csv"].decode().splitlines()[1:]
    assert len(rows) == summary["experiments"] <= 100
    assert all(row.startswith("test,test,") == row.startswith("test,") for row in rows)
    (tmp_path / "best.toml").write_bytes(files["best.toml"])
    best = resolve_parameters(tmp_path / "best.toml")
    assert summary["winner"].items() <= best.to_dict().items()
    assert tuning("", preset="best.toml").parameters == best


def test_a_large_cluster_runs_ahead_within_the_budget_to_the_same_outcome(tuning):
    submission = tuning(f"{TESTED}max_experiments = 500")
    do = costing(lambda unit: abs(math.log(unit.parameters.nearby / 10)))
    serial, wide = (run_in_process(submission, cores=n, shuffle=n, do=do) for n in (1, 64))
    assert serial.done < wide.done <= 500
    for name in ("best.toml", "results.csv", "configurations.csv"):
        assert files_of(serial)[name] == files_of(wide)[name]


@pytest.mark.parametrize(
    ("on_training", "on_test", "verdict"),
    [(3, 3, "Tuning helped."), (3, 0.5, "Tuning did not help: the defaults are better")],
)
def test_the_verdict_is_plain_in_the_summary_and_the_report(tuning, on_training, on_test, verdict):
    def loss(unit):
        best = on_test if unit.problem.name.endswith("s2") else on_training
        return abs(unit.parameters.noise - best)

    ledger = run_in_process(tuning(f"{TESTED}{NOISE}max_experiments = 200"), do=costing(loss))
    summary = summary_of(ledger)
    assert summary["winner"]["noise"] == pytest.approx(3, abs=0.2)
    assert summary["helped"] is (on_test == 3)
    assert summary["verdict"].startswith(verdict)
    assert verdict in files_of(ledger, report=True)["report.html"].decode()


def test_when_the_defaults_win_tuning_did_not_help(tuning):
    do = costing(lambda unit: unit.parameters.noise != 0.5)
    summary = summary_of(run_in_process(tuning(f"{TESTED}{NOISE}max_experiments = 100"), do=do))
    assert (summary["helped"], summary["test"]["difference_percent"]["mean"]) == (False, 0)
    assert "no configuration beat the defaults" in summary["verdict"]


def test_failed_and_unfinished_campaigns_still_have_files(tuning):
    failed = run_in_process(tuning(TESTED + NOISE), fails=lambda unit: True)
    assert "best.toml" not in files_of(failed, report=True)
    assert "failed" in summary_of(failed)["verdict"]
    assert "unfinished" in summary_of(run_in_process(tuning(NOISE), stop_after=0))["verdict"]


def test_differences_are_on_the_first_level_that_differs():
    pairs = [Pair((0, 3, 90), (0, 3, 110)), Pair((0, 3, 100), (0, 3, 100))]
    assert differences(pairs) == [-20, 0]


def test_named_choices_set_several_parameters(tuning):
    choices = "{ low = { score_best = 1, noise = 1 }, high = { score_best = 9, noise = 2 } }"
    submission = tuning(f"max_experiments = 50\nparameters.scores.choices = {choices}")
    ledger = run_in_process(submission, do=costing(lambda unit: -unit.parameters.noise))
    assert summary_of(ledger)["winner"] == {"scores": "high"}
    assert tomllib.loads(files_of(ledger)["best.toml"].decode())["score_best"] == 9


@pytest.mark.parametrize("preset", ["default", "nguyen", "xu"])
def test_the_built_in_space_holds_the_preset(tuning, preset):
    submission = tuning("", preset=preset)
    assert open_campaign(submission, 1).ask().parameters == submission.parameters


@pytest.mark.parametrize("setting", ["max_experiments", "max_core_hours"])
def test_a_small_budget_is_refused_and_the_one_that_is_named_is_kept(tuning, setting):
    with pytest.raises(InputError, match="too small") as refusal:
        tuning(f"{TESTED}{setting} = 1", "seconds = 70")
    least = re.search(r"would do is ([\d.]+)\.$", str(refusal.value))[1]
    ledger = run_in_process(
        tuning(f"{TESTED}{setting} = {least}", "seconds = 70"), do=costing(lambda unit: 0)
    )
    assert ledger.done * (70 / 3600 if "hours" in setting else 1) <= float(least)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('parameters = "bad.txt"', 'bad.txt, line 2: the search has no parameter "nearbye"'),
        ("parameters.nois = [1, 2]", 'Did you mean "noise"'),
        ("parameters.noise = { range = [-1, 2] }", "noise cannot be -1"),
        ("parameters.noise = [1]", "nothing to tune"),
        ('parameters.nearby = { type = "real", range = [1, 9] }', "whole numbers"),
        ('parameters.construction = ["greedy", "best"]', "cannot be best"),
        ('parameters = ["noise"]', "no built-in range"),
        (NOISE + 'forbidden = ["noise >= 0"]', "forbidden"),
        (NOISE + "starting = [{ noise = 5 }]", r"starting\[0\], noise: .* from 0 to 4"),
        ("max_core_hours = 3", "needs `seconds`"),
        ('test_problems = ["*.json"]', "must not see"),
    ],
)
def test_bad_input_is_refused_at_submission(tuning, tmp_path, table, cause):
    (tmp_path / "bad.txt").write_text('noise "" r (0, 1)\nnearbye "" i (1, 5)')
    with pytest.raises(InputError, match=cause):
        tuning(table)
