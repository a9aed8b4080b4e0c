"""One campaign's results, best plans and checkpoints in Redis, as its units see them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from redis import Redis

from routeyard_workers.connection import CampaignKeys
from routeyard_workers.results import Output

# The first result under a name stands. Neither script brings a deleted campaign back.
_FINISH = """
local record, figures, plans, glimpses, checkpoints, attempts = unpack(KEYS)
if redis.call('hexists', record, 'files') == 1 or redis.call('exists', record) == 0 then
    return false
end
if redis.call('hsetnx', figures, ARGV[1], ARGV[2]) == 0 then
    return redis.call('hget', figures, ARGV[1])
end
if ARGV[3] == '' then redis.call('hdel', plans, ARGV[1])
else redis.call('hset', plans, ARGV[1], ARGV[3]) end
for _, key in ipairs({glimpses, checkpoints, attempts}) do redis.call('hdel', key, ARGV[1]) end
return ARGV[2]
"""
_SAVE = """
local record, figures, plans, glimpses, checkpoints = unpack(KEYS)
if redis.call('hget', record, 'fence') ~= ARGV[2] then return end
if redis.call('hexists', record, 'files') == 1 then return end
if redis.call('hexists', figures, ARGV[1]) == 1 then return end
redis.call('hset', checkpoints, ARGV[1], ARGV[3])
redis.call('hset', glimpses, ARGV[1], ARGV[4])
redis.call('hset', plans, ARGV[1], ARGV[5])
"""
_ORDERS = ("state", "fence", "crowded")


class Orders(NamedTuple):
    """What running units are to do."""

    stop: bool
    make_room: bool
    """Other campaigns are waiting for cores."""


class Pool:
    """`fence` is the number of the coordinator that sent the units."""

    def __init__(self, redis: Redis, campaign: str, fence: int) -> None:
        self._redis, self._keys, self._fence = redis, CampaignKeys(campaign), fence
        self._finish, self._save = redis.register_script(_FINISH), redis.register_script(_SAVE)

    def begin(self, units: Sequence[str]) -> tuple[Orders, list[Any], list[Any]]:
        """Also each unit's figures and checkpoint, or `None`, all in one round trip."""
        pipe = self._redis.pipeline(transaction=False)
        pipe.hmget(self._keys.record, _ORDERS)
        pipe.hmget(self._keys.figures, units)
        pipe.hmget(self._keys.checkpoints, units)
        orders, figures, checkpoints = pipe.execute()
        return self._read_orders(orders), figures, checkpoints

    def orders(self) -> Orders:
        return self._read_orders(self._redis.hmget(self._keys.record, _ORDERS))

    def _read_orders(self, fields: Any) -> Orders:
        state, fence, crowded = fields
        going = state in (b"running", b"waiting") and int(fence) == self._fence
        return Orders(not going, crowded == b"1")

    def save(self, unit: str, checkpoint: bytes, best: Output) -> None:
        self._save(self._keys.all, [unit, self._fence, checkpoint, *best])

    def finish(self, unit: str, output: Output) -> bytes | None:
        """The figures that now stand under that name, unless the campaign is over."""
        figures: bytes | None = self._finish(self._keys.all, [unit, *output])
        return figures
