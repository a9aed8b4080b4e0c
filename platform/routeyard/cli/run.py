"""`routeyard run` and `routeyard demo`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from routeyard.cli.display.campaign_progress import CampaignProgress, duration, exit_as_it_ended
from routeyard.cli.display.summary import counted, summary
from routeyard.cli.exits import ExitCode, printable
from routeyard.cli.options import with_road_flags
from routeyard_core.errors import InputError, RouteyardError

if TYPE_CHECKING:
    from routeyard.campaigns.submission import Submission
    from routeyard.service.backend import Status

CampaignPath = Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="A campaign's TOML file.")]
Webhook = Annotated[
    str | None,
    typer.Option(
        metavar="URL", help="Call this when it ends. ROUTEYARD_WEBHOOK_URLS must allow it."
    ),
]
Cpus = Annotated[
    int | None,
    typer.Option(min=1, max=4096, metavar="N", help="How many cores to use. By default, all."),
]
_OUT_HELP = "The results folder."
_DEMO_ORDERS, _DEMO_SECONDS = 200, 15


@with_road_flags
def run(
    campaign: CampaignPath,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=_OUT_HELP)] = None,
    cpus: Cpus = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only validate it, and count units and core-hours.")
    ] = False,
    webhook: Webhook = None,
) -> None:
    """Run a campaign in the foreground. After an interruption, the same command goes on."""
    from routeyard.campaigns.file import read_campaign

    submission = read_campaign(campaign)
    if dry_run:
        _estimate(submission, cpus)
    elif out is None:
        raise InputError("--out", "is missing. Give the folder for the results.")
    else:
        _run(submission, out, cpus, webhook)


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help=_OUT_HELP)] = Path("routeyard-demo"),
    cpus: Cpus = None,
) -> None:
    """Plan a made-up week of deliveries, and compare it with planning day by day."""
    from routeyard.campaigns.submission import Case, Submission
    from routeyard_core.generate import generate
    from routeyard_core.search.budget import Budget

    submission = Submission(
        kind="horizon",
        name="demo",
        cases=(Case("week", generate("weekly", _DEMO_ORDERS, seed=1)),),
        budget=Budget(seconds=_DEMO_SECONDS),
        settings={"compare_daily": True},
    )
    print(f"Planning a made-up week of {_DEMO_ORDERS} orders.", file=sys.stderr)
    _run(submission, out, cpus)


def _estimate(submission: "Submission", cpus: int | None) -> None:
    from routeyard.campaigns.protocol import open_campaign
    from routeyard.solving import usable_cores

    cores = cpus or usable_cores()
    campaign = open_campaign(submission, cores)
    problems, seconds = counted(len(submission.cases), "problem"), campaign.core_seconds()
    subject = "of another solver" if submission.runs_own_code else f"on {problems}"
    print(printable(f"{submission.name}: {submission.kind} {subject}"))
    print(counted(campaign.total, "unit"))
    if seconds is None:
        print("The core-hours are unknown, because the budget has no seconds.")
    else:
        wall = duration(seconds / max(1, min(cores, campaign.total)))
        hours = f"{seconds / 3600:.3g}" if seconds < 360_000 else f"{seconds / 3600:.0f}"
        print(f"{hours} core-hours of search, which is {wall} on {counted(cores, 'core')}")


def _run(submission: "Submission", out: Path, cpus: int | None, webhook: str | None = None) -> None:
    from routeyard.service.foreground import run_campaign
    from routeyard.service.processes.children import stop_requests
    from routeyard_core.formats import read_plan

    if webhook is not None:
        _require_callable(webhook)
    with stop_requests() as stop, CampaignProgress() as progress:
        status, written = run_campaign(
            submission, out, cpus=cpus, stop=stop, on_status=progress.show
        )
    headline = status.headline
    if "plan.json" in written:
        print(summary(read_plan(out / "plan.json")))
        headline = headline.partition("\n")[2]  # Its first line says the same in short.
    if headline:
        print(printable(headline))
    if written:
        print(printable(f"The results are in {out}. Open {out / 'report.html'} in a browser."))
    if status.state == "interrupted":
        print("Interrupted. The same command goes on from here.", file=sys.stderr)
        raise typer.Exit(ExitCode.INTERRUPTED)
    if webhook is not None:
        _call(webhook, status)
    exit_as_it_ended(status)


def _require_callable(webhook: str) -> None:
    from routeyard.service.delivery.destinations import Allowed
    from routeyard.service.delivery.webhook import signing_key

    Allowed.from_environment().require_webhook(webhook)
    signing_key()


def _call(webhook: str, status: "Status") -> None:
    from routeyard.service.delivery.webhook import call_until_answered

    try:
        call_until_answered(webhook, status)
    except RouteyardError as error:
        print(printable(f"Warning: the webhook was not delivered. {error}"), file=sys.stderr)
