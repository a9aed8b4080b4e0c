"""Checks the token and the size of a request before anything reads its body."""

import hmac
from collections import Counter

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from routeyard.web.errors import refusal

# These hold no data: the pages ask for the token themselves.
_PUBLIC_PATHS = ("/", "/docs", "/openapi.json", "/health")
_PUBLIC_FOLDERS = ("/static/", "/docs/static/")
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class Guard:
    """Middleware, because FastAPI reads an upload before it runs a route's dependencies."""

    def __init__(self, app: ASGIApp, token: str, largest: int, answers: Counter[int]) -> None:
        self._app = app
        self._token = token.encode()
        self._largest = largest
        self._answers = answers
        self._too_large = (
            f"The request is larger than the limit of {largest >> 20} MB. "
            "ROUTEYARD_REQUEST_MB on the server raises it."
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers, received = Headers(scope=scope), 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self._largest:  # A chunked request states no length.
                raise HTTPException(413, self._too_large)
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._answers[message["status"]] += 1
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        answer = self._app
        if not _is_public(scope) and not self._has_token(headers):
            detail = 'The token is missing or wrong. Send it as "Authorization: Bearer TOKEN".'
            answer = refusal(401, detail, headers={"WWW-Authenticate": "Bearer"})
        elif int(headers.get("content-length", 0)) > self._largest:
            answer = refusal(413, self._too_large)
            if scope["path"].startswith("/vroom"):  # Its callers expect VROOM's form of an error.
                answer = JSONResponse({"code": 4, "error": self._too_large}, 413)
        await answer(scope, receive_within_limit, send_with_headers)

    def _has_token(self, headers: Headers) -> bool:
        scheme, _, given = headers.get("authorization", "").partition(" ")
        matches = hmac.compare_digest(given.strip().encode("latin-1"), self._token)
        return matches and scheme.lower() == "bearer"


def _is_public(scope: Scope) -> bool:
    path: str = scope["path"]
    reads = scope["method"] in ("GET", "HEAD")
    return reads and (path in _PUBLIC_PATHS or path.startswith(_PUBLIC_FOLDERS))
