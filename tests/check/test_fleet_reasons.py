"""No reason is false under the rules of real fleets: each is held against the brute force."""

import itertools
import random
from contextlib import suppress

import pytest

from routeyard_core.check import Call, finish, outline_of, schedule
from routeyard_core.check.parts import Parts
from routeyard_core.check.reasons import several
from routeyard_core.check.scheduling.drafts import drafts_of
from routeyard_core.check.timetable import Timetable
from routeyard_core.errors import RouteyardError
from tests.brute_force import brute_force, longest_sequences, subsets
from tests.check.support import eager_for
from tests.strategies import FLEET_RULES, random_problem

ABOUT_THIS_PLAN = ("tried", "this plan", "stock left", "which is left out", "does not use")


def problem_of(seed, orders):
    rule = FLEET_RULES[seed % len(FLEET_RULES)]
    return random_problem(seed, orders, vehicles=2, without=(), also=[rule])


def insertions(problem, outlines, order, goods, day=None):
    """Every way to add one visit, with the route that changes last."""
    stop = Call(order.id, False, goods, day)
    for vehicle in problem.vehicles:
        for name, shift in itertools.product(vehicle.names, vehicle.days or [1]):
            others = [outline for outline in outlines if outline[:2] != (name, shift)]
            trips = next((own[2] for own in outlines if own[:2] == (name, shift)), [])
            depots = [depot.id for depot in problem.depots] or [None]
            places = [(n, n, depot, []) for n in range(len(trips) + 1) for depot in depots]
            places += [(n, n + 1, *trip) for n, trip in enumerate(trips)]
            for first, after, depot, stops in places:
                for at in range(len(stops) + 1):
                    for pickup in range(at + 1) if order.origin else [at]:
                        collection = [Call(order.id, True, None, day)] * bool(order.origin)
                        longer = [
                            *stops[:pickup],
                            *collection,
                            *stops[pickup:at],
                            stop,
                            *stops[at:],
                        ]
                        yield [
                            *others,
                            (name, shift, [*trips[:first], (depot, longer), *trips[after:]]),
                        ]


def random_plan(problem, chance):
    """Serves some orders, each where a few random tries find room."""
    plan = finish(problem, [], explain=False)
    for order in sorted(problem.orders, key=lambda order: order.priority):
        for _ in range(chance.choice((0, 6, 6))):
            outlines = list(map(outline_of, plan.routes))
            for day in chance.choice(order.patterns or [[None]]):
                choices = list(insertions(problem, outlines, order, order.quantities, day))
                outlines = chance.choice(choices or [outlines])
            with suppress(RouteyardError):
                plan = finish(problem, schedule(problem, outlines), explain=False)
                break
    return plan


def plans_with(problem, plan, order):
    """The valid plans in which one route takes the order too, and the others keep their times."""
    parts, goods = Parts(problem), [order.quantities]
    if order.partial and not order.required:
        goods += [dict(some) for some in subsets(list(order.quantities.items()))]
    for given in goods:
        for outlines in insertions(problem, list(map(outline_of, plan.routes)), order, given):
            name, day, loads = drafts_of(parts, outlines)[-1]
            others = [route for route in plan.routes if (route.vehicle, route.day) != (name, day)]
            if route := Timetable(parts, others).fitted(name, day, loads):
                with suppress(RouteyardError):
                    yield finish(problem, [*others, route], explain=False)


@pytest.mark.parametrize("seed", range(54))
def test_what_is_said_of_a_plan_is_true(seed, monkeypatch):
    problem = problem_of(seed, 6)
    fittings, fitted = {}, several.Fitter._fitted

    def recorded(fitter):
        routes = fitter._timetable.routes()
        if (fitting := fitted(fitter)).changed:
            fittings[id(fitting)] = fitting, finish(problem, routes, explain=False)
        return fitting

    monkeypatch.setattr(several.Fitter, "_fitted", recorded)
    plan = finish(problem, random_plan(problem, random.Random(seed)).routes)
    orders = {order.id: order for order in problem.orders}
    for entry in plan.unserved:
        order = orders[entry.order]
        if order.patterns or order.least_split is not None:
            others = [p for _, p in fittings.values() if order.id in {s.order for s in p.stops()}]
        else:
            others = list(plans_with(problem, plan, order))
        improvable = any(other.better_than(plan) for other in others)
        if entry.reason == "not_placed":
            assert improvable, entry
        elif "that was tried" not in entry.detail:
            assert not improvable, entry
            assert not others or entry.reason == "not_worth_it", entry


@pytest.mark.parametrize("seed", range(36))
def test_no_plan_serves_an_order_that_is_called_impossible(seed):
    sized = (problem_of(seed, orders) for orders in (3, 2))
    problem = next((each for each in sized if longest_sequences(each) < 300), problem_of(seed, 1))
    unserved = finish(problem, []).unserved
    doomed = {e.order for e in unserved if not any(text in e.detail for text in ABOUT_THIS_PLAN)}
    if doomed:
        eager = eager_for(problem, doomed)
        assert brute_force(eager).objective == (len(doomed),), unserved
