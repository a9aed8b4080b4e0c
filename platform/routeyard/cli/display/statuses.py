"""What `status` and `list` print."""

import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from routeyard.cli.display.campaign_progress import progress_line
from routeyard.cli.display.columns import print_columns
from routeyard.cli.display.summary import levels
from routeyard.cli.exits import printable

if TYPE_CHECKING:
    from routeyard.service.backend import Delivery, Status

MOST_AT_A_TERMINAL = 200
HEADER = ("ID", "STATE", "UNITS", "KIND", "SUBMITTED", "NAME", "BEST")


def delivery_line(delivery: "Delivery") -> str:
    return f"{delivery.kind} {delivery.to}: {delivery.state}. {delivery.message}".strip()


def print_status(found: "Status") -> None:
    title = f"{found.id}  {found.name}  {found.state}"
    lines = [title, progress_line(found), found.message, found.versions, found.headline]
    lines += map(delivery_line, found.deliveries)
    print(printable("\n".join(filter(None, lines))))


def list_row(one: Mapping[str, Any]) -> tuple[str, ...]:
    """From the fields of a `Status`. Those with a default may be absent."""
    units, best = f"{one.get('done', 0)}/{one.get('total', 0)}", levels(one.get("best") or ())
    return one["id"], one["state"], units, one["kind"], one.get("submitted", ""), one["name"], best


def print_list(rows: Sequence[Sequence[str]], *, shortened: bool) -> None:
    if not rows:
        print("There are no campaigns. `routeyard submit` queues one.", file=sys.stderr)
        return
    print_columns(HEADER, rows[-MOST_AT_A_TERMINAL:] if shortened else rows)
    if shortened and len(rows) > MOST_AT_A_TERMINAL:
        older = "--all lists the older ones too."
        print(f"These are the last {MOST_AT_A_TERMINAL}. {older}", file=sys.stderr)
