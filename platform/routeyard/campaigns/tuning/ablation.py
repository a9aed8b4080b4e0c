"""Measures each step from the defaults to the winner, on instances that no race has used."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from routeyard.campaigns.estimates import estimate
from routeyard.campaigns.tuning.settings import FEWEST_ABLATION_INSTANCES
from routeyard.campaigns.tuning.solver import Run, Solver
from routeyard.campaigns.tuning.trial import Pair, differences
from routeyard.racing.ablation import ablation_path
from routeyard.racing.importance import Forest
from routeyard.racing.tuner import Tuner
from routeyard.reports.findings import Ablation, AblationStep, Estimate
from routeyard_workers.results import Result

_MOST_INSTANCES = 30


class Ablated(NamedTuple):
    """One search of an ablation. Step 0 is its source."""

    step: int
    instance: int


class AblationRuns:
    """The forest orders the steps, so that the budget grows with their number and not its square.

    The source is the first configuration, which is the defaults if the space holds them.
    """

    def __init__(self, solver: Solver, tuner: Tuner, forest: Forest, budget: int) -> None:
        assert tuner.winner is not None
        self._solver, self._tuner, record = solver, tuner, tuner.record
        self._source, winner = record.configurations[0], record.configurations[tuner.winner]
        most_steps = budget // FEWEST_ABLATION_INSTANCES - 1
        self._path = ablation_path(solver.space, self._source, winner, forest.predict, most_steps)
        count = min(budget // (len(self._path) + 1), _MOST_INSTANCES) if self._path else 0
        self._instances = tuner.further_instances(count)

    def runs(self) -> Iterator[tuple[Ablated, Run]]:
        numbered = len(self._tuner.record.configurations)
        for at, (problem, seed) in enumerate(self._instances):
            for step, values in enumerate([self._source, *(one.values for one in self._path)]):
                yield Ablated(step, at), Run(values, numbered + step, problem, False, seed)

    def findings(self, results: Mapping[Any, Result]) -> Ablation | None:
        if not self._path or not all(tag in results for tag, _ in self.runs()):
            return None
        described, steps = self._solver.described, []
        for step, change in enumerate(self._path, start=1):
            before = described(self._path[step - 2].values if step > 1 else self._source)
            changes = [(n, before[n], described(change.values)[n]) for n in change.names]
            total, own = (self._difference(results, step, base) for base in (0, step - 1))
            steps.append(AblationStep(changes, total, own))
        return Ablation(self._solver.is_default(self._source), len(self._instances), steps)

    def _difference(self, results: Mapping[Any, Result], step: int, base: int) -> Estimate | None:
        pairs: defaultdict[int, list[Pair]] = defaultdict(list)
        for at, instance in enumerate(self._instances):
            one, other = results[Ablated(step, at)], results[Ablated(base, at)]
            if one.is_measurement and other.is_measurement:
                pairs[instance.problem].append(Pair(one.rank, other.rank))
        gaps: Sequence[float] = [gap for some in pairs.values() for gap in differences(some)]
        return estimate(gaps) if gaps else None
