import csv

import pytest

from routeyard.campaigns.file import read_campaign
from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.submission import Case, Submission
from routeyard_core.check import check
from routeyard_core.errors import InputError
from routeyard_core.formats import parse_plan, read
from routeyard_core.generate import generate
from routeyard_core.search.budget import Budget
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


def test_every_kind_of_split_is_used_within_the_budget(compared):
    rows = [row for row in rows_in(files_of(compared)) if row["stage"] != "day by day"]
    stages = {"whole horizon", "days", "regions", "neighbouring days", "packing"}
    assert {row["stage"] for row in rows} == stages
    assert 2900 < sum(int(row["iterations"]) for row in rows) <= 3000


def test_cores_and_the_order_of_results_change_nothing(compared):
    again = run_in_process(horizon(**SPLIT, compare_daily=True), cores=3, shuffle=1)
    assert files_of(again) == files_of(compared)


def test_a_small_problem_is_searched_whole():
    assert {row["part"] for row in rows_in(files_of(run_in_process(horizon())))} == {"whole"}


@pytest.mark.parametrize(("seconds", "units"), [(1, 4), (10, 18)])
def test_a_larger_problem_is_split_if_there_is_time_for_the_rounds(seconds, units):
    submission = horizon(generate("weekly", 400, 1), Budget(seconds=seconds))
    assert open_campaign(submission, 2).total == units


@pytest.mark.parametrize("cores", [1, 2, 5])
def test_seconds_are_for_the_whole_plan_on_every_core(cores):
    seconds = []

    def briefly(unit):
        seconds.append(unit.budget.seconds)
        fields = {name: getattr(unit, name) for name in unit.__dataclass_fields__}
        return really_perform(type(unit)(**fields | {"budget": Budget(iterations=5)}))

    run_in_process(horizon(budget=Budget(seconds=60), parts=2, rounds=3), cores=cores, do=briefly)
    assert 59 * cores < sum(seconds) <= 60 * cores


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


def test_with_every_search_failing_there_is_no_plan():
    ledger = run_in_process(
        horizon(**SPLIT, compare_daily=True), do=lambda _: Output.of_failure("x")
    )
    assert "plan.json" not in files_of(ledger, report=True)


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
