"""The scheduler: fires schedules, delivers results and deletes old campaigns. Several may run."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from redis import RedisError

from routeyard.service.delivery.destinations import Allowed
from routeyard.service.delivery.dispatcher import Dispatcher
from routeyard.service.delivery.webhook import signing_key
from routeyard.service.processes.children import log
from routeyard.service.redis_errors import explain
from routeyard.service.scheduling.firing import fire
from routeyard.service.scheduling.history import History
from routeyard.service.scheduling.keys import DUE_KEYS, ScheduleKeys
from routeyard.service.scheduling.schedules import Schedules
from routeyard.service.storage.presence import Presence
from routeyard.service.storage.reader import NewerStore
from routeyard.service.storage.store import Store
from routeyard_workers.task import describe

_RETENTION_EVERY_SECONDS = 10.0
_RETRY_BROKEN_SECONDS = 60.0
_STOPPING_SECONDS = 10.0
_NOTE_ERROR = """
if redis.call('exists', KEYS[1]) == 1 then redis.call('hset', KEYS[1], 'error', ARGV[1]) end
"""


class Scheduler:
    def __init__(self, store: Store) -> None:
        """Raises `InputError` if the settings for deliveries are wrong."""
        self._store, self._allowed = store, Allowed.from_environment()
        if self._allowed.webhooks:
            signing_key()
        self.dispatcher = Dispatcher(store, self._allowed)
        self._presence = Presence(store, "scheduler")
        self._retention_due = 0.0
        self._broken_until: dict[tuple[str, float], float] = {}
        """By a schedule's name and due time, so that one that is added anew is tried at once."""

    def run(self, stop: threading.Event) -> None:
        # Each is tried apart: on a full Redis, deleting must go on though announcing fails.
        duties = (
            lambda _: self.announce(),
            self.delete_expired,
            self.fire_due,
            self.dispatcher.start_due,
        )
        logged = ""
        while not stop.is_set():
            errors = [error for duty in duties if (error := self._error_of(duty))]
            if errors and errors[0] != logged:
                log.warning("%s", errors[0])
            logged = errors[0] if errors else ""
            stop.wait(1)
        self.dispatcher.join(_STOPPING_SECONDS)
        with suppress(RedisError):
            self._presence.withdraw()

    def _error_of(self, duty: Callable[[float], object]) -> str:
        try:
            duty(self._store.now())
        except RedisError as error:
            return f"The scheduler waits for Redis. {explain(error)}"
        except NewerStore:
            raise
        except Exception as error:  # Such as a damaged record, which must not stop the firings.
            return f"The scheduler met an error, and goes on. {describe(error)}"
        return ""

    def announce(self) -> None:
        self._presence.announce(**self._allowed._asdict())

    def fire_due(self, now: float) -> list[str]:
        """The ids of the new campaigns."""
        fired = []
        self._broken_until = {key: at for key, at in self._broken_until.items() if at > now}
        for key in DUE_KEYS:
            for stored, due in self._store.redis.zrangebyscore(key, "-inf", now, withscores=True):
                if (name := stored.decode(), due) in self._broken_until:
                    continue
                with self._errors_noted(name, (name, due), now):
                    if (firing := fire(self._store, key, name, now)) and firing.campaign:
                        log.info("Schedule %s made campaign %s.", name, firing.campaign)
                        fired.append(firing.campaign)
        return fired

    @contextmanager
    def _errors_noted(self, name: str, firing: tuple[str, float], now: float) -> Iterator[None]:
        """The schedule stays due, since another scheduler may know its time zone."""
        try:
            yield
        except RedisError:
            raise
        except Exception as error:
            self._broken_until[firing] = now + _RETRY_BROKEN_SECONDS
            message = f"The scheduler cannot fire it. {describe(error)}"
            log.warning("Schedule %s: %s", name, message)
            self._store.redis.eval(_NOTE_ERROR, 1, ScheduleKeys(name).record, message)

    def delete_expired(self, now: float) -> None:
        if now < self._retention_due:
            return
        self._retention_due = now + _RETENTION_EVERY_SECONDS
        for schedule in Schedules(self._store).all():
            for campaign in History(self._store, schedule.name).delete_expired(schedule, now):
                log.info("Schedule %s no longer keeps campaign %s.", schedule.name, campaign)
