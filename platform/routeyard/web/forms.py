"""What the routes take from a request."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Protocol

from anyio import to_thread
from fastapi import Depends, File, Form, Request, UploadFile

from routeyard.campaigns.submission import Submission
from routeyard.service.backend import Backend, Status
from routeyard.web.uploads import Reading, Upload, submission_of
from routeyard_core.errors import InputError
from routeyard_core.formats.text import parse_json
from routeyard_core.notes import collected_notes

_LONGEST_SETTINGS = 100_000

Files = Annotated[
    list[UploadFile] | None, File(description="Each file that it names, under that name.")
]


class ServedBackend(Backend, Protocol):
    """A backend with what only the service needs."""

    def submission(self, campaign: str) -> Submission: ...

    def result(self, campaign: str, name: str) -> bytes | None: ...

    def campaigns_as_json(self, latest: int | None = None) -> bytes: ...

    def find_campaigns(
        self, search: str, latest: int | None, skip: int
    ) -> tuple[list[Status], int]: ...

    def choices(self, headers: str) -> dict[str, Any]: ...

    def remember_choices(self, headers: str, settings: Mapping[str, Any]) -> None: ...


@dataclass(frozen=True)
class Received:
    submission: Submission
    notes: list[str]


def usable_settings(settings: object) -> dict[str, Any]:
    if not isinstance(settings, dict):
        raise InputError("settings", 'should be a JSON object, such as {"vehicles": 4}.')
    try:
        text = json.dumps(settings, ensure_ascii=False, allow_nan=False).encode()
    except ValueError:
        raise InputError("settings", "holds text or a number that is not valid.") from None
    if len(text) > _LONGEST_SETTINGS:
        raise InputError("settings", f"is longer than the limit of {_LONGEST_SETTINGS:,} bytes.")
    # The store has no whole numbers of any size.
    return dict(json.loads(text, parse_int=lambda n: int(n) if len(n) < 18 else float(n)))


def uploads_of(files: Sequence[UploadFile] | None) -> list[Upload]:
    return [_upload(file) for file in files or ()]


async def _backend(request: Request) -> ServedBackend:
    backend: ServedBackend = request.app.state.backend
    return backend


async def _settings(
    settings: Annotated[
        str | None,
        Form(description='How to read tables, as JSON, such as {"depot": "52.1,5.1"}.'),
    ] = None,
) -> dict[str, Any] | None:
    return None if settings is None else usable_settings(parse_json(settings, "settings"))


TableSettings = Annotated[dict[str, Any] | None, Depends(_settings)]


async def _received(
    request: Request,
    settings: TableSettings,
    campaign: Annotated[
        UploadFile | str | None,
        File(description="The campaign, in TOML or JSON. Without it, the files are just planned."),
    ] = None,
    files: Files = None,
    seconds: Annotated[
        float | None, Form(gt=0, description="Without a campaign: how long to plan.")
    ] = None,
) -> Received:
    def read() -> Received:
        stated, reading = _upload(campaign) if campaign else None, Reading(settings or {})
        with collected_notes() as notes:
            submission = submission_of(stated, uploads_of(files), seconds, reading)
        return Received(submission, list(dict.fromkeys(notes)))

    # Only a few uploads are parsed at once, to bound memory. The others wait on disk.
    return await to_thread.run_sync(read, limiter=request.app.state.readers)


def _upload(part: UploadFile | str) -> Upload:
    if isinstance(part, str):
        return Upload("campaign", part.encode(errors="replace"))
    name = (part.filename or "upload").encode(errors="replace").decode()
    return Upload(name, part.file.read())


Platform = Annotated[ServedBackend, Depends(_backend)]
Uploaded = Annotated[Received, Depends(_received)]
