"""Runs a campaign in this process, so that its CPU time is that of the campaign alone."""

import csv
import io

from routeyard.campaigns.ledger import Ledger
from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.submission import Submission
from routeyard_workers.perform import perform
from routeyard_workers.units import decode_unit


def run_here(submission: Submission) -> Ledger:
    ledger = Ledger(open_campaign(submission, 1))
    while unit := ledger.ask():
        ledger.tell(unit, perform(decode_unit(unit.encoded, unit.blob.data)).result())
    return ledger


def table_of(data: bytes) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(data.decode())))
