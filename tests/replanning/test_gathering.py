import pytest

from routeyard_core.check import finish
from routeyard_core.generate import generate
from routeyard_core.replanning.splitting import Splitter
from tests.replanning.support import on_a_line, planned, search
from tests.strategies import random_problem

ORDERS = [{"id": name, "at": at} for name, at in zip("abyz", (-20, -10, 10, 20), strict=True)]
CROSSED = (("van#1", 1, "a", "y"), ("van#2", 1, "z", "b"))


def sides(problem):
    plan = Splitter(problem, 1).gathered(planned(problem, *CROSSED))
    routes = finish(problem, plan.routes).routes
    return {"".join(sorted(trip.stops[0].order for trip in route.trips)) for route in routes}


def test_each_vehicle_gets_the_trips_of_one_side():
    assert sides(on_a_line(ORDERS, [{"id": "van", "count": 2}])) == {"ab", "yz"}


@pytest.mark.parametrize(
    ("van", "more"),
    [({"end": "10"}, {}), ({}, {"objective": ["distance", "duration"]})],
)
def test_trips_stay_where_a_trade_could_cost_something(van, more):
    assert sides(on_a_line(ORDERS, [{"id": "van", "count": 2} | van], **more)) == {"ay", "bz"}


def test_no_trade_breaks_a_rule():
    pinned = [o | {"vehicles": ["van#1" if o["id"] in "ay" else "van#2"]} for o in ORDERS]
    assert sides(on_a_line(pinned, [{"id": "van", "count": 2}])) == {"ay", "bz"}


@pytest.mark.parametrize("seed", range(30))
def test_trades_keep_any_plan_valid_and_as_good(seed):
    problem = random_problem(seed, 24) if seed else generate("weekly", 400, 1)
    plan = search(problem, iterations=30)
    gathered = Splitter(problem, 1).gathered(plan)
    assert finish(problem, gathered.routes, explain=False).rank == pytest.approx(plan.rank)
    assert seed or gathered.routes != plan.routes
