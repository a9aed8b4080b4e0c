"""Where the files that a campaign names come from."""

import glob
import os
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Protocol

from routeyard.campaigns.dated_paths import expand, is_dated
from routeyard_core.formats import read
from routeyard_core.formats.files import read_bytes
from routeyard_core.model import Problem
from routeyard_core.roads.settings import RoadSettings


class Files(Protocol):
    """The only way from a name in a campaign file to content. Each raises `InputError`."""

    def match(self, pattern: str) -> list[str]:
        """The sorted names that a name or a glob stands for, which may be none."""

    def read(self, name: str) -> bytes: ...

    def problem(self, name: str, rounding: str | None) -> Problem: ...

    def roads(self, given: Mapping[str, object]) -> RoadSettings:
        """The routers that a campaign names, if it may."""

    def folder_of_programs(self) -> Path:
        """Where a campaign's own solver and its files are, if it may have one."""


class FolderFiles:
    """Files on this machine, named relative to one folder. Names may be dated paths."""

    def __init__(self, folder: Path, moment: datetime | None = None) -> None:
        self._folder, self._moment = folder, moment or datetime.now()
        self.absent: dict[str, str] = {}
        """The dated names that matched no file, and what each stood for."""

    def match(self, pattern: str) -> list[str]:
        if "\0" in pattern:
            return []
        return self._matches(self.expanded(pattern))

    def read(self, name: str) -> bytes:
        return read_bytes(self._path(self.expanded(name)))

    def problem(self, name: str, rounding: str | None) -> Problem:
        return read(self._path(self.expanded(name)), rounding=rounding)

    def roads(self, given: Mapping[str, object]) -> RoadSettings:
        return RoadSettings.of(given, {name: name for name in given}, self._folder)

    def folder_of_programs(self) -> Path:
        return self._folder.absolute()

    def expanded(self, name: str) -> str:
        """A file that is really called "{date}.json" keeps that name."""
        if "\0" in name or not is_dated(name) or os.path.lexists(self._path(name)):
            return name
        if not self._matches(expanded := expand(name, self._moment)):
            self.absent[name] = expanded
        return expanded

    def _matches(self, pattern: str) -> list[str]:
        if os.path.lexists(self._path(pattern)):
            return [pattern]  # A name such as "week [2].json" is not a glob.
        expanded = os.path.expanduser(pattern)  # noqa: PTH111
        return sorted(glob.glob(expanded, root_dir=self._folder, recursive=True))  # noqa: PTH207

    def _path(self, name: str) -> Path:
        return self._folder / os.path.expanduser(name)  # noqa: PTH111
