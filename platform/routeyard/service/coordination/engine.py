"""The process that talks to Ray: the Celery worker, or the coordinator of one campaign.

It is a process apart because Ray needs an environment of its own, and ends a driver whose head
has gone. Its parent starts it again.
"""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from redis import RedisError

from routeyard.service.coordination.cluster import Cluster
from routeyard.service.coordination.coordinator import coordinate
from routeyard.service.processes.children import FATAL_EXIT_CODE, log, log_to_stderr, stop_requests
from routeyard.service.settings import redis_url
from routeyard.service.storage.lease import Lease
from routeyard.service.storage.store import Store
from routeyard_core.collector import collect_seldom
from routeyard_core.errors import RouteyardError
from routeyard_workers.connection import connect

_TICK_SECONDS = 0.2
_HANDOVER_SECONDS = 5.0


def work(store: Store, cluster: Cluster, stopping: threading.Event) -> None:
    from routeyard.service.coordination.jobs import Worker

    worker = Worker(store, cluster, stopping)
    try:
        while not cluster.lost and worker.poll() and worker.pause(_TICK_SECONDS):
            pass
    finally:
        stopping.set()
        worker.hand_back()
        _hand_over(stopping, lambda: worker.busy)
        worker.leave()


def run(store: Store, cluster: Cluster, stopping: threading.Event, campaign: str) -> None:
    def keep_coordinating() -> None:
        while not stopping.is_set():
            with suppress(RedisError):
                if lease := Lease.claim(store, campaign, foreground=True):
                    coordinate(store, cluster, lease, stopping)
            stopping.wait(_TICK_SECONDS)

    thread = threading.Thread(target=keep_coordinating, name="coordinator", daemon=True)
    _until_stopped(thread, cluster, stopping)


def run_isolated(store: Store, cluster: Cluster, stopping: threading.Event, lease: Lease) -> None:
    arguments = store, cluster, lease, stopping
    thread = threading.Thread(target=coordinate, args=arguments, name="coordinator", daemon=True)
    _until_stopped(thread, cluster, stopping)


def _until_stopped(thread: threading.Thread, cluster: Cluster, stopping: threading.Event) -> None:
    thread.start()
    while not cluster.lost and thread.is_alive() and not stopping.wait(_TICK_SECONDS):
        pass
    _hand_over(stopping, thread.is_alive)


def _hand_over(stopping: threading.Event, busy: Callable[[], bool]) -> None:
    """Coordinators give up their leases, so that the next ones need not wait for them."""
    stopping.set()
    deadline = time.monotonic() + _HANDOVER_SECONDS
    while busy() and time.monotonic() < deadline:
        time.sleep(0.02)


def main(cpus: str, campaign: str | None = None, *lease: str) -> None:
    """`lease` is the fence and the losses of a lease that a worker has claimed for this process."""
    log_to_stderr()
    collect_seldom()
    with stop_requests() as stopping:
        store, cluster = Store(connect(redis_url())), Cluster(int(cpus) or None)
        try:
            if campaign and lease:
                run_isolated(store, cluster, stopping, Lease(store, campaign, *map(int, lease)))
            elif campaign:
                run(store, cluster, stopping, campaign)
            else:
                work(store, cluster, stopping)
            fatal_error = cluster.fatal_error
        except RouteyardError as error:
            fatal_error = str(error)
        if fatal_error:
            log.error(fatal_error)
        # Ray and Celery would take long to shut down. The guardian clears up after them.
        os._exit(FATAL_EXIT_CODE if fatal_error else int(cluster.lost))


if __name__ == "__main__":
    main(*sys.argv[1:])
