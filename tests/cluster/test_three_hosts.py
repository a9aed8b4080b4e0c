"""Faults on a cluster of three hosts in network namespaces, which have no route out."""

import ipaddress
import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count

import psutil
import pytest

from routeyard import generate
from routeyard_core.search.driver import ensure_compiled
from routeyard_workers.connection import CampaignKeys
from tests.service.harness import (
    PATIENCE,
    Command,
    command_line,
    files_in,
    horizon_file,
    kill_all,
    released_code,
    restarts_file,
    strace,
    traced_addresses,
    undisturbed,
    until,
)
from tests.support import ROOT

pytestmark = [
    pytest.mark.cluster,
    pytest.mark.skipif(
        os.geteuid() != 0 or not (shutil.which("ip") and shutil.which("strace")),
        reason="needs root, iproute2 and strace",
    ),
]
UNITS = 8
NODES = ("node1", "node2")
WEBHOOK = "http://10.77.0.2:8099/hook"
BACKEND = "from routeyard.service.redis_backend import RedisBackend; backend = RedisBackend()"
OTHER_PYTHON = """
from routeyard.service import versions

other = versions.own_versions()._replace(python="3.11.999")
versions.own_versions = lambda: other
"""


class Hosts:
    def __init__(self, folder):
        self.folder = folder
        self.script = [str(ROOT / "deploy/three-hosts.sh"), str(folder / "cluster")]
        self.environment = os.environ | {"PYTHON": sys.executable}
        self.environment |= {
            "ROUTEYARD_WEBHOOK_URLS": WEBHOOK,
            "ROUTEYARD_WEBHOOK_SECRET": "s" * 16,
        }
        self._fetches = count()

    def do(self, *arguments, check=True):
        command = [*self.script, *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, check=check, capture_output=True, text=True
        )

    def routeyard(self, *arguments, check=True):
        return self.do("routeyard", *arguments, check=check)

    def on(self, role, *command, **changes):
        """Runs a command on a role's host, with that role's environment."""
        process = self.role(role)
        return subprocess.run(
            ["nsenter", f"--net=/proc/{process.pid}/ns/net", *map(str, command)],
            env=process.environ() | changes,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )

    def python(self, role, code):
        return self.on(role, sys.executable, "-c", code).stdout.strip()

    def extra_node(self, folder, changes):
        """A second node on the host node1."""
        process = self.role("node1")
        inside = ["nsenter", f"--net=/proc/{process.pid}/ns/net"]
        return Command(folder, "node", "--cpus", 1, wrapper=inside, env=process.environ() | changes)

    def role(self, name):
        return psutil.Process(int((self.folder / f"cluster/{name}.pid").read_text()))

    def family(self, name):
        root = self.role(name)
        return [root, *root.children(recursive=True)]

    def searching(self, node):
        return [p for p in self.family(node) if command_line(p).startswith("ray::run_batch")]

    def log(self, name):
        return (self.folder / f"cluster/{name}.log").read_text()

    def status(self, campaign):
        asked = self.routeyard("status", campaign, "--json", check=False)
        return json.loads(asked.stdout) if asked.returncode == 0 else {}

    def kill_and_restart(self, name, meanwhile=lambda: None):
        kill_all(self.family(name), traced=True)
        meanwhile()
        self.do("start", name)

    def submit_to_both_nodes(self, path):
        """Returns once each node is searching. A node may still be rejoining, so it may retry."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            campaign = self.routeyard("submit", path).stdout.strip()
            while self.status(campaign).get("done", 0) <= UNITS // 2:
                if self.status(campaign).get("done") and all(map(self.searching, NODES)):
                    return campaign
                assert time.monotonic() < deadline, self.status(campaign)
                time.sleep(0.3)
            self.routeyard("delete", campaign)
        raise AssertionError("The two nodes never searched at the same time.")

    def both_nodes_have_joined(self):
        return self.python("worker", f"{BACKEND}; print(backend.health().cores)") == "2"

    def results(self, campaign):
        self.routeyard("wait", campaign, "--timeout", PATIENCE)
        out = self.folder / f"results-{next(self._fetches)}"
        self.routeyard("fetch", campaign, "--out", out)
        return files_in(out)


@pytest.fixture(scope="module")
def hosts(tmp_path_factory):
    ensure_compiled()
    hosts = Hosts(tmp_path_factory.mktemp("hosts"))
    hosts.trace = hosts.folder / "trace"
    hosts.tracer = tracer = subprocess.Popen(
        [*strace(hosts.trace), *hosts.script, "up"], env=hosts.environment, stdout=subprocess.PIPE
    )
    try:
        assert b"The hosts are" in tracer.stdout.readline()
        until(lambda: hosts.routeyard("list", check=False).returncode == 0, every=1)
        yield hosts
    finally:
        hosts.do("down")
        tracer.communicate(timeout=PATIENCE)
        for name in ("head", *NODES, "worker"):
            print(name, hosts.log(name))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A campaign whose searches last long enough to save checkpoints, and its true results."""
    folder, problem = tmp_path_factory.mktemp("study"), generate("replenishment", 100, 1)
    path = restarts_file(folder, count=UNITS, budget="iterations = 40000", problem=problem)
    return path, undisturbed(path)


def kill_a_ray_worker(hosts, campaign):
    kill_all(until(lambda: hosts.searching("node1")), traced=True)


def kill_a_node(hosts, campaign):
    hosts.kill_and_restart("node2")


def kill_the_head(hosts, campaign):
    def says_so():
        return "Waiting for Ray" in hosts.status(campaign).get("message", "")

    hosts.kill_and_restart("head", lambda: until(says_so, every=1))


def kill_the_celery_worker(hosts, campaign):
    hosts.kill_and_restart("worker")


def kill_redis(hosts, campaign):
    def says_so():
        assert "does not answer" in hosts.routeyard("status", campaign, check=False).stderr
        until(lambda: "Waiting for Redis" in hosts.log("worker"))

    hosts.kill_and_restart("redis", says_so)


def cut_a_node_off(hosts, campaign):
    hosts.do("cut", "node1")
    try:
        # Only the other node can finish it, which shows that the lost units were sent again.
        hosts.routeyard("wait", campaign, "--timeout", PATIENCE)
    finally:
        hosts.do("rejoin", "node1")


def cut_a_node_off_briefly(hosts, campaign):
    hosts.do("cut", "node2")
    time.sleep(4)
    hosts.do("rejoin", "node2")


def deliver_the_job_twice(hosts, campaign):
    sending = (
        "from routeyard.service.coordination.jobs import JOB, celery_app, redis_url\n"
        f"celery_app(redis_url()).send_task(JOB, ['{campaign}'])"
    )
    assert hosts.on("worker", sys.executable, "-c", sending).returncode == 0
    until(lambda: f"{campaign} needs no further coordinator" in hosts.log("worker"))


@pytest.mark.parametrize(
    "fault",
    [
        deliver_the_job_twice,
        kill_a_ray_worker,
        kill_redis,
        cut_a_node_off,
        cut_a_node_off_briefly,
        kill_a_node,
        kill_the_celery_worker,
        kill_the_head,
    ],
)
def test_a_fault_changes_no_result(hosts, study, fault):
    path, expected = study
    campaign = hosts.submit_to_both_nodes(path)
    fault(hosts, campaign)

    assert hosts.results(campaign) == expected
    status = hosts.status(campaign)
    assert (status["done"], status["total"], status["failed"]) == (UNITS, UNITS, 0)


def test_both_nodes_work_on_a_horizon_and_faults_change_no_result(hosts, tmp_path):
    path = horizon_file(tmp_path, iterations=400_000, rounds=20)
    expected = undisturbed(path)
    until(hosts.both_nodes_have_joined)
    campaign = hosts.routeyard("submit", path).stdout.strip()
    until(lambda: all(map(hosts.searching, NODES)), "both nodes to search at once", every=0.02)
    hosts.kill_and_restart("worker")
    until(lambda: all(map(hosts.searching, NODES)), "both nodes to search again", every=0.02)
    cut_a_node_off(hosts, campaign)

    assert hosts.results(campaign) == expected
    assert hosts.status(campaign)["failed"] == 0
    until(hosts.both_nodes_have_joined)


def test_a_drained_node_costs_its_unit_no_attempt(hosts, tmp_path):
    path = restarts_file(tmp_path, count=2, budget="seconds = 100000")
    campaign = hosts.routeyard("submit", path).stdout.strip()

    def units_that_have_failed():
        key = CampaignKeys(campaign).attempts
        return hosts.python("worker", f"{BACKEND}; print(backend.store.redis.hlen({key!r}))") != "0"

    until(lambda: all(map(hosts.searching, NODES)))
    hosts.do("stop", "node2")
    assert "finished draining" in hosts.log("node2"), "the search did not save itself and return"
    hosts.do("start", "node2")
    until(lambda: hosts.searching("node2"), "the unit to be sent again")
    assert not units_that_have_failed()
    # A kill does count, once it is no longer so near the drain as to be put down to it.
    until(lambda: kill_all(hosts.searching("node1"), traced=True) or units_that_have_failed())
    hosts.routeyard("delete", campaign)


def test_a_node_of_another_version_gets_no_units_and_is_named(hosts, tmp_path):
    released = released_code(tmp_path)
    (tmp_path / "python").mkdir()
    (tmp_path / "python/sitecustomize.py").write_text(OTHER_PYTHON)
    campaign = hosts.routeyard("submit", restarts_file(tmp_path, budget="seconds = 1000")).stdout

    def says(*parts):
        return all(part in hosts.status(campaign.strip())["versions"] for part in parts)

    with (
        hosts.extra_node(tmp_path, released) as old,
        hosts.extra_node(tmp_path, {"PYTHONPATH": str(tmp_path / "python")}) as other,
    ):
        until(lambda: says("nodes has Routeyard 0.1.0 and", "has Python 3.11.999 and"), every=1)
        assert hosts.both_nodes_have_joined()
        assert not any(command_line(p).startswith("ray::run_batch") for p in old.family())
        assert "must be equal" in other.output
    assert hosts.status(campaign.strip())["failed"] == 0
    hosts.routeyard("delete", campaign.strip())


def test_the_scheduler_calls_a_webhook_on_another_host(hosts, tmp_path):
    """Nothing listens there. What counts is where the call is aimed."""
    campaign = hosts.routeyard("submit", restarts_file(tmp_path), "--webhook", WEBHOOK).stdout
    until(lambda: hosts.status(campaign.strip())["deliveries"][0]["attempts"], every=1)

    assert "refused" in hosts.status(campaign.strip())["deliveries"][0]["message"]
    assert 'htons(8099), sin_addr=inet_addr("10.77.0.2")' in hosts.trace.read_text()
    hosts.routeyard("delete", campaign.strip())


def test_run_uses_the_cluster_from_another_host(hosts, tmp_path):
    path = restarts_file(tmp_path)
    ran = hosts.on("node1", sys.executable, "-m", "routeyard", "run", path, "--out", tmp_path / "o")

    assert ran.returncode == 0, ran.stderr
    assert files_in(tmp_path / "o") == undisturbed(path)


def test_beyond_loopback_the_secrets_are_required(hosts):
    routeyard = (sys.executable, "-m", "routeyard")
    for role in (["head", "--host", "10.77.0.1", "--port", "6390"], ["node"], ["worker"]):
        refused = hosts.on("head", *routeyard, *role, RAY_AUTH_TOKEN="")
        assert (refused.returncode, "RAY_AUTH_TOKEN" in refused.stderr) == (2, True)
    for role in ("worker", "node"):
        mistyped = hosts.on("node1", *routeyard, role, RAY_AUTH_TOKEN="mistyped" * 4)
        assert (mistyped.returncode, "RAY_AUTH_TOKEN" in mistyped.stderr) == (1, True)
    forgotten = hosts.on("node1", *routeyard, "list", ROUTEYARD_REDIS_URL="redis://10.77.0.1")
    assert (forgotten.returncode, "password" in forgotten.stderr) == (1, True)


def test_no_secret_is_in_a_log_or_an_argument(hosts):
    shown = ""
    for name in ("redis", "head", *NODES, "worker", "scheduler"):
        shown += hosts.log(name)
        for process in hosts.family(name):
            shown += command_line(process)
            with suppress(psutil.Error):
                if process.name() == "raylet":
                    logs = (hosts.folder / process.cwd()).glob("session_2*/logs/*.*")
                    shown += "".join(log.read_text(errors="replace") for log in logs)

    assert "raylet" in shown
    for secret in ("redis-password", "ray-token"):
        assert (hosts.folder / "cluster" / secret).read_text().strip() not in shown


def test_no_role_aimed_at_an_address_outside_the_cluster(hosts):
    inside, addresses = (
        ipaddress.ip_network("10.77.0.0/24"),
        traced_addresses(hosts.trace.read_text()),
    )

    assert hosts.tracer.poll() is None
    assert ipaddress.ip_address("10.77.0.3") in addresses
    assert [a for a in addresses if not (a.is_loopback or a.is_unspecified or a in inside)] == []
