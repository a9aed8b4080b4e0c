import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import msgpack
import psutil
import pytest

from routeyard import Client, RouteyardError, generate
from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.submission import Case, Submission
from routeyard.service.backend import Conflict, NotFound
from routeyard.service.coordination.jobs import JOB, celery_app
from routeyard.service.settings import redis_url
from routeyard.service.storage.lease import Lease, is_any_due, take_due
from routeyard.service.storage.reader import STORE_VERSION, VERSION_KEY, NewerStore
from routeyard_core.check import check
from routeyard_core.formats import parse_plan
from routeyard_core.search.budget import Budget
from routeyard_workers.connection import CampaignKeys
from routeyard_workers.results import Output
from routeyard_workers.unit_store import UnitStore
from tests.campaigns.runner import really_perform
from tests.service.conftest import answers
from tests.service.harness import kill_all, restarts_file, until
from tests.support import run_cli

SUBMISSION = Submission(
    kind="restarts",
    cases=(Case("day", generate("replenishment", 12, 1)),),
    budget=Budget(iterations=20),
    settings={"count": 3, "cooperate": False},
)
PROGRESS = {"done": 3, "total": 3, "failed": 0}


def keys(backend):
    return set(backend.store.redis.keys()) - {VERSION_KEY.encode()}


def test_a_submission_is_stored_with_its_problems(backend):
    campaign = backend.submit(SUBMISSION)
    status = backend.status(campaign)

    assert backend.submission(campaign) == SUBMISSION
    assert (status.state, status.done, status.total) == ("queued", 0, 3)
    assert "routeyard up" in status.message
    assert backend.campaigns() == [status]


def test_an_acknowledged_submission_survives_a_kill(backend, server):
    campaign = backend.submit(SUBMISSION)
    kill_all([psutil.Process(backend.store.redis.info()["process_id"])])
    if server:
        server.process.wait()
        server.start()
    until(answers)

    assert backend.submission(campaign) == SUBMISSION
    assert is_any_due(backend.store)
    assert take_due(backend.store, 5) == [campaign]
    assert not is_any_due(backend.store)


@pytest.mark.parametrize("method", ["status", "results", "cancel", "resume", "delete"])
@pytest.mark.parametrize("suffix", ["x", ":blobs", ":figures", "\udcff"])
def test_an_unknown_id_is_refused_with_the_nearest(backend, method, suffix):
    campaign = backend.submit(SUBMISSION)
    with pytest.raises(NotFound, match=f'Did you mean "{campaign}"'):
        getattr(backend, method)(campaign + suffix)


def test_one_idempotency_key_makes_one_campaign(backend):
    with ThreadPoolExecutor(4) as threads:
        ids = set(threads.map(lambda _: backend.submit(SUBMISSION, "key"), range(8)))

    assert ids == {status.id for status in backend.campaigns()}
    assert len(ids) == 1
    with pytest.raises(Conflict):
        backend.submit(replace(SUBMISSION, seed=2), "key")


def test_delete_frees_what_no_other_campaign_uses(backend):
    first = backend.submit(SUBMISSION)
    of_first = keys(backend)
    other = Case("other", generate("relief", 10, 1))
    second = backend.submit(replace(SUBMISSION, cases=(*SUBMISSION.cases, other)), "key")
    lease = Lease.claim(backend.store, second)
    units = UnitStore(backend.store.redis, second, lease.fence)
    units.save("running", b"checkpoint", Output(b"figures", b"plans"))
    units.finish("finished", Output(b"figures", b"plans"))
    lease.count_attempt("failing")
    backend.store.store_files(second, [("report.html", b"a<script>b</script>")])

    backend.delete(second)
    assert keys(backend) == of_first
    assert backend.submission(first) == SUBMISSION

    backend.delete(first)
    units.save("running", b"checkpoint", Output(b"figures", b"plans"))
    assert units.finish("late", Output(b"figures", b"plans")) is None
    backend.store.store_files(second, [("late.csv", b"late")])
    lease.count_attempt("failing")
    assert lease.renew(PROGRESS) is None
    assert not lease.release(PROGRESS, state="done")
    assert keys(backend) == set()


def test_a_result_is_written_once(backend):
    campaign = backend.submit(SUBMISSION)
    units = UnitStore(backend.store.redis, campaign, Lease.claim(backend.store, campaign).fence)

    assert units.finish("unit", Output(b"first", b"its plans")) == b"first"
    assert units.finish("unit", Output(b"second", b"other plans")) == b"first"
    units.save("unit", b"checkpoint", Output(b"third", b"unfinished plans"))
    assert backend.store.plans(campaign, "unit") == b"its plans"
    assert backend.store.incumbents(campaign) == {}


def test_a_lease_has_one_holder_and_fences_out_the_last(backend):
    store, campaign = backend.store, backend.submit(SUBMISSION)
    old = Lease.claim(store, campaign, seconds=0)
    assert take_due(store, 5) == [campaign]
    new = Lease.claim(store, campaign, seconds=1000)

    assert Lease.claim(store, campaign) is None
    assert take_due(store, 5) == []
    assert old.renew(PROGRESS) is None
    assert not old.release(PROGRESS, state="failed")
    assert UnitStore(store.redis, campaign, old.fence).control().stop
    assert not UnitStore(store.redis, campaign, new.fence).control().stop
    assert backend.status(campaign).done == 0


def test_only_getting_further_resets_the_count_of_attempts(backend):
    lease = Lease.claim(backend.store, backend.submit(SUBMISSION))
    counts = [lease.count_attempt("unit", seconds) for seconds in (0, 0, 5, 5, 2, 4, 6, 6)]
    assert counts == [1, 2, 1, 2, 3, 4, 1, 2]


@pytest.mark.parametrize("kind", ["restarts", "horizon"])
def test_a_unit_that_is_given_up_keeps_its_plan_and_its_checkpoint(backend, kind):
    settings = {"count": 1} if kind == "restarts" else {"parts": 1, "restarts": 1}
    campaign = backend.submit(replace(SUBMISSION, kind=kind, settings=settings))
    units = UnitStore(backend.store.redis, campaign, Lease.claim(backend.store, campaign).fence)
    unit = open_campaign(backend.submission(campaign), 1).ask()
    units.save(unit.name, b"checkpoint", best := really_perform(unit))
    units.give_up(unit.name, "killed")
    files = backend.results(campaign)
    rank = best.result().rank[: 1 + len(SUBMISSION.cases[0].problem.objective)]

    assert parse_plan(files["plan.json"], "plan").rank == pytest.approx(rank, abs=1e-5)
    assert json.loads(files["summary.json"])["failures"] == [{"unit": unit.name, "error": "killed"}]
    backend.store.stop(campaign, "cancelled")
    backend.resume(campaign)
    assert units.begin([unit.name])[1:] == ([None], [b"checkpoint"])


def test_a_lease_that_was_not_released_counts_as_a_loss(backend):
    store, campaign = backend.store, backend.submit(SUBMISSION)
    assert [Lease.claim(store, campaign, seconds=0).losses for _ in range(3)] == [0, 1, 2]
    Lease.claim(store, campaign).release(None)
    assert Lease.claim(store, campaign).abandon("was killed")
    lease = Lease.claim(store, campaign, seconds=0)
    assert (lease.losses, lease.last_loss()) == (5, "was killed")

    UnitStore(store.redis, campaign, lease.fence).finish("unit", Output(b"figures"))
    lease = Lease.claim(store, campaign)
    assert lease.losses == 2
    assert lease.extend_while_suspect()
    lease.clear_losses()
    assert not lease.extend_while_suspect()


def test_the_latest_campaigns_are_read_without_the_others(backend):
    ids = [backend.submit(SUBMISSION) for _ in range(4)]
    backend.store.redis.hset(CampaignKeys(ids[0]).record, "about", b"unreadable")

    assert [status.id for status in Client().list(latest=3)] == ids[1:]
    with pytest.raises(RouteyardError, match="damaged"):
        Client().list()


def test_a_lease_that_ran_out_unclaimed_is_still_good(backend):
    campaign = backend.submit(SUBMISSION)
    assert Lease.claim(backend.store, campaign, seconds=0).renew(PROGRESS).wanted


def test_coordinators_on_one_cluster_learn_one_anothers_demands(backend):
    one, two, three = (Lease.claim(backend.store, backend.submit(SUBMISSION)) for _ in range(3))
    one.renew(None, cluster="a", demand=5)
    three.renew(None, cluster="b", demand=7)

    assert two.renew(None, cluster="a", demand=1).other_demands == [5]
    one.release(None)
    assert two.renew(None, cluster="a", demand=1).other_demands == []


def test_a_cancelled_campaign_is_not_taken_up_until_it_is_resumed(backend):
    campaign = backend.submit(SUBMISSION)

    assert backend.cancel(campaign).state == "cancelled"
    assert (take_due(backend.store, 5), Lease.claim(backend.store, campaign)) == ([], None)
    assert backend.resume(campaign).state == "queued"
    assert take_due(backend.store, 5) == [campaign]


def test_partial_results_hold_finished_units_and_the_best_of_running_ones(backend):
    campaign = backend.submit(SUBMISSION)
    units = UnitStore(backend.store.redis, campaign, Lease.claim(backend.store, campaign).fence)
    _, second, third = iter(open_campaign(backend.submission(campaign), 1).ask, None)
    units.save(third.name, b"", really_perform(third))
    files = backend.results(campaign)
    assert parse_plan(files["plan.json"], "plan").seed == third.seed
    assert len(files["results.csv"].splitlines()) == 1

    units.finish(second.name, really_perform(second))
    summary = json.loads(backend.results(campaign)["summary.json"])
    assert (summary["complete"], summary["done"], summary["total"]) == (False, 1, 3)


def test_celery_queues_its_jobs_in_the_same_store(backend):
    celery_app(redis_url()).send_task(JOB, ["campaign"])
    assert backend.store.redis.llen("routeyard:celery:celery") == 1


def test_a_newer_store_is_refused_and_left_alone(backend, tmp_path):
    backend.store.redis.set(VERSION_KEY, STORE_VERSION + 1)
    with pytest.raises(NewerStore):
        backend.submit(SUBMISSION)
    path = restarts_file(tmp_path)
    for command in (["list"], ["submit", path], ["run", path, "--out", tmp_path / "out"]):
        code, _, err = run_cli(*command)
        assert (code, "Upgrade Routeyard" in err) == (1, True)
    assert keys(backend) == set()


def test_a_store_of_format_1_still_opens(backend):
    """The fixture is a dump of a store. It is never made again."""
    redis = backend.store.redis
    dump = msgpack.unpackb((Path(__file__).parent / "store-1.msgpack").read_bytes())
    for key, kind, value in dump:
        writers = {
            "string": redis.set,
            "hash": lambda key, pairs: redis.hset(key, mapping=dict(pairs)),
            "set": lambda key, members: redis.sadd(key, *members),
            "zset": lambda key, pairs: redis.zadd(key, dict(pairs)),
        }
        writers[kind](key, value)
    done, cancelled, queued = Client().list()

    assert [one.state for one in (done, cancelled, queued)] == ["done", "cancelled", "queued"]
    assert (done.done, cancelled.done, cancelled.total) == (2, 1, 2)
    for status in (done, cancelled):
        files = backend.results(status.id)
        problem = backend.submission(status.id).cases[0].problem
        assert check(problem, parse_plan(files["plan.json"], "plan")).valid
        assert json.loads(files["summary.json"])["done"] == status.done
    assert take_due(backend.store, 5) == [queued.id]
    assert [(one.name, one.cron) for one in backend.schedules()] == [("friday", "0 18 * * fri")]
