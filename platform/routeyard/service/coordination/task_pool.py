"""One campaign's tasks on Ray: batching, sending, and gathering what comes back."""

import math
import queue
import time
from collections import Counter, OrderedDict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import NamedTuple

from routeyard.service.coordination.cluster import Cluster
from routeyard.service.storage.lease import Lease
from routeyard_workers.task import describe, encode_batch
from routeyard_workers.units import TaskUnit, Unit
from routeyard_workers.wire import Blob, decode

TASK_SECONDS = 0.4
"""Shorter units go in batches of about this length, since a task costs some milliseconds."""
_MOST_TASKS_A_SECOND = 150
"""Each task costs the coordinator CPU time, so a larger cluster gets longer tasks."""
_LARGEST_BATCH = 100
_MOST_RUNS = 3
"""Of one unit at once."""
_PATIENCE, _PATIENCE_SECONDS = 1.5, 1.0
"""A task is overdue after so many times what one should take, and so many seconds more."""
_SHARED_BYTES, _SHARED_PROBLEMS = 64 << 20, 256


def _task_seconds(cores: int) -> float:
    return max(TASK_SECONDS, cores / _MOST_TASKS_A_SECOND)


def batch_size(cores: int, unit_seconds: float) -> int:
    return max(1, min(_LARGEST_BATCH, math.floor(_task_seconds(cores) / unit_seconds)))


class TaskResult(NamedTuple):
    """How a task ended. Units with neither figures nor an error were not done."""

    units: Sequence[Unit]
    figures: dict[str, bytes]
    errors: dict[str, str]
    crash: str = ""
    redis_error: str = ""
    """Why the task could not use Redis."""


class _Sent(NamedTuple):
    reference: object
    units: Sequence[Unit]
    cores: int


class TaskPool:
    def __init__(self, cluster: Cluster, lease: Lease, redis_url: str) -> None:
        self._cluster, self._address = cluster, (redis_url, lease.campaign, lease.fence)
        self._pending: dict[Future[bytes], _Sent] = {}
        self._cores_held = 0
        self._last_change = 0.0
        """When a task was last sent, or ended."""
        self._ended: queue.SimpleQueue[Future[bytes]] = queue.SimpleQueue()
        self._shared: OrderedDict[str, tuple[object, int]] = OrderedDict()
        self._shared_bytes = 0
        self._unit_seconds: float | None = None

    def __len__(self) -> int:
        """In cores."""
        return self._cores_held

    @property
    def batch_size(self) -> int:
        return batch_size(self._cluster.cores, self._unit_seconds) if self._unit_seconds else 1

    def send(self, units: Sequence[Unit]) -> None:
        blobs = [unit.blob for unit in units]
        listed = [(blob.name, unit.encoded) for blob, unit in zip(blobs, units, strict=True)]
        longest = 2 * _task_seconds(self._cluster.cores)
        message, names = encode_batch(*self._address, listed, longest)
        by_name = {blob.name: blob for blob in blobs}
        problems = [self._share(by_name[name]) for name in names]
        cores = max(1, min(self._cluster.cores, max(unit.cores for unit in units)))
        reference, future = self._cluster.submit(message, problems, cores)
        self._pending[future] = _Sent(reference, units, cores)
        self._cores_held, self._last_change = self._cores_held + cores, time.monotonic()
        future.add_done_callback(self._ended.put)

    def overdue(self) -> list[Unit]:
        """The units of a team's tasks for which idle cores have waited far too long.

        Their node may be slow, or lost, which Ray takes long to notice. They are to be sent again,
        and whichever run ends first counts.
        """
        if self._unit_seconds is None or not self._pending:
            return []
        units = [unit for sent in self._pending.values() for unit in sent.units]
        tasks = [unit.task for unit in units if isinstance(unit, TaskUnit)]
        if len(tasks) < len(units) or self._cores_held >= self._cluster.cores:
            return []
        timed = (task.limits.seconds or 0.0 for task in tasks if task.limits.iterations is None)
        each = max(self._unit_seconds, max(timed, default=0.0))
        longest = each * max(len(sent.units) for sent in self._pending.values())
        if time.monotonic() - self._last_change < _PATIENCE_SECONDS + _PATIENCE * longest:
            return []
        self._last_change = time.monotonic()
        runs = Counter(unit.name for unit in units)
        return list({unit.name: unit for unit in units if runs[unit.name] < _MOST_RUNS}.values())

    def drop(self, is_done: Callable[[Unit], bool]) -> None:
        """Stops waiting for the tasks whose units were all done by others."""
        for future, sent in list(self._pending.items()):
            if all(map(is_done, sent.units)):
                self._release(future)

    def _release(self, future: Future[bytes]) -> Sequence[Unit]:
        sent = self._pending.pop(future)
        self._cores_held, self._last_change = self._cores_held - sent.cores, time.monotonic()
        return sent.units

    def _share(self, problem: Blob) -> object:
        if problem.name not in self._shared:
            self._shared[problem.name] = self._cluster.put(problem.data), len(problem.data)
            self._shared_bytes += len(problem.data)
        self._shared.move_to_end(problem.name)
        while len(self._shared) > 1 and (
            self._shared_bytes > _SHARED_BYTES or len(self._shared) > _SHARED_PROBLEMS
        ):
            self._shared_bytes -= self._shared.popitem(last=False)[1][1]
        return self._shared[problem.name][0]

    def results(self, timeout: float) -> Iterator[TaskResult]:
        """Of all tasks that have ended. It waits only if none has."""
        try:
            yield self._result_of(self._ended.get(timeout=timeout))
            for _ in range(self._ended.qsize()):
                yield self._result_of(self._ended.get_nowait())
        except queue.Empty:
            return

    def _result_of(self, future: Future[bytes]) -> TaskResult:
        if future not in self._pending:
            return TaskResult((), {}, {})
        units = self._release(future)
        if error := future.exception():
            self._shared.clear()  # The shared problems may have been lost with a node.
            self._shared_bytes = 0
            cause = getattr(error, "cause", None)
            crash = describe(cause) if cause else f"its process ended ({type(error).__name__})."
            return TaskResult(units, {}, {}, crash)
        figures, errors, seconds, redis_error = decode(future.result())
        if not redis_error:
            latest = max(1e-6, seconds / max(1, len(figures) + len(errors)))
            # The estimate rises at once and falls slowly: too large a batch leaves cores idle.
            self._unit_seconds = max(latest, (latest + (self._unit_seconds or latest)) / 2)
        return TaskResult(units, figures, errors, redis_error=redis_error)

    def cancel(self, patience: float) -> Iterator[TaskResult]:
        """Searches get `patience` seconds to save a checkpoint."""
        deadline = time.monotonic() + patience
        while self._pending and self._cluster.cores and time.monotonic() < deadline:
            yield from self.results(0.1)
        if self._cluster.cores:
            for sent in self._pending.values():
                self._cluster.kill(sent.reference)
