"""Runs a campaign in this process, with no Ray and no Redis."""

import json
import random

from routeyard.campaigns.ledger import Ledger
from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.submission import Submission
from routeyard_workers.perform import perform
from routeyard_workers.results import Output
from routeyard_workers.units import decode_unit


def really_perform(unit):
    return perform(decode_unit(unit.encoded, unit.blob.data))


def run_in_process(
    submission, *, cores=1, shuffle=None, stop_after=None, fails=None, outputs=None, do=None
):
    """Returns the ledger. Up to `cores` units are in flight at once.

    `shuffle` seeds the order in which they end, `stop_after` is a number of results, and
    `fails(unit)` picks units to give up. Runs that share the dict `outputs` resume one another.
    `do(unit)` gives an `Output` in place of the real work.
    """
    head, blobs = submission.split()
    ledger = Ledger(open_campaign(Submission.join(head, blobs.__getitem__), cores))
    outputs, chance, flying = {} if outputs is None else outputs, random.Random(shuffle), []
    while stop_after is None or ledger.done < stop_after:
        while len(flying) < cores and (unit := ledger.ask()):
            flying.append(unit)
        if not flying:
            break
        unit = flying.pop(0 if shuffle is None else chance.randrange(len(flying)))
        if fails and fails(unit):
            outputs[unit.name] = Output.of_failure("made to fail")
        elif unit.name not in outputs:
            outputs[unit.name] = (do or really_perform)(unit)
        ledger.tell(unit, outputs[unit.name].result())
    return ledger


def files_of(ledger, report=False):
    """Without the run times, which alone differ from run to run."""
    return {name: data for name, data in ledger.files(report=report) if name != "timing.csv"}


def summary_of(ledger):
    return json.loads(files_of(ledger)["summary.json"])
