"""The planner's page, and the parts of a report that it borrows."""

import hashlib
from functools import cache
from pathlib import Path

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse

from routeyard.reports.page import report_scripts, report_style, tile_source
from routeyard_core.roads.settings import in_force

STATIC = Path(__file__).parent / "static"
_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data: blob:"

router = APIRouter(include_in_schema=False)


def planner_page() -> HTMLResponse:
    page = (STATIC / "index.html").read_text("utf-8").replace("{digest}", _charts()[1])
    page = page.replace("{modules}", _module_links())
    policy = f"{_POLICY} {tile_source(in_force().tiles)}".strip()
    return HTMLResponse(page, headers={"Content-Security-Policy": policy})


@router.get("/static/report.css")
def style_of_reports() -> Response:
    return Response(report_style(), media_type="text/css")


@router.get("/static/report.js")
def scripts_of_reports() -> Response:
    """Browsers may keep these megabytes, since the page asks for them by their digest."""
    kept = {"Cache-Control": "max-age=31536000, immutable"}
    return Response(_charts()[0], media_type="text/javascript", headers=kept)


def _module_links() -> str:
    """Otherwise a browser learns of each module only from the one that imports it."""
    names = sorted(path.name for path in STATIC.glob("*.js"))
    return "\n".join(f'<link rel="modulepreload" href="static/{name}">' for name in names)


@cache
def _charts() -> tuple[bytes, str]:
    code = "\n;\n".join(report_scripts()).encode()
    return code, hashlib.sha256(code).hexdigest()[:16]
