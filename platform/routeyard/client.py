"""Submits campaigns to a running platform, and follows them."""

import json
import os
import re
import time
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routeyard.service.backend import (
    Backend,
    Firing,
    Overlap,
    Schedule,
    ScheduleOptions,
    Status,
    Unavailable,
)
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.formats.files import PathLike
from routeyard_core.model.ordinary import plain
from routeyard_core.notes import note

if TYPE_CHECKING:
    from routeyard.campaigns.submission import Submission
    from routeyard.notebooks.results import Results

_POLL_SECONDS = 0.25
_PATIENCE_SECONDS = 120.0
"""How long `watch` and `wait` bear with a platform that has gone away."""

_Overrides = Mapping[str, object] | None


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
        self,
        campaign: PathLike | Mapping[str, Any],
        *,
        idempotency_key: str | None = None,
        seconds: float | None = None,
        webhook: str | None = None,
        overrides: Mapping[str, object] | None = None,
        problems: Any = None,
    ) -> str:
        """Validates a campaign, stores it with its problems, and gives its id.

        `campaign` is a file, or a dict of the same fields with paths relative to the working
        folder. It may also be a workbook, a folder of tables or a problem file, which is planned
        for `seconds`. Submitting again with the same `idempotency_key` gives the same id.
        `webhook` is called when the campaign ends. `overrides` give a list of orders its depot and
        its fleet, as in `routeyard.read`. A dict may hold `Problem`s, and `problems` replace a
        campaign's own, both as in `routeyard.run`.
        """
        submission = _read(campaign, seconds, overrides, problems)
        return self._backend.submit(submission, idempotency_key, webhook)

    def list(self, *, latest: int | None = None) -> tuple[Status, ...]:
        """Every campaign, or the `latest` so many. The oldest first."""
        if latest is not None and not (
            isinstance(latest := plain(latest), int) and 1 <= latest <= 10**9
        ):
            raise InputError("latest", f"should be a whole number from 1, but is {latest!r}.")
        return tuple(self._backend.campaigns(latest))

    def status(self, campaign: str) -> Status:
        """Its `state`, its counts of units, and the best objective so far."""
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

    def results(self, campaign: str) -> "Results":
        """What `routeyard.run` returns, also while the campaign is running."""
        from routeyard.notebooks.results import Results

        return Results(self._backend.results(campaign))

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
        self,
        campaign: PathLike,
        cron: str,
        *,
        timezone: str | None = None,
        name: str | None = None,
        seconds: float | None = None,
        out: PathLike | None = None,
        webhook: str | None = None,
        start_from_previous: bool = False,
        overlap: Overlap = "allow",
        keep: int | None = None,
        keep_days: float | None = None,
        overrides: Mapping[str, object] | None = None,
    ) -> Schedule:
        """Each firing reads the files afresh, except over HTTP, where it repeats this upload.

        `campaign`, `seconds`, `webhook` and `overrides` are as for `submit`, and `timezone`
        defaults to this machine's. The scheduler writes each firing's results and driver sheets to
        `out`. Paths may hold `{date}`, `{week}` and `{time}`. `overlap` says what a firing does
        while the one before runs. Campaigns beyond the last `keep`, or older than `keep_days`, are
        deleted.
        """
        from routeyard.campaigns.dated_paths import is_dated, without_placeholders
        from routeyard.service.scheduling.schedules import require_fitting

        timezone = timezone or _local_zone()
        options = ScheduleOptions(
            out=None if out is None else str(out if self._server else _absolute(out)),
            webhook=webhook,
            start_from_previous=start_from_previous,
            overlap=overlap,
            keep=keep,
            keep_days=keep_days,
            seconds=None if self._server else seconds,
            overrides=_storable(overrides) if overrides and not self._server else None,
        )
        source: Path | Submission
        submission: Submission | None
        if self._server:
            source = submission = _read_to_upload(campaign, seconds, overrides)
        else:
            source = Path(campaign).absolute()
            submission = _read_for_first_firing(campaign, seconds, overrides, cron, timezone)
        if submission:
            require_fitting(options, submission)
        if submission and (self._server or not is_dated(str(campaign))):
            title = submission.name
        else:
            title = without_placeholders(Path(campaign).stem)
        name = name or re.sub(r"[^\w .()+-]", "_", title).lstrip(" .()+-")[:100] or "schedule"
        return self._backend.add_schedule(name, cron, timezone, source, options)

    def schedules(self) -> tuple[Schedule, ...]:
        """Every schedule."""
        return tuple(self._backend.schedules())

    def firings(self, name: str) -> tuple[Firing, ...]:
        """Each time that a schedule was due and what came of it, the oldest first."""
        return tuple(self._backend.firings(name))

    def remove_schedule(self, name: str) -> None:
        """Ends its firings."""
        self._backend.remove_schedule(name)


def _local_zone() -> str:
    from tzlocal import get_localzone_name

    try:
        return get_localzone_name() or "UTC"
    except (KeyError, ValueError, OSError):
        raise InputError("timezone", "this machine's has no name. Give one.") from None


def _absolute(path: PathLike) -> Path:
    return Path(path).expanduser().absolute()


def _storable(overrides: Mapping[str, object]) -> dict[str, Any]:
    """A date becomes its ISO text, which means the same."""
    from routeyard_core.roads.settings import split_flags

    roads, others = split_flags(overrides)  # Their files may be relative to this process's folder.
    return dict(json.loads(json.dumps(plain(others) | roads.as_flags(), default=str)))


def _read(
    campaign: PathLike | Mapping[str, Any],
    seconds: float | None,
    overrides: _Overrides,
    problems: Any = None,
) -> "Submission":
    from routeyard.campaigns.in_memory import submission_from
    from routeyard.service.order_lists import not_for_campaigns, read_with_overrides

    if not isinstance(campaign, Mapping) and problems is None:
        return read_with_overrides(campaign, plain(seconds), plain(overrides))
    if overrides:
        raise not_for_campaigns(overrides)
    if seconds is not None:
        raise InputError("seconds", 'does not apply with a campaign. Use its "budget".')
    return submission_from(campaign, problems)


def _read_to_upload(
    campaign: PathLike, seconds: float | None, overrides: _Overrides
) -> "Submission":
    from routeyard.campaigns.file import has_dated_paths

    if not isinstance(campaign, Mapping) and has_dated_paths(Path(campaign)):
        cause = "has dated paths, but over HTTP each firing repeats one upload."
        raise InputError(str(campaign), f"{cause} Add the schedule without a server.")
    return _read(campaign, seconds, overrides)


def _read_for_first_firing(
    campaign: PathLike, seconds: float | None, overrides: _Overrides, cron: str, timezone: str
) -> "Submission | None":
    from routeyard.service.order_lists import read_ahead_with_overrides
    from routeyard.service.scheduling.cron import next_firing, zone_named

    first = datetime.fromtimestamp(next_firing(cron, timezone, time.time()), zone_named(timezone))
    submission, absent = read_ahead_with_overrides(campaign, seconds, overrides, first)
    if absent:
        note(f"The first firing needs {absent}, which is not there yet and so was not checked.")
    return submission
