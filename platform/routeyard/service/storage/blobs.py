"""Large content in Redis, stored once under its name and freed with its last owner."""

import re
import zlib
from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

from redis import Redis
from redis.client import Pipeline

from routeyard_core.errors import InputError, RouteyardError
from routeyard_workers.connection import PREFIX
from routeyard_workers.wire import name_of

BLOB = f"{PREFIX}blob:"
_LARGEST = 500 << 20  # Redis takes no string of more than 512 MB.

_KEEP = """
if redis.call('exists', KEYS[1]) == 0 then return end
redis.call('set', KEYS[2], ARGV[1], 'NX')
redis.call('sadd', KEYS[2] .. ':owners', KEYS[1])
redis.call('sadd', KEYS[1] .. ':blobs', KEYS[2])
"""
RELEASE_BLOBS = """
for _, blob in ipairs(redis.call('smembers', KEYS[1] .. ':blobs')) do
    redis.call('srem', blob .. ':owners', KEYS[1])
    if redis.call('exists', blob .. ':owners') == 0 then redis.call('unlink', blob) end
end
redis.call('unlink', KEYS[1] .. ':blobs')
"""
"""A part of the scripts that delete an owner, which is their first key."""


class MissingData(RouteyardError):
    """Something that was in the store is there no longer."""


class MissingBlob(MissingData):
    """Unlike a unit's result, it cannot be computed again."""


def store_blobs(pipe: Pipeline, owner: str, blobs: Mapping[str, bytes]) -> None:
    """`owner` is a key, which must exist by then."""
    for name, data in blobs.items():
        zipped = zlib.compress(data, 1)
        if len(zipped) > _LARGEST:
            cause = (
                f"a problem takes {len(zipped) >> 20} MB, past the limit of {_LARGEST >> 20} MB."
            )
            raise InputError("problems", f"{cause} Give coordinates in place of a matrix.")
        store_zipped(pipe, owner, name, zipped)


def store_file(pipe: Pipeline, owner: str, path: str, content: bytes) -> list[str]:
    """The names of its pieces. Cut at its scripts, a report shares them with every other."""
    tags = re.finditer(rb"</?script", content) if path.endswith(".html") else ()
    names = []
    for start, end in pairwise([0, *(tag.start() for tag in tags), len(content)]):
        names.append(name := name_of(piece := content[start:end]))
        if start and piece.startswith(b"<script>"):
            store_zipped(pipe, owner, name, _zipped_script(piece))
        else:
            store_blobs(pipe, owner, {name: piece})
    return names


@lru_cache(maxsize=4)
def _zipped_script(script: bytes) -> bytes:
    """The chart library is megabytes, and the same in every report."""
    return zlib.compress(script, 1)


def store_zipped(pipe: Pipeline, owner: str, name: str, zipped: bytes) -> None:
    pipe.eval(_KEEP, 2, owner, BLOB + name, zipped)


def read_blob(redis: Redis, name: str) -> bytes:
    zipped: Any = redis.get(BLOB + name)
    if zipped is None:
        raise MissingBlob(
            f"The key {BLOB}{name}, which holds a problem or a result, is missing from Redis. "
            "Unless the campaign was just deleted, Redis has lost it: check that its "
            "maxmemory-policy is noeviction, and submit the campaign again."
        )
    try:
        return zlib.decompress(zipped)
    except zlib.error:
        cause = "is damaged. Delete it, and submit the campaign again."
        raise MissingBlob(f"The key {BLOB}{name} in Redis {cause}") from None
