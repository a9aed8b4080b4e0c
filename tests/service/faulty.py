"""Coordinates one campaign on a real Ray, with units that fail in ways that their seeds choose.

One late task of a team never returns, as on a node that is lost.
"""

import os
import sys
import threading
from pathlib import Path

from routeyard.service.coordination.cluster import Cluster
from routeyard.service.coordination.coordinator import coordinate
from routeyard.service.redis_backend import RedisBackend
from routeyard.service.storage.lease import Lease
from routeyard_workers.perform import perform
from routeyard_workers.task import run_batch
from routeyard_workers.units import TaskUnit

RAISES, CRASHES, RAISES_ONCE = 2, 3, 4


def main(folder, *campaigns):
    def do(unit, *rest):
        if isinstance(unit, TaskUnit):
            if unit.task.heats.first < 0.3 and not (stalled := Path(folder, "stalled")).exists():
                stalled.touch()
                threading.Event().wait()
            return perform(unit, *rest)
        tally = Path(folder) / f"seed-{unit.seed}"
        with tally.open("a") as file:
            file.write("x")
        if unit.seed == CRASHES:
            os._exit(1)
        if unit.seed == RAISES or (unit.seed == RAISES_ONCE and tally.read_text() == "x"):
            raise ValueError("made to fail")
        return perform(unit, *rest)

    def task(*arguments):
        return run_batch(*arguments, do=do)

    store, cluster = RedisBackend().store, Cluster(2, task)
    for campaign in campaigns:
        coordinate(store, cluster, Lease.claim(store, campaign), threading.Event())
    threading.Event().wait()


if __name__ == "__main__":
    main(*sys.argv[1:])
