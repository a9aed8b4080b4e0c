"""What a firing reads and starts from, how it meets the one before, and what is kept."""

import json
import shutil
from datetime import datetime

import pytest

from routeyard import Client, InputError, check, generate, read, write
from routeyard.campaigns.dated_paths import expand
from routeyard.service.scheduling.cron import latest_firing
from routeyard.service.scheduling.keys import EXTENDED_DUE, ScheduleKeys
from routeyard.service.scheduling.scheduler import Scheduler
from routeyard_core.formats import parse_plan
from routeyard_workers.wire import decode, encode
from tests.service.harness import restarts_file, run_to_its_end
from tests.support import ROOT, run_cli

pytestmark = pytest.mark.parametrize("server", ["embedded"], indirect=True)
DAY = 86400
FRIDAY = datetime.fromisoformat("2100-01-01T18:00+01:00")


@pytest.fixture
def path(tmp_path):
    return restarts_file(tmp_path, count=1, budget="iterations = 20")


def fire(backend, day):
    """The campaigns that are made on that day after `FRIDAY`."""
    return Scheduler(backend.store).fire_due(FRIDAY.timestamp() + day * DAY)


def states(name="restarts"):
    return [firing.state for firing in Client().firings(name)]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("{date}/{time}", "2100-01-01/1800"),
        ("{week}", "2099-W53"),
        ("{week+1} {Date - 1}", "2100-W01 2099-12-31"),
        ("KW{week+1:%V}_{date+3:%d.%m.%Y}", "KW01_04.01.2100"),
        ("{other}/100%", "{other}/100%"),
    ],
)
def test_placeholders(server, written, expected):
    assert expand(written, FRIDAY) == expected


@pytest.mark.parametrize(
    ("cron", "due", "now", "expected"),
    [
        ("0 18 * * fri", "2026-01-02T18:00+01", "2026-01-02T18:00+01", "2026-01-02T18:00+01"),
        ("0 18 * * fri", "2026-01-02T18:00+01", "2026-01-19T09:00+01", "2026-01-16T18:00+01"),
        ("30 2 * * *", "2026-03-29T03:00+02", "2026-03-29T03:01+02", "2026-03-29T03:00+02"),
        ("30 2 * * *", "2026-10-25T02:30+02", "2026-10-25T02:10+01", "2026-10-25T02:30+02"),
    ],
)
def test_a_made_up_firing_has_the_date_of_the_last_one_missed(server, cron, due, now, expected):
    due, now, expected = (datetime.fromisoformat(one).timestamp() for one in (due, now, expected))
    assert latest_firing(cron, "Europe/Paris", due, now).timestamp() == expected


def test_a_firing_reads_the_files_of_its_week(backend, path, tmp_path):
    path.write_text(path.read_text().replace("restarts.json", "{week+1}/*.json"))
    timing = ("--cron", "0 18 * * fri", "--timezone", "Europe/Paris")
    for source in (path, tmp_path / "{week+1}/orders-{date}.json"):
        code, _, err = run_cli("schedule", "add", source, *timing)
        assert (code, "is not there yet" in err) == (0, True)
    (tmp_path / "2100-W01").mkdir()
    write(generate("relief", 7, 1), tmp_path / "2100-W01/orders-2100-01-01.json")

    found = [backend.submission(campaign) for campaign in fire(backend, 2)]
    assert [len(one.cases[0].problem.orders) for one in found] == [7, 7]
    fire(backend, 7)
    assert states("orders") == states() == ["queued", "failed"]
    assert "2100-W02" in Client().firings("orders")[1].message
    with pytest.raises(InputError, match="over HTTP each firing repeats one upload"):
        Client("127.0.0.1:1", "token").add_schedule(path, "@daily")


def test_a_file_that_is_yet_to_come_hides_no_other_fault(backend, path):
    path.write_text(path.read_text().replace('"restarts.json"', '"{date}.json", "typo.json"'))
    with pytest.raises(InputError, match=r"typo\.json"):
        Client().add_schedule(path, "@daily")


def test_a_firing_starts_from_the_last_plan_though_the_orders_change(backend, path):
    Client().add_schedule(path, "@daily", start_from_previous=True)
    (first,) = fire(backend, 0)
    run_to_its_end(backend, first)
    path.with_suffix(".json").unlink()
    fire(backend, 1)
    write(changed := generate("replenishment", 20, 2), path.with_suffix(".json"))
    (third,) = fire(backend, 2)
    run_to_its_end(backend, third)

    def plan_of(campaign):
        return parse_plan(backend.results(campaign)["plan.json"], "plan")

    assert backend.submission(third).cases[0].start == plan_of(first)
    assert check(changed, plan_of(third)).valid
    assert [firing.started_from for firing in Client().firings("restarts")] == [None, None, first]
    path.write_text(
        'kind = "sweep"\nproblems = "restarts.json"\n[sweep.axes]\ncapacity_scale = [1]'
    )
    with pytest.raises(InputError, match="start_from_previous"):
        Client().add_schedule(path, "@daily", name="sweep", start_from_previous=True)


@pytest.mark.parametrize(
    ("overlap", "during", "afterwards"),
    [
        ("allow", ["queued", "queued"], ["cancelled", "queued"]),
        ("skip", ["queued", "skipped"], ["cancelled", "skipped"]),
        ("wait", ["queued"], ["cancelled", "queued"]),
        ("cancel", ["cancelled", "queued"], ["cancelled", "queued"]),
    ],
)
def test_a_firing_whose_predecessor_still_runs(backend, path, overlap, during, afterwards):
    assert run_cli("schedule", "add", path, "--cron", "@daily", "--overlap", overlap).code == 0
    (first,) = fire(backend, 0)
    fire(backend, 1)
    assert states() == during
    backend.cancel(first)
    fire(backend, 1)
    assert states() == afterwards


@pytest.mark.parametrize(
    ("retention", "kept"),
    [
        ({}, [0, 1, 2, 3, 4]),
        ({"keep": 3}, [0, 2, 3, 4]),
        ({"keep": 1}, [0, 2, 4]),
        ({"keep_days": 1.9}, [0, 2, 3, 4]),
        ({"keep_days": 0.01}, [0, 2]),
    ],
)
def test_retention_spares_what_runs_and_the_latest_plan(backend, path, retention, kept):
    Client().add_schedule(path, "0 17 * * *", timezone="UTC", **retention)
    unscheduled = backend.cancel(Client().submit(path)).id
    ids = [fire(backend, day)[0] for day in range(5)]
    for campaign in ids[1:3]:
        run_to_its_end(backend, campaign)
    for campaign in ids[3:]:
        backend.cancel(campaign)
    Scheduler(backend.store).delete_expired(FRIDAY.timestamp() + 4.5 * DAY)
    listed = json.loads(run_cli("schedule", "firings", "restarts", "--json").out)

    assert [status.id for status in backend.campaigns()] == [unscheduled, *(ids[n] for n in kept)]
    assert [one["state"] for one in listed] == ["queued", "done", "done", "cancelled", "cancelled"]
    assert [n for n, one in enumerate(listed) if one["kept"]] == kept
    backend.delete(ids[0])
    assert states()[0] == "deleted"


@pytest.mark.parametrize("damage", [{"timezone": "Mars/Olympus"}, {"cron": "often"}, None])
def test_a_broken_schedule_stops_no_other_and_can_be_mended(backend, path, damage):
    redis, key = backend.store.redis, ScheduleKeys("broken").record
    for name in ("broken", "sound"):
        Client().add_schedule(path, "@daily", name=name, keep=5)
    about = redis.hget(key, "about")
    redis.hset(key, "about", encode(decode(about) | damage) if damage else b"garbage")

    assert [backend.status(campaign).schedule for campaign in fire(backend, 0)] == ["sound"]
    Scheduler(backend.store).delete_expired(FRIDAY.timestamp())
    cause = next(iter(damage.values())) if damage else "damaged"
    assert cause in run_cli("schedule", "list").err
    redis.hset(key, "about", about)
    assert [backend.status(campaign).schedule for campaign in fire(backend, 0)] == ["broken"]


@pytest.mark.parametrize("name", ["day.json", "day.xlsx", "day", "day/settings.toml"])
def test_submit_and_schedule_take_a_problem_directly(backend, tmp_path, name):
    shutil.copytree(ROOT / "instances/utrecht", tmp_path / "day")
    if name.startswith("day."):
        write(read(tmp_path / "day"), tmp_path / name)
    submitted = run_cli("submit", tmp_path / name, "--seconds", 3).out.strip()
    added = run_cli("schedule", "add", tmp_path / name, "--cron", "@daily", "--seconds", 3)
    assert backend.store.redis.zscore(EXTENDED_DUE, added.out.strip())

    for submission in map(backend.submission, (submitted, *fire(backend, 0))):
        assert (submission.kind, submission.budget.seconds) == ("horizon", 3)
        assert submission.cases[0].problem == read(tmp_path / name)


def test_a_campaign_file_is_told_from_a_problem_by_its_content(backend, path, tmp_path):
    assert "Use its [budget]" in run_cli("submit", path, "--seconds", 3).err
    assert backend.status(Client().submit(path.rename(tmp_path / "week.txt"))).kind == "restarts"
    for text, cause in [
        ('{"kind": "restarts", "problems": []}', "a campaign is a TOML file"),
        ('kind = "restarts"', "problems: is missing"),
        ('kind = "restarts"\nproblem = ["a"]', 'Did you mean "problems"'),
    ]:
        path.write_text(text)
        assert cause in run_cli("submit", path).err


FLEET = ("--depot", "48.85,2.35", "--vehicles", 2, "--capacity", 900, "--seconds", 1)


def test_a_lone_order_list_is_submitted_and_scheduled_with_its_fleet(backend, tmp_path):
    orders = tmp_path / "2100-01-01.csv"
    daily = ("--cron", "0 18 * * *", "--timezone", "Europe/Paris", *FLEET)
    assert run_cli("schedule", "add", tmp_path / "{date}.csv", "--name", "dated", *daily).code == 0
    orders.write_text("id,lat,lon,weight_kg\nA,48.86,2.34,500\nB,48.84,2.36,600\n")
    assert run_cli("schedule", "add", orders, "--name", "plain", *daily).code == 0

    campaigns = [run_cli("submit", orders, *FLEET).out.strip(), *fire(backend, 0)]

    expected = read(orders, overrides={"depot": (48.85, 2.35), "vehicles": 2, "capacity": 900})
    submissions = [backend.submission(campaign) for campaign in campaigns]
    assert [(one.cases[0].problem, one.budget.seconds) for one in submissions] == [
        (expected, 1)
    ] * 3


def test_fleet_flags_are_refused_with_a_campaign_file(backend, path):
    for command in (("submit", path), ("schedule", "add", path, "--cron", "0 18 * * *")):
        code, _, err = run_cli(*command, "--vehicles", 2)
        assert code == 2 and "--vehicles: does not apply with a campaign" in err
