"""`routeyard schedule`."""

import sys
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from routeyard.cli.campaigns import (
    AsJson,
    CampaignOrProblem,
    Seconds,
    Server,
    client,
    print_json,
)
from routeyard.cli.display.columns import print_columns
from routeyard.cli.display.statuses import delivery_line
from routeyard.cli.exits import printable
from routeyard.cli.options import TableFlags, with_table_flags
from routeyard.cli.run import Webhook

if TYPE_CHECKING:
    from routeyard.service.backend import Firing

schedule = typer.Typer(no_args_is_help=True, help="Submit a campaign at set times.")


@schedule.command()
@with_table_flags
def add(
    campaign: CampaignOrProblem,
    cron: Annotated[
        str,
        typer.Option(metavar="LINE", help='Minute, hour, day, month, weekday: "0 18 * * fri".'),
    ],
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Such as Europe/Paris. By default, this machine's."),
    ] = None,
    name: Annotated[str | None, typer.Option(help="By default, the campaign's name.")] = None,
    seconds: Seconds = None,
    out: Annotated[
        str | None,
        typer.Option(
            metavar="DIR",
            help="For the results and driver sheets. ROUTEYARD_DELIVERY_FOLDERS must allow it.",
        ),
    ] = None,
    webhook: Webhook = None,
    start_from_previous: Annotated[
        bool, typer.Option("--start-from-previous", help="Start from the last firing's plan.")
    ] = False,
    overlap: Annotated[
        Literal["allow", "skip", "wait", "cancel"],
        typer.Option(help="What a firing does while the one before still runs."),
    ] = "allow",
    keep: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Delete all but the last N campaigns.")
    ] = None,
    keep_days: Annotated[
        float | None, typer.Option(metavar="D", help="Delete campaigns older than D days.")
    ] = None,
    server: Server = None,
    *,
    flags: TableFlags,
) -> None:
    """Add a schedule, and print its name. Each firing reads the files afresh.

    Paths may hold {date}, {week} and {time}, or {week+1} for the week after the firing.
    """
    added = client(server).add_schedule(
        campaign,
        cron,
        timezone=timezone,
        name=name,
        seconds=seconds,
        out=out,
        webhook=webhook,
        start_from_previous=start_from_previous,
        overlap=overlap,
        keep=keep,
        keep_days=keep_days,
        overrides=flags,
    )
    print(added.name)
    first = f"It first fires at {added.next_firing} ({added.timezone}). {added.message}"
    print(printable(first.strip()), file=sys.stderr)


@schedule.command("list")
def list_schedules(as_json: AsJson = False, server: Server = None) -> None:
    """List the schedules."""
    found = client(server).schedules()
    if as_json:
        print_json(found)
    elif found:
        print_columns(
            ("NAME", "CRON", "TIME ZONE", "NEXT", "LAST CAMPAIGN", "FILE"),
            [
                (s.name, s.cron, s.timezone, s.next_firing, s.last_campaign or "", s.path or "")
                for s in found
            ],
        )
        for one in (one for one in found if one.message):
            print(printable(f"{one.name}: {one.message}"), file=sys.stderr)
    else:
        print("There are no schedules. `routeyard schedule add` makes one.", file=sys.stderr)


@schedule.command()
def firings(name: str, as_json: AsJson = False, server: Server = None) -> None:
    """List a schedule's firings and what came of each, the oldest first."""
    found = client(server).firings(name)
    if as_json:
        print_json(found)
    elif found:
        print_columns(("TIME", "CAMPAIGN", "STATE", "OUTCOME"), [_row(one) for one in found])
    else:
        print("It has not fired yet.", file=sys.stderr)


def _row(firing: "Firing") -> list[str]:
    state = firing.state if firing.kept or firing.state == "deleted" else f"{firing.state}, deleted"
    outcome = [firing.message, firing.headline, *map(delivery_line, firing.deliveries)]
    return [firing.time, firing.campaign or "", state, "; ".join(filter(None, outcome))]


@schedule.command()
def remove(name: str, server: Server = None) -> None:
    """Remove a schedule. The campaigns that it made stay."""
    client(server).remove_schedule(name)
    print(f"{name} is removed.")
