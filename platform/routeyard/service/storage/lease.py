"""The right to coordinate a campaign. Each claim raises a fencing number, and only writes that
carry the current number are accepted.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from routeyard.service.storage.reader import ISOLATED_AFTER_LOSSES as ISOLATED_AFTER_LOSSES
from routeyard.service.storage.reader import Runner
from routeyard.service.storage.store import DELIVERIES, DUE, EVEN_WHEN_FULL, Store
from routeyard_workers.connection import PREFIX, CampaignKeys
from routeyard_workers.wire import encode

LEASE_SECONDS = 10

_PRELUDE = """
local record, due, campaign = KEYS[1], KEYS[2], ARGV[1]
local clock = redis.call('time')
local now = clock[1] + clock[2] / 1e6
local state, fence, lease = unpack(redis.call('hmget', record, 'state', 'fence', 'lease'))
local active = state == 'queued' or state == 'running' or state == 'waiting'
local function hold(seconds)
    redis.call('hset', record, 'lease', now + seconds)
    redis.call('zadd', due, 'XX', now + seconds, campaign)
end
"""
_CLAIM = f"""{_PRELUDE}
if not active or tonumber(lease or 0) > now then return false end
local runner, holder, losses, finished = unpack(
    redis.call('hmget', record, 'foreground', 'holder', 'losses', 'finished'))
if (runner == '{Runner.FOREGROUND}') ~= (ARGV[3] == '1') then return false end
losses = tonumber(losses or 0) + (holder == fence and 1 or 0)
local now_finished = redis.call('hlen', KEYS[3])
if now_finished > tonumber(finished or 0) then
    losses = math.min(losses, {ISOLATED_AFTER_LOSSES})
end
hold(ARGV[2])
fence = redis.call('hincrby', record, 'fence', 1)
redis.call('hset', record, 'state', 'waiting', 'message', 'Starting.', 'crowded', 0,
    'holder', fence, 'losses', losses, 'finished', now_finished)
return {{fence, losses}}
"""
_EXTEND = f"""{EVEN_WHEN_FULL}{_PRELUDE}
if fence ~= ARGV[2] or redis.call('hget', record, 'holder') ~= fence then return 0 end
hold(ARGV[3])
return tonumber(redis.call('hget', record, 'losses'))
"""
_ABANDON = f"""{_PRELUDE}
if fence ~= ARGV[2] or redis.call('hget', record, 'holder') ~= fence then return 0 end
hold(0)
redis.call('hset', record, 'loss', ARGV[3])
return redis.call('hincrby', record, 'losses', 1)
"""
_COUNT_ATTEMPT = """
local record, attempts, unit, searched = KEYS[1], KEYS[2], ARGV[2], tonumber(ARGV[3])
if redis.call('hget', record, 'fence') ~= ARGV[1] then return 0 end
if searched > tonumber(redis.call('hget', attempts, unit .. ':seconds') or 0) then
    redis.call('hset', attempts, unit, 0, unit .. ':seconds', ARGV[3])
end
return redis.call('hincrby', attempts, unit, 1)
"""
_RENEW = f"""{EVEN_WHEN_FULL}{_PRELUDE}
if fence ~= ARGV[2] then return false end
hold(ARGV[3])
if active then redis.call('hset', record, 'state', ARGV[4], 'message', ARGV[5]) end
if ARGV[6] ~= '' then redis.call('hset', record, 'progress', ARGV[6]) end
redis.call('hset', record, 'crowded', ARGV[7])
local demands, others = KEYS[3], {{}}
local listed = redis.call('hgetall', demands)
for at = 1, #listed, 2 do
    local cores, expiry = string.match(listed[at + 1], '(%S+) (%S+)')
    if tonumber(expiry) < now then redis.call('hdel', demands, listed[at])
    elseif listed[at] ~= campaign then table.insert(others, tonumber(cores)) end
end
redis.call('hset', demands, campaign, ARGV[8] .. ' ' .. (now + ARGV[3]))
redis.call('expire', demands, math.ceil(ARGV[3]))
return {{active and 1 or 0, others}}
"""
_RELEASE = f"""{EVEN_WHEN_FULL}{_PRELUDE}
if not fence then redis.call('hdel', KEYS[3], campaign) end
if fence ~= ARGV[2] then return 0 end
redis.call('hdel', KEYS[3], campaign)
redis.call('hdel', record, 'holder')
hold(0)
redis.call('zadd', due, 'XX', now + ARGV[7], campaign)
redis.call('zadd', KEYS[4], 'XX', 'LT', now, campaign)
if ARGV[5] ~= '' then redis.call('hset', record, 'progress', ARGV[5]) end
if ARGV[3] == '' or not active then return 1 end
redis.call('hset', record, 'state', ARGV[3], 'message', ARGV[4])
redis.call('zrem', due, campaign)
if ARGV[6] ~= '' then redis.call('hset', record, 'files', ARGV[6]) end
for at = 5, #KEYS do redis.call('unlink', KEYS[at]) end
return 1
"""
_FENCED = """
if redis.call('hget', KEYS[1], 'fence') ~= ARGV[1] then return false end
return redis.call(ARGV[2], KEYS[2], ARGV[3], ARGV[4])
"""
_OFFER = """
local now = redis.call('time')
now = now[1] + now[2] / 1e6
local campaigns = redis.call('zrangebyscore', KEYS[1], '-inf', now, 'LIMIT', 0, ARGV[1])
for _, campaign in ipairs(campaigns) do redis.call('zadd', KEYS[1], now + ARGV[2], campaign) end
return campaigns
"""


class Renewal(NamedTuple):
    wanted: bool
    """False once the campaign has been stopped."""
    other_demands: list[int]
    """How many cores each other campaign on the same cluster could use."""


def take_due(store: Store, most: int) -> list[str]:
    """Campaigns with no coordinator. Each comes up again unless someone soon claims it."""
    return [one.decode() for one in store.redis.eval(_OFFER, 1, DUE, most, LEASE_SECONDS)]


def is_any_due(store: Store) -> bool:
    """Whether `take_due` would give a campaign."""
    return any(due <= store.now() for _, due in store.redis.zrange(DUE, 0, 0, withscores=True))


def offer_again(store: Store, campaign: str) -> None:
    """For a worker that got the job but cannot do it now."""
    store.redis.zadd(DUE, {campaign: store.now() + 0.5}, xx=True, lt=True)


class Lease:
    """It can be renewed after it has run out, as long as nobody else has claimed the campaign."""

    def __init__(self, store: Store, campaign: str, fence: int, losses: int = 0) -> None:
        self.campaign, self.fence = campaign, fence
        self.losses = losses
        """How many coordinators the campaign has lost since it last ran steadily."""
        self._redis, self._keys = store.redis, CampaignKeys(campaign)
        self._renew = store.redis.register_script(_RENEW)
        self._demands = f"{PREFIX}demands:"

    @classmethod
    def claim(
        cls,
        store: Store,
        campaign: str,
        *,
        foreground: bool = False,
        seconds: float = LEASE_SECONDS,
    ) -> Self | None:
        """`None` if the campaign has a coordinator, or needs none."""
        keys = CampaignKeys(campaign).record, DUE, CampaignKeys(campaign).figures
        claimed = store.redis.eval(_CLAIM, 3, *keys, campaign, seconds, int(foreground))
        return cls(store, campaign, *claimed) if claimed else None

    def renew(
        self,
        progress: Mapping[str, Any] | None,
        *,
        wait_reason: str = "",
        cluster: str = "",
        demand: int = 0,
        crowded: bool = False,
    ) -> Renewal | None:
        """`None` if the lease has passed to another, or the campaign was deleted."""
        self._demands = f"{PREFIX}demands:{cluster}"
        state = "waiting" if wait_reason else "running"
        shown = [state, wait_reason, encode(progress) if progress else b"", int(crowded), demand]
        reply = self._renew(
            [self._keys.record, DUE, self._demands],
            [self.campaign, self.fence, LEASE_SECONDS, *shown],
        )
        return Renewal(bool(reply[0]), reply[1]) if reply else None

    def release(
        self,
        progress: Mapping[str, Any] | None,
        *,
        state: str = "",
        message: str = "",
        files: bytes = b"",
        delay: float = 0.0,
    ) -> bool:
        """With no `state`, another coordinator may go on after `delay`. False if not ours."""
        # The results of units are kept as long as resuming could have a use for them.
        spent = self._keys.of_units if files and progress and not progress["failed"] else []
        keys = [self._keys.record, DUE, self._demands, DELIVERIES, *spent]
        ending = [state, message, encode(progress) if progress else b"", files, delay]
        return bool(
            self._redis.eval(_RELEASE, len(keys), *keys, self.campaign, self.fence, *ending)
        )

    def record_cores(self, cores: int) -> None:
        """Keeps the number from the first start, so that a replay asks for the same units."""
        self._fenced("hsetnx", self._keys.record, "cores", cores)

    def count_attempt(self, unit: str, seconds_searched: float = 0.0) -> int:
        """How often the unit has failed, under any coordinator, since it last got further."""
        keys = self._keys.record, self._keys.attempts
        return int(self._redis.eval(_COUNT_ATTEMPT, 2, *keys, self.fence, unit, seconds_searched))

    def clear_losses(self) -> None:
        self._fenced("hset", self._keys.record, "losses", 0)
        self.losses = 0

    def extend_while_suspect(self) -> bool:
        """On behalf of another process. False once that has released it or cleared the losses."""
        keys = self._keys.record, DUE
        return bool(self._redis.eval(_EXTEND, 2, *keys, self.campaign, self.fence, LEASE_SECONDS))

    def abandon(self, cause: str) -> bool:
        """After the death of a process that ran this campaign alone, which counts as two losses.

        False if that process had released the lease.
        """
        keys = self._keys.record, DUE
        return bool(self._redis.eval(_ABANDON, 2, *keys, self.campaign, self.fence, cause))

    def last_loss(self) -> str:
        """The cause that was given to `abandon`, if any."""
        return str((self._redis.hget(self._keys.record, "loss") or b"").decode())

    def _fenced(self, command: str, key: str, field: str, value: int) -> Any:
        keys = self._keys.record, key
        return self._redis.eval(_FENCED, 2, *keys, self.fence, command, field, value)
