"""The real worker, with units that only wait, so that many logical workers fit on two cores."""

import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from routeyard_core.search.budget import Budget
from routeyard_workers.perform import Running, begin
from routeyard_workers.results import Output
from routeyard_workers.task import run_batch
from routeyard_workers.units import SearchUnit

_SLICE_SECONDS = 0.05
_searched: list[tuple[Running, Output]] = []


def wait(unit: SearchUnit, _: bytes | None, after_slice: Callable[[Running], None]) -> Output:
    """It polls and stores as a search would, with the plan of this process's one real search."""
    if not _searched:
        search = begin(replace(unit, budget=Budget(iterations=10)), None)
        search.advance()
        _searched.append((search, search.output(True)))
    search, output = _searched[0]
    end = time.monotonic() + (unit.budget.seconds or 0.0)
    while (left := end - time.monotonic()) > 0:
        time.sleep(min(left, _SLICE_SECONDS))
        after_slice(search)
    return output


def wait_batch(*arguments: Any) -> bytes:
    return run_batch(*arguments, do=wait)


def main(workers: int, batch: int) -> None:
    # By its name, so that Ray's workers import it and each keeps its one search.
    from benchmarks import waiting_engine
    from routeyard.service.coordination import task_pool
    from routeyard.service.coordination.cluster import Cluster
    from routeyard.service.coordination.engine import work
    from routeyard.service.redis_backend import RedisBackend

    # The tasks are as long as those of a larger cluster.
    task_pool.TASK_SECONDS = batch + 0.5
    work(RedisBackend().store, Cluster(workers, waiting_engine.wait_batch), threading.Event())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
