"""The long-running roles. Each returns once `stop` is set and its processes are gone."""

import socket
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from typing import IO

from routeyard.service.backend import Unavailable
from routeyard.service.processes import ray_launch
from routeyard.service.processes.children import Child, log, module_command
from routeyard.service.redis_backend import RedisBackend
from routeyard.service.scheduling.scheduler import Scheduler
from routeyard.service.settings import Address, is_loopback, ray_address
from routeyard.service.storage.embedded_redis import redis_running
from routeyard.solving import usable_cores
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.roads.settings import in_force
from routeyard_workers.targets.permission import ALLOWING

_TICK_SECONDS = 0.2


def engine(
    cpus: int | None,
    campaign: str | None = None,
    output: IO[bytes] | None = None,
    *,
    own_code: bool = False,
) -> Child:
    """The Celery worker, or with a `campaign` the coordinator of that one alone."""
    if address := ray_address():
        ray_launch.require_token(address.host)
    command = module_command(
        "routeyard.service.coordination.engine", cpus or 0, *filter(None, [campaign])
    )
    environment = ray_launch.ray_environment() | in_force().as_environment()
    if own_code:  # This reaches an embedded Ray alone. A cluster's nodes have their operator's.
        environment[ALLOWING] = "1"
    return Child("The worker", lambda: command, environment, output)


def _checked_backend() -> RedisBackend:
    """Refuses a newer store at once. A Redis that is away is waited for."""
    backend = RedisBackend()
    try:
        backend.health()
    except Unavailable as error:
        log.warning("%s", error)
    return backend


def _supervise(child: Child, stop: threading.Event) -> None:
    with child:
        while not stop.wait(_TICK_SECONDS):
            child.poll()


def up(
    stop: threading.Event,
    cpus: int | None,
    serving: Callable[[RedisBackend], AbstractContextManager[object]],
) -> None:
    worker, scheduler = engine(cpus), Scheduler(RedisBackend().store)
    with redis_running(), ThreadPoolExecutor(1, "scheduler") as threads:
        backend = _checked_backend()
        firing, ready = threads.submit(scheduler.run, stop), False
        try:
            with worker, serving(backend):
                while not stop.wait(_TICK_SECONDS) and not firing.done():
                    worker.poll()
                    with suppress(Unavailable):
                        if not ready and (cores := backend.health().cores):
                            ready = True
                            log.info("Routeyard is up, with %d cores. Ctrl-C stops it.", cores)
                log.info("Stopping. Unfinished campaigns go on at the next start.")
        finally:
            stop.set()
        firing.result()


def worker(stop: threading.Event, cpus: int | None) -> None:
    child = engine(cpus)
    with redis_running():
        _checked_backend()
        log.info("The worker is starting.")
        _supervise(child, stop)


def scheduler(stop: threading.Event) -> None:
    scheduler = Scheduler(RedisBackend().store)
    with redis_running():
        _checked_backend()
        log.info("The scheduler is running.")
        scheduler.run(stop)


def head(stop: threading.Event, host: str, port: int, cpus: int | None) -> None:
    ray_launch.require_token(host)
    address = Address(_own_address(host, port), port)
    command = ray_launch.head_command(address, usable_cores() if cpus is None else cpus)
    log.info("The Ray head is starting. Others need ROUTEYARD_RAY_ADDRESS=%s", address)
    _supervise(Child("The Ray head", lambda: command, ray_launch.ray_environment()), stop)


def _own_address(host: str, port: int) -> str:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        with socket.create_server((host, port), family=family) as trial:
            address: str = trial.getsockname()[0]
    except (OSError, ValueError, TypeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise RouteyardError(f"The Ray head cannot listen on {host}:{port}: {reason}.") from None
    # Ray keeps to loopback only under its usual address.
    odd_loopback = is_loopback(address) and address != "127.0.0.1"
    if address in ("0.0.0.0", "::") or odd_loopback:
        cause = f"{address} will not do. Give the address by which other machines reach this one."
        raise InputError("--host", cause)
    return address


def node(stop: threading.Event, cpus: int | None) -> None:
    address = ray_address()
    if address is None or is_loopback(address.host):
        raise InputError(
            "ROUTEYARD_RAY_ADDRESS",
            "a node needs the address that was given to `routeyard head --host`, which cannot be "
            "loopback. On one machine, the head's own --cpus are enough.",
        )
    ray_launch.require_token(address.host)
    log.info("This node joins the head at %s whenever that answers.", address)

    def command() -> list[str] | None:
        return ray_launch.node_command(address, cpus or usable_cores())

    _supervise(Child("The Ray node", command, ray_launch.ray_environment()), stop)
