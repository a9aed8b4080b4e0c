"""This process's one connection to Ray. It must run in an environment from `ray_environment`."""

import logging
import math
import os
import subprocess
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from routeyard.service.processes.children import log
from routeyard.service.processes.ray_launch import (
    OBJECT_STORE_BYTES,
    node_command,
    node_resources,
    route_to,
)
from routeyard.service.processes.ray_versions import (
    UnusedNodes,
    build_resource,
    head_client,
    mismatch,
)
from routeyard.service.settings import Address, is_loopback, ray_address
from routeyard.solving import usable_cores
from routeyard_core.errors import RouteyardError
from routeyard_workers.draining import SCRATCH
from routeyard_workers.task import describe, run_batch

_AWAY_AFTER_SECONDS = 10.0
_LOST_AFTER_SECONDS = 40.0
_JOINING_SECONDS = 120.0
_DRAIN_NOTICED_SECONDS = 3.0
_DRAIN_LASTS_SECONDS = 10.0
_DRAINED = (1, 3, 4)
"""Ray's reasons for the death of a node: SIGTERM, and a drain because it is idle or preempted."""


class Cluster:
    """Connects in the background. A Ray driver cannot reconnect, so `lost` is final."""

    def __init__(self, cpus: int | None, task: Callable[..., bytes] = run_batch) -> None:
        """`cpus` is the size of the embedded Ray, or the most to use of a cluster."""
        if not os.environ.get(SCRATCH) or os.environ.get("RAY_USAGE_STATS_ENABLED") != "0":
            raise RuntimeError("Ray must be started by a Child, in ray_environment().")
        self.cpus, self._task, self._address = cpus, task, ray_address()
        self._cores, self._last_contact, self._wait_reason = 0, 0.0, "Starting Ray."
        self._node: subprocess.Popen[bytes] | None = None
        self._lost, self._largest_node = False, 1
        self._drained_nodes: set[str] | None = None
        self._last_drain = -math.inf
        self.head = ""
        """The address at which another process on this machine can join."""
        self.unused_nodes = ""
        """Which nodes get no units, because their versions differ."""
        self.nodes: list[dict[str, Any]] = []
        """The name, address and usable cores of each living node."""
        self.name = ""
        """The same in every process that shares these cores."""
        self.fatal_error = ""
        """Set if a restart would not help."""
        # Ray's processes end with the thread that started them, so this thread never returns.
        threading.Thread(target=self._connect_and_monitor, name="ray", daemon=True).start()

    @property
    def cores(self) -> int:
        """0 while Ray is unreachable."""
        return self._cores if time.monotonic() - self._last_contact < _AWAY_AFTER_SECONDS else 0

    @property
    def wait_reason(self) -> str:
        """Why there are no cores."""
        return self._wait_reason

    @property
    def lost(self) -> bool:
        silent = self._last_contact and time.monotonic() - self._last_contact > _LOST_AFTER_SECONDS
        return self._lost or bool(silent)

    @property
    def drain_delay(self) -> float:
        """How long after a task's crash `drained_around` knows its answer."""
        return _DRAIN_NOTICED_SECONDS if self._address else 0.0

    def drained_around(self, moment: float) -> bool:
        """Whether a node was shut down on purpose at about that monotonic time, or since."""
        return self._last_drain > moment - _DRAIN_LASTS_SECONDS

    def _connect_and_monitor(self) -> None:
        try:
            if self._address:
                self._join(self._address)
            else:
                self._start_embedded()
            self._monitor()
        except Exception as error:
            if isinstance(error, RouteyardError):
                self.fatal_error = str(error)
            else:
                log.warning("The connection to Ray failed. %s", describe(error))
        self._cores, self._wait_reason, self._lost = 0, "Waiting for Ray, which went away.", True
        threading.Event().wait()

    def _start_embedded(self) -> None:
        from routeyard_core.search.driver import ensure_compiled

        def announce() -> None:
            self._wait_reason = "Compiling the search, which happens once and takes up to a minute."
            log.info(self._wait_reason)

        ensure_compiled(announce)
        self._wait_reason = "Starting Ray."
        cpus = self.cpus or usable_cores()
        self._init(
            address="local",
            num_cpus=cpus,
            num_gpus=0,
            resources=node_resources(cpus),
            include_dashboard=False,
            object_store_memory=OBJECT_STORE_BYTES,
            _temp_dir=os.environ[SCRATCH],
        )

    def _join(self, address: Address) -> None:
        own, head = self._wait_for_head(address)
        self._wait_reason = "Joining the Ray cluster."
        if is_loopback(head.host):
            self._init(address=str(head))
            return
        # A driver needs a node on its own machine. This one offers no cores.
        self._node = subprocess.Popen(node_command(head, 0) or ["false"])
        deadline, scratch = time.monotonic() + _JOINING_SECONDS, os.environ[SCRATCH]
        while "ray_current_cluster" not in os.listdir(scratch):  # noqa: PTH208
            if self._node.poll() is not None or time.monotonic() > deadline:
                raise ConnectionError(f"this machine could not join the head at {address}.")
            time.sleep(0.1)
        self._init(address=str(head), _node_ip_address=own, _temp_dir=scratch)

    def _wait_for_head(self, address: Address) -> tuple[str, Address]:
        while True:
            if not (route := route_to(address)):
                reason = f"Waiting for Ray: its head at {address} does not answer."
            elif difference := mismatch(head_client(str(route[1])), "The worker"):
                reason = f"Waiting for Ray. {difference}"
            else:
                return route
            if reason != self._wait_reason:
                self._wait_reason = reason
                log.warning("%s", reason)
            time.sleep(1)

    def _init(self, **options: Any) -> None:
        import ray

        ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)
        self._ray: Any = ray
        # The coordinator retries, because it counts the attempts.
        remote = self._ray.remote(num_cpus=1, resources={build_resource(): 1}, max_retries=0)
        self._remote = remote(self._task)

    def _monitor(self) -> None:
        context = self._ray.get_runtime_context()
        host, _, port = context.gcs_address.rpartition(":")
        head, own = Address(host.strip("[]"), int(port)), context.get_node_id()
        self.name, self.head = context.get_session_name(), str(self._address or head)
        unused = UnusedNodes(head_client(str(head)))
        while route_to(head) and not (self._node and self._node.poll() is not None):
            nodes = self._ray.nodes()
            alive = [node for node in nodes if node["Alive"]]
            if all(node["NodeID"] != own for node in alive):
                return
            self._note_drains([node for node in nodes if not node["Alive"]])
            if (unused_nodes := unused.describe(alive)) and unused_nodes != self.unused_nodes:
                log.warning("%s", unused_nodes)
            self.unused_nodes = unused_nodes
            sizes = [int(node["Resources"].get(build_resource(), 0)) for node in alive]
            self.nodes = [
                {
                    "name": n["NodeManagerHostname"],
                    "address": n["NodeManagerAddress"],
                    "cores": size,
                }
                for n, size in zip(alive, sizes, strict=True)
            ]
            cores, self._largest_node = sum(sizes), max(sizes)
            self._cores, self._last_contact = min(cores, self.cpus or cores), time.monotonic()
            advice = unused_nodes or "Start one with `routeyard node`."
            self._wait_reason = (
                "Waiting for Ray, which does not answer."
                if cores
                else f"Waiting for Ray: no node offers a core. {advice}"
            )
            time.sleep(1)

    def _note_drains(self, dead: list[dict[str, Any]]) -> None:
        drained = {node["NodeID"] for node in dead if node["DeathReason"] in _DRAINED}
        if self._drained_nodes is not None and drained - self._drained_nodes:
            self._last_drain = time.monotonic()
        self._drained_nodes = drained

    def put(self, data: bytes) -> object:
        """A node fetches it once, and its workers read it in place."""
        import numpy as np

        return self._ray.put(np.frombuffer(data, np.uint8))

    def submit(
        self, message: bytes, problems: list[object], cores: int
    ) -> tuple[object, Future[bytes]]:
        """A task that wants more cores than any node has gets all of the largest."""
        remote, cores = self._remote, max(1, min(cores, self._largest_node))
        if cores > 1:
            remote = remote.options(num_cpus=cores, resources={build_resource(): cores})
        reference = remote.remote(message, *problems)
        return reference, reference.future()

    def kill(self, reference: object) -> None:
        self._ray.cancel(reference, force=True)
