"""A copy of the store in one zip archive. It needs no command that managed Redis forbids.

Each campaign and schedule is read at one instant and restored in one transaction, so both can be
done while the platform runs.
"""

import os
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from routeyard.service.scheduling.keys import DUE_KEYS, ScheduleKeys
from routeyard.service.storage.blobs import BLOB, store_zipped
from routeyard.service.storage.reader import CAMPAIGNS, STORE_VERSION, VERSION_KEY
from routeyard.service.storage.store import DELIVERIES, DUE, Store
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.formats.files import require_writable
from routeyard_core.notes import note
from routeyard_workers.connection import CampaignKeys
from routeyard_workers.wire import decode, encode

_FORMAT = b"routeyard.backup/1"
_OF_A_COORDINATOR = (b"lease", b"holder")
_FIELDS_PER_COMMAND = 500

_SNAPSHOT = """#!lua flags=no-writes
local member, hashes, sets = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3])
local content = {}
for at, key in ipairs(KEYS) do
    if at <= hashes then content[at] = redis.call('hgetall', key)
    elseif at <= hashes + sets then content[at] = redis.call('zrange', key, 0, -1, 'WITHSCORES')
    else content[at] = redis.call('zscore', key, member) end
end
return {content, redis.call('smembers', KEYS[1] .. ':blobs')}
"""


class _Layout(NamedTuple):
    """The keys of a campaign or a schedule. The first hash is its record, and owns its blobs."""

    hashes: list[str]
    sorted_sets: list[str]
    indexes: list[str]
    """Sorted sets that are shared, and may have it as a member."""


def _layout(kind: str, name: str) -> _Layout:
    if kind == "campaigns":
        return _Layout(CampaignKeys(name).all, [], [CAMPAIGNS, DUE, DELIVERIES])
    keys = ScheduleKeys(name)
    return _Layout([keys.record], [keys.firings, keys.campaigns], list(DUE_KEYS))


def back_up(store: Store, path: Path) -> Counter[str]:
    """Counts the campaigns and schedules. Only its owner may read the file."""
    require_writable(path)
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".backup", delete=False) as file:
        try:
            with zipfile.ZipFile(file, "w") as archive:
                counts = _write_archive(store, archive)
            file.flush()
            os.fsync(file.fileno())
            Path(file.name).replace(path)
        except OSError as error:
            raise RouteyardError(f"{path}: cannot be written: {error.strerror}.") from None
        finally:
            Path(file.name).unlink(missing_ok=True)
    return counts


def _write_archive(store: Store, archive: zipfile.ZipFile) -> Counter[str]:
    counts, written = Counter[str](), set[str]()
    archive.writestr("format", _FORMAT)
    for kind, name in _contents(store):
        layout = _layout(kind, name)
        keys = [key for part in layout for key in part]
        sizes = len(layout.hashes), len(layout.sorted_sets)
        content, owned = store.redis.eval(_SNAPSHOT, len(keys), *keys, name, *sizes)
        blobs = {key.decode().removeprefix(BLOB) for key in owned}
        for blob in sorted(blobs - written):
            if (zipped := store.redis.get(BLOB + blob)) is not None:
                archive.writestr(f"blobs/{blob}", zipped)
                written.add(blob)
        if not content[0] or (blobs - written and not store.redis.exists(keys[0])):
            continue  # It was deleted meanwhile.
        if blobs - written:
            note(f"{name} has lost a problem or a result in Redis. The rest of it is backed up.")
        entry = encode([name, content, sorted(blobs & written)])
        archive.writestr(f"{kind}/{counts[kind]}", entry, zipfile.ZIP_DEFLATED, 1)
        counts[kind] += 1
    return counts


def _contents(store: Store) -> Iterator[tuple[str, str]]:
    """Schedules first. One that fires during the backup then fires again, and loses no campaign."""
    for key in DUE_KEYS:
        yield from (("schedules", name.decode()) for name in store.redis.zrange(key, 0, -1))
    yield from (("campaigns", campaign) for campaign in store.ids())


def restore(store: Store, path: Path) -> Counter[str]:
    """Adds what the store lacks, so it can be repeated. Counts that, and what was `present`."""
    counts = Counter[str]()
    with _verified(path) as archive:
        for kind in ("campaigns", "schedules"):  # So that a schedule finds its last campaign.
            for member in archive.namelist():
                if member.startswith(f"{kind}/"):
                    added = _restore_one(store, archive, kind, *decode(archive.read(member)))
                    counts[kind if added else "present"] += 1
    return counts


def _verified(path: Path) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(path)
        stated = archive.read("format")
        if archive.testzip():
            raise zipfile.BadZipFile
    except OSError as error:
        raise InputError(str(path), f"cannot be read: {error.strerror}.") from None
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError, ValueError):
        cause = "is damaged, or is no backup of Routeyard's. Nothing was restored."
        raise InputError(str(path), cause) from None
    if stated != _FORMAT:
        raise InputError(str(path), "is a backup of a later version. Upgrade Routeyard.")
    return archive


def _restore_one(
    store: Store, archive: zipfile.ZipFile, kind: str, name: str, content: Any, blobs: list[str]
) -> bool:
    layout = _layout(kind, name)
    record = layout.hashes[0]

    def attempt(pipe: Any) -> bool:
        if pipe.exists(record):
            return False
        # A blob that is there only needs its new owner. Watching it guards against its deletion.
        pipe.watch(record, *(BLOB + blob for blob in blobs))
        lacking = {blob for blob in blobs if not pipe.exists(BLOB + blob)}
        pipe.multi()
        pipe.set(VERSION_KEY, STORE_VERSION, nx=True)
        parts = iter(content)
        for key, flat in zip(layout.hashes, parts, strict=False):
            for at in range(0, len(flat), 2 * _FIELDS_PER_COMMAND):
                pipe.hset(key, items=flat[at : at + 2 * _FIELDS_PER_COMMAND])
        for key, flat in zip(layout.sorted_sets, parts, strict=False):
            if flat:
                pipe.zadd(key, _pairs(flat))
        for key, score in zip(layout.indexes, parts, strict=True):
            if score is not None:  # What is due by a lease or a retry is due at once.
                pipe.zadd(key, {name: 0 if key in (DUE, DELIVERIES) else score})
        pipe.hdel(record, *_OF_A_COORDINATOR)
        if idempotency := _pairs(content[0]).get(b"idempotency"):
            pipe.set(idempotency, name, nx=True)
        for blob in blobs:
            zipped = archive.read(f"blobs/{blob}") if blob in lacking else b""
            store_zipped(pipe, record, blob, zipped)
        return True

    return bool(store.redis.transaction(attempt, record, value_from_callable=True))


def _pairs(flat: list[bytes]) -> dict[bytes, bytes]:
    return dict(zip(flat[::2], flat[1::2], strict=True))
