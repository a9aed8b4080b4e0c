"""Submits campaigns to a running platform, and follows them."""

import os
import re
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routeyard.service.backend import Backend, Schedule, Status, Unavailable
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.formats.files import PathLike

if TYPE_CHECKING:
    from routeyard.campaigns.submission import Submission

_POLL_SECONDS = 0.25
_PATIENCE_SECONDS = 120.0
"""How long `watch` and `wait` bear with a platform that has gone away."""


class WaitTimeout(RouteyardError, TimeoutError):
    """The campaign was still going when the time to wait for it ran out."""


class Client:
    """Talks to `routeyard up` on this machine, to `ROUTEYARD_REDIS_URL`, or to a `server` by HTTP.

    `server` and `token` default to `ROUTEYARD_SERVER` and `ROUTEYARD_TOKEN`.

    >>> client = Client()
    >>> campaign = client.submit("week.toml")
    >>> client.wait(campaign).state
    'done'
    >>> client.fetch(campaign, "results")
    """

    def __init__(self, server: str | None = None, token: str | None = None) -> None:
        self._backend: Backend
        self._server = server or os.environ.get("ROUTEYARD_SERVER")
        if self._server:
            from routeyard.web.remote import HttpBackend

            self._backend = HttpBackend(self._server, token or os.environ.get("ROUTEYARD_TOKEN"))
        else:
            from routeyard.service.redis_backend import RedisBackend

            self._backend = RedisBackend()

    def submit(
        self, campaign: PathLike | Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> str:
        """Validates a campaign, stores it with its problems, and gives its id.

        `campaign` is a file, or a dict of the same fields with paths relative to the working
        folder. Submitting again with the same `idempotency_key` gives the same id.
        """
        return self._backend.submit(_read(campaign), idempotency_key)

    def list(self) -> tuple[Status, ...]:
        """Every campaign, the oldest first."""
        return tuple(self._backend.campaigns())

    def status(self, campaign: str) -> Status:
        return self._backend.status(campaign)

    def watch(self, campaign: str, timeout: float | None = None) -> Iterator[Status]:
        """The status whenever it changes, until the campaign is over."""
        if timeout is not None and not timeout >= 0:
            raise InputError("timeout", f"should be 0 or more seconds, but is {timeout}.")
        began = heard = time.monotonic()
        status = self.status(campaign)
        yield status
        while status.active:
            if timeout is not None and time.monotonic() - began >= timeout:
                raise WaitTimeout(
                    f"{campaign} is still {status.state} after {timeout:g} s, "
                    f"with {status.done} of {status.total} units done. {status.message}".strip()
                )
            time.sleep(_POLL_SECONDS)
            try:
                latest, heard = self.status(campaign), time.monotonic()
            except Unavailable as error:
                if time.monotonic() - heard > _PATIENCE_SECONDS:
                    raise
                latest = status.replace(state="waiting", message=str(error), seconds_left=None)
            if latest != status:
                yield (status := latest)

    def wait(self, campaign: str, timeout: float | None = None) -> Status:
        """The last status. Raises `TimeoutError` after `timeout` seconds; the campaign goes on."""
        for status in self.watch(campaign, timeout):
            last = status
        return last

    def fetch(self, campaign: str, out: PathLike) -> Path:
        """Writes the results folder, also while the campaign is running."""
        from routeyard.service.results_folder import require_usable, write_results

        require_usable(Path(out))
        write_results(Path(out), self._backend.results(campaign).items())
        return Path(out)

    def cancel(self, campaign: str) -> Status:
        """Stops its searches, and keeps what they have found."""
        return self._backend.cancel(campaign)

    def resume(self, campaign: str) -> Status:
        """Goes on with a campaign that was stopped, and tries its failed units again."""
        return self._backend.resume(campaign)

    def delete(self, campaign: str) -> None:
        """Stops it, and frees all that no other campaign uses."""
        self._backend.delete(campaign)

    def add_schedule(
        self, campaign: PathLike, cron: str, *, timezone: str | None = None, name: str | None = None
    ) -> Schedule:
        """Each firing reads the file afresh, except over HTTP, where it repeats this upload.

        `timezone` defaults to this machine's.
        """
        submission = _read(campaign)
        source = submission if self._server else Path(campaign).absolute()
        name = name or re.sub(r"[^\w .()+-]", "_", submission.name).lstrip(" .()+-")[:100]
        return self._backend.add_schedule(name, cron, timezone or _local_zone(), source)

    def schedules(self) -> tuple[Schedule, ...]:
        return tuple(self._backend.schedules())

    def remove_schedule(self, name: str) -> None:
        self._backend.remove_schedule(name)


def _local_zone() -> str:
    from tzlocal import get_localzone_name

    try:
        return get_localzone_name() or "UTC"
    except (KeyError, ValueError, OSError):
        raise InputError("timezone", "this machine's has no name. Give one.") from None


def _read(campaign: PathLike | Mapping[str, Any]) -> "Submission":
    from routeyard.campaigns.file import campaign_from_document, read_campaign
    from routeyard.campaigns.sources import FolderFiles

    if isinstance(campaign, Mapping):
        return campaign_from_document(campaign, "campaign", FolderFiles(Path()))
    return read_campaign(campaign)
