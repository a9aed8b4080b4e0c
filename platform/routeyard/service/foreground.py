"""Runs one campaign in the foreground, with the same coordinator and no queue."""

import fcntl
import itertools
import os
import socket
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import reduce
from pathlib import Path
from typing import IO

from routeyard.campaigns.submission import Submission
from routeyard.service.backend import Status, Unavailable
from routeyard.service.processes.children import Child
from routeyard.service.redis_backend import RedisBackend, wait_for_release
from routeyard.service.results_folder import require_usable, write_results
from routeyard.service.roles import engine
from routeyard.service.settings import private_folder, redis_is_embedded
from routeyard.service.storage.embedded_redis import redis_running
from routeyard.service.versions import equal_heads
from routeyard_core.errors import RouteyardError
from routeyard_core.home import home_folder
from routeyard_core.notes import note
from routeyard_core.roads.settings import RoadSettings, choosing, settings_of
from routeyard_workers.wire import name_of

_POLL_SECONDS = 0.15
_MOST_EARLY_ENDS = 4


def run_campaign(
    submission: Submission,
    out: Path | None,
    *,
    cpus: int | None,
    stop: threading.Event,
    on_status: Callable[[Status], None],
) -> tuple[Status, dict[str, bytes]]:
    """The results, whole or so far, which it also writes to any `out`.

    The store keeps the campaign only while something is left to do.
    """
    if out:
        require_usable(out)
    backend = RedisBackend()
    # The report's maps follow the roads that the problems were read with.
    named = (settings_of(case.problem) for case in submission.cases)
    with (
        choosing(reduce(RoadSettings.over, named, RoadSettings())),
        redis_running(),
        _own_id(_head_of(submission, backend)) as campaign,
        tempfile.TemporaryFile() as output,
    ):
        child = engine(cpus, campaign, output, own_code=submission.runs_own_code)
        with backend.reached() as store:
            if store.exists(campaign):
                store.resume(campaign, foreground=True)
                status = store.status(campaign)
                note(f"Going on with an earlier run: {status.done} of {status.total} units done.")
            else:
                store.add_in_foreground(campaign, submission)
            status = store.status(campaign)
        with child:
            while status.state not in ("done", "failed", "cancelled") and not stop.is_set():
                on_status(status if status.active else _waiting(status, "Starting."))
                stop.wait(_POLL_SECONDS)
                _poll(child, output)
                try:
                    status = backend.status(campaign)
                except Unavailable as error:
                    status = _waiting(status, f"Waiting: {error}")
            with backend.reached() as store:
                store.stop(campaign, "interrupted")
                wait_for_release(store, campaign)
        status = backend.status(campaign)
        on_status(status)
        files = backend.results(campaign)
        # A run that was stopped before it found anything must not spoil earlier results.
        empty = status.state != "done" and not status.done
        empty &= not any("plan" in name for name in files)
        if out and not (empty and (out / "summary.json").exists()):
            write_results(out, files.items())
        if status.state == "done" and not status.failed:
            backend.delete(campaign)
        return status, files


def _waiting(status: Status, message: str) -> Status:
    return status.replace(state="waiting", message=message)


def _poll(child: Child, output: IO[bytes]) -> None:
    with suppress(RouteyardError):
        child.poll()
        if child.failures < _MOST_EARLY_ENDS:
            return
    said = os.pread(output.fileno(), 2000, max(0, os.fstat(output.fileno()).st_size - 2000))
    raise RouteyardError(f"The campaign cannot run.\n{said.decode(errors='replace').strip()}")


def _head_of(submission: Submission, backend: RedisBackend) -> bytes:
    """As an earlier run stored it, if any, since another version may encode it otherwise."""
    head = submission.split()[0]
    with backend.reached() as store:
        return next((one for one in store.foreground_heads() if equal_heads(one, head)), head)


@contextmanager
def _own_id(head: bytes) -> Iterator[str]:
    """The same for the same campaign, so that a later run goes on. Runs at one time differ."""
    folder = private_folder(home_folder() / "runs")
    place = os.fsencode(
        folder.resolve() if redis_is_embedded() else f"{socket.gethostname()}{folder}"
    )
    for number in itertools.count():
        campaign = f"r{name_of(head + place + bytes(number))[:12]}"
        path = folder / f"{campaign}.lock"
        with path.open("ab") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            if os.fstat(lock.fileno()).st_nlink:  # 0 if the last holder has just removed the file.
                try:
                    yield campaign
                finally:
                    path.unlink(missing_ok=True)
                return
