from typing import get_args

import pytest

from routeyard_core.check import finish
from routeyard_core.check.itinerary import loads_of
from routeyard_core.check.parts import Parts
from routeyard_core.check.reasons.wording import Code
from routeyard_core.check.timetable import Timetable
from routeyard_core.errors import RouteyardError
from routeyard_core.exact import solve_exact
from tests.brute_force import subsets
from tests.strategies import random_problem
from tests.tiny import on_a_line, route_of, searched

ONE_TRIP = {"max_trips": 1}
NEVER_SERVED = {"no_vehicle", "no_depot", "too_heavy", "out_of_range", "no_time"}

# The plan serves 5 units to `a` at 10, and leaves out `z` at 20.
CASES = [
    ("no_vehicle", "that may serve it is available", {"vehicles": []}, {}),
    ("no_vehicle", 'may carry "x"', {"demand": {"x": 1}}, {"van": {"products": ["load"]}}),
    ("no_depot", 'No depot holds "x"', {"demand": {"x": 1}}, {"depot": {"products": ["load"]}}),
    (
        "no_depot",
        'may load at a depot that holds "x"',
        {"demand": {"x": 1}},
        {"depot": {"products": ["load"]}, "depots": [{"id": "E"}], "van": {"depots": ["D"]}},
    ),
    (
        "too_heavy",
        "Only van may serve it, and it is too heavy",
        {"demand": 11, "vehicles": ["van"]},
        {"van": {"capacity": 10}, "vehicles": [{"id": "truck", "capacity": 99}]},
    ),
    ("too_heavy", '3 "m3"', {"dimensions": {"m3": 3}}, {"van": {"dimensions": {"m3": 2}}}),
    (
        "too_heavy",
        "compartments",
        {"demand": {"x": 1, "y": 1}},
        {"van": {"capacity": 9, "compartments": [5]}},
    ),
    ("no_stock", "stocks over 5", {"demand": 6}, {"depot": {"stock": 5}}),
    ("no_stock", "too little stock left", {}, {"depot": {"stock": 5}}),
    ("out_of_range", "at least 40", {}, {"van": {"max_distance": 39}}),
    ("out_of_range", "driving time", {}, {"van": {"max_driving_time": 39}}),
    ("no_time", "before 20", {"windows": [[0, 19]]}, {}),
    ("no_time", "before 20", {"windows": [[0, 25]], "breaks": [[21, 30]], "service_time": 2}, {}),
    ("no_time", "depots' hours", {"release": 6}, {"depot": {"windows": [[0, 5]]}}),
    ("no_time", "its shift", {}, {"van": {"shift": [0, 39]}}),
    ("no_time", "at least 40", {}, {"van": {"max_duration": 39}}),
    (
        "no_time",
        "Only van may serve it, and no room in the schedule is left",
        {"vehicles": ["van"], "time_per_unit": 5},
        {"van": {"shift": [0, 49], "time_per_unit": 1}},
    ),
    ("below_min_load", "the lowest is 4", {}, {"van": {"capacity": 5, "min_load": 4}}),
    ("not_worth_it", "at least 20 to the distance, for a prize of 19", {"prize": 19}, {}),
    ("not_placed", "van could take it", {"prize": 21}, {}),
    ("no_room", "capacity", {"prize": 99}, {"van": {"capacity": 5} | ONE_TRIP}),
    (
        "not_worth_it",
        "improve the objective",
        {"windows": [[20, 20]], "service_time": 9, "prize": 25},
        {"objective": [{"duration": 1, "lost_prize": 1}]},
    ),
]


@pytest.mark.parametrize(("code", "words", "order", "fields"), CASES)
def test_a_reason(code, words, order, fields):
    orders = {"a": {"at": 10, "demand": 5}, "z": {"at": 20, "required": False} | order}
    problem = on_a_line(orders, **fields)
    (entry,) = finish(problem, [route_of(problem, "a")]).unserved
    assert (entry.order, entry.reason) == ("z", code)
    assert words in entry.detail


def test_every_code_is_shown_to_occur():
    assert {case[0] for case in CASES} | {"held_back"} == set(get_args(Code))


def test_an_order_is_held_back_by_a_more_urgent_one():
    orders = {"a": {"at": 1, "demand": 9}, "z": {"at": 2, "priority": 2}}
    problem = on_a_line(orders, van={"capacity": 5}, rules={"fulfil_by_priority": True})
    urgent, held = finish(problem, []).unserved
    assert (urgent.reason, held.reason) == ("too_heavy", "held_back")
    assert '"a"' in held.detail


def test_an_order_that_a_way_round_reaches_in_time_is_not_called_unreachable():
    def reason(by_way_of_a):
        travel = {"metric": "matrix", "distance": [[0, 1, 99], [1, 0, by_way_of_a], [1, 1, 0]]}
        problem = on_a_line({"a": 1, "z": {"at": 2, "windows": [[0, 5]]}}, travel=travel)
        return finish(problem, []).unserved[1].detail

    assert "in this plan" in reason(4)
    assert "arrives before 6" in reason(5)


def test_a_partial_order_is_too_heavy_only_if_each_product_is():
    def reason(capacity):
        order = {"at": 1, "demand": {"x": 9, "y": 3}, "required": False, "partial": True}
        return finish(on_a_line({"z": order}, van={"capacity": capacity}), []).unserved[0].reason

    assert (reason(3), reason(2)) == ("not_worth_it", "too_heavy")


def sequences_with(problem, loads, delivery):
    for number in range(len(loads) + 1):
        for depot in problem.depots:
            yield [*loads[:number], (depot, [delivery]), *loads[number:]]
    for number, (depot, stops) in enumerate(loads):
        for at in range(len(stops) + 1):
            longer = (depot, [*stops[:at], delivery, *stops[at:]])
            yield [*loads[:number], longer, *loads[number + 1 :]]


def plans_with(problem, plan, order):
    """Every valid plan that differs by serving the order too."""
    parts = Parts(problem)
    choices = [order.quantities]
    if order.partial and not order.required:
        choices += [dict(some) for some in subsets(list(order.quantities.items()))]
    for name, vehicle in parts.vehicles.items():
        for day in vehicle.days or [1]:
            own = [route for route in plan.routes if (route.vehicle, route.day) == (name, day)]
            others = [route for route in plan.routes if route not in own]
            loads = loads_of(parts, own[0]) if own else []
            for goods in choices:
                for sequence in sequences_with(problem, loads, (order, goods)):
                    if route := Timetable(parts, others).fitted(name, day, sequence):
                        try:
                            yield finish(problem, [*others, route], explain=False)
                        except RouteyardError:
                            continue


@pytest.mark.parametrize("seed", range(60))
def test_reasons_are_true_of_random_plans(seed):
    problem = random_problem(seed, 7, vehicles=3)
    routes = searched(problem, 2).best_plan(explain=False).routes
    if seed % 2 and not problem.rules.fulfil_by_priority:
        routes = routes[1:]
    plan = finish(problem, routes)
    orders = {order.id: order for order in problem.orders}
    for entry in plan.unserved:
        others = list(plans_with(problem, plan, orders[entry.order]))
        improvable = any(other.better_than(plan) for other in others)
        if "that was tried" not in entry.detail:
            assert improvable == (entry.reason == "not_placed"), entry
            assert not others or entry.reason in {"not_placed", "not_worth_it"}, entry


@pytest.mark.parametrize("seed", range(60))
def test_no_plan_serves_an_order_that_is_called_impossible(seed):
    problem = random_problem(seed, 4, vehicles=2)
    doomed = {
        entry.order
        for entry in finish(problem, []).unserved
        if entry.reason in NEVER_SERVED and "unless other orders move" not in entry.detail
    }
    orders = [
        order.replace(
            required=False,
            partial=order.partial and not order.required,
            weight=float(order.id in doomed),
        )
        for order in problem.orders
    ]
    eager = problem.replace(orders=orders, objective=["unserved"])
    assert solve_exact(eager).objective == (len(doomed),)
