"""Runs one campaign: asks it for units, has Ray do them, and tells it their results."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from redis import RedisError

from routeyard.campaigns.ledger import Ledger
from routeyard.campaigns.protocol import open_campaign
from routeyard.service.coordination.cluster import Cluster
from routeyard.service.coordination.heartbeat import Heartbeat
from routeyard.service.coordination.task_pool import TaskPool, TaskResult
from routeyard.service.processes.children import log
from routeyard.service.settings import redis_url
from routeyard.service.storage.blobs import MissingBlob, MissingData
from routeyard.service.storage.lease import Lease
from routeyard.service.storage.replay import PlanKeepingLedger
from routeyard.service.storage.store import Store
from routeyard_core.errors import RouteyardError
from routeyard_workers.connection import CampaignKeys
from routeyard_workers.results import Result
from routeyard_workers.targets.permission import require_permission
from routeyard_workers.task import describe
from routeyard_workers.unit_store import UnitStore
from routeyard_workers.units import Unit

MOST_ATTEMPTS = 3
MOST_ATTEMPTS_WITH_CRASHES = 6
"""Higher, because most crashes are caused by the machine and not by the unit."""
_TICK_SECONDS = 0.1
_CANCEL_SECONDS = 8.0
_MOST_REPLAYS = 5
MOST_LOSSES = 8
"""Two in a worker's process, and three in a process of its own, which count double."""
_STEADY_SECONDS = 30.0
"""A campaign that runs this long and makes progress is not what killed its earlier workers."""
_NODES_LACK_REDIS = "Waiting for Redis: the Ray nodes cannot use the worker's ROUTEYARD_REDIS_URL."

T = TypeVar("T")


class _Stopped(BaseException):
    """Passes through a campaign's own code, which must not take it for a failed unit."""


def coordinate(store: Store, cluster: Cluster, lease: Lease, stopping: threading.Event) -> None:
    """Returns when the campaign is over or was stopped, or this process is `stopping`."""
    ending: dict[str, Any] = {}
    with Heartbeat(lease, cluster) as heartbeat:
        coordinator = _Coordinator(store, cluster, lease, heartbeat, stopping)
        try:
            ending = coordinator.run()
        except _Stopped:
            pass
        except MissingBlob as error:
            ending = {"state": "failed", "message": str(error)}
        except (MissingData, RedisError) as error:
            log.warning("Campaign %s lost a part of its state, and is replayed.", lease.campaign)
            with suppress(RedisError):
                if lease.count_attempt("replay") >= _MOST_REPLAYS:
                    ending = {"state": "failed", "message": describe(error)}
            stopping.wait(1)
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
            if stopping.wait(0.5):
                return


def _kept_dying(last_loss: str) -> str:
    return (
        "The campaign keeps ending the process that coordinates it, which "
        f"{last_loss or 'may lack the memory for it'}. Its results so far are kept, and "
        "`routeyard resume` tries again."
    )


class _Coordinator:
    _ledger: Ledger

    def __init__(
        self,
        store: Store,
        cluster: Cluster,
        lease: Lease,
        heartbeat: Heartbeat,
        stopping: threading.Event,
    ) -> None:
        self._store, self._cluster, self._lease, self._id = store, cluster, lease, lease.campaign
        self._heartbeat, self._stopping = heartbeat, stopping
        self._tasks = TaskPool(cluster, lease, redis_url())
        self._known: dict[str, bytes] = {}
        """The figures of finished units."""
        self._open: dict[str, list[Unit]] = {}
        """Units that were asked for and not yet told. Equal ones share a run."""
        self._ready: deque[Unit] = deque()
        self._retries: list[tuple[float, Unit]] = []
        """Each is sent alone, so that a crash can be attributed to one unit."""
        self._crashes: deque[tuple[float, Unit, str]] = deque()
        self._has_progressed = self._has_duplicates = False
        self._incumbents: dict[str, bytes] = {}
        self._incumbents_due = self._progress_due = self._began = 0.0
        self._done_now = self._done_before = 0

    def run(self) -> dict[str, Any]:
        """How the campaign ended."""
        if self._lease.losses >= MOST_LOSSES:
            return {"state": "failed", "message": _kept_dying(self._lease.last_loss())}
        self._open_ledger()
        try:
            while self._dispatch():
                if time.monotonic() >= self._progress_due:
                    self._show_progress()
                for ended in self._tasks.results(_TICK_SECONDS):
                    self._handle(ended)
                self._handle_crashes()
                self._handle_overdue()
                self._read_incumbents()
                self._clear_losses_if_steady()
        except _Stopped:
            if not self._heartbeat.wanted:
                self._cancel_tasks()
            raise
        self._show_progress()
        return self._conclude()

    def _open_ledger(self) -> None:
        submission = self._with_retries(self._store.submission, CampaignKeys(self._id).record)
        while not self._cluster.cores:
            self._pause(0.05)
        self._with_retries(self._lease.record_cores, self._cluster.cores)
        cores = self._with_retries(self._store.first_cores, self._id)
        if submission is None or cores is None:
            raise _Stopped
        if submission.runs_own_code:
            require_permission()
        self._ledger = PlanKeepingLedger(open_campaign(submission, cores))
        self._known = self._with_retries(self._store.figures, self._id)
        saved = self._with_retries(self._store.incumbents, self._id) | self._known
        self._ledger.campaign.recall(self._result(*entry) for entry in sorted(saved.items()))
        self._done_before = self._with_retries(self._store.status, self._id).done
        self._began = time.monotonic()

    def _pause(self, seconds: float) -> None:
        stopping = self._stopping.wait(seconds) if seconds else self._stopping.is_set()
        if stopping or not self._heartbeat.wanted:
            raise _Stopped

    def _with_retries(self, call: Callable[..., T], *arguments: object) -> T:
        while True:
            try:
                return call(*arguments)
            except RedisError:
                self._pause(0.5)

    def _dispatch(self) -> bool:
        """Fills the campaign's share of the cores. False once the campaign is complete."""
        self._pause(0)
        window, now = self._heartbeat.window, time.monotonic()
        while self._retries and self._retries[0][0] <= now and len(self._tasks) < window:
            self._tasks.send([self._retries.pop(0)[1]])
        free, size = window - len(self._tasks), self._tasks.batch_size
        while free > 0:
            # Ask for more units than fit, to learn whether the campaign could use more cores.
            self._ask_until(2 * size * window if size > 1 else 2)
            if not self._ready:
                break
            # Batches shrink as a round runs out, so that its cores finish together.
            count = min(size, math.ceil(len(self._ready) / (2 * window)))
            self._tasks.send([self._ready.popleft() for _ in range(count)])
            free = window - len(self._tasks)
        self._ask_until(1)
        self._heartbeat.demand = self._cluster.cores if self._ready else len(self._tasks)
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
        return Result.decode(
            figures, partial(self._with_retries, self._store.plans, self._id, name)
        )

    def _handle(self, ended: TaskResult) -> None:
        self._heartbeat.wait_reason = (
            ended.redis_error and f"{_NODES_LACK_REDIS} {ended.redis_error}"
        )
        undone = []
        for unit in ended.units:
            if unit.name not in self._open:
                continue
            if figures := ended.figures.get(unit.name):
                self._tell(unit.name, figures)
            elif error := ended.errors.get(unit.name):
                self._count_failure(unit, error, MOST_ATTEMPTS)
            elif ended.crash and len(ended.units) == 1:
                self._crashes.append((time.monotonic(), unit, ended.crash))
            elif ended.crash or ended.redis_error:
                self._retry(unit, 1.0 if ended.redis_error else 0.0)
            else:
                undone.append(unit)
        self._ready.extendleft(reversed(undone))

    def _handle_overdue(self) -> None:
        if self._has_duplicates:
            self._tasks.drop(lambda unit: unit.name not in self._open)
        if not (self._ready or self._retries or self._heartbeat.is_shared):
            for unit in self._tasks.overdue()[: self._cluster.cores - len(self._tasks)]:
                self._tasks.send([unit])
                self._has_duplicates = True

    def _handle_crashes(self) -> None:
        """A crash counts against the unit unless a node was drained, which Ray reports later."""
        while self._crashes and self._crashes[0][0] + self._cluster.drain_delay <= time.monotonic():
            moment, unit, cause = self._crashes.popleft()
            if unit.name not in self._open:
                continue
            if self._cluster.drained_around(moment):
                self._retry(unit, 0.0)
            else:
                self._count_failure(unit, cause, MOST_ATTEMPTS_WITH_CRASHES)

    def _tell(self, name: str, figures: bytes) -> None:
        self._known[name], result = figures, self._result(name, figures)
        self._incumbents.pop(name, None)
        self._done_now += 1
        self._has_progressed = True
        for unit in self._open.pop(name):
            self._ledger.tell(unit, result)

    def _count_failure(self, unit: Unit, error: str, most: int) -> None:
        self._pause(0)
        saved = self._with_retries(self._store.incumbents, self._id).get(unit.name)
        searched = self._result(unit.name, saved).seconds if saved else 0.0
        attempts = self._with_retries(self._lease.count_attempt, unit.name, searched)
        if attempts < most:
            self._retry(unit, 0.1 * 2**attempts)
            return
        log.warning("Campaign %s gave up unit %s: %s", self._id, unit.name, error)
        units = UnitStore(self._store.redis, self._id, self._lease.fence)
        if not (figures := self._with_retries(units.give_up, unit.name, error)):
            raise _Stopped
        self._tell(unit.name, figures)

    def _retry(self, unit: Unit, delay: float) -> None:
        self._retries.append((time.monotonic() + delay, unit))
        self._retries.sort(key=lambda retry: retry[0])

    def _read_incumbents(self) -> None:
        if time.monotonic() < self._incumbents_due or not self._heartbeat.connected:
            return
        for name, figures in self._with_retries(self._store.incumbents, self._id).items():
            if name in self._open and self._incumbents.get(name) != figures:
                self._has_progressed |= name in self._incumbents
                self._incumbents[name] = figures
                for unit in self._open[name]:
                    self._ledger.campaign.tell_incumbent(unit, self._result(name, figures))
        self._incumbents_due = time.monotonic() + 1

    def _clear_losses_if_steady(self) -> None:
        has_lasted = time.monotonic() - self._began > _STEADY_SECONDS
        if self._lease.losses and self._has_progressed and has_lasted:
            self._with_retries(self._lease.clear_losses)

    def _cancel_tasks(self) -> None:
        """Units that finish during the cancellation still count as done."""
        for ended in self._tasks.cancel(_CANCEL_SECONDS):
            for name in ended.figures:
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
            "running": min(len(self._tasks), self._cluster.cores),
            "best": best and best.objective,
            "missing": best and best.missing,
            "seconds_left": self._seconds_left(total - done, total),
        }

    def _seconds_left(self, left: int, total: int) -> int | None:
        elapsed, cores = time.monotonic() - self._began, max(1, self._cluster.cores)
        if self._done_now >= 4 * cores:
            return round(elapsed / self._done_now * left)
        if not self._done_now and elapsed < 1:
            return None
        if (budgeted := self._ledger.campaign.core_seconds()) is None:
            return round(elapsed / self._done_now * left) if self._done_now else None
        units, lanes = left + self._done_now, max(1, min(cores, total))
        at_least = budgeted / max(1, total) * max(0, left - lanes) / lanes
        return round(max(at_least, budgeted / max(1, total) * units / lanes - elapsed))

    def _conclude(self) -> dict[str, Any]:
        ledger, self._heartbeat.demand = self._ledger, 0
        files = self._with_retries(lambda: self._store.store_files(self._id, ledger.files()))
        found = {"feasible": ledger.campaign.feasible(), "headline": ledger.campaign.headline()}
        self._heartbeat.progress = (self._heartbeat.progress or {}) | found
        if not ledger.failed:
            return {"state": "done", "files": files}
        message = f"{ledger.failed} of {ledger.done} units failed: {ledger.failures[0][1]}"
        state = "failed" if ledger.failed == ledger.done else "done"
        return {"state": state, "message": message, "files": files}
