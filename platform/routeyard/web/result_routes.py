"""The routes that give files."""

import io
import zipfile
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from routeyard.campaigns.submission import Case, Submission
from routeyard.service.backend import Conflict, NotFound
from routeyard.service.results_folder import plan_path
from routeyard.web.forms import Platform, ServedBackend
from routeyard_core.errors import InputError
from routeyard_core.formats import parse_plan
from routeyard_core.model import Plan
from routeyard_core.replanning import problem_after

_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".html": "text/html",
    ".json": "application/json",
    ".toml": "application/toml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}
_LARGEST_KEPT_PLAN = 2 << 20
_kept_plan = lru_cache(maxsize=2)(parse_plan)
"""The form of a replan reads the plan that the replan then starts from."""

ProblemName = Annotated[str | None, Query(description="Its name, if there are several.")]

router = APIRouter(tags=["Files"], default_response_class=Response)


@router.get("/campaigns/{campaign}/results")
def all_results(platform: Platform, campaign: str) -> Response:
    """The results folder as a zip archive, also while the campaign is running."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as folder:
        for name, data in platform.results(campaign).items():
            folder.writestr(name, data)
    return _download(archive.getvalue(), "results.zip")


@router.get("/campaigns/{campaign}/results/{name:path}")
def one_result(platform: Platform, campaign: str, name: str) -> Response:
    """One file of the results folder, such as `plan.json` or `report.html`."""
    if (content := platform.result(campaign, name)) is None:
        results = platform.results(campaign)
        some = ", ".join(sorted(results, key=lambda known: ("/" in known, known))[:10])
        raise NotFound(name, f"is not among the results so far, which include {some}.")
    return Response(content, media_type=_media_type(name))


@router.get("/campaigns/{campaign}/view")
def view(platform: Platform, campaign: str) -> Response:
    """The report so far without its frame, styles and scripts, as the page shows it."""
    report = platform.result(campaign, "report.html") or b""
    body = report.partition(b"<main>")[2].partition(b"</main>")[0]
    return Response(body, media_type="text/html")


@router.get("/campaigns/{campaign}/sheets")
def driver_sheets(
    platform: Platform,
    campaign: str,
    format: Literal["xlsx", "csv", "geojson"] = "xlsx",
    problem: ProblemName = None,
) -> Response:
    """The best plan of a restarts or horizon campaign, as driver sheets or for a map."""
    from routeyard_core.formats.exports import plan_csv, plan_geojson, plan_workbook

    _, case, plan = planned(platform, campaign, problem)
    export = {"xlsx": plan_workbook, "csv": plan_csv, "geojson": plan_geojson}[format]
    return _download(export(problem_after(case.problem, plan), plan), f"plan.{format}")


@router.get("/template.xlsx")
def starter_workbook() -> Response:
    """A commented workbook to fill in."""
    from routeyard_core.formats.tables import template_workbook

    return _download(template_workbook(), "template.xlsx")


def planned(
    platform: ServedBackend, campaign: str, problem: str | None
) -> tuple[Submission, Case, Plan]:
    """The best plan so far for one of a campaign's problems."""
    cases = (submission := platform.submission(campaign)).cases
    chosen = [case for case in cases if problem in (None, case.name)]
    if len(chosen) != 1 and cases:
        names = ", ".join(case.name for case in cases[:20])
        raise InputError("problem", f"should name one of the campaign's problems: {names}.")
    path = plan_path(submission, chosen[0]) if chosen else ""
    if not path or (plan := platform.result(campaign, path)) is None:
        raise Conflict("There is no plan yet. Only restarts and horizon campaigns make one.")
    parse = _kept_plan if len(plan) <= _LARGEST_KEPT_PLAN else parse_plan
    return submission, chosen[0], parse(plan, path)


def _media_type(name: str) -> str:
    return _MEDIA_TYPES.get(PurePosixPath(name).suffix, "application/octet-stream")


def _download(data: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(data, headers=headers, media_type=_media_type(name))
