"""`routeyard schedule`."""

import json
import sys
from typing import Annotated

import typer

from routeyard.cli.campaigns import AsJson, Server, client, print_columns
from routeyard.cli.run import CampaignPath

schedule = typer.Typer(no_args_is_help=True, help="Submit a campaign at set times.")


@schedule.command()
def add(
    campaign: CampaignPath,
    cron: Annotated[
        str,
        typer.Option(metavar="LINE", help='Minute, hour, day, month, weekday: "0 18 * * fri".'),
    ],
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Such as Europe/Paris. By default, this machine's."),
    ] = None,
    name: Annotated[str | None, typer.Option(help="By default, the campaign's name.")] = None,
    server: Server = None,
) -> None:
    """Add a schedule, and print its name. Each firing reads the files afresh."""
    added = client(server).add_schedule(campaign, cron, timezone=timezone, name=name)
    print(added.name)
    print(f"It first fires at {added.next_firing} ({added.timezone}).", file=sys.stderr)


@schedule.command("list")
def list_schedules(as_json: AsJson = False, server: Server = None) -> None:
    """List the schedules."""
    found = client(server).schedules()
    if as_json:
        print(json.dumps([one.to_dict() for one in found], indent=2))
    elif found:
        print_columns(
            ("NAME", "CRON", "TIME ZONE", "NEXT", "LAST CAMPAIGN", "FILE"),
            [
                (s.name, s.cron, s.timezone, s.next_firing, s.last_campaign or "", s.path or "")
                for s in found
            ],
        )
    else:
        print("There are no schedules. `routeyard schedule add` makes one.", file=sys.stderr)


@schedule.command()
def remove(name: str, server: Server = None) -> None:
    """Remove a schedule. The campaigns that it made stay."""
    client(server).remove_schedule(name)
    print(f"{name} is removed.")
