"""`routeyard up`, and a command for each role of a cluster."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from routeyard.cli.options import with_served_roads
from routeyard.cli.run import Cpus

if TYPE_CHECKING:
    from routeyard.service.redis_backend import RedisBackend

Host = Annotated[
    str | None,
    typer.Option(help="The address to listen on. Any but 127.0.0.1 needs ROUTEYARD_TOKEN."),
]
Port = Annotated[
    int | None,
    typer.Option(min=0, max=65535, help="The HTTP port. By default 8750, or the next free one."),
]


@contextmanager
def _until_stopped() -> Iterator[threading.Event]:
    from routeyard.service.processes.children import log_to_stderr, stop_requests

    log_to_stderr()
    with stop_requests() as stop:
        yield stop


@with_served_roads
def up(
    cpus: Cpus = None,
    host: Host = None,
    port: Port = None,
    http: Annotated[bool, typer.Option(help="Whether to serve the API and the page.")] = True,
) -> None:
    """Run the whole platform on this machine, until Ctrl-C."""

    @contextmanager
    def serving(backend: "RedisBackend") -> Iterator[None]:
        if not http:
            yield
            return
        from routeyard.web import server

        with server.serving(backend, host, port) as address:
            print(address.banner, flush=True)
            yield

    with _until_stopped() as stop:
        from routeyard.service import roles

        roles.up(stop, cpus, serving)


def head(
    host: Annotated[
        str,
        typer.Option(help="This machine's address. Any but 127.0.0.1 needs RAY_AUTH_TOKEN."),
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1024, max=65535)] = 6380,
    cpus: Annotated[
        int | None,
        typer.Option(min=0, max=4096, metavar="N", help="The cores to offer. By default, all."),
    ] = None,
) -> None:
    """Run a cluster's Ray head."""
    with _until_stopped() as stop:
        from routeyard.service import roles

        roles.head(stop, host, port, cpus)


def node(cpus: Cpus = None) -> None:
    """Offer this machine's cores to the Ray head at ROUTEYARD_RAY_ADDRESS."""
    with _until_stopped() as stop:
        from routeyard.service import roles

        roles.node(stop, cpus)


@with_served_roads
def worker(cpus: Cpus = None) -> None:
    """Run the Celery worker, which coordinates the queued campaigns."""
    with _until_stopped() as stop:
        from routeyard.service import roles

        roles.worker(stop, cpus)


@with_served_roads
def scheduler() -> None:
    """Fire the schedules."""
    with _until_stopped() as stop:
        from routeyard.service import roles

        roles.scheduler(stop)


@with_served_roads
def serve(host: Host = None, port: Port = None) -> None:
    """Run the HTTP API and the planner's page alone, as one role of a cluster."""
    from routeyard.service.redis_backend import RedisBackend
    from routeyard.web.server import serving

    with _until_stopped() as stop, serving(RedisBackend(), host, port) as address:
        print(address.banner, flush=True)
        stop.wait()
