"""Real platform processes for tests. They run in a home that the test gives them."""

import ipaddress
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from routeyard import Client, RouteyardError, generate, write
from routeyard.campaigns.file import read_campaign
from tests.campaigns.runner import files_of, run_in_process

ROUTEYARD = [sys.executable, "-m", "routeyard"]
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
