"""The platform as a client sees it through Redis."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from redis import RedisError

from routeyard.service.backend import (
    Conflict,
    Firing,
    Health,
    Schedule,
    ScheduleOptions,
    Status,
    Unavailable,
)
from routeyard.service.diagnosis import diagnose
from routeyard.service.listing import json_list
from routeyard.service.redis_errors import cause_of, explain
from routeyard.service.settings import redis_url
from routeyard.service.storage.blobs import MissingData
from routeyard.service.storage.embedded_redis import is_in_use
from routeyard.service.storage.presence import peers
from routeyard.service.storage.store import Store
from routeyard_workers.connection import CampaignKeys, connect

if TYPE_CHECKING:
    from routeyard.campaigns.submission import Submission
    from routeyard.service.scheduling.schedules import Schedules

_STARTING_SECONDS = 10.0
_STOPPING_SECONDS = 10.0


class RedisBackend:
    """A `Backend`. It connects on first use, and threads may share it."""

    def __init__(self) -> None:
        self.store = Store(connect(redis_url()))

    @contextmanager
    def reached(self) -> Iterator[Store]:
        """The store, with Redis's errors put in the user's terms."""
        try:
            deadline = time.monotonic() + _STARTING_SECONDS
            while not self._answers(deadline):
                time.sleep(0.1)
            yield self.store
        except RedisError as error:
            unavailable = Unavailable(explain(error))
            unavailable.cause = cause_of(error)
            raise unavailable from None

    def _answers(self, deadline: float) -> bool:
        try:
            self.store.require_known_version()
        except RedisError:
            if time.monotonic() > deadline or not is_in_use():
                raise
            return False
        return True

    def submit(
        self,
        submission: "Submission",
        idempotency_key: str | None = None,
        webhook: str | None = None,
    ) -> str:
        from routeyard.service.delivery.destinations import allowed_by_schedulers
        from routeyard.service.delivery.dispatcher import deliveries

        with self.reached() as store:
            if webhook is not None:
                for allowed in allowed_by_schedulers(store):
                    allowed.require_webhook(webhook)
            return store.add(submission, idempotency_key, deliveries(webhook=webhook))

    def campaigns(self, latest: int | None = None) -> list[Status]:
        with self.reached() as store:
            return self._diagnosed(store.records(store.ids(latest)))

    def campaigns_as_json(self, latest: int | None = None) -> bytes:
        """The same as `campaigns`, but far sooner for a long list."""
        with self.reached() as store:
            return b"".join(json_list(store, latest))

    def status(self, campaign: str) -> Status:
        with self.reached() as store:
            return self._diagnosed([store.record(campaign)])[0]

    def _diagnosed(self, records: list[dict[str, Any]]) -> list[Status]:
        diagnose(self.store, records)
        return Status.from_dicts(records)

    def results(self, campaign: str) -> dict[str, bytes]:
        from routeyard.service.storage.replay import partial_files

        with self.reached() as store:
            store.status(campaign)
            files = store.files(campaign)
            if files is None:
                # A campaign that ends meanwhile drops the results of its units for its files.
                with suppress(MissingData):
                    files = partial_files(store, campaign, self.submission(campaign))
                store.status(campaign)
                files = store.files(campaign) or files
            return files or partial_files(store, campaign, self.submission(campaign))

    def submission(self, campaign: str) -> "Submission":
        with self.reached() as store:
            status = store.status(campaign)
            if (submission := store.submission(CampaignKeys(campaign).record)) is None:
                raise Conflict(f"{campaign} has no valid input. {status.message}")
            return submission

    def cancel(self, campaign: str) -> Status:
        with self.reached() as store:
            store.status(campaign)
            store.stop(campaign, "cancelled")
            wait_for_release(store, campaign)
            return store.status(campaign)

    def resume(self, campaign: str) -> Status:
        with self.reached() as store:
            store.resume(campaign)
        return self.status(campaign)

    def delete(self, campaign: str) -> None:
        with self.reached() as store:
            store.status(campaign)
            store.delete(campaign)

    def add_schedule(
        self,
        name: str,
        cron: str,
        timezone: str,
        source: "Path | Submission",
        options: ScheduleOptions | None = None,
    ) -> Schedule:
        with self._schedules() as schedules:
            return schedules.add(name, cron, timezone, source, options or ScheduleOptions())

    def schedules(self) -> list[Schedule]:
        with self._schedules() as schedules:
            return schedules.all()

    def firings(self, name: str) -> list[Firing]:
        with self._schedules() as schedules:
            return schedules.firings(name)

    def remove_schedule(self, name: str) -> None:
        with self._schedules() as schedules:
            schedules.remove(name)

    @contextmanager
    def _schedules(self) -> Iterator["Schedules"]:
        from routeyard.service.scheduling.schedules import Schedules

        with self.reached() as store:
            yield Schedules(store)

    def health(self) -> Health:
        with self.reached() as store:
            workers, schedulers = peers(store, "worker"), peers(store, "scheduler")
            cores = max((worker.cores for worker in workers), default=0)
            health = Health(workers=len(workers), schedulers=len(schedulers), cores=cores)
            try:
                store.require_writable()
            except RedisError as error:
                return health.replace(store_error=cause_of(error))
            return health


def wait_for_release(store: Store, campaign: str) -> None:
    """After a stop, until its searches have saved their best plans."""
    deadline = time.monotonic() + _STOPPING_SECONDS
    while store.is_held(campaign) and time.monotonic() < deadline:
        time.sleep(0.05)
