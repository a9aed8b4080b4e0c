import shutil
import signal
from pathlib import Path

import pytest

from routeyard import Client, check, generate, read, read_plan
from routeyard.service.redis_backend import RedisBackend
from routeyard.service.storage.embedded_redis import redis_running
from tests.service.harness import (
    Command,
    files_in,
    restarts_file,
    strace,
    summary_in,
    traced_addresses,
    undisturbed,
    until,
)
from tests.service.servers import allowing, webhook_receiver
from tests.support import run_cli

pytestmark = pytest.mark.usefixtures("home")
FOR_EVER = "seconds = 100000"


def running_with_a_plan():
    return next((one for one in Client().list() if one.best is not None), None)


@pytest.mark.cluster
def test_the_demo_plans_a_week_and_leaves_no_process(tmp_path):
    with Command(tmp_path, "demo") as demo:
        assert demo.wait() == 0
        assert demo.family() == []
    out = tmp_path / "routeyard-demo"

    assert check(generate("weekly", 200, 1), read_plan(out / "plan.json")).feasible
    assert {"daily-plan.json", "results.csv"} < set(files_in(out))
    assert summary_in(out)["complete"]
    assert "The results are in routeyard-demo" in demo.output


@pytest.mark.skipif(not shutil.which("strace"), reason="strace is not installed")
def test_a_run_keeps_to_loopback_and_exits_3_without_a_required_order(tmp_path):
    problem = generate("replenishment", 20, 1)
    too_heavy = problem.orders[0].replace(demand=1e6, required=True)
    path = restarts_file(tmp_path, problem=problem.replace(orders=(too_heavy, *problem.orders[1:])))
    trace, own_home = tmp_path / "trace", tmp_path / "own home"
    own_home.mkdir()
    arguments = ("run", path, "--out", "deep/out")
    with webhook_receiver() as receiver, webhook_receiver() as elsewhere:
        receiver.answers, receiver.location = [307], elsewhere.url
        proxy = {"HTTP_PROXY": elsewhere.url.removesuffix("/hooks"), "NO_PROXY": "", "no_proxy": ""}
        env = {"HOME": str(own_home)} | allowing(receiver) | proxy
        arguments += ("--webhook", receiver.url)
        with Command(tmp_path, *arguments, wrapper=strace(trace), env=env) as run:
            assert run.wait() == 3
    addresses = traced_addresses(trace.read_text())

    assert [(call["signed"], call["type"]) for call in receiver.calls] == [(1, "campaign.done")] * 2
    assert f"htons({receiver.server_port})" in trace.read_text()
    assert f"htons({elsewhere.server_port})" not in trace.read_text()
    assert [address for address in addresses if not address.is_loopback] == []
    assert files_in(tmp_path / "deep/out") == undisturbed(path)
    assert list(own_home.iterdir()) == []
    with redis_running():
        assert Client().list() == ()


def test_ctrl_c_writes_the_best_so_far_and_a_kill_leaves_nothing_behind(tmp_path):
    path, out = restarts_file(tmp_path, budget=FOR_EVER), tmp_path / "out"
    with Command(tmp_path, "run", path, "--out", out, "--cpus", 1) as run:
        campaign = until(running_with_a_plan).id
        run.family()
        run.process.send_signal(signal.SIGINT)
        assert run.wait() == 130
        assert run.family() == []
    plan = read_plan(out / "plan.json")
    assert check(read(tmp_path / "restarts.json"), plan).valid
    assert not summary_in(out)["complete"]
    assert "Traceback" not in run.output

    def first_figures_since_resuming():
        incumbents = RedisBackend().store.incumbents(campaign)
        return incumbents != before and incumbents

    with redis_running():
        assert Client().status(campaign).state == "interrupted"
        before = RedisBackend().store.incumbents(campaign)
    with Command(tmp_path, "run", path, "--out", out, "--cpus", 1) as again:
        until(lambda: Client().status(campaign).active)
        assert until(first_figures_since_resuming).keys() >= before.keys()
        assert "Going on with an earlier run" in again.output
        scratch = {Path(p.cwd()) for p in again.family() if p.name() == "raylet"}
        assert len(scratch) == 1
        again.process.kill()
        until(lambda: not again.family(), "every process to end")
    assert not scratch.pop().exists()


def test_a_dry_run_counts_and_starts_nothing(tmp_path, home):
    path = restarts_file(tmp_path, count=90, budget="seconds = 60")
    code, out, _ = run_cli("run", path, "--dry-run", "--cpus", 3)

    assert (code, home.exists()) == (0, False)
    assert "90 units\n1.5 core-hours of search, which is 30 min 00 s on 3 cores" in out


@pytest.mark.parametrize("out", [None, "restarts.json", "restarts.json/inside", "x" * 300])
def test_a_bad_out_is_caught_before_anything_starts(tmp_path, home, out):
    option = ["--out", tmp_path / out] if out else []
    assert run_cli("run", restarts_file(tmp_path), *option).code == 2
    assert not home.exists()


def test_a_home_that_cannot_be_made_is_named(tmp_path, monkeypatch):
    path = restarts_file(tmp_path)
    monkeypatch.setenv("ROUTEYARD_HOME", str(path / "home"))
    code, _, err = run_cli("run", path, "--out", tmp_path / "out")
    assert (code, "Set ROUTEYARD_HOME" in err) == (1, True)
