"""What a campaign hands to its report. Anything may be empty while the campaign is running."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from routeyard_core.model import Plan, Problem

Value = bool | int | float | str | None


@dataclass(frozen=True)
class Overview:
    """What every kind of campaign shows first."""

    name: str = ""
    complete: bool = True
    settings: Mapping[str, Value] = field(default_factory=dict)
    """Shown as given, such as the budget, the seed and the preset."""
    failures: Sequence[tuple[str, str]] = ()
    """The name and the error of each search that was given up."""


@dataclass(frozen=True)
class Estimate:
    """A mean and its 95% confidence interval, which one sample does not have."""

    mean: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Attempt:
    """One search of a whole problem, or the whole plan after one round."""

    missing: int
    objective: Sequence[float]
    seed: int | None = None
    round: int = 1
    label: str = ""


@dataclass(frozen=True)
class Solved:
    """What a restarts or horizon campaign found for one problem."""

    name: str
    problem: Problem
    best: Plan | None
    attempts: Sequence[Attempt] = ()
    daily: Plan | None = None
    """The day-by-day plan that a horizon is compared with."""


@dataclass(frozen=True)
class Restarts:
    problems: Sequence[Solved]


@dataclass(frozen=True)
class Horizon:
    problems: Sequence[Solved]


@dataclass(frozen=True)
class SweepPoint:
    """One problem at one value of each axis."""

    problem: str
    values: Mapping[str, Value]
    feasible: bool
    """Whether the best plan serves every required order."""
    best: Mapping[str, float]
    """Of the best plan, by measure."""
    samples: Mapping[str, Sequence[float]]
    """Of each replicate, by measure."""


@dataclass(frozen=True)
class Rival:
    """One value of an axis of search parameters, against the axis's first value."""

    value: Value
    difference: Estimate
    """In percent of the objective, so below zero is better."""
    pairs: int
    is_resolved: bool
    """Whether the difference is significant, given how many values were compared."""


@dataclass(frozen=True)
class Comparison:
    axis: str
    baseline: Value
    rivals: Sequence[Rival]
    """The best first."""
    conclusion: str


@dataclass(frozen=True)
class Sweep:
    axes: Sequence[str]
    measures: Sequence[str]
    """The most telling first."""
    points: Sequence[SweepPoint]
    grid: bool = True
    """False for a Latin hypercube, whose points are not joined into curves."""
    titles: Mapping[str, str] = field(default_factory=dict)
    """What to call the measures that are levels of the objective."""
    conclusions: Sequence[str] = ()
    comparisons: Sequence[Comparison] = ()


@dataclass(frozen=True)
class TunedParameter:
    name: str
    default: Value = None
    log: bool = False
    choices: Sequence[Value] = ()
    """In order, for a categorical or ordinal parameter."""


@dataclass(frozen=True)
class Racer:
    """One configuration in one race."""

    configuration: int
    instances: int
    """How many of this race's instances it had run when it was dropped or the race ended."""
    dropped: bool


@dataclass(frozen=True)
class Race:
    racers: Sequence[Racer]
    elites: Sequence[int]
    """The best first."""


@dataclass(frozen=True)
class HeldOut:
    """The winner against the defaults, on problems that no race saw."""

    measure: str
    """What the difference is in, such as "% of distance"."""
    difference: Estimate
    """The winner minus the defaults, so below zero is better."""
    pairs: int
    by_problem: Mapping[str, Estimate] = field(default_factory=dict)
    verdict: str = ""
    """A plain sentence. If empty, the report words one from the interval."""


@dataclass(frozen=True)
class Importance:
    shares: Mapping[str, float]
    """By parameter. They add up to 1."""
    explained: float
    """The share of the differences between configurations that the model behind them predicts."""


@dataclass(frozen=True)
class AblationStep:
    """Differences are in percent of the objective. They are `None` if the searches failed."""

    changes: Sequence[tuple[str, Value, Value]]
    """Each parameter that it sets, with its values before and after."""
    from_source: Estimate | None
    from_previous: Estimate | None


@dataclass(frozen=True)
class Ablation:
    from_defaults: bool
    """Otherwise it starts from configuration 1."""
    instances: int
    steps: Sequence[AblationStep]


@dataclass(frozen=True)
class Tuning:
    parameters: Sequence[TunedParameter]
    configurations: Mapping[int, Mapping[str, Value]]
    """By id. An inactive parameter is `None` or absent."""
    races: Sequence[Race]
    winner: int | None
    experiments: int
    held_out: HeldOut | None = None
    verdict: str = ""
    """Shown where there is no `held_out`."""
    standings: Mapping[int, float] = field(default_factory=dict)
    """Of the configurations that never failed, by id. Lower is better."""
    importance: Importance | None = None
    ablation: Ablation | None = None


Findings = Restarts | Horizon | Sweep | Tuning
