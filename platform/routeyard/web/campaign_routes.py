"""The routes that submit, follow and stop campaigns."""

import threading
import time
from collections.abc import AsyncIterator
from typing import Annotated

import anyio
from fastapi import APIRouter, Form, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, StreamingResponse

from routeyard.service.backend import Backend, NotFound, Status, Unavailable
from routeyard.web.forms import Platform, Uploaded

_POLL_SECONDS = 0.4
_KEEP_ALIVE_SECONDS = 15

IdempotencyKey = Annotated[
    str | None,
    Header(min_length=1, max_length=1000, description="Repeats with it make one campaign."),
]

router = APIRouter(prefix="/campaigns", tags=["Campaigns"])


class Accepted(Status):
    """A status, and what the readers assumed, such as which column was understood as what."""

    notes: tuple[str, ...] = ()


@router.post("", status_code=201)
def submit(
    platform: Platform,
    uploaded: Uploaded,
    response: Response,
    idempotency_key: IdempotencyKey = None,
    webhook: Annotated[
        str | None, Form(description="Called when it ends. The operator must allow the address.")
    ] = None,
) -> Accepted:
    """Validates a campaign and its files, and queues it."""
    campaign = platform.submit(uploaded.submission, idempotency_key, webhook)
    return accepted(platform, campaign, response, uploaded.notes)


def accepted(backend: Backend, campaign: str, response: Response, notes: list[str]) -> Accepted:
    response.headers["Location"] = f"/campaigns/{campaign}"
    return Accepted(**backend.status(campaign).to_dict(), notes=tuple(dict.fromkeys(notes)))


@router.get("", response_model=list[Status])
def list_campaigns(
    platform: Platform,
    latest: Annotated[int | None, Query(ge=1, le=10**9, description="Only so many.")] = None,
    skip: Annotated[
        int | None, Query(ge=0, le=10**9, description="Leave out so many of the latest.")
    ] = None,
    search: Annotated[
        str | None,
        Query(max_length=200, description="Words of its name, id, kind, state, date or schedule."),
    ] = None,
) -> Response:
    """Every campaign, the oldest first. With `skip` or `search`, X-Total-Count has the matches."""
    if skip is None and search is None:
        return Response(platform.campaigns_as_json(latest), media_type="application/json")
    found, total = platform.find_campaigns(search or "", latest, skip or 0)
    listed = [status.to_dict() for status in found]
    return JSONResponse(listed, headers={"X-Total-Count": str(total)})


@router.get("/{campaign}")
def status(platform: Platform, campaign: str) -> Status:
    return platform.status(campaign)


@router.get(
    "/{campaign}/events",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {}}}},
)
def stream_progress(platform: Platform, campaign: str, request: Request) -> StreamingResponse:
    """Server-sent events: the status whenever it changes, until the campaign is over."""
    events = _events(platform, platform.status(campaign), request.app.state.stopping)
    unbuffered = {"X-Accel-Buffering": "no"}
    return StreamingResponse(events, media_type="text/event-stream", headers=unbuffered)


async def _events(backend: Backend, now: Status, stopping: threading.Event) -> AsyncIterator[str]:
    sent, sent_at = None, 0.0
    while True:
        if now != sent or time.monotonic() - sent_at > _KEEP_ALIVE_SECONDS:
            yield ": no change\n\n" if now == sent else f"data: {now.model_dump_json()}\n\n"
            sent, sent_at = now, time.monotonic()
        if not now.active or stopping.is_set():
            return
        await anyio.sleep(_POLL_SECONDS)
        try:
            now = await run_in_threadpool(backend.status, now.id)
        except NotFound:
            now = now.replace(state="cancelled", message="It was deleted.", seconds_left=None)
        except Unavailable as error:
            now = now.replace(state="waiting", message=str(error), seconds_left=None)


@router.post("/{campaign}/cancel")
def cancel(platform: Platform, campaign: str) -> Status:
    """Stops its searches, and keeps what they have found."""
    return platform.cancel(campaign)


@router.post("/{campaign}/resume")
def resume(platform: Platform, campaign: str) -> Status:
    """Goes on with a campaign that was stopped, and tries its failed units again."""
    return platform.resume(campaign)


@router.delete("/{campaign}", status_code=204)
def delete(platform: Platform, campaign: str) -> None:
    """Stops it, and frees all that no other campaign uses."""
    platform.delete(campaign)
