"""A campaign, with the count of what it was told, and its results folder."""

import json
from collections.abc import Iterator
from typing import Any

from routeyard.campaigns.protocol import Campaign
from routeyard.campaigns.tables import costs_csv, results_csv
from routeyard.reports.findings import Overview, Value
from routeyard_core import __version__
from routeyard_workers.results import Result
from routeyard_workers.units import Unit

_MOST_FAILURES_LISTED = 100


class Ledger:
    """Whoever drives a campaign asks and tells through this."""

    def __init__(self, campaign: Campaign) -> None:
        self.campaign = campaign
        self.asked = self.done = self.failed = 0
        self.complete = False
        self._failures: dict[str, str] = {}

    def ask(self) -> Unit | None:
        unit = self.campaign.ask()
        self.asked += unit is not None
        self.complete = unit is None and self.done == self.asked
        return unit

    def tell(self, unit: Unit, result: Result) -> None:
        self.done += 1
        if result.failed:
            self.count_failure(unit, result)
        self.campaign.tell(unit, result)

    def count_failure(self, unit: Unit, result: Result) -> None:
        self.failed += 1
        self._failures[unit.name] = result.error

    @property
    def total(self) -> int:
        return self.done if self.complete else max(self.asked, self.campaign.total)

    @property
    def failures(self) -> list[tuple[str, str]]:
        """The names and errors of the first units that were given up."""
        return sorted(self._failures.items())[:_MOST_FAILURES_LISTED]

    def files(self, *, report: bool = True) -> Iterator[tuple[str, bytes]]:
        """The results folder as it stands. `summary.json` comes last, as the mark of a whole."""
        for name, content in self.campaign.files():
            yield name, content.encode() if isinstance(content, str) else content
        table = costs_csv if self.campaign.submission.runs_own_code else results_csv
        yield "results.csv", table(self.campaign.rows())
        if report:
            yield "report.html", self._report().encode()
        summary = json.dumps(self._summary(), indent=2, ensure_ascii=False, allow_nan=False)
        yield "summary.json", f"{summary}\n".encode()

    def _summary(self) -> dict[str, Any]:
        submission = self.campaign.submission
        return {
            "format": "routeyard.summary/1",
            "name": submission.name,
            "kind": submission.kind,
            "complete": self.complete,
            "done": self.done,
            "total": self.total,
            "failed": self.failed,
            "seed": submission.seed,
            "budget": submission.budget and submission.budget.model_dump(exclude_none=True),
            "preset": submission.preset,
            "version": __version__,
            **self.campaign.summary(),
            "failures": [{"unit": name, "error": error} for name, error in self.failures],
        }

    def _report(self) -> str:
        from routeyard.reports import campaign_report

        submission = self.campaign.submission
        settings: dict[str, Value] = {"seed": submission.seed, "preset": submission.preset}
        if submission.budget:
            settings |= submission.budget.model_dump(exclude_none=True)
        settings["units"] = self.done if self.complete else f"{self.done} of {self.total}"
        overview = Overview(submission.name, self.complete, settings, self.failures)
        return campaign_report(overview, self.campaign.findings())
