"""Keeps a coordinator's lease, shows its progress, and works out its share of the cores."""

import math
import threading
from collections.abc import Sequence
from typing import Any, Self

from redis import RedisError

from routeyard.service.coordination.cluster import Cluster
from routeyard.service.storage.lease import Lease

_BEAT_SECONDS = 0.3


def fair_share(cores: int, other_demands: Sequence[int]) -> int:
    """Max-min fairness: an equal share, plus what others do not use of theirs. At least 1."""
    left, sharers = cores, len(other_demands) + 1
    for demand in sorted(other_demands):
        if demand * sharers > left:
            break
        left, sharers = left - demand, sharers - 1
    return max(1, math.ceil(left / sharers))


class Heartbeat:
    """On a thread of its own, because one call to a campaign may outlast the lease."""

    def __init__(self, lease: Lease, cluster: Cluster) -> None:
        self._lease, self._cluster = lease, cluster
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._keep_beating, name="heartbeat", daemon=True)
        self._others: list[int] = []
        # The coordinator sets these.
        self.progress: dict[str, Any] | None = None
        self.demand = 0
        self.wait_reason = ""
        # The coordinator reads these.
        self.wanted = True
        self.connected = True

    def __enter__(self) -> Self:
        self._beat()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()

    @property
    def is_shared(self) -> bool:
        """Whether other campaigns want cores too."""
        return any(self._others)

    @property
    def window(self) -> int:
        """For how many cores tasks may be pending at once."""
        cores = self._cluster.cores
        if not cores or not self.connected:
            return 0
        if self.is_shared:
            return fair_share(cores, self._others)
        return cores + 1 + cores // 8  # A few queue in Ray, so that no core idles.

    def _keep_beating(self) -> None:
        while not self._over.wait(_BEAT_SECONDS):
            self._beat()

    def _beat(self) -> None:
        cores = self._cluster.cores
        try:
            renewal = self._lease.renew(
                self.progress,
                wait_reason=self.wait_reason if cores else self._cluster.wait_reason,
                cluster=self._cluster.name,
                demand=self.demand,
                crowded=self.is_shared and sum(self._others) + self.demand > cores,
            )
        except RedisError:
            self.connected = False
            return
        self.connected = True
        if renewal and renewal.wanted:
            self._others = renewal.other_demands
        else:
            self.wanted = False
