"""What every kind of campaign is: asked for units, and told their results."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any, ClassVar, NamedTuple

from routeyard.campaigns.submission import Submission
from routeyard.reports.findings import Findings
from routeyard_core.errors import InputError
from routeyard_core.model.base import suggest
from routeyard_workers.results import Result
from routeyard_workers.units import Unit

# Each kind's class, within this package.
KINDS = {
    "restarts": "restarts.campaign:Restarts",
    "sweep": "sweep.campaign:Sweep",
    "tuning": "tuning.campaign:Tuning",
    "horizon": "horizon:Horizon",
}


class Best(NamedTuple):
    """The figures of the best plan so far."""

    missing: int
    objective: tuple[float, ...]


class Row(NamedTuple):
    """One search in `results.csv`."""

    problem: str
    replicate: int
    seed: int
    result: Result
    axes: Mapping[str, object] | None = None
    """Further columns, which come after `problem`."""
    notes: Mapping[str, object] | None = None
    """Further columns, which come last."""


class Campaign(ABC):
    """A deterministic function from a submission and the results so far to the next units.

    Nothing of it is saved: resuming makes a new one and tells it the stored results. They come in
    any order, and neither the units nor the final files may depend on that order. The campaign is
    over when `ask` gives nothing and every unit has been told.

    The constructor also runs at submission, and raises `InputError` for whatever it cannot do. It
    should leave heavy work to `ask`.
    """

    problem_settings: ClassVar[tuple[str, ...]] = ()
    """Settings that list problem files, which arrive in `Submission.side_cases`."""
    text_settings: ClassVar[tuple[str, ...]] = ()
    """Settings that, given as a string, name a file that arrives in `Submission.side_texts`."""
    replans: ClassVar[bool] = False
    """Whether it honours `Case.start` and `Case.lock_until`. If not, they are refused."""

    def __init__(self, submission: Submission, cores: int) -> None:
        self.submission = submission
        self.cores = cores
        """As at the first start, also after resuming. Only a budget in seconds may rely on it."""

    @classmethod
    def variant(cls, submission: Submission) -> "type[Campaign]":
        """The class that runs `submission`, for a kind that has several."""
        return cls

    @abstractmethod
    def ask(self) -> Unit | None:
        """The next unit, or `None` until more results are in."""

    @abstractmethod
    def tell(self, unit: Unit, result: Result) -> None:
        """Comes once for each `ask`, also when equal units shared one run, or the unit failed."""

    def recall(self, results: Iterable[Result]) -> None:  # noqa: B027
        """All that the store has, before the first `ask`, for units that only an earlier version
        asked for. It may change the answer, but never the units.
        """

    def tell_incumbent(self, unit: Unit, result: Result) -> None:  # noqa: B027
        """The best so far of an unfinished search. It may change reports, but never the units."""

    @property
    @abstractmethod
    def total(self) -> int:
        """How many units there will be in all, as far as can be told now."""

    def core_seconds(self) -> float | None:
        """The most search time that all units take, if the budget is in seconds."""
        budgets = [self.submission.budget_for(case.problem) for case in self.submission.cases]
        seconds = [budget.seconds for budget in budgets if budget.seconds is not None]
        return self.total * sum(seconds) / len(seconds) if seconds else None

    def best(self) -> Best | None:
        """For the progress line, where one plan is the answer. It must be cheap."""
        return None

    def feasible(self) -> bool:
        """False if a plan that is the answer leaves out required orders."""
        return True

    # The rest must also work on an unfinished campaign.

    @abstractmethod
    def summary(self) -> Mapping[str, Any]:
        """The kind's own part of `summary.json`."""

    @abstractmethod
    def rows(self) -> Iterable[Row]:
        """The rows of `results.csv`, in an order of their own."""

    @abstractmethod
    def findings(self) -> Findings:
        """What `report.html` shows."""

    @abstractmethod
    def files(self) -> Iterable[tuple[str, bytes | str]]:
        """The kind's further files, by relative path."""

    def headline(self) -> str:
        """What was found, in a few plain lines for the terminal."""
        return ""


def kind_named(kind: str) -> type[Campaign]:
    if kind not in KINDS:
        hint = suggest(kind, KINDS) or f" The kinds are {', '.join(KINDS)}."
        raise InputError("kind", f'"{kind}" is unknown.{hint}')
    module, name = KINDS[kind].split(":")
    found: type[Campaign] = getattr(import_module(f"routeyard.campaigns.{module}"), name)
    return found


def open_campaign(submission: Submission, cores: int) -> Campaign:
    return kind_named(submission.kind).variant(submission)(submission, cores)
