"""The timing of a sequence, held against a MILP that is written from the rules."""

import random

import pytest

from routeyard_core.check import check
from routeyard_core.check.itinerary import Itinerary
from routeyard_core.check.parts import Parts
from routeyard_core.check.tasks import collection_of, delivery_of
from routeyard_core.model import Plan
from tests.brute_force.completion import completed
from tests.brute_force.drafts import Call, Draft
from tests.strategies import random_problem

OF_TIME = (
    *("windows", "breaks", "windows_bound", "release", "service", "loading", "docks", "shifts"),
    *("fractions", "ends", "parkings", "no_depots", "shipments", "ride_times", "setups"),
    *("lateness", "driver_breaks", "rests"),
)


def random_draft(seed, orders):
    chance = random.Random(seed)
    rules = [rule for rule in OF_TIME if chance.random() < 0.5]
    problem = random_problem(seed, orders, vehicles=1, rules=rules)
    vehicle = problem.vehicles[0].replace(
        capacity=None, max_duration=chance.choice((None, None, chance.randint(60, 220)))
    )
    # Windows and rides that suit a random sequence.
    wide = [
        order.replace(
            max_ride_time=order.max_ride_time and 2 * order.max_ride_time,
            max_lateness=order.max_lateness and 2 * order.max_lateness,
        )
        for order in sorted(problem.orders, key=lambda o: max(o.windows, default=(50, 0)))
    ]
    problem = problem.replace(vehicles=[vehicle], orders=wide)
    cut = chance.randint(1, 2 * orders) if problem.depots else orders
    trips = []
    for some in filter(None, (problem.orders[:cut], problem.orders[cut:])):
        calls = []
        for order in some:
            if order.origin:
                at = chance.randint(max(0, len(calls) - 2), len(calls))
                calls.insert(at, Call(order, order.quantities, origin=True))
            calls.append(Call(order, order.quantities))
        trips.append((chance.choice(problem.depots or [None]), calls))
    return problem, Draft(vehicle, vehicle.names[0], 1, tuple(trips))


def lateness_and_duration(problem, route):
    verdict = check(problem, Plan(routes=[route]))
    assert verdict.feasible
    return verdict.totals["lateness"], verdict.totals["duration"]


def both_timings(seed, orders):
    problem, draft = random_draft(seed, orders)
    parts = Parts(problem)
    loads = [
        (
            depot or parts.sources(draft.vehicle)[0],
            [collection_of(c.order) if c.origin else delivery_of(c.order, c.goods) for c in calls],
        )
        for depot, calls in draft.trips
    ]
    itinerary = Itinerary(parts, draft.name, 1, loads, {})
    best = completed(problem, parts.roads, [draft], ["lateness", "duration"])
    found = itinerary.best()
    assert check(problem, Plan(routes=[itinerary.best_effort()])).valid == bool(found)
    return (
        found and lateness_and_duration(problem, found),
        best and pytest.approx(lateness_and_duration(problem, *best), abs=1e-4),
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_sequence_gets_the_least_lateness_and_then_the_least_duration(seed):
    found, best = both_timings(seed, 3)
    assert found == best
