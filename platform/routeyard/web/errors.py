"""Every refusal has one shape, and a status that tells its kind."""

import json
from collections.abc import Iterable, Mapping

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from routeyard.service.backend import Conflict, NotFound, Unavailable
from routeyard_core.errors import Fault, InputError, RouteyardError
from routeyard_core.roads.osrm import RoutingError

_MOST_FAULTS = 1000
_STATUSES = (
    (NotFound, 404),
    (InputError, 422),
    (Conflict, 409),
    (Unavailable, 503),
    (RoutingError, 502),
)


class FaultRecord(BaseModel):
    place: str
    cause: str


class Refusal(BaseModel):
    """`detail` is the whole message. For bad input, `faults` lists its parts."""

    detail: str
    faults: list[FaultRecord] = []


def refusal(
    status: int, detail: str, faults: Iterable[Fault] = (), headers: Mapping[str, str] | None = None
) -> Response:
    # As ASCII, since a message may quote text that is not valid Unicode.
    body = json.dumps({"detail": detail, "faults": [fault._asdict() for fault in faults]})
    return Response(body, status, headers, "application/json")


def answer_errors(app: FastAPI) -> None:
    @app.exception_handler(RouteyardError)
    async def expected(_: Request, error: RouteyardError) -> Response:
        status = next((status for kind, status in _STATUSES if isinstance(error, kind)), 400)
        faults = error.faults[:_MOST_FAULTS] if isinstance(error, InputError) else ()
        return refusal(status, str(error), faults)

    @app.exception_handler(RequestValidationError)
    async def malformed(request: Request, error: RequestValidationError) -> Response:
        faults = (Fault(" ".join(map(str, e["loc"][:2])), f"{e['msg']}.") for e in error.errors())
        return await expected(request, InputError.of(faults))

    @app.exception_handler(HTTPException)
    async def refused(_: Request, error: HTTPException) -> Response:
        return refusal(error.status_code, error.detail, headers=error.headers)
