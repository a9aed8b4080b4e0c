from collections import Counter

from hypothesis import given, settings

from routeyard_core.check import finish
from routeyard_core.model import Problem
from routeyard_core.replanning.daily import day_by_day
from tests.replanning.support import on_a_line, search
from tests.strategies import problems

WEEK = [{"id": "van", "days": [1, 2, 3]}]


@settings(max_examples=60)
@given(problems(1, 12))
def test_a_day_by_day_plan_is_a_plan_of_the_problem(problem):
    daily, days = day_by_day(problem)
    plan = search(Problem.from_dict(daily.to_dict()), iterations=20)
    assert finish(problem, plan.routes, explain=False).rank == plan.rank
    for trip in (trip for route in plan.routes for trip in route.trips):
        for stop in trip.stops:
            assert trip.load_start >= (days[stop.order] - 1) * problem.workday - 1e-4


def test_flexible_orders_even_out_the_load():
    fixed = [{"id": "big", "at": 5, "demand": 3, "days": [1]}]
    _, days = day_by_day(on_a_line([{"id": f"o{n}", "at": 5} for n in range(6)] + fixed, WEEK))
    assert Counter(days.values()) == {1: 1, 2: 3, 3: 3}


def test_an_order_gets_no_day_on_which_nothing_can_serve_it():
    orders = [{"id": f"o{n}", "at": 5} for n in range(4)]
    _, days = day_by_day(on_a_line(orders, WEEK, {"days": [2], "windows": [[60, 600]]}))
    assert set(days.values()) == {2}


def test_an_order_too_early_for_its_day_is_loaded_the_day_before():
    order = {"id": "far", "at": 30, "windows": [[101, 110]]}
    daily, days = day_by_day(on_a_line([order], [{"id": "van", "shift": [0, 300]}], workday=100))
    assert days == {"far": 1}
    assert search(daily).feasible
