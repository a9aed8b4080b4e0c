"""Reading and writing files, with errors that a user can act on."""

import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

from routeyard_core.errors import InputError, RouteyardError

PathLike = str | os.PathLike[str]
LARGEST_FILE = 1 << 30


def read_bytes(path: PathLike) -> bytes:
    """The content of a file or a pipe."""
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > LARGEST_FILE
            data = b"" if too_large else file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        raise InputError(str(path), f"no such file.{_similar_file(Path(path))}") from None
    except IsADirectoryError:
        raise InputError(str(path), "is a folder, but a file is needed.") from None
    except (OSError, ValueError) as error:
        raise InputError(str(path), f"cannot be read: {_reason(error)}.") from None
    if too_large or len(data) > LARGEST_FILE:
        raise InputError(str(path), f"is larger than the limit of {LARGEST_FILE >> 20} MB.")
    return data


def require_writable(path: PathLike) -> None:
    """Fails now if `write_atomically` would fail after the work is done."""
    try:
        if Path(path).is_dir() or str(path).endswith(("/", os.sep)):
            raise InputError(str(path), "is a folder. Give the name of a file.")
        if _is_stream(path):
            return
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise InputError(str(path), f'the folder "{Path(path).parent}" does not exist.')
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(str(path), "cannot be written: the file is read-only.")
        draft = _draft_beside(target)
        draft.touch(exist_ok=False)
        draft.unlink()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(str(path), f"cannot be written: {_reason(error)}.") from None


def write_atomically(path: PathLike, data: bytes | str) -> None:
    """Readers see the old content or the new, never a part. Text is written as UTF-8."""
    content = data.encode() if isinstance(data, str) else data
    try:
        if _is_stream(path):
            with Path(path).open("ab") as stream:
                stream.write(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        require_writable(path)
        raise RouteyardError(f"{path}: cannot be written: {_reason(error)}.") from None


def _replace(target: Path, content: bytes) -> None:
    draft = _draft_beside(target)
    try:
        with draft.open("xb") as file:
            with suppress(FileNotFoundError):
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: PathLike) -> bool:
    """Devices and pipes are written to, never replaced."""
    file = Path(path)
    return str(file) in ("/dev/stdout", "/dev/stderr") or file.is_char_device() or file.is_fifo()


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def _similar_file(path: Path) -> str:
    import difflib

    try:
        names = [entry.name for entry in path.parent.iterdir()]
    except OSError:
        return ""
    nearest = difflib.get_close_matches(path.name, names[:5000], n=1, cutoff=0.8)
    return f' Did you mean "{path.with_name(nearest[0])}"?' if nearest else ""
