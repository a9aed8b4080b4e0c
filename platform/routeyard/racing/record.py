"""What a tuning has drawn, measured and decided so far."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from routeyard.racing.space import Values
from routeyard.racing.statistics import Cost


class Experiment(NamedTuple):
    """One configuration on one instance, each by its number."""

    configuration: int
    instance: int


@dataclass(frozen=True)
class RaceResult:
    racers: tuple[int, ...]
    instances: int
    dropped: dict[int, int]
    """After how many of the race's instances each loser left."""
    elites: tuple[int, ...]
    """The best first."""


@dataclass
class Record:
    """`told` holds every result, `None` for a failure. Decisions read only those in `used`."""

    configurations: list[Values] = field(default_factory=list)
    told: dict[Experiment, Cost | None] = field(default_factory=dict)
    used: dict[Experiment, None] = field(default_factory=dict)
    """A set that keeps its order."""
    seen: defaultdict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    """The instances of each configuration's used experiments."""
    rejected: set[int] = field(default_factory=set)
    races: list[RaceResult] = field(default_factory=list)
    instances: int = 0
    soft_restarts: int = 0

    def use(self, experiments: Iterable[Experiment]) -> None:
        for experiment in experiments:
            self.used[experiment] = None
            self.seen[experiment.configuration].add(experiment.instance)
            self.instances = max(self.instances, experiment.instance + 1)
            if self.told[experiment] is None:
                self.rejected.add(experiment.configuration)

    def unused(self, configurations: Iterable[int], instance: int) -> list[Experiment]:
        """What it takes to have these configurations' results on an instance."""
        return [
            Experiment(one, instance) for one in configurations if instance not in self.seen[one]
        ]

    def table(self, configurations: list[int], instances: Iterable[int]) -> list[list[Cost]]:
        return [
            [self.told[Experiment(one, instance)] or () for one in configurations]
            for instance in instances
        ]

    def seen_by(self, configurations: Iterable[int]) -> set[int]:
        return {instance for one in configurations for instance in self.seen[one]}

    @property
    def elites(self) -> list[int]:
        return list(self.races[-1].elites) if self.races else []
