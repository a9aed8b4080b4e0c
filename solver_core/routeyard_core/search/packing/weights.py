"""One scalar cost that follows the objective's levels closely enough to steer the search.

The first level that driving affects has a factor of 1. Each level above it is scaled until its
smallest step outweighs what one move can change below it, and each level under it the reverse.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from routeyard_core.kernel import constants
from routeyard_core.kernel.compiler.language import Array
from routeyard_core.model import TERMS
from routeyard_core.model.objective import Level, level_weights

_MARGIN = 3.0


class Scale(NamedTuple):
    """The least and the most that one move can change a term by."""

    step: float
    swing: float


def scale_of(values: Sequence[float] | Array) -> Scale:
    """Of a term that is a sum of some of these values."""
    distinct = np.unique(np.append(values, 0.0))
    return Scale(float(np.diff(distinct).min(initial=distinct[-1])), float(distinct[-1]))


def level_rows(objective: Sequence[Level], change_cost: float) -> Array:
    """Level by column of totals, with the missing required orders as the first level."""
    rows = np.zeros((len(objective) + 1, constants.COLUMNS))
    rows[0, constants.MISSING] = 1.0
    for row, level in zip(rows[1:], objective, strict=True):
        for term, weight in level_weights(level).items():
            row[TERMS.index(term)] = weight
    rows[-1, constants.CHANGES] = change_cost
    return rows


def scalar_weights(levels: Array, scales: Mapping[int, Scale], routing: list[int]) -> Array:
    """`routing` are the columns that every detour adds to."""
    steps, swings = np.array([scales[column] for column in range(constants.COLUMNS)]).T
    rows = [row for row in levels if row @ swings > 0]
    if not any(row[routing] @ swings[routing] > 0 for row in rows):
        rows.append(
            np.eye(constants.COLUMNS)[constants.DISTANCE]
        )  # Short routes leave room for more.
    pivot = next(index for index, row in enumerate(rows) if row[routing] @ swings[routing] > 0)
    finest = 1e-3 if pivot <= 3 else 3e-2  # Or the factors would use up a float's digits.

    def step_of(row: Array) -> float:
        used = row * swings > 0
        return float((row[used] * np.maximum(steps, finest * swings)[used]).min())

    weights, step = rows[pivot].copy(), float(min(filter(None, rows[pivot] * steps * (swings > 0))))
    for row in rows[pivot + 1 :]:
        factor = step / (_MARGIN * (row @ swings))
        weights += factor * row
        step = factor * step_of(row)
    for row in reversed(rows[:pivot]):
        weights += _MARGIN * (weights @ swings) / step_of(row) * row
    return np.asarray(weights)
