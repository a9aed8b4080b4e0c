"""The platform as a client sees it through Redis."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from redis import RedisError

from routeyard.service.backend import (
    Conflict,
    Firing,
    Health,
    Node,
    Schedule,
    ScheduleOptions,
    Status,
    Unavailable,
)
from routeyard.service.diagnosis import diagnose
from routeyard.service.listing import json_list
from routeyard.service.redis_errors import cause_of, explain
from routeyard.service.settings import redis_url
from routeyard.service.storage import choices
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

    def find_campaigns(
        self, search: str, latest: int | None, skip: int
    ) -> tuple[list[Status], int]:
        """The `latest` with every word of `search`, but for `skip` later ones; and their count."""
        with self.reached() as store:
            ids = store.ids()
            if words := search.casefold().split():
                ids = [one["id"] for one in store.records(ids) if _has_words(one, words)]
            end = max(0, len(ids) - skip)
            chosen = ids[max(0, end - latest) if latest else 0 : end]
            return self._diagnosed(store.records(chosen)), len(ids)

    def choices(self, headers: str) -> dict[str, Any]:
        with self.reached() as store:
            return choices.recall(store, headers)

    def remember_choices(self, headers: str, settings: Mapping[str, Any]) -> None:
        with self.reached() as store:
            choices.remember(store, headers, settings)

    def status(self, campaign: str) -> Status:
        with self.reached() as store:
            return self._diagnosed([store.record(campaign)])[0]

    def _diagnosed(self, records: list[dict[str, Any]]) -> list[Status]:
        diagnose(self.store, records)
        return Status.from_dicts(records)

    def results(self, campaign: str) -> dict[str, bytes]:
        return self._files(campaign, None)

    def result(self, campaign: str, name: str) -> bytes | None:
        """One file of `results`. The others are not read, and as few as possible are made."""
        return self._files(campaign, name).get(name)

    def _files(self, campaign: str, only: str | None) -> dict[str, bytes]:
        from routeyard.service.storage.replay import replayed

        def so_far() -> dict[str, bytes]:
            made = replayed(store, campaign, self.submission(campaign)).files()
            return dict(made if only is None else islice((f for f in made if f[0] == only), 1))

        with self.reached() as store:
            store.status(campaign)
            files = store.files(campaign, only or "")
            if files is None:
                # A campaign that ends meanwhile drops the results of its units for its files.
                with suppress(MissingData):
                    files = so_far()
                store.status(campaign)
                files = store.files(campaign, only or "") or files
            return so_far() if files is None else files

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
            seen = max((worker.nodes for worker in workers), key=len, default=())
            nodes = tuple(Node.from_dicts(seen))
            health = Health(
                workers=len(workers), schedulers=len(schedulers), cores=cores, nodes=nodes
            )
            try:
                store.require_writable()
            except RedisError as error:
                return health.replace(store_error=cause_of(error))
            return health


def _has_words(record: Mapping[str, Any], words: list[str]) -> bool:
    fields = ("name", "id", "kind", "state", "submitted", "schedule")
    text = " ".join(str(record.get(field) or "") for field in fields).casefold()
    return all(word in text for word in words)


def wait_for_release(store: Store, campaign: str) -> None:
    """After a stop, until its searches have saved their best plans."""
    deadline = time.monotonic() + _STOPPING_SECONDS
    while store.is_held(campaign) and time.monotonic() < deadline:
        time.sleep(0.05)
