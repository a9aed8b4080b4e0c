"""The [tuning] table, and how the races, the trial and the ablation share its budget."""

import math
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from routeyard.campaigns.submission import Submission
from routeyard.racing import settings as racing
from routeyard.racing.parameter_file import MOST_DIGITS
from routeyard.racing.statistics import Test
from routeyard_core.errors import InputError
from routeyard_core.model.base import Model
from routeyard_core.model.values import Number, Positive

MOST_EXPERIMENTS = 200_000
_DEFAULT_EXPERIMENTS = 1000
_TRIAL_SHARE = 0.1
_MOST_TRIAL_REPLICATES = 30
_FEWEST_TRIAL_PAIRS = 3
_ABLATION_SHARE = 0.1
_USUAL_ABLATION_INSTANCES = 15
FEWEST_ABLATION_INSTANCES = 3

_Few = Annotated[int, Field(strict=True, ge=1, le=1000)]


class Settings(Model):
    """The [tuning] table."""

    max_experiments: Annotated[int, Field(strict=True, ge=0, le=MOST_EXPERIMENTS)] | None = None
    """The most searches, with those of the test and the ablation. By default 1,000."""
    max_core_hours: Positive | None = None
    """The same in search time. It needs `seconds` in [budget]."""
    test_problems: Any = None
    """Problems that no race sees, on which the winner meets the defaults."""
    test_replicates: _Few | None = None
    """Seeds for each test problem. By default a tenth of the budget, and at most 30."""
    ablation: Annotated[int, Field(strict=True, ge=0, le=MOST_EXPERIMENTS)] | None = None
    """Searches for the ablation, or 0 for none. By default about a tenth of the budget."""
    parameters: Any = None
    """What to tune: a table of ranges, a file of irace's, or names from the built-in space."""
    forbidden: tuple[str, ...] = ()
    """Conditions that no configuration may meet."""
    digits: Annotated[int, Field(strict=True, ge=1, le=MOST_DIGITS)] | None = None
    """Decimals of a real value. By default 4."""
    starting: tuple[dict[str, bool | int | float | str], ...] = ()
    """Configurations for the first race. For another solver, the first one is its defaults."""
    test: Test = "friedman"
    """The statistical test that drops configurations from a race."""
    confidence: Annotated[float, Field(strict=True, ge=0.5, lt=1)] = 0.95
    """The confidence level of each test."""
    first_test: Annotated[int, Field(strict=True, ge=2, le=1000)] = 5
    """Instances before a race's first test."""
    each_test: _Few = 1
    """Instances between later tests."""
    races: _Few | None = None
    """Races planned. By default 2 + log₂ of the number of parameters, rounded down."""
    survivors: _Few | None = None
    """Elites kept from each race. By default the same number."""
    look_ahead: Annotated[float, Field(strict=True, ge=0, le=0.5)] = racing.DEFAULT_LOOK_AHEAD
    """The share of the budget that a cluster's idle cores may spend ahead of a test."""
    parallel: Annotated[int, Field(strict=True, ge=1)] | None = None
    """The most searches at one time. By default, one for each core."""
    target: Any = None
    """Another solver: a Python function, a program, or a list of a program and its arguments."""
    scenario: Any = None
    """An irace scenario file, in place of `target`, `parameters` and the problems."""
    timeout: Positive | None = None
    """Seconds after which a run of another solver is killed."""
    timeout_cost: Number | None = None
    """The cost of a run that timed out. Without it, that run is a failure."""
    retries: Annotated[int, Field(strict=True, ge=0, le=100)] = 0
    """How often a run of another solver is repeated if it fails."""
    max_time: Positive | None = None
    """Seconds that another solver may take in all the races, by the times that it reports."""
    deterministic: Annotated[bool, Field(strict=True)] = False
    """Whether another solver ignores its seed, so that each problem is run only once."""
    shuffle: Annotated[bool, Field(strict=True)] = True
    """Whether another solver meets the problems in a random order."""


FOR_OTHER_SOLVERS = ("timeout", "timeout_cost", "retries", "max_time", "deterministic", "shuffle")


class Shares(NamedTuple):
    racing: racing.Settings
    trial_replicates: int
    ablation: int


def shares_of(
    settings: Settings, submission: Submission, *, tuned: int, per_replicate: int, races_alone: bool
) -> Shares:
    """The trial and the ablation come out of the budget, unless it is for the `races_alone`."""
    chosen = (
        "test",
        "confidence",
        "first_test",
        "each_test",
        "races",
        "survivors",
        "look_ahead",
        "max_time",
        "deterministic",
        "shuffle",
    )
    races = racing.Settings(
        0, submission.seed, **{name: getattr(settings, name) for name in chosen}
    )
    if settings.max_time or settings.deterministic:
        races = replace(races, look_ahead=0)
    fewest = settings.test_replicates or math.ceil(2 * _FEWEST_TRIAL_PAIRS / (per_replicate or 2))
    if settings.deterministic:
        fewest = 1
    for_races = races.least_experiments(tuned)
    others = fewest * per_replicate + (settings.ablation or 0)
    budget = _budget(settings, submission, for_races + others * (not races_alone), tuned)
    spare = budget - for_races - (settings.ablation or 0)
    affordable = min(int(_TRIAL_SHARE * budget), spare) // (per_replicate or 2)
    replicates = fewest
    if not settings.test_replicates and not settings.deterministic:
        replicates = max(fewest, min(affordable, _MOST_TRIAL_REPLICATES))
    spare = budget if races_alone else budget - for_races - replicates * per_replicate
    ablation = _ablation(settings, budget, spare, tuned) if submission.revision > 1 else 0
    taken = 0 if races_alone else replicates * per_replicate + ablation
    return Shares(replace(races, experiments=budget - taken), replicates, ablation)


def _ablation(settings: Settings, budget: int, spare: int, tuned: int) -> int:
    least = 2 * FEWEST_ABLATION_INSTANCES
    if settings.ablation is not None:
        if 0 < settings.ablation < least:
            raise InputError("[tuning], ablation", f"should be 0, or at least {least}.")
        return settings.ablation
    usual = min(int(_ABLATION_SHARE * budget), _USUAL_ABLATION_INSTANCES * (tuned + 1))
    searches = min(max(usual, FEWEST_ABLATION_INSTANCES * (min(tuned, 4) + 1)), spare // 2)
    return searches if searches >= least else 0


def _budget(settings: Settings, submission: Submission, least: int, tuned: int) -> int:
    def too_small(setting: str, given: float, enough: float) -> InputError:
        cause = (
            f"a budget of {given:g} is too small for {tuned} parameter{'s' * (tuned > 1)}. "
            f"The least that would do is {enough:g}."
        )
        return InputError(f"[tuning], {setting}", cause)

    budget = settings.max_experiments
    if budget is not None and budget < least:
        raise too_small("max_experiments", budget, least)
    if (hours := settings.max_core_hours) is None:
        return budget or max(MOST_EXPERIMENTS if settings.max_time else _DEFAULT_EXPERIMENTS, least)
    if submission.runs_own_code:
        raise InputError(
            "[tuning], max_core_hours", "does not apply to another solver. Use max_time."
        )
    cases = (*submission.cases, *submission.side_cases.get("test_problems", ()))
    if not (seconds := max(submission.budget_for(case.problem).seconds or 0 for case in cases)):
        cause = "needs `seconds` in [budget], or nothing bounds the time of a search."
        raise InputError("[tuning], max_core_hours", cause)
    affordable = int(min(hours * 3600 / seconds + 1e-9, MOST_EXPERIMENTS))
    if affordable < least:
        raise too_small("max_core_hours", hours, _rounded_up(least * seconds / 3600))
    return min(affordable, budget or affordable)


def _rounded_up(hours: float) -> float:
    step = 10.0 ** (math.floor(math.log10(hours)) - 2)
    return math.ceil(hours / step) * step
