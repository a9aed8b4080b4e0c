"""How soon `status` and `list` answer on a large store, when idle and while tiny units run.

python -m benchmarks.listing [--campaigns 20000] [--units 10000]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

import httpx

from benchmarks.common import argument_parser, print_table, report_progress
from benchmarks.coordination import CORES, Platform, running
from routeyard.service.roles import engine
from routeyard.service.settings import redis_url
from routeyard.service.storage.reader import CAMPAIGNS
from routeyard.service.storage.store import new_id
from routeyard.web.server import serving
from routeyard_core.search.budget import Budget
from routeyard_workers.connection import CampaignKeys

_IDLE_ROUNDS = 9
_PAUSE_SECONDS = 0.3

Requests = Mapping[str, Callable[[], object]]
Times = dict[str, list[float]]


def fill(platform: Platform, count: int) -> str:
    """Runs one campaign, and stores copies of its record. Gives its id."""
    platform.wait(first := platform.submit(2, Budget(iterations=10)))
    redis = platform.backend.store.redis
    record, pipe = redis.hgetall(CampaignKeys(first).record), redis.pipeline(transaction=False)
    for number in range(count - 1):
        pipe.hset(CampaignKeys(campaign := new_id()).record, mapping=record)
        pipe.zadd(CAMPAIGNS, {campaign: number})
    pipe.execute()
    return first


def requests(http: httpx.Client, campaign: str) -> Requests:
    def command(*arguments: str) -> None:
        line = [sys.executable, "-m", "routeyard", *arguments]
        subprocess.run(line, check=True, stdout=subprocess.DEVNULL)

    def at_a_terminal() -> None:
        screen, terminal = os.openpty()
        line = [sys.executable, "-m", "routeyard", "list"]
        with subprocess.Popen(line, stdout=terminal, stderr=terminal) as listing:
            os.close(terminal)
            with suppress(OSError):  # How Linux reports that the command has closed it.
                while os.read(screen, 1 << 16):
                    pass
        os.close(screen)
        if listing.returncode:
            raise SystemExit("`routeyard list` failed.")

    def uncached(*arguments: str) -> None:
        """In a home of its own, which has no formatted parts yet."""
        line = [sys.executable, "-m", "routeyard", *arguments]
        with tempfile.TemporaryDirectory() as home:
            elsewhere = os.environ | {"ROUTEYARD_HOME": home, "ROUTEYARD_REDIS_URL": redis_url()}
            subprocess.run(line, check=True, stdout=subprocess.DEVNULL, env=elsewhere)

    def get(path: str) -> None:
        http.get(path.replace("ID", campaign)).raise_for_status()

    paths = ("/campaigns/ID", "/campaigns?latest=50", "/campaigns")
    return {
        "`routeyard status ID`": partial(command, "status", campaign),
        "`routeyard list` at a terminal: the last 200": at_a_terminal,
        "`routeyard list` into a pipe: all": partial(command, "list"),
        "`routeyard list --json`: all": partial(command, "list", "--json"),
        "`routeyard list` into a pipe, the first time": partial(uncached, "list"),
        **{f"`GET {path}`": partial(get, path) for path in paths},
    }


def timed(asked: Requests, goes_on: Callable[[int], bool]) -> Times:
    """Each request in turn, round after round. A round counts if `goes_on` held throughout."""
    times: Times = {name: [] for name in asked}
    for number in range(sys.maxsize):
        taken = {}
        for name, request in asked.items():
            began = time.perf_counter()
            request()
            taken[name] = time.perf_counter() - began
            time.sleep(_PAUSE_SECONDS)
        if not goes_on(number):
            break
        for name, seconds in taken.items():
            times[name].append(seconds)
    return times


def _median_and_most(times: list[float]) -> str:
    return f"{statistics.median(times):.2f} s, {max(times):.2f} s" if times else "no round"


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--campaigns", type=int, default=20_000)
    parser.add_argument("--units", type=int, default=10_000)
    options = parser.parse_args()
    load = os.getloadavg()[0]
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    os.environ["ROUTEYARD_TOKEN"] = token = os.urandom(16).hex()
    with running(lambda: engine(CORES)) as platform, serving(platform.backend, port=0) as address:
        signed = {"Authorization": f"Bearer {token}"}
        http = httpx.Client(base_url=address.url, headers=signed, trust_env=False, timeout=60)
        finished = fill(platform, options.campaigns)
        report_progress(f"{len(platform.backend.campaigns())} campaigns are stored.")
        timed(requests(http, finished), lambda _: False)  # Writes the bytecode.
        idle = timed(requests(http, finished), lambda number: number < _IDLE_ROUNDS)
        tiny = platform.submit(options.units, Budget(iterations=10))
        platform.wait(tiny, done=1)
        busy = timed(requests(http, tiny), lambda _: platform.backend.status(tiny).active)
        platform.wait(tiny)
    print(
        f"{options.campaigns} stored campaigns. Median and most of {_IDLE_ROUNDS} idle rounds, "
        f"and of {len(next(iter(busy.values())))} while {options.units} units of 10 iterations "
        f"run on {CORES} cores. The load average before was {load:.1f}.\n"
    )
    rows = [[name, _median_and_most(idle[name]), _median_and_most(busy[name])] for name in idle]
    print_table(["Request", "Idle", "While units run"], rows)


if __name__ == "__main__":
    main()
