"""Real platform processes for tests. They run in a home that the test gives them."""

import ipaddress
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from routeyard import Client, RouteyardError, generate, write
from routeyard.campaigns.file import read_campaign
from routeyard.service.storage.lease import Lease
from routeyard_core.home import cache_folder
from tests.campaigns.runner import files_of, run_in_process
from tests.support import ROOT

ROUTEYARD = [sys.executable, "-m", "routeyard"]
FIRST_RELEASE = "4150b03"
PATIENCE = 300
"""Seconds. Only a test that fails waits that long."""


def until(condition, what="the condition", every=0.1):
    """The first true value of `condition`, which may raise while a service is away."""
    deadline, last = time.monotonic() + PATIENCE, None
    while time.monotonic() < deadline:
        try:
            if last := condition():
                return last
        except RouteyardError as error:
            last = error
        time.sleep(every)
    raise AssertionError(f"Gave up waiting for {what}. Last: {last!r}")


def is_alive(process):
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def command_line(process):
    with suppress(psutil.Error):
        return " ".join(process.cmdline())
    return ""


def kill_all(processes, *, traced=False):
    """As if at one instant: none gets the chance to notice the end of another.

    Those that are `traced` are not stopped first, because strace exits if one dies while stopping.
    """
    for ending in (signal.SIGKILL,) if traced else (signal.SIGSTOP, signal.SIGKILL):
        for process in processes:
            with suppress(psutil.Error):
                process.send_signal(ending)
    until(lambda: not any(map(is_alive, processes)), "the killed processes to go")


class Command:
    """A `routeyard` command in the background, with its output in a file."""

    def __init__(self, folder, *arguments, wrapper=(), env=None):
        self.log = Path(folder) / f"{arguments[0]}-{time.monotonic_ns()}.log"
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                [*wrapper, *ROUTEYARD, *map(str, arguments)],
                stdout=log,
                stderr=log,
                cwd=folder,
                env=os.environ | (env or {}),
            )
        self._root = psutil.Process(self.process.pid)
        self._met = {self._root}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.family()
        self.process.terminate()
        try:
            self.process.wait(60)
        finally:
            kill_all(self.family())
            print(self.output)

    @property
    def output(self):
        return self.log.read_text()

    def family(self):
        """The living ones of all the descendants that were ever seen, and the command itself."""
        with suppress(psutil.Error):
            self._met.update(self._root.children(recursive=True))
        return [process for process in self._met if is_alive(process)]

    def wait(self):
        until(lambda: self.family() is None or self.process.poll() is not None, "the command", 0.3)
        return self.process.returncode


@contextmanager
def platform_up(folder, *options, env=None):
    """`routeyard up` on two cores, in this process's `ROUTEYARD_HOME`."""
    with Command(folder, "up", "--cpus", 2, "--port", 0, *options, env=env) as up:
        until(lambda: "Routeyard is up" in up.output or up.process.poll() is not None, "up")
        assert up.process.poll() is None, up.output
        yield up


def restarts_file(folder, name="restarts", *, count=4, budget="iterations = 300", problem=None):
    write(problem or generate("replenishment", 30, 1), Path(folder) / f"{name}.json")
    path = Path(folder) / f"{name}.toml"
    path.write_text(
        f'kind = "restarts"\nproblems = ["{name}.json"]\n[budget]\n{budget}\n'
        f"[restarts]\ncount = {count}\ncooperate = false\n"
    )
    return path


def horizon_file(folder, *, iterations, rounds):
    write(generate("weekly", 400, 1), Path(folder) / "week.json")
    path = Path(folder) / "week.toml"
    path.write_text(
        f'kind = "horizon"\nproblems = ["week.json"]\n[budget]\niterations = {iterations}\n'
        f"[horizon]\nparts = 4\nrounds = {rounds}\n"
    )
    return path


def undisturbed(path):
    """The results of a campaign, one unit after another in this process, without the report."""
    return files_of(run_in_process(read_campaign(path)))


def files_in(folder, report=False):
    files = {
        str(path.relative_to(folder)): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file()
    }
    assert files["report.html"]
    files.pop("timing.csv", None)
    return {name: data for name, data in files.items() if report or name != "report.html"}


def summary_in(folder):
    return json.loads((Path(folder) / "summary.json").read_text())


def fetched(campaign, folder, report=False):
    """The files of a campaign, once it is done."""
    client = Client()
    assert client.wait(campaign, PATIENCE).state == "done"
    return files_in(client.fetch(campaign, Path(folder) / f"fetched-{campaign}"), report)


def traced_addresses(trace):
    """Every internet address in the output of strace."""
    found = re.findall(r'inet_addr\("([^"]+)"\)|inet_pton\(AF_INET6, "([^"]+)"', trace)
    addresses = {ipaddress.ip_address(four or six) for four, six in found}
    return {getattr(address, "ipv4_mapped", None) or address for address in addresses}


def strace(output):
    calls = "trace=connect,bind"
    return ["strace", "-f", "--seccomp-bpf", "-qq", "-s0", "-e", calls, "-o", str(output)]


def run_to_its_end(backend, campaign):
    """Does a stored campaign in this process, and stores its end as a coordinator would."""
    lease = Lease.claim(backend.store, campaign)
    ledger = run_in_process(backend.submission(campaign))
    files = backend.store.store_files(campaign, ledger.files(report=False))
    progress = {"done": ledger.done, "total": ledger.total, "failed": ledger.failed}
    assert lease.release(progress, state="done", files=files)


def released_code(folder):
    """The environment in which a `Command` runs the first release, taken from the git history."""
    roots = ("platform", "workers", "solver_core")
    command = ["git", "-c", "safe.directory=*", "-C", ROOT, "archive", FIRST_RELEASE, *roots]
    archive = shutil.which("git") and subprocess.run(command, capture_output=True).stdout
    if not archive:
        pytest.skip(f"the git history does not have the released commit {FIRST_RELEASE}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return {
        "PYTHONPATH": os.pathsep.join(str(Path(folder) / root) for root in roots),
        "ROUTEYARD_CACHE": str(cache_folder() / FIRST_RELEASE),
    }


def output_of(*arguments, env):
    """Of a `routeyard` command that must succeed."""
    command = [*ROUTEYARD, *map(str, arguments)]
    ran = subprocess.run(command, env=os.environ | env, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout.strip()
