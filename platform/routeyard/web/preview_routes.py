"""The routes that show how tables are read, and remember a user's corrections."""

from typing import Annotated, Any

from anyio import to_thread
from fastapi import APIRouter, Body, Path, Request

from routeyard.web.forms import Files, Platform, TableSettings, uploads_of, usable_settings
from routeyard.web.previews import Preview, preview_of

Headers = Annotated[str, Path(pattern="^[0-9a-f]{32}$", description="From a preview.")]

router = APIRouter(tags=["Tables"])


@router.post("/previews")
async def preview(
    platform: Platform, request: Request, settings: TableSettings, files: Files = None
) -> Preview:
    """How the files are understood. Without `settings`, choices for the same headers apply."""

    def read() -> Preview:
        uploads = uploads_of(files)
        found = preview_of(uploads, settings or {})
        if settings is None and found.headers and (earlier := platform.choices(found.headers)):
            changes = {"headers": found.headers, "remembered": True}
            return preview_of(uploads, earlier).model_copy(update=changes)
        return found

    return await to_thread.run_sync(read, limiter=request.app.state.readers)


@router.put("/choices/{headers}", status_code=204)
def remember_choices(
    platform: Platform, headers: Headers, settings: Annotated[dict[str, Any], Body()]
) -> None:
    """Later previews of files with these headers begin with these settings."""
    # The next file has other dates.
    lasting = {name: value for name, value in settings.items() if name != "start_date"}
    platform.remember_choices(headers, usable_settings(lasting))


@router.delete("/choices/{headers}", status_code=204)
def forget_choices(platform: Platform, headers: Headers) -> None:
    platform.remember_choices(headers, {})
