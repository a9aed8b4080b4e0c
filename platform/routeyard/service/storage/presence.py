"""Which workers and schedulers are running. Each renews an entry that expires."""

import os
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from routeyard.service.storage.reader import Reader, unpacked, unwrapped
from routeyard.service.versions import FIRST_RELEASE, Versions, added_fields, own_versions

if TYPE_CHECKING:
    from routeyard.service.storage.store import Store

_PRESENCE = "routeyard:presence"
_DETAILS = f"{_PRESENCE}:details"
"""A key apart, because the first release reads exactly three values from each entry."""
_LASTS_SECONDS = 10
_RENEWED_AFTER_SECONDS = 3
_READ = """#!lua flags=no-writes
return {redis.call('hgetall', KEYS[1]), redis.call('hgetall', KEYS[2])}
"""


class Peer(NamedTuple):
    """A running worker or scheduler. The defaults describe one of the first release."""

    role: str
    cores: int
    versions: Versions = FIRST_RELEASE
    added_fields: frozenset[str] = frozenset()
    wait_reason: str = ""
    """Why a worker takes no campaigns."""
    unused_nodes: str = ""
    """Which Ray nodes a worker leaves idle, because their versions differ."""
    folders: tuple[str, ...] = ()
    webhooks: tuple[str, ...] = ()
    """With `folders`, where a scheduler may deliver."""
    nodes: tuple[dict[str, Any], ...] = ()
    """The Ray nodes that a worker sees, with the fields of `Node`."""


class Presence:
    def __init__(self, store: "Store", role: Literal["worker", "scheduler"]) -> None:
        self._store, self._role, self._id = store, role, os.urandom(8).hex()
        self._announced: object = None
        self._announced_at = 0.0

    def announce(self, cores: int = 0, **details: Any) -> None:
        """`details` are fields of `Peer`. It writes only when due, so it may be called often."""
        from routeyard_workers.wire import decode, encode  # `status` starts sooner without it.

        now, redis = self._store.now(), self._store.redis
        is_recent = 0 <= now - self._announced_at < _RENEWED_AFTER_SECONDS
        if is_recent and (cores, details) == self._announced:
            return
        self._store.require_known_version()
        alive = {name for name, entry in redis.hgetall(_PRESENCE).items() if decode(entry)[2] > now}
        pipe = redis.pipeline()
        for key in (_PRESENCE, _DETAILS):
            if expired := set(redis.hkeys(key)) - alive:
                pipe.hdel(key, *expired)
        own = {"versions": own_versions(), "added_fields": sorted(added_fields())}
        pipe.hset(_PRESENCE, self._id, encode([self._role, cores, now + _LASTS_SECONDS]))
        pipe.hset(_DETAILS, self._id, encode(own | details))
        pipe.execute()
        self._announced, self._announced_at = (cores, details), now

    def withdraw(self) -> None:
        for key in (_PRESENCE, _DETAILS):
            self._store.redis.hdel(key, self._id)


def peers(store: Reader, role: str) -> list[Peer]:
    entries, details = (
        {name: unwrapped(unpacked(data)) for name, data in zip(flat[::2], flat[1::2], strict=True)}
        for flat in store.call("EVAL", _READ, 2, _PRESENCE, _DETAILS)
    )
    now = store.now()
    return [
        _peer(role, cores, details.get(name, {}))
        for name, (its_role, cores, until) in entries.items()
        if its_role == role and until > now
    ]


def _peer(role: str, cores: int, stated: dict[str, Any]) -> Peer:
    """Unknown details are ignored, since a newer peer may state more."""
    return Peer(
        role,
        cores,
        Versions(*stated.get("versions", FIRST_RELEASE)),
        frozenset(stated.get("added_fields", ())),
        stated.get("wait_reason", ""),
        stated.get("unused_nodes", ""),
        tuple(stated.get("folders", ())),
        tuple(stated.get("webhooks", ())),
        tuple(stated.get("nodes", ())),
    )
