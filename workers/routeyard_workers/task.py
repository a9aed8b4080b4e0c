"""The Ray task: does a batch of units on one core, and puts their results in Redis."""

import time
from collections import OrderedDict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from redis import RedisError

from routeyard_core.collector import collect_seldom
from routeyard_core.errors import RouteyardError
from routeyard_core.model import Problem
from routeyard_workers.connection import connect
from routeyard_workers.perform import perform
from routeyard_workers.pool import Orders, Pool
from routeyard_workers.results import Output
from routeyard_workers.units import SearchUnit, decode_unit
from routeyard_workers.wire import decode, encode, name_of

if TYPE_CHECKING:
    from routeyard_core.search.driver import Search

_POLL_SECONDS = 0.25
_FIRST_SAVE_SECONDS = 1.5
_SAVE_SECONDS = 10.0
_TURN_SECONDS = 3.0
"""How long a search keeps its core while other campaigns wait."""
_WORK_PER_OVERHEAD = 30
"""Saving and changing turns come seldom enough to cost no more than a thirtieth of the time."""
_REDIS_PATIENCE_SECONDS = 120.0
_KEPT_PROBLEMS, _KEPT_PROBLEM_BYTES = 32, 16 << 20

_connect = lru_cache(maxsize=4)(connect)
_problems: OrderedDict[str, tuple[Problem, int]] = OrderedDict()


def run_batch(message: bytes, *problems: Any, do: Callable[..., Output] = perform) -> bytes:
    """`problems` are the encoded problems that the message names, as buffers.

    The reply has the figures of finished units and the errors of failed ones. Units that it does
    not mention are to be sent again.
    """
    collect_seldom()
    batch, began = decode(message), time.monotonic()
    pool = Pool(_connect(batch["redis"]), batch["campaign"], batch["fence"])
    buffers = dict(zip(batch["problems"], problems, strict=True))
    names = [name_of(unit) for _, unit in batch["units"]]
    figures, errors, out_of_touch = {}, {}, False
    try:
        orders, stored, checkpoints = pool.begin(names)
        watch = _Watch(pool, orders)
        for at, (problem, encoded) in enumerate(batch["units"]):
            orders = watch.orders()
            longest = min(batch["seconds"], _TURN_SECONDS) if orders.make_room else batch["seconds"]
            if orders.stop or (at and time.monotonic() - began > longest):
                break
            name = names[at]
            try:
                if stored[at] is None:
                    unit = decode_unit(encoded, _problem(problem, buffers[problem]))
                    output = do(unit, checkpoints[at], _Saver(pool, watch, name, unit))
                    stored[at] = _finish(pool, name, output)
            except (RedisError, _Paused):
                raise
            except Exception as error:
                errors[name] = describe(error)
            if stored[at] is not None:
                figures[name] = stored[at]
    except _Paused:
        pass
    except RedisError:
        out_of_touch = True
    seconds = time.monotonic() - began
    return encode([figures, errors, seconds, out_of_touch])


def describe(error: BaseException) -> str:
    text = str(error) if isinstance(error, RouteyardError) else f"{type(error).__name__}: {error}"
    return text.strip()[:2000] or type(error).__name__


def _problem(name: str, buffer: Any) -> Problem:
    """The same object each time, because the search keeps its packed form by object."""
    if name not in _problems:
        _problems[name] = Problem.from_dict(decode(bytes(buffer))), len(buffer)
    _problems.move_to_end(name)
    while len(_problems) > 1 and (
        len(_problems) > _KEPT_PROBLEMS
        or sum(size for _, size in _problems.values()) > _KEPT_PROBLEM_BYTES
    ):
        _problems.popitem(last=False)
    return _problems[name][0]


def _finish(pool: Pool, name: str, output: Output) -> bytes | None:
    give_up = time.monotonic() + _REDIS_PATIENCE_SECONDS
    while True:
        try:
            return pool.finish(name, output)
        except RedisError:
            if time.monotonic() > give_up:
                raise
            time.sleep(0.5)


class _Paused(Exception):
    """The search has been saved, and goes on in a later task."""


class _Watch:
    """The campaign's orders, read no more often than cancelling needs."""

    def __init__(self, pool: Pool, orders: Orders) -> None:
        self._pool, self._orders, self._due = pool, orders, time.monotonic() + _POLL_SECONDS

    def orders(self) -> Orders:
        if time.monotonic() >= self._due:
            with suppress(RedisError):  # A search goes on while Redis is away.
                self._orders = self._pool.orders()
            self._due = time.monotonic() + _POLL_SECONDS
        return self._orders


class _Saver:
    """Runs between the slices of one search."""

    def __init__(self, pool: Pool, watch: _Watch, name: str, unit: object) -> None:
        self._pool, self._watch, self._name = pool, watch, name
        self._explain = isinstance(unit, SearchUnit) and unit.explain and unit.keep_plan
        self._began = time.monotonic()
        self._save_due = self._began + _FIRST_SAVE_SECONDS
        self._turn_ends: float | None = None

    def __call__(self, search: "Search") -> None:
        now, orders = time.monotonic(), self._watch.orders()
        if self._turn_ends is None:
            setting_up = now - self._began
            self._turn_ends = now + max(_TURN_SECONDS, _WORK_PER_OVERHEAD / 3 * setting_up)
        if orders.stop:
            self._save(search)
            raise _Paused
        turn_is_over = orders.make_room and now >= self._turn_ends
        if now >= self._save_due or turn_is_over:
            with suppress(RedisError):
                self._save(search)
                if turn_is_over:
                    raise _Paused
            cost = time.monotonic() - now
            pause = max(min(now - self._began, _SAVE_SECONDS), _WORK_PER_OVERHEAD * cost)
            self._save_due = now + cost + min(pause, 30 * _SAVE_SECONDS)
            if turn_is_over:
                self._turn_ends = now + cost + _TURN_SECONDS

    def _save(self, search: "Search") -> None:
        best = Output.of(search.best_plan(explain=self._explain), search.progress.seconds)
        self._pool.save(self._name, search.checkpoint(), best)


def encode_batch(
    redis_url: str, campaign: str, fence: int, units: Sequence[tuple[str, bytes]], seconds: float
) -> tuple[bytes, list[str]]:
    """From each unit's problem name and encoding: the message, and the problems that go with it.

    After `seconds` the task hands back the units that it has not begun.
    """
    problems = list(dict.fromkeys(problem for problem, _ in units))
    batch = {"redis": redis_url, "campaign": campaign, "fence": fence, "seconds": seconds}
    return encode(batch | {"problems": problems, "units": units}), problems
