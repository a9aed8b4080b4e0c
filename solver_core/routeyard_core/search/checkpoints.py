"""A search's whole state as bytes, from which it goes on exactly as it would have.

A checkpoint only saves time. One from another build of the kernel, or of another search, is passed
over, and the search starts afresh.
"""

import hashlib
import zlib

import msgpack
import numpy as np

from routeyard_core.kernel.compiler.machine import source_fingerprint
from routeyard_core.kernel.language import fields_of
from routeyard_core.kernel.workspace import Packed, Workspace
from routeyard_core.search.memory import Array, Memory

_FORMAT = "routeyard.checkpoint/1"
_BY_ROUTE = {"visits": "size", "trips": "trips"}
_WHOLE = [name for name in fields_of(Workspace) if name not in (*fields_of(Packed), *_BY_ROUTE)]


def _identity(memory: Memory) -> str:
    digest = hashlib.sha256(source_fingerprint().encode())
    for name in ("shape", "settings", "orders", "kinds"):
        for field in memory[name].dtype.names or ():  # Field by field, to skip the padding.
            digest.update(memory[name][field].tobytes())
    digest.update(repr([len(memory[name]) for name in _WHOLE]).encode())
    return digest.hexdigest()


def _rows_in_use(memory: Memory, name: str) -> Array:
    routes = memory["routes"]
    stride = len(memory[name]) // len(routes)
    counts = np.minimum(routes[_BY_ROUTE[name]], stride).astype(np.int64)
    skipped = np.arange(len(routes)) * stride - (np.cumsum(counts) - counts)
    return np.asarray(np.arange(counts.sum()) + np.repeat(skipped, counts))


def save(memory: Memory, seconds: float) -> bytes:
    tables = {name: memory[name].tobytes() for name in _WHOLE}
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
    for name in _WHOLE:
        memory[name][:] = np.frombuffer(tables[name], memory[name].dtype)
    for name in _BY_ROUTE:
        memory[name][_rows_in_use(memory, name)] = np.frombuffer(tables[name], memory[name].dtype)
    return float(saved["seconds"])
