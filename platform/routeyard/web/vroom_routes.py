"""`POST /vroom`, which answers as vroom-express does."""

import json
import math
import os
import re
from typing import Any

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from starlette.exceptions import HTTPException

from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.notes import collected_notes

SEARCHES_AT_ONCE = 2
_LIMITS = {"TASKS": 1000, "VEHICLES": 200, "SECONDS": 240}
_STATUSES = {0: 200, 1: 500, 2: 400, 3: 500, 4: 413}
_HEALTH_CHECK = {
    "vehicles": [{"id": 1, "start_index": 0}],
    "jobs": [{"id": 1, "location_index": 1}],
    "matrices": {"car": {"durations": [[0, 1], [1, 0]]}},
    "options": {"l": 0.01, "t": 1},
}
_BODY = {"required": True, "content": {"application/json": {"example": _HEALTH_CHECK}}}

router = APIRouter(prefix="/vroom", tags=["VROOM"], default_response_class=Response)


def limits() -> dict[str, int]:
    """The operator's, for one request."""
    found = {}
    for name, default in _LIMITS.items():
        stated = os.environ.get(variable := f"ROUTEYARD_VROOM_{name}", "").strip() or str(default)
        if not re.fullmatch(r"[1-9][0-9]{0,8}", stated):
            raise InputError(variable, f'should be a whole number above 0, but is "{stated}".')
        found[name] = int(stated)
    return found


@router.post("", openapi_extra={"requestBody": _BODY})
@router.post("/", include_in_schema=False)
async def solve_vroom(request: Request) -> Response:
    """Takes VROOM's input and gives its solution, once the search has ended."""
    try:
        body = await request.body()
    except HTTPException as error:
        return _response({"code": 4, "error": error.detail})
    state = request.app.state
    answer = await to_thread.run_sync(_answer, body, state.vroom_limits, limiter=state.searches)
    return _response(answer)


@router.get("/health")
async def vroom_health(request: Request) -> Response:
    """Solves a tiny problem, and answers 200 or 500."""
    body = json.dumps(_HEALTH_CHECK).encode()
    answer = await to_thread.run_sync(_answer, body, request.app.state.vroom_limits)
    return Response(status_code=500 if answer["code"] else 200)


def _response(answer: dict[str, Any]) -> Response:
    text = json.dumps(answer, separators=(",", ":"))
    return Response(text, _STATUSES[answer["code"]], media_type="application/json")


def _answer(body: bytes, most: dict[str, int]) -> dict[str, Any]:
    from routeyard import solving, vroom
    from routeyard_core.formats.text import decode, parse_json

    try:
        with collected_notes():
            document = parse_json(decode(body, "the request"), "the request")
            if excess := _excess(document, most):
                return {"code": int(vroom.Code.TOO_LARGE), "error": excess}
            stated = document.get("options") if isinstance(document, dict) else None
            given = stated if isinstance(stated, dict) else {}
            threads = _number(given, "t", 1, solving.usable_cores())
            exploration = _number(given, "x", 0, vroom.FULL_EXPLORATION)
            search = solving.Request(
                seconds=_number(given, "l", 0, most["SECONDS"]),
                threads=int(threads) if threads else None,
            )
            options = vroom.Options(
                search,
                geometry=bool(given.get("g")),
                plan_mode=bool(given.get("c")),
                exploration=vroom.FULL_EXPLORATION if exploration is None else int(exploration),
                most_seconds=most["SECONDS"],
            )
            return vroom.solve_vroom(document, options, solving.Watcher(), ())
    except RouteyardError as error:
        return vroom.failure(error)


def _excess(document: object, most: dict[str, int]) -> str:
    def count(name: str) -> int:
        listed = document.get(name) if isinstance(document, dict) else None
        return len(listed) if isinstance(listed, list) else 0

    counts = {"TASKS": count("jobs") + 2 * count("shipments"), "VEHICLES": count("vehicles")}
    for name, found in counts.items():
        if found > most[name]:
            cause = f"Too many {name.lower()} ({found}): the limit is {most[name]}."
            return f"{cause} ROUTEYARD_VROOM_{name} on the server raises it."
    return ""


def _number(options: dict[str, Any], name: str, least: float, most: float) -> float | None:
    """As in vroom-express, an option that is not a number is ignored."""
    value: Any = options.get(name)
    is_number = type(value) is int or (type(value) is float and math.isfinite(value))
    return max(least, min(value, most)) if is_number else None
