import csv
import json

import pytest

from routeyard.campaigns.file import read_campaign
from routeyard_core.check import check
from routeyard_core.formats import parse_plan, write
from routeyard_core.generate import generate
from routeyard_core.model import TERMS
from tests.campaigns.runner import files_of, run_in_process, summary_of

PROBLEM = generate("replenishment", 25, 1)


@pytest.fixture
def campaign(tmp_path):
    def make(top='problems = ["day.json"]', count=4):
        write(PROBLEM, tmp_path / "day.json")
        text = f'kind = "restarts"\nseed = 5\n{top}\n[budget]\niterations = 30\n'
        (tmp_path / "c.toml").write_text(f"{text}[restarts]\ncount = {count}\ncooperate = false")
        return read_campaign(tmp_path / "c.toml")

    return make


def rows_of(files):
    return list(csv.DictReader(files["results.csv"].decode().splitlines()))


def test_the_plan_is_the_best_of_the_rows(campaign):
    files = files_of(run_in_process(campaign()), report=True)
    rows, plan = rows_of(files), parse_plan(files["plan.json"], "plan.json")

    assert set(files) == {"plan.json", "results.csv", "summary.json", "report.html"}
    assert [(row["replicate"], row["seed"]) for row in rows] == list(
        zip("1234", "5678", strict=True)
    )
    assert set(TERMS) < set(rows[0])
    assert check(PROBLEM, plan).valid
    assert float(rows[plan.seed - 5]["distance"]) == pytest.approx(plan.totals["distance"])
    attempts = run_in_process(campaign()).campaign.solved()[0].attempts
    assert plan.rank == min((attempt.missing, *attempt.objective) for attempt in attempts)
    assert json.loads(files["summary.json"])["problems"][0]["objective"] == list(plan.objective)


def test_the_order_of_results_changes_no_file(campaign):
    in_order = files_of(run_in_process(campaign()))
    assert files_of(run_in_process(campaign(), cores=4, shuffle=3)) == in_order


def test_a_failed_search_is_a_row_with_its_error(campaign):
    ledger = run_in_process(campaign(), fails=lambda unit: unit.seed == 6)
    summary = summary_of(ledger)

    assert [row["error"] for row in rows_of(files_of(ledger))] == ["", "made to fail", "", ""]
    assert (summary["complete"], summary["done"], summary["failed"]) == (True, 4, 1)


def test_an_unfinished_campaign_has_its_files(campaign):
    ledger = run_in_process(campaign(), stop_after=1)
    summary = summary_of(ledger)

    assert (summary["complete"], summary["done"], summary["total"]) == (False, 1, 4)
    assert "plan.json" in files_of(ledger)
    assert "plan.json" not in files_of(run_in_process(campaign(), stop_after=0))


def test_equal_problems_share_their_searches_and_each_get_a_plan(campaign, tmp_path):
    (tmp_path / "copy").mkdir()
    write(PROBLEM, tmp_path / "copy/day.json")
    outputs = {}
    files = files_of(run_in_process(campaign('problems = ["**/day.json"]', 2), outputs=outputs))

    assert files["plans/day.json"] == files["plans/day-2.json"]
    assert (len(rows_of(files)), len(outputs)) == (4, 2)
