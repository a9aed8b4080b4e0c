"""Keeps the formatted parts of a long list in a file, each under the hash of what Redis sent.

Every list still reads every record, so the file cannot be stale, whichever version wrote to the
store. It may be deleted at any time.
"""

import hashlib
import os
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

Text = bytes | memoryview


def formatted_parts(
    reader: Reader, latest: int | None, form: str, formatter: Callable[[list[Fields]], bytes]
) -> list[Text]:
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


def _load(path: Path) -> dict[bytes, Text]:
    """The file has a checksum, the length of an index, that index, and the parts."""
    parts: dict[bytes, Text] = {}
    with suppress(OSError):
        data = memoryview(path.read_bytes())
        if len(data) > 8 and zlib.crc32(data[4:]) == int.from_bytes(data[:4]):
            at = 8 + int.from_bytes(data[4:8])
            for key, size in msgpack.unpackb(data[8:at]):
                parts[key], at = data[at : at + size], at + size
    return parts


def _save(path: Path, parts: dict[bytes, Text]) -> None:
    """Only its owner may read it. If it cannot be written, the next list is merely slower."""
    import tempfile

    index = msgpack.packb([(key, len(text)) for key, text in parts.items()])
    pieces, checksum = [len(index).to_bytes(4), index, *parts.values()], 0
    for piece in pieces:
        checksum = zlib.crc32(piece, checksum)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, name = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                file.writelines([checksum.to_bytes(4), *pieces])
            Path(name).replace(path)
        finally:
            Path(name).unlink(missing_ok=True)
