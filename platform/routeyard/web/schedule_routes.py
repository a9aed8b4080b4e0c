"""The routes for schedules."""

from typing import Annotated

from fastapi import APIRouter, Form

from routeyard.service.backend import Schedule
from routeyard.web.forms import Platform, Uploaded

router = APIRouter(prefix="/schedules", tags=["Schedules"])


@router.post("", status_code=201)
def add_schedule(
    platform: Platform,
    uploaded: Uploaded,
    cron: Annotated[str, Form(max_length=1000, examples=["0 18 * * fri"])],
    timezone: Annotated[str, Form(max_length=100, examples=["Europe/Vienna"])] = "UTC",
    name: Annotated[str | None, Form(description="By default, the campaign's.")] = None,
) -> Schedule:
    """Submits the uploaded campaign whenever the cron line fires."""
    submission = uploaded.submission
    return platform.add_schedule(name or submission.name, cron, timezone, submission)


@router.get("")
def list_schedules(platform: Platform) -> list[Schedule]:
    return platform.schedules()


@router.delete("/{name:path}", status_code=204)
def remove_schedule(platform: Platform, name: str) -> None:
    """Its campaigns so far are kept."""
    platform.remove_schedule(name)
