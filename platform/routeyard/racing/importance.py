"""Which parameters matter, by a random forest that predicts a configuration's standing."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routeyard.racing.record import Experiment, Record
from routeyard.racing.space import Parameter, Space, Values
from routeyard.racing.statistics import ranks

_Floats = NDArray[np.float64]
_TREES = 48
_DEEPEST = 7
_FEWEST_IN_A_LEAF = 2
_MOST_CONFIGURATIONS = 1500
_ROUNDS_OF_ADJUSTMENT = 30
_INACTIVE = -1e18


def standings(record: Record, problem_of: Callable[[int], int]) -> dict[int, float]:
    """For each configuration that never failed: the lower, the better, over a range of about 1.

    A result counts by its rank among all on that problem. Since only good configurations reach
    the late instances, the effect of each instance is estimated too, and taken out.
    """
    by_problem: defaultdict[int, list[Experiment]] = defaultdict(list)
    for experiment in record.used:
        if experiment.configuration not in record.rejected:
            by_problem[problem_of(experiment.instance)].append(experiment)
    if not by_problem:
        return {}
    scores = np.concatenate(
        [
            (np.array(ranks([record.told[one] for one in some])) - 0.5) / len(some)
            for some in by_problem.values()
        ]
    )
    who, where = np.array([one for some in by_problem.values() for one in some]).T

    def means(groups: NDArray[np.int64], values: _Floats) -> _Floats:
        return np.bincount(groups, values) / np.maximum(np.bincount(groups), 1)

    standing = means(who, scores)
    for _ in range(_ROUNDS_OF_ADJUSTMENT):
        standing = means(who, scores - means(where, scores - standing[who])[where])
    return {one: round(float(standing[one]), 9) for one in sorted(set(who.tolist()))}


class _Node(NamedTuple):
    mean: float
    column: int = 0
    threshold: float = 0.0
    children: "tuple[_Node, _Node] | None" = None

    def predict(self, table: _Floats) -> _Floats:
        predicted = np.full(len(table), self.mean)
        if self.children and len(table):
            is_low = table[:, self.column] <= self.threshold
            for child, rows in zip(self.children, (is_low, ~is_low), strict=True):
                predicted[rows] = child.predict(table[rows])
        return predicted


def _grow(table: _Floats, target: _Floats, dice: np.random.Generator, depth: int = 0) -> _Node:
    """Each split is the best over two thirds of the columns."""
    count, width = table.shape
    leaf = _Node(float(target.mean()))
    if depth == _DEEPEST or count < 2 * _FEWEST_IN_A_LEAF:
        return leaf
    columns = dice.permutation(width)[: width - width // 3]
    order = table[:, columns].argsort(axis=0, kind="stable")
    values, left = table[order, columns], np.arange(1, count)[:, None]
    gains = np.cumsum(target[order] - leaf.mean, axis=0)[:-1] ** 2 / (left * (count - left))
    gains *= (values[1:] > values[:-1]) & (np.minimum(left, count - left) >= _FEWEST_IN_A_LEAF)
    row, at = np.unravel_index(gains.round(12).argmax(), gains.shape)
    if gains[row, at] < 1e-12:
        return leaf
    threshold = float(values[row : row + 2, at].mean())
    is_low = table[:, columns[at]] <= threshold
    low, high = (_grow(table[rows], target[rows], dice, depth + 1) for rows in (is_low, ~is_low))
    return _Node(leaf.mean, int(columns[at]), threshold, (low, high))


class Forest:
    """The same for the same results."""

    def __init__(self, space: Space, record: Record, standing: dict[int, float]) -> None:
        known = list(standing)[:: 1 + len(standing) // _MOST_CONFIGURATIONS]
        configurations = [record.configurations[one] for one in known]
        self._parameters = space.parameters
        self._target = target = np.array([standing[one] for one in known])
        self._codes = {one.name: _codes(one, configurations, target) for one in space.parameters}
        self._table = table = self._encoded(configurations)
        dice = np.random.default_rng(0)
        bags = dice.integers(len(known), size=(_TREES, len(known)))
        self._trees = [_grow(table[bag], target[bag], dice) for bag in bags]
        self._unseen = [np.setdiff1d(np.arange(len(known)), bag) for bag in bags]

    def _encoded(self, configurations: Sequence[Values]) -> _Floats:
        def code(values: Values, name: str) -> float:
            if name not in values:
                return _INACTIVE
            return float(self._codes[name].get(values[name], values[name]))

        rows = [[code(values, one.name) for one in self._parameters] for values in configurations]
        return np.array(rows)

    def predict(self, configurations: Sequence[Values]) -> list[float]:
        table = self._encoded(configurations)
        return list(np.mean([tree.predict(table) for tree in self._trees], axis=0).round(9))

    def importance(self) -> tuple[dict[str, float], float]:
        """Each parameter's share, and how much of the standings' variance the forest explains.

        Both come from configurations that a tree has not seen. A share is by how much the error
        grows when that parameter's values are shuffled.
        """
        dice, (count, width) = np.random.default_rng(1), self._table.shape
        growth, sums, votes = np.zeros(width), np.zeros(count), np.zeros(count)
        for tree, rows in zip(self._trees, self._unseen, strict=True):
            tables = np.tile(self._table[rows], (1 + width, 1, 1))
            for column in range(width):
                tables[1 + column, :, column] = dice.choice(self._table[:, column], len(rows))
            predicted = tree.predict(tables.reshape(-1, width)).reshape(1 + width, len(rows))
            errors = ((predicted - self._target[rows]) ** 2).sum(axis=1)
            growth += errors[1:] - errors[0]
            sums[rows] += predicted[0]
            votes[rows] += 1
        residuals = (sums / np.maximum(votes, 1) - self._target)[votes > 0]
        variance = float(self._target.var())
        explained = max(0.0, 1 - float((residuals**2).mean()) / variance) if variance else 0.0
        shares = growth.clip(0) / (growth.clip(0).sum() or 1)
        names = [one.name for one in self._parameters]
        return dict(zip(names, shares.round(3).tolist(), strict=True)), round(explained, 3)


def _codes(parameter: Parameter, known: Sequence[Values], target: _Floats) -> dict[object, float]:
    """Choices as numbers. Those without an order are sorted by their mean standing."""

    def mean(choice: object) -> float:
        rows = [values.get(parameter.name) == choice for values in known]
        return float(target[rows].mean() if any(rows) else target.mean())

    ordered = sorted(parameter.choices, key=mean) if parameter.kind == "categorical" else None
    return {choice: at for at, choice in enumerate(ordered or parameter.choices)}
