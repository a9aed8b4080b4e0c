"""What a reader had to assume. Notes are logged as warnings unless a caller takes them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_WARNING = "Warning: "
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def as_warning(text: str) -> str:
    """For what is probably a mistake. Listeners can tell it from a note by its label."""
    return f"{_WARNING}{text}"


def labelled(text: str) -> str:
    return text if text.startswith(_WARNING) else f"Note: {text}"


def note(text: str) -> None:
    """Tells the user of an assumption that they may want to check."""
    if listener := _listener.get():
        listener(text)
    else:
        import logging

        logging.getLogger("routeyard").warning("%s", labelled(text))


@contextmanager
def notes_sent_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Hands over the notes made inside, in this thread, instead of logging them."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    notes: list[str] = []
    with notes_sent_to(notes.append):
        yield notes
