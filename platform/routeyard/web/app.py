"""The FastAPI application: its routes, its guard and its pages."""

import threading
from collections import Counter

from anyio import CapacityLimiter
from fastapi import Depends, FastAPI
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline

from routeyard.web import (
    campaign_routes,
    monitoring,
    page,
    plan_routes,
    preview_routes,
    result_routes,
    schedule_routes,
    vroom_routes,
)
from routeyard.web.errors import Refusal, answer_errors
from routeyard.web.forms import ServedBackend
from routeyard.web.guard import Guard
from routeyard.web.settings import largest_request
from routeyard_core import __version__

_UPLOADS_READ_AT_ONCE = 2


def create_app(backend: ServedBackend, token: str, stopping: threading.Event) -> FastAPI:
    """Streams of progress end once `stopping` is set."""
    app = FastAPIOffline(
        title="Routeyard",
        version=__version__,
        description="Press Authorize and give the token to try a request.",
        redoc_url=None,
        redirect_slashes=False,
        static_url="/docs/static",
        # Swagger would otherwise show the schema to a validator on the internet.
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.backend = backend
    app.state.stopping = stopping
    app.state.answers = Counter[int]()
    app.state.readers = CapacityLimiter(_UPLOADS_READ_AT_ONCE)
    app.state.searches = CapacityLimiter(vroom_routes.SEARCHES_AT_ONCE)
    app.state.vroom_limits = vroom_routes.limits()
    app.add_middleware(Guard, token=token, largest=largest_request(), answers=app.state.answers)
    answer_errors(app)

    described_token = Depends(HTTPBearer(auto_error=False))  # `Guard` is what checks it.
    for module in (
        campaign_routes,
        result_routes,
        plan_routes,
        preview_routes,
        schedule_routes,
        vroom_routes,
        monitoring,
    ):
        refused = {"model": Refusal, "description": "Refused"}
        app.include_router(
            module.router, dependencies=[described_token], responses={"4XX": refused}
        )
    app.include_router(monitoring.public_router)
    app.get("/", include_in_schema=False)(page.planner_page)
    app.include_router(page.router)
    app.mount("/static", StaticFiles(directory=page.STATIC))
    return app
