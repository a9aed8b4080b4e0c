"""A dispatcher's waits: replanning after one event, and opening a large plan on the page.

python -m benchmarks.dispatch [--only moves replans view]

It starts Ray, Redis and Chromium, all on loopback.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import httpx

import routeyard
from benchmarks.common import argument_parser, print_table, report_progress
from benchmarks.coordination import CORES, running
from routeyard.service.roles import engine
from routeyard.web.server import serving
from routeyard_core.formats.native import to_json

_NOW, _NOW_AS_TEXT = 1440 + 600, "day 2 10:00"
_NO_NETWORK = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--no-proxy-server"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)

Rows = Iterator[list[object]]


def moves(data: Path, seeds: int) -> Rows:
    """How many other orders change vehicle when one is added."""
    day, more = (routeyard.read(data / "faults/dispatch" / n) for n in ("day", "one-more-order"))
    plans = [
        routeyard.solve(day, iterations=30_000, seed=s, threads=1) for s in range(1, seeds + 1)
    ]
    for cost in (0, 2):
        replans = [
            routeyard.solve(
                more, start_from=plan, change_cost=cost, iterations=30_000, seed=seed, threads=1
            )
            for seed, plan in enumerate(plans, 1)
        ]
        moved = [routeyard.diff(more, *pair).moved for pair in zip(plans, replans, strict=True)]
        mean = statistics.mean(plan.objective[-1] for plan in replans)
        yield [cost, " ".join(map(str, moved)), sum(p.missing for p in replans), f"{mean:.2f}"]


def events_in(plan: routeyard.Plan) -> dict[str, dict[str, Any]]:
    """By their flags. Each hits the trip under way that has the most stops still to make."""
    trips = ((r, t) for r in plan.routes for t in r.trips if t.stops[0].start <= _NOW)
    route, trip = max(trips, key=lambda pair: sum(stop.start > _NOW for stop in pair[1].stops))
    van, aboard = route.vehicle, trip.stops[-1].order
    made = [stop.order for stop in trip.stops if stop.start <= _NOW][-1]
    other = next(one.vehicle for one in plan.routes if one.vehicle != van)
    return {
        f"--cancel={aboard}": {"kind": "cancel", "order": aboard},
        f"--failed={made}": {"kind": "failed", "order": made},
        f"--late={van}=45": {"kind": "late", "vehicle": van, "minutes": 45},
        f"--out-of-service={van}": {"kind": "out_of_service", "vehicle": van},
        f"--pin={aboard}={other}": {"kind": "pin", "order": aboard, "vehicle": other},
    }


def replans(http: httpx.Client, rounds: int) -> Rows:
    """From the start of Python to its exit, and from the request to the stored results."""
    problem = routeyard.generate("weekly", 2000, 1)
    campaign = _planned(http, problem, 10)
    plan = routeyard.Plan.from_dict(http.get(f"{campaign}/results/plan.json").json())
    with tempfile.TemporaryDirectory() as folder:
        paths = [f"{folder}/{name}.json" for name in ("problem", "old", "new")]
        routeyard.write(problem, paths[0])
        routeyard.write(plan, paths[1])
        solve = [
            sys.executable,
            "-m",
            "routeyard",
            "solve",
            paths[0],
            "--start-from",
            paths[1],
            "-q",
        ]
        solve += ["--lock-until", _NOW_AS_TEXT, "--lock", "stops", "--change-cost", "2"]
        for flag, event in events_in(plan).items():
            form = {"lock_until": _NOW_AS_TEXT, "lock": "stops", "change_cost": "2"}
            form["events"] = json.dumps([event])

            def command(flag: str = flag) -> None:
                ended = subprocess.run(
                    [*solve, flag, "--out", paths[2]], capture_output=True, check=False
                )
                if ended.returncode not in (0, 3):
                    raise RuntimeError(ended.stderr.decode())

            def request(form: dict[str, str] = form) -> None:
                _wait(http, http.post(f"{campaign}/replan", data=form))

            times = _timed(command, rounds), _timed(request, rounds)
            new = routeyard.read_plan(paths[2])
            is_valid = routeyard.check(routeyard.problem_after(problem, new), new).valid
            moved = routeyard.diff(problem, plan, new).moved
            report_progress(f"{flag}: {times}")
            yield [event["kind"], *times, moved, len(new.unserved), "yes" if is_valid else "no"]


def view(http: httpx.Client, token: str, rounds: int) -> Rows:
    """From the address to the charts on screen, in a new browser profile and from the list."""
    from playwright.sync_api import sync_playwright

    campaign = _planned(http, routeyard.generate("weekly", 5000, 1), 10)
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=program, args=_NO_NETWORK)
        times: dict[str, list[tuple[float, float]]] = {}
        for _ in range(rounds):
            page = browser.new_context(viewport={"width": 1280, "height": 900}).new_page()
            page.set_default_timeout(120_000)
            page.add_init_script(f"sessionStorage.setItem('token', '{token}')")
            for name in ("First visit", "From the list"):
                began = time.monotonic()
                page.goto(f"{http.base_url}/#{campaign}", wait_until="commit")
                page.wait_for_selector(".chart[data-drawn]", state="attached")
                mapped = time.monotonic() - began
                page.wait_for_selector("body[aria-busy=false]", state="attached")
                times.setdefault(name, []).append((mapped, time.monotonic() - began))
                page.goto(f"{http.base_url}/#/")
                page.wait_for_selector("article")
            page.context.close()
    for name, pairs in times.items():
        yield [name, *map(_median_and_most, zip(*pairs, strict=True))]


def _planned(http: httpx.Client, problem: routeyard.Problem, seconds: float) -> str:
    report_progress(f"Planning {problem.name}.")
    files = {"files": ("week.json", to_json(problem).encode())}
    return _wait(http, http.post("/campaigns", files=files, data={"seconds": str(seconds)}))


def _wait(http: httpx.Client, accepted: httpx.Response) -> str:
    path = accepted.raise_for_status().headers["location"]
    while (status := http.get(path).json())["state"] in ("queued", "running", "waiting"):
        time.sleep(0.05)
    if status["state"] != "done":
        raise RuntimeError(status["message"])
    return path


def _timed(work: Callable[[], None], rounds: int) -> str:
    times = []
    for _ in range(rounds):
        began = time.monotonic()
        work()
        times.append(time.monotonic() - began)
    return _median_and_most(tuple(times))


def _median_and_most(times: tuple[float, ...]) -> str:
    return f"{statistics.median(times):.2f} s, {max(times):.2f} s"


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=("moves", "replans", "view"))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    parts = options.only or ("moves", "replans", "view")
    if "moves" in parts:
        header = ["Change cost", "Others moved, by seed", "Orders missing", "Mean objective"]
        print_table(header, list(moves(options.data, options.seeds)))
    if set(parts) == {"moves"}:
        return
    load = os.getloadavg()[0]
    print(f"Median and most of {options.rounds}. The load average before was {load:.1f}.\n")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    os.environ["ROUTEYARD_TOKEN"] = token = os.urandom(16).hex()
    with running(lambda: engine(CORES)) as platform, serving(platform.backend, port=0) as address:
        signed = {"Authorization": f"Bearer {token}"}
        http = httpx.Client(base_url=address.url, headers=signed, trust_env=False, timeout=120)
        if "replans" in parts:
            header = ["Event", "Command", "HTTP", "Orders moved", "Unserved", "Passes check"]
            print_table(header, list(replans(http, options.rounds)))
        if "view" in parts:
            print_table(
                ["5,000 orders", "Figures and map", "All on screen"],
                list(view(http, token, options.rounds)),
            )


if __name__ == "__main__":
    main()
