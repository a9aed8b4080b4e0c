"""Keeps the formatted parts of a long list in a file, each under the hash of what Redis sent.

Every list still reads every record, so the file cannot be stale, whichever version wrote to the
store. It may be deleted at any time.
"""

import hashlib
import os
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import msgpack

from routeyard.service.diagnosis import diagnose, is_settled
from routeyard.service.storage.reader import Fields, Part, Reader
from routeyard_core import __version__
from routeyard_core.home import home_folder

_FEWEST_CACHED = 2000


def formatted_parts(
    reader: Reader, latest: int | None, form: str, formatter: Callable[[list[Fields]], bytes]
) -> list[bytes]:
    """`form` names the file. Give a new name when the formatter's output changes."""
    campaigns, path = reader.ids(latest), home_folder() / "lists" / form
    is_cached = latest is None and len(campaigns) >= _FEWEST_CACHED
    known, kept, formatted = _load(path) if is_cached else {}, {}, []
    for part in reader.parts(campaigns):
        if (key := _key(part)) in known:
            kept[key] = text = known[key]
        elif records := part.records():
            diagnose(reader, records)
            text = formatter(records)
            if all(map(is_settled, records)):
                kept[key] = text
        else:
            continue
        formatted.append(text)
    if is_cached and kept.keys() != known.keys():
        _save(path, kept)
    return formatted


def _key(part: Part) -> bytes:
    digest = hashlib.sha256(" ".join([__version__, *part.campaigns]).encode())
    digest.update(part.reply)
    return digest.digest()


def _load(path: Path) -> dict[bytes, bytes]:
    with suppress(OSError):
        data = memoryview(path.read_bytes())
        if len(data) > 4 and zlib.crc32(data[4:]) == int.from_bytes(data[:4]):
            return dict(msgpack.unpackb(data[4:]))
    return {}


def _save(path: Path, parts: dict[bytes, bytes]) -> None:
    """Only its owner may read it. If it cannot be written, the next list is merely slower."""
    data = msgpack.packb(parts)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, name = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                file.writelines([zlib.crc32(data).to_bytes(4), data])
            Path(name).replace(path)
        finally:
            Path(name).unlink(missing_ok=True)
