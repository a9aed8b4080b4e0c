"""Draws configurations: spread evenly at first, then ever closer to the elites."""

import math
import random
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist

from routeyard.racing.expressions import Value
from routeyard.racing.space import Parameter, Space, Values

# The method's authors start at 0.5, with which the second race is nearly as random as the first.
_FIRST_SPREAD = 0.3
_PRACTICALLY_NOTHING = 1e-4
_NORMAL = NormalDist()


@dataclass(frozen=True)
class Distribution:
    """How a configuration's children are drawn.

    A spread is a standard deviation as a share of the range, so it suits a range that moves.
    """

    spreads: Mapping[str, float]
    chances: Mapping[str, tuple[float, ...]]

    @classmethod
    def widest(cls, space: Space) -> "Distribution":
        spreads, chances = {}, {}
        for parameter in space.parameters:
            if parameter.kind == "categorical":
                chances[parameter.name] = _normalised([1.0] * len(parameter.choices))
            else:
                spreads[parameter.name] = _FIRST_SPREAD
        return cls(spreads, chances)

    def narrowed(self, space: Space, parent: Values, children: int, pull: float) -> "Distribution":
        """For the next iteration. `pull` is the chance that moves to the parent's choices."""
        spreads, chances = dict(self.spreads), dict(self.chances)
        cap = 0.2 ** (1 / space.tuned)
        for parameter in space.parameters:
            if (name := parameter.name) not in parent:
                continue
            if name in spreads:
                spreads[name] *= children ** (-1 / space.tuned)
            else:
                pulled = [chance * (1 - pull) for chance in chances[name]]
                pulled[parameter.choices.index(parent[name])] += pull
                chances[name] = _normalised([min(chance, cap) for chance in pulled])
        return Distribution(spreads, chances)

    def restarted(self, space: Space, children: int) -> "Distribution":
        """Widened again, after it drew the same configuration twice."""
        step = children ** (1 / space.tuned)
        return Distribution(
            {name: min(old * step**2, _FIRST_SPREAD / step) for name, old in self.spreads.items()},
            {
                name: _normalised([0.9 * chance + 0.1 * max(old) for chance in old])
                for name, old in self.chances.items()
            },
        )

    def child(self, space: Space, parent: Values, dice: random.Random) -> Values | None:
        """One draw around `parent`, or `None` if it is forbidden."""

        def position(parameter: Parameter) -> float:
            if parameter.kind == "categorical":
                count = len(parameter.choices)
                return (dice.choices(range(count), self.chances[parameter.name])[0] + 0.5) / count
            if parameter.name not in parent:
                return dice.random()
            centre = _position_of(parameter, parent)
            return _truncated_normal(centre, self.spreads[parameter.name], dice)

        return _configuration_at(space, position)


def spread_evenly(space: Space, seed: int, draws: int) -> Iterator[Values]:
    """The allowed configurations among at least `draws` scrambled Sobol points."""
    from scipy.stats import qmc

    names = [parameter.name for parameter in space.parameters]
    for point in qmc.Sobol(len(names), rng=seed).random_base2(draws.bit_length()):
        at = dict(zip(names, point.tolist(), strict=True))
        if values := _configuration_at(space, lambda parameter, at=at: at[parameter.name]):  # type: ignore[misc]
            yield values


def practically_same(space: Space, first: Values, second: Values) -> bool:
    return first.keys() == second.keys() and all(
        abs(_position_of(parameter, first) - _position_of(parameter, second)) < _PRACTICALLY_NOTHING
        if parameter.kind == "real"
        else first[parameter.name] == second[parameter.name]
        for parameter in space.parameters
        if parameter.name in first and first[parameter.name] != second[parameter.name]
    )


def _configuration_at(space: Space, position: Callable[[Parameter], float]) -> Values | None:
    values: Values = {}
    for parameter in space.parameters:
        bounds = parameter.bounds(values)
        if bounds is None or not parameter.condition.holds(values):
            continue
        if bounds[0] > bounds[1] or (parameter.log and bounds[0] <= 0):
            return None
        values[parameter.name] = _value_at(parameter, position(parameter), bounds, space.digits)
    return values if space.allows(values) else None


def _scale(parameter: Parameter, bounds: tuple[float, float]) -> tuple[float, float]:
    """The line that is sampled. A whole number n owns the stretch from n to n + 1."""
    low, high = bounds[0], bounds[1] + (parameter.kind != "real")
    return (math.log(low), math.log(high)) if parameter.log else (low, high)


def _value_at(
    parameter: Parameter, position: float, bounds: tuple[float, float], digits: int
) -> Value:
    start, end = _scale(parameter, bounds)
    number = start + position * (end - start)
    number = math.exp(number) if parameter.log else number
    number = round(number, digits) if parameter.kind == "real" else math.floor(number)
    number = min(max(number, bounds[0]), bounds[1])
    return number if parameter.numeric else parameter.choices[int(number)]


def _position_of(parameter: Parameter, values: Values) -> float:
    value = values[parameter.name]
    number = float(value) if parameter.numeric else parameter.choices.index(value)
    number += 0.5 * (parameter.kind != "real")
    start, end = _scale(parameter, parameter.bounds(values) or (0, 0))
    return ((math.log(number) if parameter.log else number) - start) / (end - start or 1)


def _truncated_normal(centre: float, spread: float, dice: random.Random) -> float:
    """A draw from 0 to 1."""
    spread = max(spread, 1e-12)
    share = dice.uniform(_NORMAL.cdf(-centre / spread), _NORMAL.cdf((1 - centre) / spread))
    return centre + spread * _NORMAL.inv_cdf(min(max(share, 1e-15), 1 - 1e-15))


def _normalised(weights: list[float]) -> tuple[float, ...]:
    return tuple(weight / sum(weights) for weight in weights)
