import csv

import pytest

from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.submission import Case, Submission
from routeyard_core.check import check
from routeyard_core.errors import InputError
from routeyard_core.formats import parse_plan
from routeyard_core.generate import generate
from routeyard_core.search.budget import Budget
from tests.campaigns.runner import files_of, really_perform, run_in_process
from tests.replanning.support import search
from tests.strategies import random_problem

SMALL, LARGE = generate("weekly", 30, 1), generate("weekly", 400, 1)


def restarts(problem, start=None, until=None, iterations=300, **settings):
    return Submission(
        kind="restarts",
        cases=(Case("p", problem, start, until),),
        budget=Budget(iterations=iterations),
        settings={"count": 3, "cooperate": True, "rounds": 4} | settings,
    )


def plan_of(ledger):
    return parse_plan(files_of(ledger)["plan.json"], "plan.json")


@pytest.mark.parametrize(
    ("problem", "stages"), [(SMALL, {"regions", "quench"}), (LARGE, {"regions", "quench"})]
)
def test_rounds_spend_the_budget_and_repeat_on_any_cores(problem, stages):
    ledger = run_in_process(restarts(problem))
    files = files_of(ledger)
    rows = list(csv.DictReader(files["results.csv"].decode().splitlines()))
    assert check(problem, plan_of(ledger)).feasible
    assert {row["stage"] for row in rows} - {"missing orders"} == stages
    assert sum(int(row["iterations"]) for row in rows) == 900
    assert files_of(run_in_process(restarts(problem), cores=3, shuffle=2)) == files


@pytest.mark.parametrize("seed", range(8))
def test_a_lock_holds_under_any_mix_of_rules(seed):
    problem = random_problem(seed, 14)
    old = search(problem, iterations=3)
    new = plan_of(run_in_process(restarts(problem, old, 45, iterations=40, count=2)))
    assert check(problem, new).valid
    assert not old.better_than(new)
    kept = [(r.vehicle, trip) for r in new.routes for trip in r.trips]
    assert all((r.vehicle, t) in kept for r in old.routes for t in r.trips if t.load_start <= 45)


def test_each_round_cools_on_from_where_the_last_stopped():
    units, start = [], search(LARGE, iterations=20_000)
    ledger = run_in_process(
        restarts(LARGE, start), do=lambda u: units.append(u) or really_perform(u)
    )
    heats = [heat for unit in units[:12:3] for heat in unit.task.heats[:2]]
    assert heats == pytest.approx([0.6, 0.45, 0.45, 0.3, 0.3, 0.15, 0.15, 0])
    assert ledger.campaign.solved()[0].attempts[0].objective[0] > start.objective[0]
    assert plan_of(ledger).objective[0] <= start.objective[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cooperate": False}, "only with cooperate"),
        ({"count": 5000}, "at most 1,000"),
        ({"threads": 2}, "only without cooperate"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        open_campaign(restarts(SMALL, **settings), 1)
