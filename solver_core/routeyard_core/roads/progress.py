"""How far the work on roads has come, for whoever wants to show it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]
"""Takes what is being done, and the share of it that is done: 0 first, and 1 last."""
_listener: ContextVar[Listener | None] = ContextVar("road_progress", default=None)


@contextmanager
def progress_sent_to(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def task(text: str, total: int = 1) -> Iterator[Callable[[int], None]]:
    """Gives a function that counts further steps as done."""
    listener, done = _listener.get() or (lambda text, share: None), 0

    def advance(steps: int) -> None:
        nonlocal done
        done += steps
        if 0 < done < total:
            listener(text, done / total)

    listener(text, 0)
    try:
        yield advance
    finally:
        listener(text, 1)
