"""The commands that submit campaigns to a running platform, and follow them."""

import gc
import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from routeyard.cli.display.campaign_progress import (
    CampaignProgress,
    exit_as_it_ended,
)
from routeyard.cli.display.statuses import MOST_AT_A_TERMINAL, list_row, print_list, print_status
from routeyard.cli.exits import printable
from routeyard.cli.options import TableFlags, with_table_flags
from routeyard.cli.run import Webhook
from routeyard_core.errors import RouteyardError

if TYPE_CHECKING:
    from routeyard.client import Client
    from routeyard.service.backend import Record, Status

Id = Annotated[str, typer.Argument(metavar="ID", help="As `submit` printed it.")]
Server = Annotated[
    str | None,
    typer.Option(metavar="URL", help="Go through this HTTP service, with ROUTEYARD_TOKEN."),
]
CampaignOrProblem = Annotated[
    Path,
    typer.Argument(
        metavar="CAMPAIGN",
        help="A campaign's TOML file, or a workbook or any other problem to plan.",
    ),
]
Seconds = Annotated[
    float | None, typer.Option(metavar="S", help="For a problem: how long to plan it.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def client(server: str | None) -> "Client":
    from routeyard.client import Client

    return Client(server)


def print_json(records: Sequence["Record"]) -> None:
    from pydantic_core import to_json

    print(to_json(records, indent=2, ensure_ascii=True).decode())


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr)


@with_table_flags
def submit(
    campaign: CampaignOrProblem,
    idempotency_key: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="Submitting again with this key makes no new campaign."),
    ] = None,
    seconds: Seconds = None,
    webhook: Webhook = None,
    server: Server = None,
    *,
    flags: TableFlags,
) -> None:
    """Queue a campaign, or a problem to plan, and print its id."""
    platform = client(server)
    submitted = platform.submit(
        campaign, idempotency_key=idempotency_key, seconds=seconds, webhook=webhook, overrides=flags
    )
    print(submitted, flush=True)
    with suppress(RouteyardError):  # It is stored, whatever happens now.
        if (found := platform.status(submitted)).state == "queued" and found.message:
            _say(f"It is queued. {found.message}")
        if found.versions:
            _say(found.versions)


def list_campaigns(
    as_json: AsJson = False,
    latest: Annotated[int | None, typer.Option(min=1, metavar="N", help="Only the last N.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="All, at a terminal too.")] = False,
    server: Server = None,
) -> None:
    """List the campaigns, the oldest first. A terminal gets the last 200, and a program all."""
    shortened = sys.stdout.isatty() and not (as_json or latest or everything)
    with _collector_paused():
        statuses = client(server).list(latest=MOST_AT_A_TERMINAL + 1 if shortened else latest)
        if as_json:
            print_json(statuses)
        else:
            print_list([list_row(vars(one)) for one in statuses], shortened=shortened)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A long list is many objects and no garbage."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def status(campaign: Id, as_json: AsJson = False, server: Server = None) -> None:
    """Show where a campaign stands."""
    found = client(server).status(campaign)
    if as_json:
        print(json.dumps(found.to_dict(), indent=2))
    else:
        print_status(found)


def _follow(campaign: str, server: str | None, timeout: float | None, *, bar: bool) -> None:
    with CampaignProgress(bar=bar) as progress:
        for last in client(server).watch(campaign, timeout):
            progress.show(last)
    if last.state == "done":
        print(printable(last.headline or "The campaign is done."))
    exit_as_it_ended(last)


def watch(campaign: Id, server: Server = None) -> None:
    """Show a campaign's progress until it is over. Ctrl-C leaves it running."""
    _follow(campaign, server, None, bar=True)


def wait(
    campaign: Id,
    timeout: Annotated[
        float | None, typer.Option(metavar="S", help="Give up with exit code 1 after S seconds.")
    ] = None,
    server: Server = None,
) -> None:
    """Wait until a campaign is over, and exit as `run` would."""
    _follow(campaign, server, timeout, bar=False)


def fetch(
    campaign: Id,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The results folder.")],
    server: Server = None,
) -> None:
    """Write a campaign's results, or what it has found so far."""
    platform = client(server)
    before = platform.status(campaign)
    platform.fetch(campaign, out)
    print(printable(f"The results are in {out}."))
    if before.state != "done":
        _say(f"They are partial: {before.done} of {before.total} units were done.")


def cancel(campaign: Id, server: Server = None) -> None:
    """Stop a campaign, and keep its results."""
    _say_state(client(server).cancel(campaign))


def resume(campaign: Id, server: Server = None) -> None:
    """Go on with a stopped campaign, and try its failed units again."""
    _say_state(client(server).resume(campaign))


def _say_state(found: "Status") -> None:
    state = f"{found.id} is {found.state}, with {found.done} of {found.total} units done."
    print(printable(f"{state} {found.message}".strip()))


def delete(campaign: Id, server: Server = None) -> None:
    """Stop a campaign, and remove it with its results."""
    client(server).delete(campaign)
    print(f"{campaign} is deleted.")
