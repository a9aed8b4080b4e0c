"""What the routes take from a request."""

from dataclasses import dataclass
from typing import Annotated, Protocol

from anyio import to_thread
from fastapi import Depends, File, Form, Request, UploadFile

from routeyard.campaigns.submission import Submission
from routeyard.service.backend import Backend
from routeyard.web.uploads import Upload, submission_of
from routeyard_core.notes import collected_notes


class ServedBackend(Backend, Protocol):
    """A backend that can also give the problems back, which driver sheets need."""

    def submission(self, campaign: str) -> Submission: ...

    def campaigns_as_json(self, latest: int | None = None) -> bytes: ...


@dataclass(frozen=True)
class Received:
    submission: Submission
    notes: list[str]


async def _backend(request: Request) -> ServedBackend:
    backend: ServedBackend = request.app.state.backend
    return backend


async def _received(
    request: Request,
    campaign: Annotated[
        UploadFile | str | None,
        File(description="The campaign, in TOML or JSON. Without it, the files are just planned."),
    ] = None,
    files: Annotated[
        list[UploadFile] | None, File(description="Each file that it names, under that name.")
    ] = None,
    seconds: Annotated[
        float | None, Form(gt=0, description="Without a campaign: how long to plan.")
    ] = None,
) -> Received:
    def read() -> Received:
        uploads = [_upload(file) for file in files or ()]
        with collected_notes() as notes:
            submission = submission_of(_upload(campaign) if campaign else None, uploads, seconds)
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
