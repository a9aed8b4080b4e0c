"""How a tuning runs, and how its budget is shared between the races."""

import math
from dataclasses import dataclass

from routeyard.racing.statistics import Test

DEFAULT_LOOK_AHEAD = 0.1


@dataclass(frozen=True)
class Settings:
    """`look_ahead` is the share of `experiments` that may be lost to running ahead of a test."""

    experiments: int
    seed: int = 1
    test: Test = "friedman"
    confidence: float = 0.95
    first_test: int = 5
    each_test: int = 1
    new_instances: int = 1
    races: int | None = None
    survivors: int | None = None
    look_ahead: float = 0.0
    max_time: float | None = None
    """Seconds for all experiments. Each race is sized by the mean time so far."""
    deterministic: bool = False
    """Whether seeds change nothing, so that there are only as many instances as problems."""
    shuffle: bool = True

    def planned_races(self, tuned: int) -> int:
        return self.races or math.floor(2 + math.log2(tuned))

    def most_survivors(self, tuned: int) -> int:
        return self.survivors or math.floor(2 + math.log2(tuned))

    def racers(self, race: int, budget: int, elites: int, seen: int) -> int:
        """How many can start race number `race`, when the elites have `seen` instances each."""
        return (budget + elites * seen) // self._instances_per_racer(race, seen)

    def least_experiments(self, tuned: int) -> int:
        """The budget at which the first race's share starts more racers than may survive it."""
        racers = self.most_survivors(tuned) + 1
        return self.planned_races(tuned) * racers * self._instances_per_racer(1, 0)

    def reserve(self, tuned: int) -> int:
        """The experiments that are set aside for looking ahead. The races' needs come first."""
        spare = self.experiments - self.least_experiments(tuned)
        return max(0, min(spare, int(self.look_ahead * self.experiments)))

    def _instances_per_racer(self, race: int, seen: int) -> int:
        return max(self.first_test + self.each_test * min(5, race), seen + self.new_instances)
