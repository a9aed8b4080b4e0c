"""Tells a campaign its stored results."""

from collections.abc import Iterator, Mapping
from functools import partial

from routeyard.campaigns.answers import Answering
from routeyard.campaigns.ledger import Ledger
from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.submission import Submission
from routeyard.service.storage.store import Store
from routeyard_workers.results import Output, Result
from routeyard_workers.units import SearchUnit, Unit


class PlanKeepingLedger(Ledger):
    """A search that was given up counts as failed, but its last saved plan can be the answer.

    Sweeps and tunings are told the failure, since a search that was cut short is no measurement.
    """

    def tell(self, unit: Unit, result: Result) -> None:
        if (
            result.failed
            and isinstance(unit, SearchUnit)
            and isinstance(self.campaign, Answering)
            and result.load()
        ):
            self.count_failure(unit, result)
            result = Output.of(result.plan(), result.seconds).result()
        super().tell(unit, result)


def stored_results(store: Store, campaign: str, figures: Mapping[str, bytes]) -> Iterator[Result]:
    for name, stored in sorted(figures.items()):
        yield Result.decode(stored, partial(store.plans, campaign, name))


def replayed(store: Store, campaign: str, submission: Submission) -> Ledger:
    """An unfinished campaign as it stands, with the best plans of its running searches."""
    # In this order, so that a unit that ends meanwhile is in one of the two.
    incumbents, finished = store.incumbents(campaign), store.figures(campaign)
    ledger = PlanKeepingLedger(open_campaign(submission, store.first_cores(campaign) or 1))
    ledger.campaign.recall(stored_results(store, campaign, incumbents | finished))
    unmet = {*incumbents, *finished}
    while unit := ledger.ask():
        load = partial(store.plans, campaign, unit.name)
        if unit.name in finished:
            ledger.tell(unit, Result.decode(finished[unit.name], load))
        elif unit.name in incumbents:
            ledger.campaign.tell_incumbent(unit, Result.decode(incumbents[unit.name], load))
        elif not unmet:
            break
        unmet.discard(unit.name)
    return ledger
