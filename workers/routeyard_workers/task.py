"""The Ray task: does a batch of units one after another, and puts their results in Redis."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from redis import RedisError

from routeyard_core.collector import collect_seldom
from routeyard_core.errors import RouteyardError
from routeyard_workers.connection import connect
from routeyard_workers.draining import is_draining
from routeyard_workers.perform import Running, perform
from routeyard_workers.results import Output
from routeyard_workers.unit_store import Control, UnitStore
from routeyard_workers.units import decode_unit
from routeyard_workers.wire import decode, encode, name_of

_POLL_SECONDS = 0.25
_FIRST_SAVE_SECONDS = 1.5
_SAVE_SECONDS = 10.0
_TIME_SHARE_SECONDS = 3.0
"""How long a search keeps its core while other campaigns wait."""
_WORK_PER_OVERHEAD = 30
"""Checkpoints and preemption are spaced so that they cost at most a thirtieth of the time."""
_REDIS_PATIENCE_SECONDS = 120.0

_connect = lru_cache(maxsize=4)(connect)


def run_batch(message: bytes, *problems: Any, do: Callable[..., Output] = perform) -> bytes:
    """`problems` are the encoded problems that the message names, as buffers.

    The reply has the figures of finished units and the errors of failed ones. Units that it does
    not mention are to be sent again.
    """
    collect_seldom()
    batch, began = decode(message), time.monotonic()
    store = UnitStore(_connect(batch["redis"]), batch["campaign"], batch["fence"])
    buffers = dict(zip(batch["problems"], problems, strict=True))
    names = [name_of(unit) for _, unit in batch["units"]]
    figures, errors, redis_error = {}, {}, ""
    try:
        control, stored, checkpoints = store.begin(names)
        controls = _ControlCache(store, control)
        for at, (problem, encoded) in enumerate(batch["units"]):
            control = controls.control()
            longest = (
                min(batch["seconds"], _TIME_SHARE_SECONDS) if control.preempt else batch["seconds"]
            )
            if control.stop or (at and time.monotonic() - began > longest):
                break
            name = names[at]
            try:
                if stored[at] is None:
                    unit = decode_unit(encoded, buffers[problem])
                    output = do(unit, checkpoints[at], _Saver(store, controls, name))
                    stored[at] = _finish(store, name, output)
            except (RedisError, _Paused):
                raise
            except Exception as error:
                errors[name] = describe(error)
            if stored[at] is not None:
                figures[name] = stored[at]
    except _Paused:
        pass
    except RedisError as error:
        redis_error = describe(error)
    seconds = time.monotonic() - began
    return encode([figures, errors, seconds, redis_error])


def describe(error: BaseException) -> str:
    text = str(error) if isinstance(error, RouteyardError) else f"{type(error).__name__}: {error}"
    return text.strip()[:2000] or type(error).__name__


def _finish(store: UnitStore, name: str, output: Output) -> bytes | None:
    give_up = time.monotonic() + _REDIS_PATIENCE_SECONDS
    while True:
        try:
            return store.finish(name, output)
        except RedisError:
            if time.monotonic() > give_up:
                raise
            time.sleep(0.5)


class _Paused(Exception):
    """The search has been saved, and goes on in a later task."""


class _ControlCache:
    """The campaign's control flags, read from Redis at most every `_POLL_SECONDS`."""

    def __init__(self, store: UnitStore, control: Control) -> None:
        self._store, self._control, self._due = store, control, time.monotonic() + _POLL_SECONDS
        self._draining = is_draining()

    def control(self) -> Control:
        if time.monotonic() >= self._due:
            with suppress(RedisError):  # A search goes on while Redis is away.
                self._control = self._store.control()
            self._draining, self._due = is_draining(), time.monotonic() + _POLL_SECONDS
        return self._control._replace(stop=True) if self._draining else self._control


class _Saver:
    """Runs between the slices of one search."""

    def __init__(self, store: UnitStore, controls: _ControlCache, name: str) -> None:
        self._store, self._controls, self._name = store, controls, name
        self._began = time.monotonic()
        self._save_due = self._began + _FIRST_SAVE_SECONDS
        self._share_ends: float | None = None

    def __call__(self, search: Running | None) -> None:
        now, control = time.monotonic(), self._controls.control()
        if search is None:  # It would have to start again, so it does not yield its core.
            if control.stop:
                raise _Paused
            return
        if self._share_ends is None:
            setting_up = now - self._began
            self._share_ends = now + max(_TIME_SHARE_SECONDS, _WORK_PER_OVERHEAD / 3 * setting_up)
        if control.stop:
            self._save(search)
            raise _Paused
        share_is_over = control.preempt and now >= self._share_ends
        if now >= self._save_due or share_is_over:
            with suppress(RedisError):
                self._save(search)
                if share_is_over:
                    raise _Paused
            cost = time.monotonic() - now
            pause = max(min(now - self._began, _SAVE_SECONDS), _WORK_PER_OVERHEAD * cost)
            self._save_due = now + cost + min(pause, 30 * _SAVE_SECONDS)
            if share_is_over:
                self._share_ends = now + cost + _TIME_SHARE_SECONDS

    def _save(self, search: Running) -> None:
        self._store.save(self._name, search.checkpoint(), search.output(False))


def encode_batch(
    redis_url: str, campaign: str, fence: int, units: Sequence[tuple[str, bytes]], seconds: float
) -> tuple[bytes, list[str]]:
    """From each unit's problem name and encoding: the message, and the problems that go with it.

    After `seconds` the task hands back the units that it has not begun.
    """
    problems = list(dict.fromkeys(problem for problem, _ in units))
    batch = {"redis": redis_url, "campaign": campaign, "fence": fence, "seconds": seconds}
    return encode(batch | {"problems": problems, "units": units}), problems
