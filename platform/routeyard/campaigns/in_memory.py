"""A campaign that a program gives, with problems and plans as objects among the files' names."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from routeyard.campaigns.file import campaign_from_document, document_in
from routeyard.campaigns.sources import FolderFiles
from routeyard.campaigns.submission import Submission
from routeyard.campaigns.tuning.other_solver import names_a_target
from routeyard_core.errors import InputError
from routeyard_core.formats.files import PathLike
from routeyard_core.formats.native import to_json
from routeyard_core.model import Plan, Problem
from routeyard_core.model.ordinary import plain
from routeyard_core.roads.settings import NAMES as ROAD_SETTINGS

_SIGNIFICANT_DIGITS = 12


class _HeldFiles(FolderFiles):
    """The files of a folder, and objects under names that no file has."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.held: dict[str, Problem | Plan] = {}

    def hold(self, value: Problem | Plan, name: str) -> str:
        stem = re.sub(r"[/\0]", "_", name) or "problem"
        self.held[path := f"<memory {len(self.held) + 1}>/{stem}.json"] = value
        return path

    def match(self, pattern: str) -> list[str]:
        return [pattern] if pattern in self.held else super().match(pattern)

    def read(self, name: str) -> bytes:
        return to_json(self.held[name]).encode() if name in self.held else super().read(name)

    def problem(self, name: str, rounding: str | None) -> Problem:
        if not isinstance(problem := self.held.get(name), Problem):
            return super().problem(name, rounding)
        if rounding in (None, problem.travel.rounding):
            return problem
        return problem.replace(travel=problem.travel.replace(rounding=rounding))


def submission_from(campaign: PathLike | Mapping[str, Any], problems: object = None) -> Submission:
    """From a campaign file or a dict of its fields. `problems` replace those that it lists."""
    if isinstance(campaign, Mapping):
        return _from_document(dict(campaign), problems, "campaign", Path())
    if not isinstance(campaign, str | os.PathLike):
        kind = type(campaign).__name__
        raise TypeError(f"a campaign is a file's path or a dict of its fields, not {kind}.")
    path = Path(campaign)
    try:
        return _from_document(document_in(path), problems, path.stem, path.parent)
    except InputError as error:
        is_named = error.faults[0].place.startswith(str(path))
        raise error if is_named else error.within(str(path)) from None


def _from_document(fields: dict[str, Any], problems: object, name: str, folder: Path) -> Submission:
    files = _HeldFiles(folder)
    if names_a_target(fields):
        fields |= {} if problems is None else {"problems": problems}
        return campaign_from_document(fields, name, files)
    if problems is not None:
        fields["problems"] = _listed(problems, files, Path.cwd())
    elif "problems" in fields:
        fields["problems"] = _listed(fields["problems"], files)
    if isinstance(tuning := fields.get("tuning"), Mapping) and "test_problems" in tuning:
        fields["tuning"] = {**tuning, "test_problems": _listed(tuning["test_problems"], files)}
    if isinstance(sweep := fields.get("sweep"), Mapping) and "axes" in sweep:
        fields["sweep"] = {**sweep, "axes": _tidied(plain(sweep["axes"]))}
    if files.held and (named := sorted(fields.keys() & set(ROAD_SETTINGS))):
        raise InputError(named[0], "applies to files. For a Problem, use routeyard.on_roads.")
    if isinstance(start := fields.get("start_from"), Plan):
        fields["start_from"] = files.hold(start, "start")
    return campaign_from_document(fields, name, files)


def _listed(given: Any, files: _HeldFiles, folder: Path = Path()) -> Any:
    """One or several problems and paths, or a dict of problems by their names in the results."""
    given = plain(list(given) if isinstance(given, Iterator) else given)
    if isinstance(given, dict) and all(isinstance(one, Problem) for one in given.values()):
        return [files.hold(problem, str(name)) for name, problem in given.items()]

    def named(one: Any) -> Any:
        if isinstance(one, Problem):
            return files.hold(one, one.name)
        return str(folder / one) if isinstance(one, str) and one and folder.parts else one

    return [named(one) for one in given] if isinstance(given, list) else named(given)


def _tidied(value: Any) -> Any:
    """Without the errors that `np.arange` adds up, as in 0.30000000000000004."""
    if isinstance(value, dict):
        return {key: _tidied(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_tidied(item) for item in value]
    return float(f"{value:.{_SIGNIFICANT_DIGITS}g}") if isinstance(value, float) else value
