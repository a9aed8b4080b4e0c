"""A campaign file or a problem, where tables may come with flags for the depot and the fleet."""

import os
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from routeyard.campaigns.file import (
    campaign_from_document,
    is_campaign_file,
    read_ahead,
    read_submission,
)
from routeyard.campaigns.sources import FolderFiles
from routeyard.campaigns.submission import Submission
from routeyard_core.errors import InputError
from routeyard_core.formats import read
from routeyard_core.formats.files import PathLike
from routeyard_core.model import Problem
from routeyard_core.roads.settings import choosing, split_flags


class _OneProblem(FolderFiles):
    def __init__(self, problem: Problem) -> None:
        super().__init__(Path())
        self._problem = problem

    def match(self, pattern: str) -> list[str]:
        return [pattern]

    def problem(self, name: str, rounding: str | None) -> Problem:
        return self._problem


def read_with_overrides(
    path: PathLike,
    seconds: float | None,
    overrides: Mapping[str, object] | None,
    moment: datetime | None = None,
) -> Submission:
    """Like `read_submission`. `overrides` are as for `routeyard.read`."""
    roads, others = split_flags(overrides)
    if not others:
        with choosing(roads):
            return read_submission(path, seconds=seconds, moment=moment)
    file = Path(FolderFiles(Path(), moment).expanded(str(path)))
    if is_campaign_file(file):
        raise not_for_campaigns(others)
    named = Path(os.path.abspath(file))  # noqa: PTH100
    budget = None if seconds is None else {"seconds": seconds}
    document = {"kind": "horizon", "problems": named.name, "budget": budget}
    return campaign_from_document(
        document, named.stem, _OneProblem(read(file, overrides=overrides))
    )


def read_ahead_with_overrides(
    path: PathLike, seconds: float | None, overrides: Mapping[str, object] | None, moment: datetime
) -> tuple[Submission | None, str]:
    """Like `read_ahead`."""
    roads, others = split_flags(overrides)
    if not others:
        with choosing(roads):
            return read_ahead(path, seconds, moment)
    files = FolderFiles(Path(), moment)
    if (expanded := files.expanded(str(path))) in files.absent.values():
        return None, expanded
    return read_with_overrides(path, seconds, overrides, moment), ""


def not_for_campaigns(overrides: Mapping[str, object]) -> InputError:
    flags = ", ".join(f"--{name.replace('_', '-')}" for name in overrides)
    return InputError(flags, "does not apply with a campaign. Put it in the tables' settings.")
