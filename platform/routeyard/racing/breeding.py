"""Chooses who starts each race."""

import random
from collections.abc import Sequence

from routeyard.racing.record import Record
from routeyard.racing.sampling import Distribution, practically_same, spread_evenly
from routeyard.racing.space import Space, Values
from routeyard_core.errors import InputError

_DRAWS_PER_RACER = 100


class Breeder:
    """Enters configurations in the record. Equal ones share a number, and so their results."""

    def __init__(self, space: Space, record: Record, dice: random.Random) -> None:
        self._space, self._record, self._dice = space, record, dice
        self._numbers: dict[tuple[object, ...], int] = {}
        self._distributions: dict[int, Distribution] = {}

    def first_racers(self, starting: Sequence[Values], count: int) -> list[int]:
        """The starting configurations, filled up to `count` if the space is large enough."""
        widest = Distribution.widest(self._space)
        racers = {self._enter(values, widest): None for values in starting}
        draws = min(_DRAWS_PER_RACER * count, 4096 + 4 * count)
        for values in spread_evenly(self._space, self._dice.getrandbits(32), draws):
            if len(racers) >= count:
                break
            racers[self._enter(values, widest)] = None
        if len(racers) < 2:
            cause = "nearly every combination of values is forbidden, or has an empty range."
            raise InputError("", cause)
        return list(racers)

    def children(self, elites: Sequence[int], count: int, pull: float) -> list[int]:
        """Up to `count` configurations that differ from the elites and from one another."""
        for elite in elites:
            self._distributions[elite] = self._distributions[elite].narrowed(
                self._space, self._record.configurations[elite], count, pull
            )
        brood, repeaters = self._brood(elites, count)
        if repeaters:
            self._record.soft_restarts += 1
            for elite in repeaters:
                restarted = self._distributions[elite].restarted(self._space, count)
                self._distributions[elite] = restarted
            brood, _ = self._brood(elites, count)
        return [self._enter(values, self._distributions[parent]) for parent, values in brood]

    def _brood(
        self, elites: Sequence[int], count: int
    ) -> tuple[list[tuple[int, Values]], set[int]]:
        """Children with their parents, and the parents whose draws had a twin among the racers."""
        racers = [(elite, self._record.configurations[elite]) for elite in elites]
        repeaters: set[int] = set()
        for _ in range(_DRAWS_PER_RACER * count):
            if len(racers) == len(elites) + count:
                break
            (parent,) = self._dice.choices(elites, range(len(elites), 0, -1))
            values = self._distributions[parent].child(
                self._space, self._record.configurations[parent], self._dice
            )
            if values is None or self._numbers.get(_key(values)) in self._record.rejected:
                continue
            twins = (its for its, other in racers if practically_same(self._space, values, other))
            if (twins_parent := next(twins, None)) is None:
                racers.append((parent, values))
            else:
                repeaters |= {parent, twins_parent}
        return racers[len(elites) :], repeaters

    def _enter(self, values: Values, distribution: Distribution) -> int:
        number = self._numbers.setdefault(_key(values), len(self._numbers))
        if number == len(self._record.configurations):
            self._record.configurations.append(values)
        self._distributions[number] = distribution
        return number


def _key(values: Values) -> tuple[object, ...]:
    return tuple(values.items())
