import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

from routeyard import Client, InputError, generate, write
from routeyard.campaigns.file import read_campaign
from routeyard.service.backend import Conflict
from routeyard.service.scheduling.cron import next_firing
from routeyard.service.scheduling.scheduler import Scheduler
from routeyard.service.storage.reader import VERSION_KEY
from tests.service.harness import Command, restarts_file, until
from tests.support import run_cli

WEEK = 7 * 24 * 3600


def moment(text):
    return datetime.fromisoformat(text).timestamp()


@pytest.mark.parametrize(
    ("cron", "after", "expected"),
    [
        ("0 18 * * fri", "2026-01-05T00:00+01:00", "2026-01-09T18:00+01:00"),
        ("0 18 * * 5", "2026-03-27T18:00+01:00", "2026-04-03T18:00+02:00"),
        ("30 2 * * *", "2026-03-28T12:00+01:00", "2026-03-29T03:00+02:00"),  # The skipped hour.
        ("30 2 * * *", "2026-10-25T02:30+02:00", "2026-10-26T02:30+01:00"),  # The doubled one.
        ("30 2 * * *", "2026-10-25T02:10+01:00", "2026-10-26T02:30+01:00"),
        ("0 0 13 * mon", "2026-01-01T00:00+01:00", "2026-01-05T00:00+01:00"),  # Either will do.
        ("@daily", "2026-01-01T09:00+01:00", "2026-01-02T00:00+01:00"),
    ],
)
def test_the_next_firing_follows_the_local_clock(cron, after, expected):
    assert next_firing(cron, "Europe/Paris", moment(after)) == moment(expected)


@pytest.mark.parametrize(
    ("cron", "zone", "cause"),
    [
        ("0 18 * *", "UTC", "not five fields"),
        ("* * * * * *", "UTC", "not five fields"),
        ("0 25 * * *", "UTC", "bad hour"),
        ("*/0 * * * *", "UTC", "bad minute"),
        ("0 0 30 2 *", "UTC", "bad day-of-month"),
        ("0 0 * * *", "Europe/Pariss", 'Did you mean "Europe/Paris"'),
        ("0 0 * * *", "../../etc", "is unknown"),
        ("0 0 * * *", "Europe", "is unknown"),
    ],
)
def test_a_bad_line_or_zone_is_refused(cron, zone, cause):
    with pytest.raises(InputError, match=cause):
        next_firing(cron, zone, 0)


def test_add_list_and_remove(backend, tmp_path):
    path = restarts_file(tmp_path, "week")
    adding = ("schedule", "add", path, "--cron", "0 18 * * fri", "--timezone", "Asia/Tokyo")

    assert run_cli(*adding)[:2] == (0, "week\n")
    assert run_cli(*adding).code == 1
    (listed,) = json.loads(run_cli("schedule", "list", "--json").out)
    assert listed["path"] == str(path)
    assert listed["next_firing"].endswith("T18:00:00+09:00")
    assert "Asia/Tokyo" in run_cli("schedule", "list").out
    assert 'Did you mean "week"' in run_cli("schedule", "remove", "weak").err
    assert run_cli("schedule", "remove", "week").code == 0
    assert backend.store.redis.keys() == [VERSION_KEY.encode()]


def test_each_firing_reads_afresh_and_missed_ones_are_made_up_once(backend, tmp_path):
    schedules, now = Scheduler(backend.store), backend.store.now()
    Client().add_schedule(restarts_file(tmp_path), "0 18 * * fri")
    write(generate("relief", 7, 1), tmp_path / "restarts.json")

    assert schedules.fire_due(now) == []
    (campaign,) = schedules.fire_due(now + 5 * WEEK)
    assert schedules.fire_due(now + 5 * WEEK) == []
    assert len(backend.submission(campaign).cases[0].problem.orders) == 7
    assert backend.status(campaign).schedule == "restarts"
    assert backend.schedules()[0].last_campaign == campaign


def test_schedulers_that_race_fire_once(backend, tmp_path):
    Client().add_schedule(restarts_file(tmp_path), "@weekly")
    later = backend.store.now() + 2 * WEEK
    with ThreadPoolExecutor(6) as threads:
        fired = list(threads.map(lambda _: Scheduler(backend.store).fire_due(later), range(6)))

    assert sum(map(len, fired)) == len(backend.campaigns()) == 1


def test_bad_input_at_a_firing_is_a_failed_campaign(backend, tmp_path):
    Client().add_schedule(restarts_file(tmp_path), "@weekly")
    (tmp_path / "restarts.json").unlink()
    (campaign,) = Scheduler(backend.store).fire_due(backend.store.now() + 2 * WEEK)

    assert backend.status(campaign).state == "failed"
    code, _, err = run_cli("wait", campaign)
    assert (code, "restarts.json: no such file" in err) == (1, True)
    for method in (backend.resume, backend.results):
        with pytest.raises(Conflict, match="no such file"):
            method(campaign)


def test_an_upload_is_kept_by_its_schedule(backend, tmp_path):
    submission = read_campaign(restarts_file(tmp_path))
    backend.add_schedule("upload", "@weekly", "UTC", submission)
    for weeks in (2, 4):
        (campaign,) = Scheduler(backend.store).fire_due(backend.store.now() + weeks * WEEK)
        assert backend.submission(campaign).cases == submission.cases
        backend.delete(campaign)
    backend.remove_schedule("upload")
    assert backend.store.redis.keys() == [VERSION_KEY.encode()]


def test_two_scheduler_processes_make_up_a_missed_firing_once(backend, tmp_path):
    Client().add_schedule(restarts_file(tmp_path), "0 0 29 2 *")
    with Command(tmp_path, "scheduler") as one, Command(tmp_path, "scheduler") as two:
        until(lambda: backend.health().schedulers == 2)
        backend.store.redis.zadd("routeyard:firings", {"restarts": moment("2000-02-29T00:00Z")})
        until(backend.campaigns)
    assert (one.process.returncode, two.process.returncode) == (0, 0)
    assert len(backend.campaigns()) == 1
