"""The Celery worker, whose one kind of job is to coordinate a campaign."""

import logging
import threading
import time
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError, ResponseError
from redis.connection import parse_url
from redis.exceptions import NoPermissionError

from routeyard.service.coordination.cluster import Cluster
from routeyard.service.coordination.coordinator import MOST_LOSSES, coordinate
from routeyard.service.coordination.isolation import Isolation
from routeyard.service.processes.children import log
from routeyard.service.redis_errors import explain
from routeyard.service.settings import redis_url
from routeyard.service.storage.lease import (
    ISOLATED_AFTER_LOSSES,
    Lease,
    is_any_due,
    offer_again,
    take_due,
)
from routeyard.service.storage.presence import Presence, peers
from routeyard.service.storage.store import Store
from routeyard.service.versions import added_fields, own_versions
from routeyard_workers.connection import PREFIX

JOB = "routeyard.coordinate"
MOST_CAMPAIGNS = 64
"""How many one worker coordinates at once. Further ones stay queued."""
_REFUSAL_LASTS_SECONDS = 15.0
_LOOK_SECONDS = 0.05


def celery_app(url: str) -> Any:
    app = Celery("routeyard", set_as_current=False)
    app.conf.update(
        **_broker_settings(url),
        task_serializer="msgpack",
        accept_content=["msgpack"],
        task_ignore_result=True,
        task_acks_late=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_redirect_stdouts=False,
        worker_enable_remote_control=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        broker_transport_options={
            "global_keyprefix": f"{PREFIX}celery:",
            "socket_timeout": 20,
            "socket_connect_timeout": 3,
            "socket_keepalive": True,
        },
    )
    return app


def _broker_settings(url: str) -> dict[str, Any]:
    """Celery spells URLs its own way, and hides a password in its logs only in this form."""
    parts: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
    user, password = (quote(parts.get(name) or "", safe="") for name in ("username", "password"))
    login, database = f"{user}:{password}@" if password else "", parts.get("db", 0)
    if "path" in parts:
        return {"broker_url": f"redis+socket://{login}{parts['path']}?virtual_host={database}"}
    host = f"[{parts['host']}]" if ":" in parts["host"] else parts["host"]
    settings = {"broker_url": f"redis://{login}{host}:{parts.get('port', 6379)}/{database}"}
    if not url.startswith("rediss:"):
        return settings
    tls = {name: value for name, value in parts.items() if name.startswith("ssl_")}
    return settings | {"broker_use_ssl": {"ssl_cert_reqs": "required"} | tls}


class _RefusalLog(logging.Handler):
    """Celery retries whatever Redis refuses it, and tells only its log."""

    def __init__(self) -> None:
        super().__init__()
        self._refusal, self._until = "", 0.0

    def emit(self, record: logging.LogRecord) -> None:
        for argument in record.args or ():
            if isinstance(argument, NoPermissionError):
                self.note(argument)

    def note(self, error: NoPermissionError) -> None:
        self._refusal, self._until = explain(error), time.monotonic() + _REFUSAL_LASTS_SECONDS

    @property
    def recent(self) -> str:
        return self._refusal if time.monotonic() < self._until else ""


class Worker:
    """Sends a job for each campaign that has no coordinator, and does such jobs.

    Submitting only marks a campaign as due, in the transaction that stores it. So a job that is
    lost is sent again, and one that comes twice finds the lease taken.
    """

    def __init__(self, store: Store, cluster: Cluster, stopping: threading.Event) -> None:
        self._store, self._cluster, self._stopping = store, cluster, stopping
        self._presence, self._isolation = Presence(store, "worker"), Isolation(cluster)
        self._jobs: set[threading.Event] = set()
        """Each running job's event, which asks it to give its campaign back."""
        self._has_joined, self._redis_error = False, ""
        self._refusals = _RefusalLog()
        self._app = celery_app(redis_url())

        def job(campaign: str) -> None:
            self._do(campaign)

        self._app.task(job, name=JOB)
        self._app.set_default()  # The pool's threads look for the job there.
        for noisy in map(logging.getLogger, ("celery.worker.consumer", "kombu")):
            noisy.handlers, noisy.propagate = [self._refusals], False  # A traceback for each retry.
        celery = self._app.WorkController(
            pool_cls="threads",
            concurrency=MOST_CAMPAIGNS,
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        self._consumer = threading.Thread(target=celery.start, name="celery", daemon=True)

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def poll(self) -> bool:
        """False if Celery has given up, and the process must be started again."""
        try:
            self._announce()
            if self._cluster.cores:
                self._send_jobs()
            elif self._jobs and any(peer.cores for peer in peers(self._store, "worker")):
                self.hand_back()
            if self._redis_error:
                log.info("Redis is back.")
            self._redis_error = ""
        except (RedisError, KombuError) as error:
            cause = error if isinstance(error, RedisError) else error.__cause__
            said = explain(cause) if isinstance(cause, RedisError) else type(error).__name__
            if said != self._redis_error:
                log.warning("Waiting for Redis. %s", said)
            self._redis_error = said
            if isinstance(cause, NoPermissionError):
                self._refusals.note(cause)
        return self._consumer.ident is None or self._consumer.is_alive()

    def pause(self, seconds: float) -> bool:
        """Ends early for a new campaign, which someone may be waiting for. False on a stop."""
        for _ in range(round(seconds / _LOOK_SECONDS)):
            if self._stopping.wait(_LOOK_SECONDS):
                return False
            if self._cluster.cores and len(self._jobs) < MOST_CAMPAIGNS and not self._redis_error:
                try:
                    if is_any_due(self._store):
                        break
                except RedisError:
                    break  # `poll` reports it.
        return True

    def hand_back(self) -> None:
        """Asks the coordinators to release their campaigns."""
        for job in tuple(self._jobs):
            job.set()

    def leave(self) -> None:
        with suppress(RedisError):
            self._presence.withdraw()

    def _announce(self) -> None:
        cores = self._cluster.cores
        wait_reason = self._refusals.recent if cores else self._cluster.wait_reason
        self._presence.announce(
            cores,
            wait_reason=wait_reason,
            unused_nodes=self._cluster.unused_nodes,
            nodes=self._cluster.nodes if cores else [],
        )
        if not self._has_joined:
            self._warn_if_not_durable()
            for other in {peer.versions for peer in peers(self._store, "worker")} - {
                own_versions()
            }:
                log.warning("This worker runs %s, and another runs %s.", own_versions(), other)
            self._has_joined = True

    def _send_jobs(self) -> None:
        if self._consumer.ident is None:  # Not before Ray answers, or it would only decline jobs.
            self._consumer.start()
        if due := take_due(self._store, max(0, MOST_CAMPAIGNS - len(self._jobs))):
            # A new connection, because a pooled one would stay on the old primary after a failover.
            with self._app.connection_for_write(transport_options={"max_retries": 0}) as broker:
                for campaign in due:
                    self._app.send_task(JOB, [campaign], connection=broker)

    def _warn_if_not_durable(self) -> None:
        try:
            info = self._store.redis.info()
        except ResponseError:  # Managed servers often forbid INFO.
            log.info("Redis does not say whether it is set to keep its data.")
            return
        if not info.get("aof_enabled", 1) or info.get("maxmemory_policy", "").startswith("allkeys"):
            log.warning(
                "This Redis may lose campaigns. Set `appendonly yes` and "
                "`maxmemory-policy noeviction`."
            )

    def _do(self, campaign: str) -> None:
        self._jobs.add(job := threading.Event())
        try:
            if self._stopping.is_set() or not self._cluster.cores:
                offer_again(self._store, campaign)
            elif self._knows_the_fields_of(campaign):
                self._claim_and_coordinate(campaign, job)
        except RedisError:
            pass  # It stays due.
        finally:
            self._jobs.discard(job)

    def _knows_the_fields_of(self, campaign: str) -> bool:
        records = self._store.records([campaign])
        return all(added_fields().issuperset(record.get("needs", ())) for record in records)

    def _claim_and_coordinate(self, campaign: str, job: threading.Event) -> None:
        if not (lease := Lease.claim(self._store, campaign)):
            log.info("Campaign %s needs no further coordinator.", campaign)
        elif ISOLATED_AFTER_LOSSES <= lease.losses < MOST_LOSSES:
            self._isolation.coordinate(lease, job)
        else:
            log.info("Campaign %s: started.", campaign)
            coordinate(self._store, self._cluster, lease, job)
