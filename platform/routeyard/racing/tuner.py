"""The races of one tuning, driven by `ask` and `tell`."""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from routeyard.racing.breeding import Breeder
from routeyard.racing.race import Race, Step, Terms
from routeyard.racing.record import Experiment, Record
from routeyard.racing.settings import Settings
from routeyard.racing.space import Space, Values
from routeyard.racing.statistics import Cost
from routeyard_core.errors import InputError

_QUIET_TESTS = 2
_TIMED_AT_FIRST = 5
_SHORTEST_SECONDS = 0.01


class Instance(NamedTuple):
    """A training problem, by its position, and the seed to run it with."""

    problem: int
    seed: int


class Tuner:
    """Finds the configuration of a space that costs least on some training problems.

    Its decisions depend on the settings and the costs alone: not on the order in which results
    are told, nor on how much was run ahead. So to resume is to make a new tuner and tell it again.
    """

    def __init__(
        self, space: Space, problems: int, settings: Settings, starting: Sequence[Values] = ()
    ) -> None:
        if settings.experiments < (least := settings.least_experiments(space.tuned)):
            cause = f"a budget of {settings.experiments} is too small: it takes at least {least}."
            raise InputError("", cause)
        if settings.deterministic and problems < settings.first_test:
            cause = (
                f"needs {settings.first_test} problems, as many as first_test, but has {problems}."
            )
            raise InputError("deterministic", cause)
        self.record = Record()
        self._most_instances = problems if settings.deterministic else math.inf
        self._times: dict[Experiment, float] = {}
        self._space, self._problems, self._settings = space, problems, settings
        self._reserve = settings.reserve(space.tuned)
        self._budget = settings.experiments - self._reserve
        self._planned = settings.least_experiments(space.tuned)
        self._dice = random.Random(f"races {settings.seed}")
        self._instance_dice = random.Random(f"instances {settings.seed}")
        self._instances: list[Instance] = []
        self._asked: set[Experiment] = set()
        self._at_risk: set[Experiment] = set()
        self._awaited: dict[Experiment, None] = {}
        self._steps = self._races(starting)
        self._step: Step | None = None
        self._advance()

    @property
    def done(self) -> bool:
        return self._step is None

    @property
    def winner(self) -> int | None:
        """The best configuration so far. `None` before a race has ended, or if all failed."""
        return next(iter(self.record.elites), None)

    def instance(self, number: int) -> Instance:
        while number >= len(self._instances):
            order = list(range(self._problems))
            if self._settings.shuffle:
                order = self._instance_dice.sample(order, len(order))
            self._instances += [
                Instance(problem, self._instance_dice.randrange(1, 2**31)) for problem in order
            ]
        return self._instances[number]

    def further_instances(self, count: int) -> list[Instance]:
        """Ones that no race has used, unless seeds change nothing."""
        if self._settings.deterministic:
            return [self.instance(at) for at in range(min(count, self._problems))]
        return [self.instance(self.record.instances + at) for at in range(count)]

    @property
    def planned(self) -> int:
        """How many experiments the races will use, as far as can be told now."""
        if self._settings.max_time is None:
            return self._budget
        return self._planned

    def ask(self, most: int | None = None) -> list[Experiment]:
        """Experiments not asked for before. With no limit, those that the next test needs.

        Give the number of idle workers as `most`, and those that the test leaves idle get
        experiments that later tests will probably need, while the reserve for that lasts.
        """
        asked = list(islice((one for one in self._awaited if one not in self._asked), most))
        if self._step and most is not None:
            room = min(most - len(asked), self._released_reserve - len(self._at_risk))
            if room > 0:
                ahead = (one for one in self._step.coming() if one not in self._asked)
                asked += islice(ahead, room)
        self._note_asked(asked)
        return asked

    def tell(self, experiment: Experiment, cost: Cost | float | None, seconds: float = 0.0) -> None:
        """`None` is a failure, which rejects the configuration for good."""
        levels = (cost,) if isinstance(cost, int | float) else cost
        failed = not levels or any(map(math.isnan, levels))
        self.record.told.setdefault(experiment, None if failed else levels)
        self._times.setdefault(experiment, seconds)
        self._note_asked([experiment])
        self._awaited.pop(experiment, None)
        self._advance()

    def _note_asked(self, experiments: list[Experiment]) -> None:
        self._at_risk.update(set(experiments).difference(self._asked, self._awaited))
        self._asked.update(experiments)

    def _advance(self) -> None:
        while not self._awaited:
            self._step = next(self._steps, None)
            if self._step is None:
                return
            self._at_risk.difference_update(self._step.needed)
            self._awaited = {one: None for one in self._step.needed if one not in self.record.told}

    @property
    def _released_reserve(self) -> int:
        """Most of it is kept for the last races, whose few racers leave the most workers idle."""
        progress = len(self.record.used) / self._budget
        return int(self._reserve * (0.25 + 0.75 * progress**3))

    @property
    def _left(self) -> int:
        used = self.record.used
        if self._settings.max_time is None:
            return self._budget - len(used)
        spent = math.fsum(max(self._times[one], _SHORTEST_SECONDS) for one in used)
        self._planned = min(self._budget, int(self._settings.max_time / spent * len(used)))
        return max(0, self._planned - len(used))

    def _races(self, starting: Sequence[Values]) -> Iterator[Step]:
        record, settings = self.record, self._settings
        breeder = Breeder(self._space, record, self._dice)
        planned = settings.planned_races(self._space.tuned)
        survivors = settings.most_survivors(self._space.tuned)

        if settings.max_time is not None:
            timed = breeder.first_racers(starting, _TIMED_AT_FIRST)
            yield Step(needed := record.unused(timed, 0), lambda: iter(()))
            record.use(needed)
            starting = [record.configurations[one] for one in timed]
            if self._left < len(timed) * settings.first_test:
                cause = f"is too short: it allows about {self._planned} runs of this solver."
                raise InputError("max_time", cause)
        budget = self._left // planned
        racers = breeder.first_racers(starting, settings.racers(1, budget, 0, 0))
        budget = max(budget, len(racers) * settings.first_test)
        if budget > self._left:
            cause = f"the starting configurations alone take {budget} experiments."
            raise InputError("", cause)
        yield from self._race(racers, [], Terms(budget, survivors, _QUIET_TESTS))

        while elites := record.elites:
            number = len(record.races) + 1
            planned = max(planned, number)
            budget = self._left // (planned - number + 1)
            old = sorted(record.seen_by(elites))
            count = settings.racers(number, budget, len(elites), len(old))
            if count <= survivors:
                if number == planned:
                    break
                planned -= 1  # Fewer races that are worth running beat an early end.
                continue
            children = breeder.children(elites, count - len(elites), (number - 1) / planned)
            if not children:
                break
            fresh = range(record.instances, record.instances + settings.new_instances)
            opening = [
                *(one for one in fresh if one < self._most_instances),
                *self._dice.sample(old, len(old)),
            ]
            terms = Terms(budget, survivors, _QUIET_TESTS)
            yield from self._race([*elites, *children], opening, terms)
        yield from self._last_race()

    def _race(self, racers: list[int], opening: list[int], terms: Terms) -> Iterator[Step]:
        terms = replace(terms, instances=self._most_instances)
        result = yield from Race(self.record, self._settings, racers, opening, terms).run()
        if result.instances:
            self.record.races.append(result)

    def _last_race(self) -> Iterator[Step]:
        """Among as many past elites, the latest first, as can all be run on one more instance."""
        record = self.record
        old = sorted(record.seen_by(record.elites))
        past = dict.fromkeys(elite for race in reversed(record.races) for elite in race.elites)
        racers, left = [], self._left
        for elite in (elite for elite in past if elite not in record.rejected):
            left -= max(len(old) + 1, self._settings.first_test) - len(record.seen[elite] & {*old})
            if left >= 0 or elite in record.elites:
                racers.append(elite)
        if len(racers) > 1 and self._left >= len(racers):
            yield from self._race(racers, old, Terms(self._left, 1, math.inf))
