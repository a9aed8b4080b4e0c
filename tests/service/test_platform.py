"""`routeyard up`, with the real Ray, Celery and Redis."""

import ipaddress
import json
from pathlib import Path

import psutil
import pytest

from routeyard import Client, check, generate, read, read_plan, write
from routeyard.campaigns.file import read_campaign
from routeyard.service.coordination.jobs import JOB, celery_app
from routeyard.service.redis_backend import RedisBackend
from routeyard.service.settings import redis_url
from routeyard_core.home import home_folder
from routeyard_workers.wire import decode
from tests.campaigns.runner import files_of, run_in_process
from tests.service.harness import (
    PATIENCE,
    Command,
    command_line,
    fetched,
    files_in,
    kill_all,
    platform_up,
    restarts_file,
    summary_in,
    undisturbed,
    until,
)
from tests.support import run_cli

FOR_EVER = "seconds = 100000"
SECRET_FILES = ("ray/.ray/auth_token", "token")
KINDS = {
    "horizon": "[horizon]\ncompare_daily = true",
    "restarts": "[restarts]\ncount = 3\ncooperate = true",
    "sweep": "[sweep]\nreplicates = 2\n[sweep.axes]\ncapacity_scale = [0.8, 1.0, 1.2]",
    "tuning": '[tuning]\nmax_experiments = 60\nparameters = "space.txt"\n'
    'test_problems = ["week.json"]',
}


@pytest.fixture(scope="class")
def up(tmp_path_factory):
    folder = tmp_path_factory.mktemp("platform")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROUTEYARD_HOME", str(folder / "home"))
        with platform_up(folder) as command:
            yield command
            command.family()
            command.process.terminate()
            assert command.wait() == 0
            assert command.family() == []
            assert "Traceback" not in command.output


def searching(command):
    return [p for p in command.family() if command_line(p).startswith("ray::run_batch")]


def in_this_process(path, feasible):
    ledger = run_in_process(read_campaign(path))
    assert ledger.campaign.feasible() == feasible
    return files_of(ledger, report=True)


def by_command(path, feasible):
    """Slow, since each run starts a Ray of its own."""
    with Command(path.parent, "run", path.name, "--out", path.stem, "--cpus", 1) as run:
        assert run.wait() == (0 if feasible else 3)
    return files_in(path.with_suffix(""), report=True)


class TestUp:
    def test_submit_wait_fetch_delete(self, up, tmp_path):
        path = restarts_file(tmp_path, count=60, budget="iterations = 20")
        expected = undisturbed(path)
        code, out, _ = run_cli("submit", path)
        campaign = out.removesuffix("\n")
        (tmp_path / "restarts.json").unlink()

        assert (code, campaign.isalnum()) == (0, True)
        assert run_cli("wait", campaign, "--timeout", PATIENCE).code == 0
        status = json.loads(run_cli("status", campaign, "--json").out)
        assert (status["state"], status["done"], status["total"]) == ("done", 60, 60)
        assert "[####################] 60/60" in run_cli("watch", campaign).err
        assert campaign in run_cli("list").out
        assert run_cli("fetch", campaign, "--out", tmp_path / "out").code == 0
        assert files_in(tmp_path / "out") == expected
        assert Client().cancel(campaign).state == Client().resume(campaign).state == "done"
        assert run_cli("delete", campaign).code == 0
        assert run_cli("status", campaign).code == 2

    def test_cancel_frees_the_cores_and_keeps_the_results(self, up, tmp_path):
        client = Client()
        campaign = client.submit(restarts_file(tmp_path, count=10_000, budget="seconds = 0.2"))
        until(lambda: client.status(campaign).done >= 3)
        running = summary_in(client.fetch(campaign, tmp_path / "running"))
        status = client.cancel(campaign)
        until(lambda: not searching(up))
        stopped = summary_in(client.fetch(campaign, tmp_path / "stopped"))
        before = RedisBackend().store.figures(campaign)

        assert (status.state, running["complete"]) == ("cancelled", False)
        assert 3 <= running["done"] <= stopped["done"] == len(before)
        assert run_cli("wait", campaign).code == 1
        client.resume(campaign)
        until(lambda: client.status(campaign).done > stopped["done"] + 2)
        assert RedisBackend().store.figures(campaign).items() > before.items()
        client.delete(campaign)

    def test_a_small_campaign_passes_endless_searches_which_then_go_on(self, up, tmp_path):
        client, store = Client(), RedisBackend().store
        endless = client.submit(restarts_file(tmp_path, "endless", count=10_000, budget=FOR_EVER))
        until(lambda: len(store.incumbents(endless)) == 2)
        small = restarts_file(tmp_path, "small")

        assert fetched(client.submit(small), tmp_path) == undisturbed(small)
        client.cancel(endless)
        until(lambda: not searching(up))
        plan = read_plan(client.fetch(endless, tmp_path / "out") / "plan.json")
        assert check(read(tmp_path / "endless.json"), plan).valid

        def seconds_searched():
            return {
                unit: decode(data)["seconds"] for unit, data in store.incumbents(endless).items()
            }

        saved = seconds_searched()
        client.resume(endless)
        later = until(lambda: (now := seconds_searched()) != saved and now)
        assert all(later[unit] >= saved[unit] for unit in saved), "a search began afresh"
        client.delete(endless)
        until(lambda: not searching(up))

    def test_a_job_that_comes_twice_finds_the_lease(self, up, tmp_path):
        client = Client()
        campaign = client.submit(restarts_file(tmp_path, budget=FOR_EVER))
        until(lambda: client.status(campaign).state == "running")
        celery_app(redis_url()).send_task(JOB, [campaign])
        until(lambda: f"{campaign} needs no further coordinator" in up.output)

        assert up.output.count(f"{campaign}: started") == 1
        client.delete(campaign)

    def test_it_listens_on_loopback_alone_and_shows_no_secret(self, up):
        secrets = [(home_folder() / name).read_text().strip() for name in SECRET_FILES]
        listening, shown = set(), up.output
        for process in up.family():
            shown += command_line(process)
            try:
                sockets = process.net_connections()
            except psutil.NoSuchProcess:
                continue
            listening |= {one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN}
        (scratch,) = {Path(p.cwd()) for p in up.family() if p.name() == "raylet"}
        for log in scratch.glob("session_2*/logs/*.*"):
            shown += log.read_text(errors="replace")

        assert listening
        assert all(ipaddress.ip_address(a.removeprefix("::ffff:")).is_loopback for a in listening)
        assert [secret for secret in secrets if secret in shown] == []
        assert all((home_folder() / name).stat().st_mode & 0o077 == 0 for name in SECRET_FILES)

    @pytest.mark.parametrize(
        "on_one_core", [in_this_process, pytest.param(by_command, marks=pytest.mark.cluster)]
    )
    def test_every_kind_gives_the_same_results_on_one_core_and_on_two(
        self, up, tmp_path, on_one_core
    ):
        write(generate("weekly", 60, 1), tmp_path / "week.json")
        write(generate("weekly", 60, 2), tmp_path / "training.json")
        (tmp_path / "space.txt").write_text('blink_rate "" r (0.0, 0.3)\n')
        for kind, table in KINDS.items():
            top = f'kind = "{kind}"\nproblems = ["training.json"]\n[budget]\niterations = 150\n'
            (tmp_path / f"{kind}.toml").write_text(top + table)
        submitted = {kind: Client().submit(tmp_path / f"{kind}.toml") for kind in KINDS}
        for kind, campaign in submitted.items():
            on_two = fetched(campaign, tmp_path, report=True)
            assert json.loads(on_two["summary.json"])["failed"] == 0
            feasible = Client().status(campaign).feasible
            assert on_one_core(tmp_path / f"{kind}.toml", feasible) == on_two


@pytest.mark.cluster
def test_a_campaign_survives_the_kill_of_redis_and_then_of_everything(home, tmp_path):
    path, client = restarts_file(tmp_path, count=24, budget="iterations = 4000"), Client()
    store = RedisBackend().store
    with platform_up(tmp_path) as first:
        campaign = client.submit(path)
        client.add_schedule(path, "0 0 29 2 *")
        until(lambda: client.status(campaign).done >= 1, every=0.02)
        kill_all([psutil.Process(store.redis.info()["process_id"])])
        done = until(lambda: client.status(campaign)).done
        until(lambda: client.status(campaign).done > done, every=0.02)
        before = store.figures(campaign)
        kill_all(first.family())
    assert 0 < len(before) < 24

    with platform_up(tmp_path):
        assert fetched(campaign, tmp_path) == undisturbed(path)
        assert client.status(campaign).done == 24
        assert len(client.schedules()) == 1
