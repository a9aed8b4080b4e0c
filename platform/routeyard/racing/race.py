"""One race: the same instances for all, and a test after each that drops the clear losers."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from typing import NamedTuple

from routeyard.racing.record import Experiment, RaceResult, Record
from routeyard.racing.settings import Settings
from routeyard.racing.statistics import losers, rank_sums


class Step(NamedTuple):
    """What the next test needs, and a guess at what comes after it, the likeliest first."""

    needed: list[Experiment]
    coming: Callable[[], Iterator[Experiment]]


@dataclass(frozen=True)
class Terms:
    """A race ends at `survivors`, at its `budget`, or after `patience` tests that drop nobody."""

    budget: int
    survivors: int
    patience: float
    instances: float = math.inf
    """How many there are."""


class Race:
    """`opening` lists the first instances. After those come ones that nobody has seen."""

    def __init__(
        self,
        record: Record,
        settings: Settings,
        racers: Sequence[int],
        opening: Sequence[int],
        terms: Terms,
    ) -> None:
        self._record, self._settings, self._terms = record, settings, terms
        self._racers, self._alive = tuple(racers), list(racers)
        self._opening = opening
        self._first_fresh = max([record.instances, *(instance + 1 for instance in opening)])
        self._protected_for = {
            elite: max(at + 1 for at, one in enumerate(opening) if one in record.seen[elite])
            for elite in record.elites
        }
        self._passed = 0
        self._left = terms.budget
        self._dropped: dict[int, int] = {}
        self._forecast: tuple[tuple[int, int], list[int]] = ((0, 0), [])

    def run(self) -> Generator[Step, None, RaceResult]:
        """Each step's results must be in the record before the race is resumed."""
        quiet_tests = 0
        while quiet_tests < self._terms.patience:
            stride = self._settings.each_test if self._passed else self._settings.first_test
            unseen = self._terms.instances - self._first_fresh
            if (
                until := int(min(self._passed + stride, len(self._opening) + unseen))
            ) == self._passed:
                break
            needed = [one for at in range(self._passed, until) for one in self._unused(at)]
            if len(needed) > self._left:
                break
            self._left -= len(needed)
            yield Step(needed, lambda until=until: self._coming(until))  # type: ignore[misc]
            self._record.use(needed)
            self._passed, before = until, len(self._alive)
            self._drop_losers()
            if len(self._alive) <= self._terms.survivors:
                break
            quiet = len(self._alive) == before and not any(map(self._is_protected, self._alive))
            quiet_tests = quiet_tests + 1 if quiet else 0
        ranked = self._by_rank_sum(range(self._passed))
        ranked.sort(key=lambda racer: -len(self._record.seen[racer]))
        elites = tuple(ranked[: self._terms.survivors])
        return RaceResult(self._racers, self._passed, self._dropped, elites)

    def _instance(self, at: int) -> int:
        beyond = at - len(self._opening)
        return self._opening[at] if beyond < 0 else self._first_fresh + beyond

    def _unused(self, at: int) -> list[Experiment]:
        return self._record.unused(self._alive, self._instance(at))

    def _is_protected(self, racer: int) -> bool:
        return self._passed < self._protected_for.get(racer, 0)

    def _drop_losers(self) -> None:
        self._drop(self._record.rejected.intersection(self._alive))
        if len(self._alive) > 1:
            self._drop(self._beaten(range(self._passed)))

    def _beaten(self, positions: Sequence[int]) -> set[int]:
        table = self._record.table(self._alive, map(self._instance, positions))
        columns = losers(table, self._settings.test, self._settings.confidence)
        return {racer for at in columns if not self._is_protected(racer := self._alive[at])}

    def _drop(self, racers: set[int]) -> None:
        self._dropped |= dict.fromkeys(sorted(racers), self._passed)
        self._alive = [racer for racer in self._alive if racer not in racers]

    def _by_rank_sum(self, positions: Sequence[int]) -> list[int]:
        if not positions:
            return list(self._alive)
        sums = rank_sums(self._record.table(self._alive, map(self._instance, positions)))
        return [self._alive[column] for column in sorted(range(len(sums)), key=sums.__getitem__)]

    def _coming(self, start: int) -> Iterator[Experiment]:
        """What the race needs after this test, if the results that are still out change nothing."""
        told = self._record.told
        complete = list(takewhile(lambda at: all(map(told.get, self._unused(at))), range(start)))
        if self._forecast[0] != (start, len(complete)):
            self._forecast = ((start, len(complete)), self._likely_survivors(complete))
        survivors, left = self._forecast[1], self._left
        if len(survivors) <= self._terms.survivors:
            return
        unprotected = max([start, *self._protected_for.values()])
        for at in takewhile(lambda at: at < unprotected + self._terms.patience, count(start)):
            for experiment in self._record.unused(survivors, self._instance(at)):
                if (left := left - 1) < 0:
                    return
                yield experiment

    def _likely_survivors(self, positions: Sequence[int]) -> list[int]:
        """The leaders first, since they are the least likely to be dropped."""
        beaten = self._beaten(positions) if len(positions) > 1 else set()
        return [racer for racer in self._by_rank_sum(positions) if racer not in beaten]
