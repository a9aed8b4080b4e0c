"""Makes a submission of uploaded files. Their names are labels, and never paths on this machine."""

import posixpath
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from routeyard.campaigns.file import campaign_from_document
from routeyard.campaigns.submission import Submission
from routeyard.campaigns.tuning.other_solver import never_over_http
from routeyard.web.settings import LARGEST_CAMPAIGN_FILE
from routeyard_core.errors import InputError
from routeyard_core.formats import parse_problem
from routeyard_core.formats.text import decode, parse_json, parse_toml
from routeyard_core.model import Problem
from routeyard_core.notes import note
from routeyard_core.roads.settings import RoadSettings

if TYPE_CHECKING:
    from routeyard_core.formats.tables.findings import Findings

_SURELY_TABLES = (".xlsx", ".xlsm", ".csv", ".tsv")
_TABLES = (*_SURELY_TABLES, ".txt")
_SETTINGS = "settings.toml"
_EVERYTHING = "."
_MOST_NAMES_SHOWN = 10


class Upload(NamedTuple):
    name: str
    data: bytes


class Reading(NamedTuple):
    """Settings that beat those of any uploaded tables, and where to put what reading finds."""

    settings: Mapping[str, Any] = {}
    findings: "Findings | None" = None


class UploadedFiles:
    """The `Files` of one request."""

    def __init__(self, uploads: Iterable[Upload], reading: Reading | None = None) -> None:
        self._reading = reading or Reading()
        self._files: dict[str, bytes] = {}
        for name, data in uploads:
            if _normal(name) in self._files:
                raise InputError(name, "was uploaded twice. Give each file a name of its own.")
            self._files[_normal(name)] = data

    def match(self, pattern: str) -> list[str]:
        wanted = _normal(pattern)
        if wanted in self._files or self._folder(wanted):
            return [pattern]
        folders = {posixpath.dirname(name) for name in self._files} - {""}
        if "**" in wanted:
            anywhere = wanted.replace("**/", "*")
            return sorted(name for name in self._files if fnmatchcase(name, anywhere))
        return sorted(
            name
            for name in (*self._files, *folders)
            if name.count("/") == wanted.count("/") and fnmatchcase(name, wanted)
        )

    def read(self, name: str) -> bytes:
        if (data := self._files.get(_normal(name))) is None:
            given = ", ".join(f'"{known}"' for known in list(self._files)[:_MOST_NAMES_SHOWN])
            raise InputError(
                name,
                f"is not among the uploaded files ({given or 'there are none'}). "
                "Upload it under this name: the server reads none of its own files.",
            )
        return data

    def problem(self, name: str, rounding: str | None) -> Problem:
        from routeyard_core.formats.tables import read_uploaded_tables

        path = _normal(name)
        if path.lower().endswith(".toml"):
            tables = self._described_by(path)
        elif path in self._files and path.lower().endswith(_SURELY_TABLES):
            tables = {name: self._files[path]}
        elif path in self._files or not (tables := self._tables(path)):
            return parse_problem(self.read(name), name, rounding=rounding)
        settings, findings = self._reading
        problem = read_uploaded_tables(tables, on_note=note, overrides=settings, findings=findings)
        if rounding:
            return problem.replace(travel=problem.travel.replace(rounding=rounding))
        return problem

    def roads(self, given: Mapping[str, object]) -> RoadSettings:
        return RoadSettings.of_upload(given, {name: name for name in given})

    def folder_of_programs(self) -> Path:
        raise never_over_http()

    def _tables(self, folder: str) -> dict[str, bytes]:
        files = self._folder(folder).items()
        return {n: data for n, data in files if n.lower().endswith(_TABLES) or n == _SETTINGS}

    def _described_by(self, settings: str) -> dict[str, bytes]:
        """A settings file, and the tables at its `source` or else beside it."""
        content, folder = self.read(settings), posixpath.dirname(settings) or _EVERYTHING
        stated = _document(Upload(settings, content)).get("source", "")
        source = _normal(posixpath.join(folder, str(stated)))
        if source in self._files:
            tables = {posixpath.basename(source): self._files[source]}
        else:
            tables = self._tables(source) or self._tables(folder)
        tables.pop(_SETTINGS, None)
        return tables | {posixpath.basename(settings): content}

    def _folder(self, folder: str) -> dict[str, bytes]:
        return {
            posixpath.basename(name): data
            for name, data in self._files.items()
            if (posixpath.dirname(name) or _EVERYTHING) == folder
        }


def _normal(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))


def submission_of(
    campaign: Upload | None,
    uploads: list[Upload],
    seconds: float | None,
    reading: Reading | None = None,
) -> Submission:
    """The campaign that was sent, or without one, a campaign that plans the uploaded problem."""
    campaign = campaign or next(filter(_is_campaign, uploads), None)
    if campaign is None:
        return _just_plan(uploads, seconds, reading)
    if seconds is not None:
        raise InputError("seconds", "does not apply with a campaign file. Use its [budget].")
    document = _document(campaign)
    # A campaign may have many problems, whose findings must not mix.
    reading = reading and reading._replace(findings=None)
    files = UploadedFiles((upload for upload in uploads if upload != campaign), reading)
    try:
        return campaign_from_document(document, _stem(campaign.name), files)
    except InputError as error:
        raise error.within(campaign.name) from None


def _document(campaign: Upload) -> Mapping[str, Any]:
    if len(campaign.data) > LARGEST_CAMPAIGN_FILE:
        cause = f"is larger than the limit for settings of {LARGEST_CAMPAIGN_FILE >> 20} MB."
        raise InputError(campaign.name, f'{cause} Problems go in the field "files".')
    text = decode(campaign.data, campaign.name)
    parse = parse_json if text.lstrip().startswith("{") else parse_toml
    document: Mapping[str, Any] = parse(text, campaign.name)
    return document


def _is_campaign(upload: Upload) -> bool:
    """Tells a campaign that came among the files from the settings of tables."""
    return upload.name.lower().endswith(".toml") and "problems" in _document(upload)


def _just_plan(uploads: list[Upload], seconds: float | None, reading: Reading | None) -> Submission:
    if not uploads:
        raise InputError("files", "is missing. Upload a workbook, CSV tables or a problem file.")
    uploads = [Upload(posixpath.basename(_normal(name)), data) for name, data in uploads]
    names = [upload.name for upload in uploads]
    settings = [name for name in names if name.lower().endswith(".toml")]
    others = [name for name in names if name not in settings]
    are_tables = all(name.lower().endswith(_TABLES) for name in others)
    if len(settings) > 1 or (len(uploads) > 1 and not are_tables):
        cause = "should be one problem: a single file, or its tables. Several need a campaign file."
        raise InputError("files", cause)
    document = {
        # A horizon's budget is that of the whole plan, and it uses however many cores there are.
        "kind": "horizon",
        "problems": settings or (others if len(others) == 1 else [_EVERYTHING]),
        "budget": None if seconds is None else {"seconds": seconds},
    }
    submission = campaign_from_document(
        document, _stem((others or names)[0]), UploadedFiles(uploads, reading)
    )
    if len(others) == 1:
        return submission
    # No one table's name stands for all of them.
    case = replace(submission.cases[0], name="tables")
    return replace(submission, name=case.problem.name[:200] or case.name, cases=(case,))


def _stem(name: str) -> str:
    return posixpath.splitext(posixpath.basename(_normal(name)))[0]
