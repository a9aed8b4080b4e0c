"""Where the files that a campaign names come from."""

import glob
import os
from pathlib import Path
from typing import Protocol

from routeyard_core.formats import read
from routeyard_core.formats.files import read_bytes
from routeyard_core.model import Problem


class Files(Protocol):
    """The only way from a name in a campaign file to content. Each raises `InputError`."""

    def match(self, pattern: str) -> list[str]:
        """The sorted names that a name or a glob stands for, which may be none."""

    def read(self, name: str) -> bytes: ...

    def problem(self, name: str, rounding: str | None) -> Problem: ...


class FolderFiles:
    """Files on this machine, named relative to one folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def match(self, pattern: str) -> list[str]:
        if "\0" in pattern:
            return []
        if os.path.lexists(self._path(pattern)):
            return [pattern]  # A name such as "week [2].json" is not a glob.
        expanded = os.path.expanduser(pattern)  # noqa: PTH111
        return sorted(glob.glob(expanded, root_dir=self._folder, recursive=True))  # noqa: PTH207

    def read(self, name: str) -> bytes:
        return read_bytes(self._path(name))

    def problem(self, name: str, rounding: str | None) -> Problem:
        return read(self._path(name), rounding=rounding)

    def _path(self, name: str) -> Path:
        return self._folder / os.path.expanduser(name)  # noqa: PTH111
