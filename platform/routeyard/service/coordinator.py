"""Runs one campaign: asks it for units, has Ray do them, and tells it their results."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from redis import RedisError

from routeyard.campaigns.ledger import Ledger
from routeyard.campaigns.protocol import open_campaign
from routeyard.service.blobs import Vanished
from routeyard.service.children import log
from routeyard.service.cluster import Cluster
from routeyard.service.flights import Flights, Landing
from routeyard.service.heartbeat import Heartbeat
from routeyard.service.lease import Lease
from routeyard.service.settings import redis_url
from routeyard.service.store import Store
from routeyard_core.errors import RouteyardError
from routeyard_workers.connection import CampaignKeys
from routeyard_workers.pool import Pool
from routeyard_workers.results import Output, Result
from routeyard_workers.task import describe
from routeyard_workers.units import Unit

MOST_ATTEMPTS = 3
MOST_ATTEMPTS_WITH_CRASHES = 6
"""A crash is more often the machine's fault than the unit's."""
_TICK_SECONDS = 0.1
_RECALL_SECONDS = 8.0
_OUT_OF_TOUCH = "Waiting for Redis: the Ray nodes cannot reach it at ROUTEYARD_REDIS_URL."

T = TypeVar("T")


class _Stopped(BaseException):
    """Passes through a campaign's own code, which must not take it for a failed unit."""


def coordinate(store: Store, cluster: Cluster, lease: Lease, leaving: threading.Event) -> None:
    """Returns when the campaign is over or was stopped, or this process is `leaving`."""
    ending: dict[str, Any] = {}
    with Heartbeat(lease, cluster) as heartbeat:
        coordinator = _Coordinator(store, cluster, lease, heartbeat, leaving)
        try:
            ending = coordinator.run()
        except _Stopped:
            pass
        except (Vanished, RedisError):
            log.warning("Campaign %s lost a part of its state, and is replayed.", lease.campaign)
            leaving.wait(1)
        except Exception as error:
            if not (cluster.lost or type(error).__module__.startswith("ray.")):
                ending = {"state": "failed", "message": describe(error)}
            unforeseen = not isinstance(error, RouteyardError)
            log.warning("Campaign %s: %s", lease.campaign, describe(error), exc_info=unforeseen)
    while True:
        try:
            if lease.release(heartbeat.progress, **ending) and ending:
                log.info("Campaign %s: %s.", lease.campaign, ending["state"])
            return
        except RedisError:
            if leaving.wait(0.5):
                return


class _Coordinator:
    _ledger: Ledger

    def __init__(
        self,
        store: Store,
        cluster: Cluster,
        lease: Lease,
        heartbeat: Heartbeat,
        leaving: threading.Event,
    ) -> None:
        self._store, self._cluster, self._lease, self._id = store, cluster, lease, lease.campaign
        self._heartbeat, self._leaving = heartbeat, leaving
        self._flights = Flights(cluster, lease, redis_url())
        self._known: dict[str, bytes] = {}
        """The figures of finished units."""
        self._open: dict[str, list[Unit]] = {}
        """Units that were asked for and not yet told. Equal ones share a run."""
        self._ready: deque[Unit] = deque()
        self._retries: list[tuple[float, Unit]] = []
        """These go in tasks of their own, so that a crash has one suspect."""
        self._glimpsed: dict[str, bytes] = {}
        self._glimpse_due = self._progress_due = self._began = 0.0
        self._fresh = self._done_before = 0

    def run(self) -> dict[str, Any]:
        """How the campaign ended."""
        self._open_ledger()
        try:
            while self._dispatch():
                if time.monotonic() >= self._progress_due:
                    self._show_progress()
                for landing in self._flights.landings(_TICK_SECONDS):
                    self._settle(landing)
                self._glimpse()
        except _Stopped:
            if not self._heartbeat.wanted:
                self._wind_down()
            raise
        self._show_progress()
        return self._conclude()

    def _open_ledger(self) -> None:
        submission = self._patiently(self._store.submission, CampaignKeys(self._id).record)
        while not self._cluster.cores:
            self._pause(0.05)
        self._patiently(self._lease.record_cores, self._cluster.cores)
        cores = self._patiently(self._store.first_cores, self._id)
        if submission is None or cores is None:
            raise _Stopped
        self._ledger = Ledger(open_campaign(submission, cores))
        self._known = self._patiently(self._store.figures, self._id)
        self._done_before = self._patiently(self._store.status, self._id).done
        self._began = time.monotonic()

    def _pause(self, seconds: float) -> None:
        leaving = self._leaving.wait(seconds) if seconds else self._leaving.is_set()
        if leaving or not self._heartbeat.wanted:
            raise _Stopped

    def _patiently(self, call: Callable[..., T], *arguments: object) -> T:
        while True:
            try:
                return call(*arguments)
            except RedisError:
                self._pause(0.5)

    def _dispatch(self) -> bool:
        """Fills the campaign's share of the cores. False once the campaign is complete."""
        self._pause(0)
        window, now = self._heartbeat.window, time.monotonic()
        while self._retries and self._retries[0][0] <= now and len(self._flights) < window:
            self._flights.send([self._retries.pop(0)[1]])
        free, size = window - len(self._flights), self._flights.batch_size
        while free > 0:
            # One more than fits shows whether the campaign could use a larger share.
            self._ask_until(size * free + 1 if size > 1 else 2)
            if not self._ready:
                break
            count = min(size, math.ceil(len(self._ready) / free))
            self._flights.send([self._ready.popleft() for _ in range(count)])
            free -= 1
        self._ask_until(1)
        self._heartbeat.demand = self._cluster.cores if self._ready else len(self._flights)
        return not self._ledger.complete

    def _ask_until(self, count: int) -> None:
        while len(self._ready) < count and (unit := self._ledger.ask()):
            if figures := self._known.get(unit.name):
                self._ledger.tell(unit, self._result(unit.name, figures))
                self._pause(0)
            elif unit.name in self._open:
                self._open[unit.name].append(unit)
            else:
                self._open[unit.name] = [unit]
                self._ready.append(unit)

    def _result(self, name: str, figures: bytes) -> Result:
        return Result.decode(figures, partial(self._patiently, self._store.plans, self._id, name))

    def _settle(self, landing: Landing) -> None:
        self._heartbeat.hindrance = _OUT_OF_TOUCH if landing.out_of_touch else ""
        undone = []
        for unit in landing.units:
            if figures := landing.figures.get(unit.name):
                self._tell(unit.name, figures)
            elif error := landing.errors.get(unit.name):
                self._blame(unit, error, MOST_ATTEMPTS)
            elif landing.crash and len(landing.units) == 1:
                self._blame(unit, landing.crash, MOST_ATTEMPTS_WITH_CRASHES)
            elif landing.crash or landing.out_of_touch:
                self._retry(unit, 1.0 if landing.out_of_touch else 0.0)
            else:
                undone.append(unit)
        self._ready.extendleft(reversed(undone))

    def _tell(self, name: str, figures: bytes) -> None:
        self._known[name], result = figures, self._result(name, figures)
        self._glimpsed.pop(name, None)
        self._fresh += 1
        for unit in self._open.pop(name):
            self._ledger.tell(unit, result)

    def _blame(self, unit: Unit, error: str, most: int) -> None:
        self._pause(0)
        attempts = self._patiently(self._lease.count_attempt, unit.name)
        if attempts < most:
            self._retry(unit, 0.1 * 2**attempts)
            return
        log.warning("Campaign %s gave up unit %s: %s", self._id, unit.name, error)
        pool = Pool(self._store.redis, self._id, self._lease.fence)
        if not (figures := self._patiently(pool.finish, unit.name, Output.of_failure(error))):
            raise _Stopped
        self._tell(unit.name, figures)

    def _retry(self, unit: Unit, delay: float) -> None:
        self._retries.append((time.monotonic() + delay, unit))
        self._retries.sort(key=lambda retry: retry[0])

    def _glimpse(self) -> None:
        if time.monotonic() < self._glimpse_due or not self._heartbeat.in_touch:
            return
        for name, figures in self._patiently(self._store.glimpses, self._id).items():
            if name in self._open and self._glimpsed.get(name) != figures:
                self._glimpsed[name] = figures
                for unit in self._open[name]:
                    self._ledger.campaign.glimpse(unit, self._result(name, figures))
        self._glimpse_due = time.monotonic() + 1

    def _wind_down(self) -> None:
        """The count that is shown includes what ended while the stop was on its way."""
        for landing in self._flights.recall(_RECALL_SECONDS):
            for name in landing.figures:
                self._ledger.done += len(self._open.pop(name, ()))
        self._show_progress()

    def _show_progress(self) -> None:
        ledger, best = self._ledger, self._ledger.campaign.best()
        total, self._progress_due = ledger.total, time.monotonic() + _TICK_SECONDS
        done = min(total, max(ledger.done, self._done_before))  # A replay never shows less.
        self._heartbeat.progress = {
            "done": done,
            "total": total,
            "failed": ledger.failed,
            "running": min(len(self._flights), self._cluster.cores),
            "best": best and best.objective,
            "missing": best and best.missing,
            "seconds_left": self._seconds_left(total - done, total),
        }

    def _seconds_left(self, left: int, total: int) -> int | None:
        elapsed, cores = time.monotonic() - self._began, max(1, self._cluster.cores)
        if self._fresh >= 4 * cores:
            return round(elapsed / self._fresh * left)
        if not self._fresh and elapsed < 1:
            return None
        if (budgeted := self._ledger.campaign.core_seconds()) is None:
            return round(elapsed / self._fresh * left) if self._fresh else None
        units, lanes = left + self._fresh, max(1, min(cores, total))
        at_least = budgeted / max(1, total) * max(0, left - lanes) / lanes
        return round(max(at_least, budgeted / max(1, total) * units / lanes - elapsed))

    def _conclude(self) -> dict[str, Any]:
        ledger, self._heartbeat.demand = self._ledger, 0
        files = self._patiently(lambda: self._store.keep_files(self._id, ledger.files()))
        found = {"feasible": ledger.campaign.feasible(), "headline": ledger.campaign.headline()}
        self._heartbeat.progress = (self._heartbeat.progress or {}) | found
        if not ledger.failed:
            return {"state": "done", "files": files}
        message = f"{ledger.failed} of {ledger.done} units failed: {ledger.failures[0][1]}"
        state = "failed" if ledger.failed == ledger.done else "done"
        return {"state": state, "message": message, "files": files}
