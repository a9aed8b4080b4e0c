"""How users chose to read tables, kept for the next files with the same headers."""

from collections.abc import Mapping
from typing import Any

from routeyard.service.storage.store import Store
from routeyard_workers.connection import PREFIX
from routeyard_workers.wire import decode, encode

_CHOICES = f"{PREFIX}choices"


def recall(store: Store, headers: str) -> dict[str, Any]:
    """The settings that were kept under this fingerprint of headers, if any."""
    stored = store.redis.hget(_CHOICES, headers)
    return dict(decode(stored)) if stored else {}


def remember(store: Store, headers: str, settings: Mapping[str, Any]) -> None:
    """Empty settings forget."""
    if settings:
        store.redis.hset(_CHOICES, headers, encode(settings))
    else:
        store.redis.hdel(_CHOICES, headers)
