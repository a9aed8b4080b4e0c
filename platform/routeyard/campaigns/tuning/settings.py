"""The [tuning] table, and how its budget is shared between the races and the final trial."""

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
from routeyard_core.model.values import Positive

MOST_EXPERIMENTS = 200_000
_DEFAULT_EXPERIMENTS = 1000
_TRIAL_SHARE = 0.1
_MOST_TRIAL_REPLICATES = 30
_FEWEST_TRIAL_PAIRS = 3

_Few = Annotated[int, Field(strict=True, ge=1, le=1000)]


class Settings(Model):
    max_experiments: Annotated[int, Field(strict=True, ge=0, le=MOST_EXPERIMENTS)] | None = None
    max_core_hours: Positive | None = None
    test_problems: Any = None
    test_replicates: _Few | None = None
    parameters: Any = None
    forbidden: tuple[str, ...] = ()
    digits: Annotated[int, Field(strict=True, ge=1, le=MOST_DIGITS)] | None = None
    starting: tuple[dict[str, bool | int | float | str], ...] = ()
    test: Test = "friedman"
    confidence: Annotated[float, Field(strict=True, ge=0.5, lt=1)] = 0.95
    first_test: Annotated[int, Field(strict=True, ge=2, le=1000)] = 5
    each_test: _Few = 1
    races: _Few | None = None
    survivors: _Few | None = None
    look_ahead: Annotated[float, Field(strict=True, ge=0, le=0.5)] = racing.DEFAULT_LOOK_AHEAD


class Shares(NamedTuple):
    racing: racing.Settings
    trial_replicates: int


def shares_of(settings: Settings, submission: Submission, tuned: int) -> Shares:
    """The trial runs the winner and the defaults, and comes out of the same budget."""
    chosen = ("test", "confidence", "first_test", "each_test", "races", "survivors", "look_ahead")
    races = racing.Settings(
        0, submission.seed, **{name: getattr(settings, name) for name in chosen}
    )
    per_replicate = 2 * len(submission.side_cases.get("test_problems", ()))
    fewest = settings.test_replicates or math.ceil(2 * _FEWEST_TRIAL_PAIRS / (per_replicate or 2))
    for_races = races.least_experiments(tuned)
    budget = _budget(settings, submission, for_races + fewest * per_replicate, tuned)
    affordable = min(int(_TRIAL_SHARE * budget), budget - for_races) // (per_replicate or 2)
    replicates = settings.test_replicates or max(fewest, min(affordable, _MOST_TRIAL_REPLICATES))
    return Shares(replace(races, experiments=budget - replicates * per_replicate), replicates)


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
        return budget or max(_DEFAULT_EXPERIMENTS, least)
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
