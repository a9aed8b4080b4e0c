"""Campaigns in Redis. The methods raise `RedisError` while it is away."""

import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from redis import Redis, RedisError
from redis.client import Pipeline

from routeyard.service.backend import Conflict, NotFound, Status
from routeyard.service.redis_errors import explain
from routeyard.service.storage.blobs import (
    RELEASE_BLOBS,
    MissingData,
    read_blob,
    store_blobs,
    store_file,
)
from routeyard.service.storage.reader import (
    CAMPAIGNS,
    STORE_VERSION,
    VERSION_KEY,
    Connection,
    Reader,
    Runner,
)
from routeyard.service.versions import equal_heads, needed_fields, own_versions
from routeyard_core.model.base import suggest
from routeyard_workers.connection import PREFIX, CampaignKeys
from routeyard_workers.wire import decode, encode, name_of

if TYPE_CHECKING:
    from routeyard.campaigns.submission import Submission

DUE = f"{PREFIX}due"
"""The campaigns that need a coordinator, each with the time from which a job is to be sent."""
DELIVERIES = f"{PREFIX}deliveries"
"""The campaigns that have something to deliver, each with the time at which to look at it."""
_IDEMPOTENCY = f"{PREFIX}idempotency:"

EVEN_WHEN_FULL = "#!lua flags=allow-oom"
"""The first line of a script that must also run when Redis is at its `maxmemory`."""
_STOP = f"""{EVEN_WHEN_FULL}
local state = redis.call('hget', KEYS[1], 'state')
if state and state ~= 'done' and state ~= 'failed' and state ~= 'cancelled' then
    redis.call('hset', KEYS[1], 'state', ARGV[2], 'message', '')
    redis.call('zrem', KEYS[2], ARGV[1])
    redis.call('zadd', KEYS[3], 'XX', 0, ARGV[1])
end
"""
_DELETE = f"""{EVEN_WHEN_FULL}{RELEASE_BLOBS}
local idempotency = redis.call('hget', KEYS[1], 'idempotency')
if idempotency then redis.call('unlink', idempotency) end
for at = 2, 4 do redis.call('zrem', KEYS[at], ARGV[1]) end
redis.call('unlink', KEYS[1], unpack(KEYS, 5))
"""


class Store(Reader):
    def __init__(self, redis: Redis) -> None:
        self.redis: Any = redis

    def call(self, *words: Any) -> Any:
        return self.redis.execute_command(*words)

    @contextmanager
    def _own_connection(self) -> Iterator[Connection]:
        connection = self.redis.connection_pool.get_connection()
        try:
            yield connection
        except BaseException:
            connection.disconnect()  # A reply may still be on its way.
            raise
        finally:
            self.redis.connection_pool.release(connection)

    def refusal(self) -> str:
        try:
            return super().refusal()
        except RedisError as error:
            return explain(error)

    def add(
        self,
        submission: "Submission",
        idempotency_key: str | None = None,
        deliveries: Sequence[Mapping[str, Any]] = (),
    ) -> str:
        """Queues a campaign, whole or not at all."""
        about, (head, blobs) = about_of(submission), submission.split()
        key = None if idempotency_key is None else _IDEMPOTENCY + name_of(encode(idempotency_key))
        campaign, now = new_id(), self.now()

        def attempt(pipe: Any) -> str:
            if key and (earlier := pipe.get(key)):
                record = CampaignKeys(earlier.decode()).record
                its_head, its_deliveries = pipe.hmget(record, "head", "deliveries")
                urls = [one.get("url") for one in decode(its_deliveries or encode([]))]
                if not equal_heads(its_head, head) or urls != [d.get("url") for d in deliveries]:
                    raise Conflict("That idempotency key was used for another campaign.")
                return str(earlier.decode())
            pipe.multi()
            queue_creation(pipe, campaign, now, about, head, blobs, deliveries=deliveries)
            if key:
                pipe.set(key, campaign)
                pipe.hset(CampaignKeys(campaign).record, "idempotency", key)
            return campaign

        return str(self.redis.transaction(attempt, *filter(None, [key]), value_from_callable=True))

    def add_in_foreground(self, campaign: str, submission: "Submission") -> None:
        """No worker takes it up: the caller coordinates it."""
        pipe, about = self.redis.pipeline(), about_of(submission)
        queue_creation(pipe, campaign, self.now(), about, *submission.split(), foreground=True)
        pipe.execute()

    def status(self, campaign: str) -> Status:
        return Status.from_dict(self.record(campaign))

    def record(self, campaign: str) -> dict[str, Any]:
        if self.exists(campaign) and (found := self.records([campaign])):
            return found[0]
        hint = suggest(campaign[:100], self.ids(1000)) or " See `routeyard list`."
        raise NotFound("", f'there is no campaign "{campaign[:100]}".{hint}')

    def foreground_heads(self) -> list[bytes]:
        """Of the campaigns that `run` has stored, whose ids begin with r."""
        ids = (one.decode() for one, _ in self.redis.zscan_iter(CAMPAIGNS, "r*", count=5000))
        return [head for one in ids if (head := self.redis.hget(CampaignKeys(one).record, "head"))]

    def is_held(self, campaign: str) -> bool:
        """Whether a coordinator has its lease."""
        return float(self.redis.hget(CampaignKeys(campaign).record, "lease") or 0) > self.now()

    def stop(self, campaign: str, state: Literal["cancelled", "interrupted"]) -> None:
        self.redis.eval(_STOP, 3, CampaignKeys(campaign).record, DUE, DELIVERIES, campaign, state)

    def resume(self, campaign: str, *, foreground: bool = False) -> None:
        """Forgets failures too. A campaign in the foreground is left to the caller to run."""
        keys = CampaignKeys(self.status(campaign).id)

        def attempt(pipe: Any) -> None:
            status = Status.from_dict(record := self.record(campaign))
            if (status.active and not foreground) or (status.state == "done" and not status.failed):
                return
            if not pipe.hget(keys.record, "head"):
                raise Conflict(f"{campaign} has no valid input to resume. {status.message}")
            results = self.figures(campaign).items()
            failed = [unit for unit, figures in results if "error" in decode(figures)]
            progress = {"done": status.done - status.failed, "total": status.total}
            pipe.multi()
            if failed:
                pipe.hdel(keys.figures, *failed)
            pipe.delete(keys.attempts)
            pipe.hdel(keys.record, "files", "losses", "loss")
            # The new fence ends a coordinator that has yet to notice that it was stopped.
            pipe.hincrby(keys.record, "fence")
            fields = {"state": "queued", "message": "", "progress": encode(progress), "lease": 0}
            pipe.hset(keys.record, mapping=fields | {"foreground": _runner(record, foreground)})
            if deliveries := record.get("deliveries"):
                again = [
                    one | {"state": "pending", "attempts": 0, "message": "", "due": 0}
                    for one in deliveries
                ]
                _queue_deliveries(pipe, campaign, again)
            if foreground:
                pipe.zrem(DUE, campaign)
            else:
                pipe.zadd(DUE, {campaign: 0})

        self.redis.transaction(attempt, keys.record)

    def delete(self, campaign: str) -> None:
        own = CampaignKeys(campaign)
        keys = own.record, CAMPAIGNS, DUE, DELIVERIES, *own.of_units
        self.redis.eval(_DELETE, len(keys), *keys, campaign)

    def submission(self, record: str) -> "Submission | None":
        """The one in a campaign's or a schedule's record."""
        from routeyard.campaigns.submission import Submission

        head = self.redis.hget(record, "head")
        return Submission.join(head, partial(read_blob, self.redis)) if head else None

    def first_cores(self, campaign: str) -> int | None:
        cores = self.redis.hget(CampaignKeys(campaign).record, "cores")
        return int(cores) if cores else None

    def figures(self, campaign: str) -> dict[str, bytes]:
        """Of every finished unit, by name."""
        return _by_name(self.redis.hscan_iter(CampaignKeys(campaign).figures, count=2000))

    def incumbents(self, campaign: str) -> dict[str, bytes]:
        return _by_name(self.redis.hgetall(CampaignKeys(campaign).incumbents).items())

    def plans(self, campaign: str, unit: str) -> bytes:
        keys = CampaignKeys(campaign)
        plans: bytes | None = self.redis.hget(keys.plans, unit)
        if plans is None and not self.redis.hexists(keys.figures, unit):
            raise MissingData("A result is no longer in the store.")
        return plans or b""

    def store_files(self, campaign: str, files: Iterable[tuple[str, bytes]]) -> bytes:
        """Stores the content of a results folder, and gives its index."""
        index, pipe = {}, self.redis.pipeline(transaction=False)
        for path, content in files:
            index[path] = store_file(pipe, CampaignKeys(campaign).record, path, content)
            if len(pipe) >= 100:
                pipe.execute()
        pipe.execute()
        return encode(index)

    def files(self, campaign: str, prefix: str = "") -> dict[str, bytes] | None:
        """The results folder of a campaign that ran to its end, or the paths with a `prefix`."""
        if (index := self.redis.hget(CampaignKeys(campaign).record, "files")) is None:
            return None
        return {
            path: b"".join(read_blob(self.redis, name) for name in names)
            for path, names in decode(index).items()
            if path.startswith(prefix)
        }


def new_id() -> str:
    # The letter keeps shells, YAML and spreadsheets from taking it for a number.
    return f"c{secrets.token_hex(6)}"


def about_of(submission: "Submission") -> dict[str, Any]:
    """What a status shows before any coordinator has run."""
    from routeyard.campaigns.protocol import open_campaign

    total = open_campaign(submission, cores=1).total
    about = {"name": submission.name, "kind": submission.kind, "total": total}
    return about | {"by": own_versions(), "needs": needed_fields(submission)}


def queue_creation(
    pipe: Pipeline,
    campaign: str,
    now: float,
    about: Mapping[str, Any],
    head: bytes,
    blobs: Mapping[str, bytes],
    *,
    foreground: bool = False,
    failure: str = "",
    deliveries: Sequence[Mapping[str, Any]] = (),
) -> None:
    """Adds to a transaction the commands that make a campaign."""
    record = CampaignKeys(campaign).record
    submitted = datetime.fromtimestamp(now, UTC).isoformat(timespec="seconds")
    fields: dict[Any, Any] = {
        "about": encode({**about, "submitted": submitted}),
        "head": head,
        "state": "failed" if failure else "queued",
        "message": failure,
        "fence": 0,
        "foreground": _runner(about, foreground),
    }
    pipe.set(VERSION_KEY, STORE_VERSION, nx=True)
    pipe.hset(record, mapping=fields)
    store_blobs(pipe, record, blobs)
    pipe.zadd(CAMPAIGNS, {campaign: now})
    if not (foreground or failure):
        pipe.zadd(DUE, {campaign: now})
    if deliveries:
        _queue_deliveries(pipe, campaign, deliveries)


def _queue_deliveries(pipe: Pipeline, campaign: str, listed: Sequence[Mapping[str, Any]]) -> None:
    pipe.hset(CampaignKeys(campaign).record, "deliveries", encode(listed))
    pipe.zadd(DELIVERIES, {campaign: 0})


def _by_name(items: Iterable[tuple[bytes, bytes]]) -> dict[str, bytes]:
    return {name.decode(): value for name, value in items}


def _runner(about: Mapping[str, Any], foreground: bool) -> Runner:
    if foreground:
        return Runner.FOREGROUND
    return Runner.NEWER_WORKER if about.get("needs") else Runner.ANY_WORKER
