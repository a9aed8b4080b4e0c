import random
from itertools import pairwise

import pytest

from benchmarks.racing import replay, space_of
from benchmarks.racing_targets import TARGETS
from routeyard.racing.parameter_file import parse_parameter_file
from routeyard.racing.sampling import Distribution
from routeyard.racing.settings import Settings
from routeyard.racing.space import Space
from routeyard.racing.tuner import Tuner
from routeyard_core.errors import InputError


def space(text):
    return Space(parse_parameter_file(text, "").parameters)


MIXED = space('x "" r (0, 1)\nk "" c (a, b, c)\nn "" i,log (1, 100) | k == "b"')


def noisy(values, seed):
    loss = abs(values["x"] - 0.3) + (abs(values["n"] - 10) / 100 if "n" in values else 0.5)
    return loss + random.Random(f"{values} {seed}").gauss(0, 0.03)


def tuned(space, cost, settings, starting=()):
    tuner = Tuner(space, 4, settings, starting)
    while not tuner.done:
        for one in tuner.ask():
            values = tuner.record.configurations[one.configuration]
            tuner.tell(one, cost(values, tuner.instance(one.instance).seed))
    return tuner


@pytest.mark.parametrize("test", ["friedman", "t-test", "t-test-holm"])
def test_it_finds_the_optimum_of_a_noisy_target_within_the_budget(test):
    tuner = tuned(MIXED, noisy, Settings(1000, test=test))
    winner = tuner.record.configurations[tuner.winner]
    assert (winner["k"], winner["x"]) == ("b", pytest.approx(0.3, abs=0.05))
    assert 6 <= winner["n"] <= 14
    assert 950 <= len(tuner.record.told) <= 1000


def test_the_least_budget_that_is_named_does():
    with pytest.raises(InputError, match="at least 72"):
        Tuner(MIXED, 4, Settings(71))
    record = tuned(MIXED, noisy, Settings(72, look_ahead=0.1)).record
    assert len(record.races) >= 3
    assert len(record.told) <= 72


def test_an_elite_stays_until_the_race_has_passed_its_instances():
    races = tuned(MIXED, noisy, Settings(1000)).record.races
    stays = [
        (race.dropped[elite], before.instances)
        for before, race in pairwise(races[:-1])
        for elite in before.elites
        if elite in race.dropped
    ]
    assert stays
    assert all(left_after > seen for left_after, seen in stays)


def test_a_starting_configuration_races_and_can_win():
    start = MIXED.configuration({"x": 0.1234, "k": "a"})
    tuner = tuned(MIXED, lambda values, seed: float(values != start), Settings(100), [start])
    assert tuner.record.configurations[tuner.winner] == start


def test_a_failure_rejects_for_good():
    tuner = tuned(MIXED, lambda v, seed: None if v["k"] == "b" else noisy(v, seed), Settings(300))
    elites = {elite for race in tuner.record.races for elite in race.elites}
    assert {tuner.record.configurations[elite]["k"] for elite in elites} <= {"a", "c"}
    assert tuned(MIXED, lambda values, seed: None, Settings(300)).winner is None


def test_a_small_space_restarts_softly_and_never_races_twins():
    tuner = tuned(space('n "" i (1, 6)'), lambda values, seed: abs(values["n"] - 4), Settings(200))
    assert tuner.record.configurations[tuner.winner] == {"n": 4}
    assert len(tuner.record.configurations) == 6
    assert tuner.record.soft_restarts
    assert all(len(set(race.racers)) == len(race.racers) for race in tuner.record.races)


def test_a_distribution_narrows_and_widens_by_the_formulas():
    widest = Distribution.widest(MIXED)
    narrowed = widest.narrowed(MIXED, {"x": 0.5, "k": "a"}, children=8, pull=0.25)
    assert narrowed.spreads == pytest.approx(
        {"x": widest.spreads["x"] / 2, "n": widest.spreads["n"]}
    )
    assert narrowed.chances["k"] == pytest.approx((0.5, 0.25, 0.25))
    again = narrowed.narrowed(MIXED, {"x": 0.5, "k": "a"}, children=8, pull=0).restarted(MIXED, 8)
    assert again.spreads["x"] == pytest.approx(narrowed.spreads["x"])
    assert again.chances["k"] == pytest.approx((0.5 / 1.05, 0.275 / 1.05, 0.275 / 1.05))


def test_64_workers_are_kept_busy_and_decide_as_one_does():
    settings = Settings(5000, look_ahead=0.1)
    serial, _, _ = replay(TARGETS[0], settings, 1)
    tuner, started, time = replay(TARGETS[0], settings, 64)
    assert tuner.record.races == serial.record.races
    assert list(tuner.record.used) == list(serial.record.used)
    assert len(tuner.record.used) < started <= 5000
    assert len(tuner.record.used) / (64 * time) >= 0.8

    resumed = Tuner(space_of(TARGETS[0]), 10, settings)
    for experiment, cost in reversed(tuner.record.told.items()):
        resumed.tell(experiment, cost)
    assert (resumed.done, resumed.winner) == (True, serial.winner)
