"""A mixed-integer program in the making: linear expressions, bounded variables and rows."""

import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

Operand: TypeAlias = "Linear | float"


class Linear:
    """A constant plus a weighted sum of variables, which are known by their column numbers."""

    __slots__ = ("constant", "weights")

    def __init__(self, weights: dict[int, float] | None = None, constant: float = 0.0) -> None:
        self.weights, self.constant = weights or {}, constant

    @property
    def column(self) -> int:
        """The column of an expression that is one variable."""
        (column,) = self.weights
        return column

    def value(self, solution: Sequence[float]) -> float:
        return self.constant + sum(w * solution[column] for column, w in self.weights.items())

    def __add__(self, other: Operand) -> "Linear":
        return total((self, other))

    def __sub__(self, other: Operand) -> "Linear":
        return total((self, other * -1.0))

    def __rsub__(self, other: float) -> "Linear":
        return total((self * -1.0, other))

    def __mul__(self, factor: float) -> "Linear":
        if not factor:
            return Linear()
        weights = {column: weight * factor for column, weight in self.weights.items()}
        return Linear(weights, self.constant * factor)

    __radd__ = __add__
    __rmul__ = __mul__


def total(operands: Iterable[Operand]) -> Linear:
    result = Linear()
    weights = result.weights
    for operand in operands:
        if isinstance(operand, Linear):
            result.constant += operand.constant
            for column, weight in operand.weights.items():
                weights[column] = weights.get(column, 0.0) + weight
        else:
            result.constant += operand
    return result


class Program:
    """Every variable has finite bounds, from which conditional rows take their big M."""

    def __init__(self) -> None:
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.whole: list[bool] = []
        self.rows: list[tuple[float, dict[int, float], float]] = []

    def variable(self, lower: float, upper: float, *, whole: bool = False) -> Linear:
        self.lower.append(lower)
        self.upper.append(upper)
        self.whole.append(whole)
        return Linear({len(self.lower) - 1: 1.0})

    def binary(self) -> Linear:
        return self.variable(0, 1, whole=True)

    def at_most(self, small: Operand, large: Operand, *, when: Linear | None = None) -> None:
        """Requires `small <= large`; with `when`, which is never above 1, only where that is 1."""
        if when is not None and not when.weights and when.constant < 1:
            return
        excess = total((small, large * -1.0))
        if (most := self._largest(excess)) <= 0:
            return
        if when is not None:
            excess -= most * (1 - when)
        self.rows.append((-math.inf, excess.weights, -excess.constant))

    def equal(self, one: Operand, other: Operand) -> None:
        gap = total((one, other * -1.0))
        self.rows.append((-gap.constant, gap.weights, -gap.constant))

    def _largest(self, expression: Linear) -> float:
        return expression.constant + sum(
            weight * (self.upper if weight > 0 else self.lower)[column]
            for column, weight in expression.weights.items()
        )
