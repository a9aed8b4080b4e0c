from collections import Counter

from hypothesis import given, settings

from routeyard_core.check import finish
from routeyard_core.model import Problem
from routeyard_core.replanning.daily import day_by_day
from tests.replanning.support import on_a_line, search
from tests.strategies import problems

WEEK = [{"id": "van", "days": [1, 2, 3]}]


@settings(max_examples=60)
@given(problems(1, 12, without=()))
def test_a_day_by_day_plan_is_a_plan_of_the_problem(problem):
    daily, days = day_by_day(problem)
    plan = search(Problem.from_dict(daily.to_dict()), iterations=20)
    real = finish(problem, plan.routes, explain=False)
    assert (real.unserved, real.totals["distance"]) == (plan.unserved, plan.totals["distance"])
    repeated_or_shipped = {order.id for order in problem.orders if order.origin or order.patterns}
    for trip in (trip for route in plan.routes for trip in route.trips):
        for stop in (stop for stop in trip.stops if stop.order not in repeated_or_shipped):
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


def test_an_order_with_patterns_gets_the_lightest_that_can_be_kept():
    heavy = {"id": "heavy", "at": 5, "demand": 9, "days": [1]}
    repeated = {"id": "repeated", "at": 5, "patterns": [[1, 2], [2, 4], [2, 3]]}
    daily, _ = day_by_day(on_a_line([heavy, repeated], WEEK))
    assert daily.orders[1].patterns == ((2, 3),)


def test_a_shipments_origin_and_a_large_split_order_keep_their_days():
    shipment = {"id": "s", "at": 5, "days": [2], "origin": {"location": "0", "windows": [[60, 90]]}}
    split = {"id": "big", "at": 5, "demand": 5, "splittable": True}
    problem = on_a_line(
        [shipment, split], [WEEK[0] | {"capacity": 2}], {"days": [2], "windows": [[30, 900]]}
    )
    daily, days = day_by_day(problem)
    assert days == {"s": 2, "big": 2}
    assert finish(problem, search(daily).routes).feasible
