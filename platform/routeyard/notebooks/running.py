"""`routeyard.run`."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from pathlib import Path
from typing import Any

from routeyard.campaigns.in_memory import submission_from
from routeyard.cli.display.campaign_progress import CampaignProgress
from routeyard.notebooks.results import Results
from routeyard.service.backend import Status
from routeyard.service.foreground import run_campaign
from routeyard.service.processes.children import stop_requests
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.formats.files import PathLike
from routeyard_core.notes import as_warning, note

_MOST_CPUS = 4096


def run(
    campaign: PathLike | Mapping[str, Any],
    problems: Any = None,
    *,
    out: PathLike | None = None,
    cpus: int | None = None,
    progress: bool | Callable[[Status], object] = True,
) -> Results:
    """Runs a campaign of any kind, and returns when it is over and its processes are gone.

    campaign: a campaign file, an irace scenario, or a dict of a campaign's fields. In a dict, a
        `Problem` or a `Plan` may stand wherever a file's name does.
    problems: in place of the campaign's own: one or a list of `Problem`s or paths, or a dict of
        `Problem`s by name.
    out: a folder to write the results to.
    cpus: how many cores to use; by default all.
    progress: whether to show a progress bar, or a function to call with each new status.

    Ctrl-C, or a notebook's stop button, returns the results so far, whose `complete` is false.
    The same call then goes on where it stopped, also from another process.
    """
    if cpus is not None and not (isinstance(cpus, Integral) and 1 <= cpus <= _MOST_CPUS):
        raise InputError("cpus", f"should be a whole number from 1 to {_MOST_CPUS}, not {cpus!r}.")
    submission = submission_from(campaign, problems)
    with stop_requests() as stop, _watching(progress) as on_status:
        status, files = run_campaign(
            submission,
            None if out is None else Path(out).expanduser(),
            cpus=None if cpus is None else int(cpus),
            stop=stop,
            on_status=on_status,
        )
    if status.state == "failed":
        raise RouteyardError(f"The campaign failed: {status.message}")
    if status.state != "done":
        note(f"Stopped after {status.done} of {status.total} units. The same call goes on.")
    elif status.message:
        note(as_warning(status.message))
    return Results(files)


@contextmanager
def _watching(progress: bool | Callable[[Status], object]) -> Iterator[Callable[[Status], None]]:
    if not callable(progress):
        with CampaignProgress(in_notebook="ipykernel" in sys.modules) as bar:
            yield bar.show if progress else lambda status: None
        return
    last = None

    def on_change(status: Status) -> None:
        nonlocal last
        if status != last:
            progress(last := status)

    yield on_change
