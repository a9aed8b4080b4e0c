import csv
from dataclasses import replace

import msgpack
import pytest

from routeyard.campaigns.file import read_campaign
from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.rounds import planner
from routeyard.campaigns.submission import Case, Submission
from routeyard_core.check import check, finish
from routeyard_core.errors import InputError
from routeyard_core.formats import parse_plan, read
from routeyard_core.generate import generate
from routeyard_core.model import Problem
from routeyard_core.search.budget import Budget
from routeyard_core.search.pacing import Limits
from routeyard_workers.results import Output
from tests.campaigns.runner import files_of, really_perform, run_in_process, summary_of
from tests.strategies import random_problem
from tests.support import ROOT, SHARED, needs_shared

WEEK = generate("weekly", 120, 1)
SPLIT = {"parts": 2, "rounds": 8}


def horizon(problem=WEEK, budget=None, start=None, until=None, **settings):
    case = Case("week", problem, start, until)
    budget = budget or Budget(iterations=3000)
    return Submission(kind="horizon", cases=(case,), budget=budget, settings=settings)


def plan_in(files, name="plan.json"):
    return parse_plan(files[name], name)


def rows_in(files):
    return list(csv.DictReader(files["results.csv"].decode().splitlines()))


@pytest.fixture(scope="module")
def compared():
    return run_in_process(horizon(**SPLIT, compare_daily=True))


def test_the_week_is_valid_and_shorter_than_day_by_day(compared):
    files = files_of(compared, report=True)
    week, daily = plan_in(files), plan_in(files, "daily-plan.json")
    assert check(WEEK, week).feasible
    assert check(WEEK, daily).feasible
    saving = summary_of(compared)["problems"][0]["saving"]["distance"]
    assert saving == pytest.approx(1 - week.totals["distance"] / daily.totals["distance"])
    assert saving > 0.02
    assert f"saving {saving:.1%}" in compared.campaign.headline()


def test_the_budget_is_for_all_searches_together(compared):
    rows = [row for row in rows_in(files_of(compared)) if row["stage"] != "day by day"]
    assert {row["part"] for row in rows if row["stage"] == "regions"} == {"1", "2"}
    assert sum(int(row["iterations"]) for row in rows) == 3000
    assert plan_in(files_of(compared)).iterations == 3000


def test_the_convergence_covers_the_whole_run():
    ledger = run_in_process(horizon(generate("weekly", 400, 1), Budget(iterations=20_000)))
    plan = plan_in(files_of(ledger))
    quarters = {4 * one.iteration // 20_001 for one in plan.convergence}
    assert quarters == {0, 1, 2, 3}
    assert plan.convergence[-1].objective == pytest.approx(plan.objective)


def test_no_plan_is_built_until_the_end_unless_one_is_asked_for(monkeypatch):
    built = []
    monkeypatch.setattr(planner, "finish", lambda *given: built.append(given) or finish(*given))
    stopped = run_in_process(horizon(**SPLIT), stop_after=20)
    assert stopped.campaign.best().missing == 0
    assert not built
    files_of(stopped, report=True)
    files_of(run_in_process(horizon(**SPLIT)), report=True)
    assert len(built) == 2


def test_all_units_share_one_copy_of_a_matrix_and_carry_none_of_it():
    side = range(len(WEEK.locations))
    matrix = [[abs(row - column) / 10 for column in side] for row in side]
    problem, units = WEEK.replace(travel={"metric": "matrix", "distance": matrix}), []
    problem = problem.replace(vehicles=[one.replace(speed=1) for one in problem.vehicles])
    run_in_process(horizon(problem, **SPLIT), do=lambda u: units.append(u) or really_perform(u))
    assert len({unit.blob.name for unit in units}) == 1
    assert max(len(unit.encoded) for unit in units) < 0.2 * 8 * len(side) ** 2


def test_a_campaign_that_is_stopped_and_resumed_ends_the_same(compared):
    outputs, submission = {}, horizon(**SPLIT, compare_daily=True)
    files_of(run_in_process(submission, stop_after=13, outputs=outputs))
    assert files_of(run_in_process(submission, outputs=outputs)) == files_of(compared)


def test_the_plan_that_the_first_release_had_reached_is_kept():
    stored = msgpack.unpackb((ROOT / "tests/campaigns/stopped_horizon.msgpack").read_bytes())
    problem = Problem.from_dict(stored["problem"])
    campaign = open_campaign(horizon(problem), 2)
    campaign.recall(Output(*output).result() for output in stored["outputs"])
    plan = campaign.solved()[0].best
    assert check(problem, plan).feasible
    assert plan.objective[0] == pytest.approx(stored["objective"][0])


def test_cores_and_the_order_of_results_change_nothing(compared):
    again = run_in_process(horizon(**SPLIT, compare_daily=True), cores=3, shuffle=1)
    assert files_of(again) == files_of(compared)


def test_a_small_problem_is_searched_whole():
    assert {row["part"] for row in rows_in(files_of(run_in_process(horizon())))} == {"whole"}


@pytest.mark.parametrize("cores", [1, 2, 5])
def test_seconds_are_for_the_whole_plan_on_every_core(cores):
    seconds = []

    def briefly(unit):
        seconds.append(unit.task.limits.seconds)
        return really_perform(replace(unit, task=unit.task._replace(limits=Limits(None, 5))))

    run_in_process(horizon(budget=Budget(seconds=60), parts=2, rounds=3), cores=cores, do=briefly)
    assert 58 * cores < sum(seconds) <= 60 * cores


def test_a_locked_past_stays_while_new_orders_are_planned():
    earlier = WEEK.replace(
        orders=[o for n, o in enumerate(WEEK.orders) if n < 100 or 5 not in o.days]
    )
    old = plan_in(files_of(run_in_process(horizon(earlier))))
    until = 1440 + 600
    files = files_of(run_in_process(horizon(start=old, until=until, **SPLIT, compare_daily=True)))

    def past(plan):
        return {
            (route.vehicle, trip.model_dump_json())
            for route in plan.routes
            for trip in route.trips
            if trip.load_start < until
        }

    assert len(earlier.orders) < len(WEEK.orders)
    assert check(WEEK, plan_in(files)).feasible
    assert past(old)
    assert past(old) == past(plan_in(files)) == past(plan_in(files, "daily-plan.json"))


def test_a_start_is_never_made_worse(compared):
    start = plan_in(files_of(compared))
    ledger = run_in_process(horizon(budget=Budget(iterations=40), start=start, **SPLIT))
    assert not start.better_than(plan_in(files_of(ledger)))


def test_a_part_that_fails_stays_as_it_was():
    ledger = run_in_process(horizon(**SPLIT), fails=lambda unit: unit.tag.part == 1)
    assert ledger.failed
    assert check(WEEK, plan_in(files_of(ledger))).feasible


def test_with_every_search_failing_it_soon_ends_with_its_first_plan():
    ledger = run_in_process(horizon(**SPLIT), do=lambda _: Output.of_failure("x"))
    assert ledger.failed == ledger.done == 8
    assert check(WEEK, plan_in(files_of(ledger, report=True))).valid


def test_a_campaign_that_stops_in_its_first_round_has_a_plan():
    assert check(WEEK, plan_in(files_of(run_in_process(horizon(), stop_after=1)))).valid


@pytest.mark.parametrize("seed", range(12))
def test_any_mix_of_rules_gives_valid_plans(seed):
    problem = random_problem(seed, 6 * seed)
    submission = horizon(problem, Budget(iterations=200), parts=2, rounds=3, compare_daily=True)
    files = files_of(run_in_process(submission))
    week, daily = plan_in(files), plan_in(files, "daily-plan.json")
    assert check(problem, week).valid
    assert check(problem, daily).valid
    assert not daily.better_than(week)
    assert all(entry.reason for entry in week.unserved)


@needs_shared
def test_trips_that_span_days_can_be_split_and_compared():
    problem = read(SHARED / "cases/weekly/R201.json")
    files = files_of(run_in_process(horizon(problem, Budget(iterations=8000), compare_daily=True)))
    week, daily = plan_in(files), plan_in(files, "daily-plan.json")
    assert week.feasible
    assert daily.feasible
    assert week.totals["distance"] < 0.8 * daily.totals["distance"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"compare_dayly": True}, 'Did you mean "compare_daily"'),
        ({"parts": 0}, "parts"),
        ({"compare_daily": "yes"}, "compare_daily"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        open_campaign(horizon(**settings), 1)


@pytest.mark.parametrize("name", ["weekly", "cooperate"])
def test_the_examples_are_valid(name):
    assert open_campaign(read_campaign(ROOT / "instances" / f"{name}.toml"), 2).total > 1
