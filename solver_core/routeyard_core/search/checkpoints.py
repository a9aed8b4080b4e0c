"""A search's whole state as bytes, from which it goes on exactly as it would have.

A checkpoint only saves time. One from another build of the kernel, or of another search, is passed
over, and the search starts afresh.
"""

import hashlib
import zlib

import msgpack
import numpy as np

from routeyard_core.kernel.compiler.fingerprint import source_fingerprint
from routeyard_core.kernel.compiler.language import Array
from routeyard_core.search.memory import Memory

_FORMAT = "routeyard.checkpoint/2"
_PAGE = 4096
_BY_ROUTE = {"activities": "size", "trips": "trips"}


def _whole(memory: Memory) -> list[str]:
    return [name for name in memory.own if name not in _BY_ROUTE]


def _identity(memory: Memory) -> str:
    digest = hashlib.sha256(source_fingerprint().encode())
    rule_data = [name for name in memory.arrays if "." in name and name not in memory.own]
    for name in (
        "features",
        "settings",
        "visits",
        "details",
        "vehicle_types",
        "breaks",
        *rule_data,
    ):
        fields = memory[name].dtype.names  # Field by field, to skip the padding.
        for column in [memory[name][field] for field in fields] if fields else [memory[name]]:
            digest.update(column.tobytes())
    digest.update(repr([len(memory[name]) for name in _whole(memory)]).encode())
    return digest.hexdigest()


def _rows_in_use(memory: Memory, name: str) -> Array:
    routes = memory["routes"]
    stride = len(memory[name]) // len(routes)
    counts = np.minimum(routes[_BY_ROUTE[name]], stride).astype(np.int64)
    skipped = np.arange(len(routes)) * stride - (np.cumsum(counts) - counts)
    return np.asarray(np.arange(counts.sum()) + np.repeat(skipped, counts))


def _pages(table: Array) -> tuple[Array, Array]:
    """Its bytes as whole pages, and the rest."""
    data = table.view(np.uint8)
    border = len(data) - len(data) % _PAGE
    return data[:border].reshape(-1, _PAGE), data[border:]


def _written_pages(table: Array) -> list[bytes]:
    """A large table is mostly untouched, and would take its memory only by being copied."""
    pages, rest = _pages(table)
    written = pages.any(1)
    return [written.tobytes(), pages[written].tobytes(), rest.tobytes()]


def _write_pages(table: Array, flags: bytes, written: bytes, last: bytes) -> None:
    pages, rest = _pages(table)
    pages[pages.any(1)] = 0
    pages[np.frombuffer(flags, bool)] = np.frombuffer(written, np.uint8).reshape(-1, _PAGE)
    rest[:] = np.frombuffer(last, np.uint8)


def save(memory: Memory, seconds: float) -> bytes:
    tables: dict[str, object] = {name: _written_pages(memory[name]) for name in _whole(memory)}
    tables |= {name: memory[name][_rows_in_use(memory, name)].tobytes() for name in _BY_ROUTE}
    state = zlib.compress(msgpack.packb(tables), 1)
    header = {"format": _FORMAT, "identity": _identity(memory), "seconds": seconds}
    return bytes(msgpack.packb({**header, "state": state}))


def restore(memory: Memory, checkpoint: bytes) -> float | None:
    """The seconds already searched, or `None` if the checkpoint is of no use."""
    try:
        saved = msgpack.unpackb(checkpoint)
        if saved["format"] != _FORMAT or saved["identity"] != _identity(memory):
            return None
        tables = msgpack.unpackb(zlib.decompress(saved["state"]))
    except (ValueError, KeyError, TypeError, zlib.error):
        return None
    for name in _whole(memory):
        _write_pages(memory[name], *tables[name])
    for name in _BY_ROUTE:
        memory[name][_rows_in_use(memory, name)] = np.frombuffer(tables[name], memory[name].dtype)
    return float(saved["seconds"])
