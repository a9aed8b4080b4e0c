import re
from typing import get_args

import pytest

from routeyard_core.check import finish
from routeyard_core.check.itinerary import loads_of
from routeyard_core.check.parts import Parts
from routeyard_core.check.timetable import Timetable
from routeyard_core.check.violations import ReasonCode
from routeyard_core.errors import RouteyardError
from routeyard_core.exact import solve_exact
from routeyard_core.model.objective import DEFAULT_OBJECTIVE
from tests.brute_force import subsets
from tests.check.support import eager_for
from tests.strategies import FLEET_RULES, random_problem
from tests.tiny import on_a_line, route_of, searched

ONE_TRIP = {"max_trips": 1}
NEVER_SERVED = {"no_vehicle", "no_depot", "incompatible", "too_heavy", "out_of_range", "no_time"}
APART = {"rules": {"incompatible": [["x", "y", "load"]]}}
NAMED_COSTS = ("travel cost", "fixed cost", "prize")
COLD, SMALL = {"skills": ["cold"]}, {"capacity": 10}
TWO_SMALL = {"van": SMALL | ONE_TRIP, "vehicles": [{"id": "truck"} | SMALL | ONE_TRIP]}


def matrix(*rows):
    return {"travel": {"metric": "matrix", "distance": rows}}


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
    (
        "no_vehicle",
        "is available",
        {"vehicles": ["bike"]},
        {"vehicles": [{"id": "bike", "max_stops": 0}]},
    ),
    ("incompatible", 'asks for "x" and "y"', {"demand": {"x": 1, "y": 1}}, APART),
    ("no_room", "may not share a trip", {"demand": {"x": 1}}, APART | {"van": ONE_TRIP}),
    ("no_room", "the limit on stops", {}, {"van": {"max_stops": 1}}),
    ("no_stock", "stocks over 5", {"demand": 6}, {"depot": {"stock": 5}}),
    ("no_stock", "too little stock left", {}, {"depot": {"stock": 5}}),
    ("out_of_range", "at least 40", {}, {"van": {"max_distance": 39}}),
    ("out_of_range", "driving time", {}, {"van": {"max_driving_time": 39}}),
    ("no_time", "before 20", {"windows": [[0, 19]]}, {}),
    ("no_time", "before 20", {"windows": [[0, 25]], "breaks": [[21, 30]], "service_time": 2}, {}),
    ("no_time", "depots' hours", {"release": 6}, {"depot": {"windows": [[0, 5]]}}),
    (
        "no_time",
        "a service of 9",
        {"windows": [[30, 35]], "breaks": [[36, 50]], "service_time": 9},
        {},
    ),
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
    (
        "not_worth_it",
        "at least 40 to the distance (a travel cost of 80) and the fixed cost of 7 for truck,",
        {"prize": 85, "vehicles": ["truck"]},
        {"vehicles": [{"id": "truck", "distance_cost": 2, "fixed_cost": 7}]},
    ),
    (
        "not_worth_it",
        "adds one more vehicle.",
        {"prize": 99, "vehicles": ["truck"]},
        {"vehicles": [{"id": "truck"}], "objective": ["vehicles", "lost_prize"]},
    ),
    (
        "no_room",
        'fails on a free dock at depot "D"',
        {"prize": 99, "vehicles": ["truck"]},
        {
            "vehicles": [{"id": "truck"}],
            "depot": {"docks": [{"id": "M", "rate": 1, "windows": [[0, 5]]}]},
        },
    ),
    ("not_placed", "van could take it", {"prize": 21}, {}),
    ("no_room", "capacity", {"prize": 99}, {"van": {"capacity": 5} | ONE_TRIP}),
    ("no_vehicle", 'has the skill "crane"', {"skills": ["cold", "crane"]}, {"van": COLD}),
    (
        "no_vehicle",
        'has all of "cold" and "crane"',
        {"skills": ["cold", "crane"]},
        {"van": COLD, "vehicles": [{"id": "truck", "skills": ["crane"]}]},
    ),
    ("no_road", 'has roads to "20"', {}, matrix([0, 10, None], [10, 0, None], [20, 10, 0])),
    ("no_road", "on to its end", {}, matrix([0, 10, 20], [10, 0, 10], [None, None, 0])),
    ("not_worth_it", "at least 20", {}, matrix([0, 10, None], [10, 0, 10], [20, 10, 0])),
    ("long_ride", "takes at least 20, and it may ride for only 19", {"max_ride_time": 19}, {}),
    ("long_ride", "from its origin takes at least 5", {"origin": 25, "max_ride_time": 4}, {}),
    (
        "not_alone",
        "waiting makes each trip to it too long (it rides for 30",
        {
            "origin": {"at": 15, "windows": [[0, 20]]},
            "windows": [[50, 60]],
            "max_ride_time": 29,
            "prize": 99,
        },
        {},
    ),
    ("no_time", "reaches its origin before 15", {"origin": {"at": 15, "windows": [[0, 14]]}}, {}),
    ("no_time", "arrives before 40", {"origin": 30, "windows": [[0, 39]]}, {}),
    ("no_vehicle", "takes two stops", {"origin": 15}, {"van": {"max_stops": 1}}),
    ("no_room", "that was tried", {"origin": 15}, {"van": {"max_stops": 2}}),
    ("too_heavy", "it needs 11, and the largest carries 10", {"pickup": 11}, {"van": SMALL}),
    ("not_worth_it", "at least 20", {"demand": 0, "pickup": 10}, {"van": SMALL | ONE_TRIP}),
    (
        "too_heavy",
        "more compartments",
        {"demand": {"x": 1}, "pickup": {"y": 1}},
        {"van": {"max_compartments": 1}},
    ),
    ("no_time", "closes at 14 (it may be 5 late)", {"windows": [[0, 14]], "max_lateness": 5}, {}),
    (
        "not_worth_it",
        "a lateness cost of 12, for a prize of 30",
        {"windows": [[0, 14]], "max_lateness": 9, "lateness_cost": 2, "prize": 30},
        {},
    ),
    ("not_worth_it", "a pay of at least 40", {"prize": 50}, {"van": {"time_cost": 2}}),
    ("no_time", "not be done before 43", {"setup_time": 3}, {"van": {"shift": [0, 42]}}),
    (
        "no_time",
        "holds the driver's breaks and rests (the route [0, 45] is not inside the shift [0, 44])",
        {"prize": 99},
        {"van": {"shift": [0, 44], "breaks": [{"windows": [[22, 23]], "duration": 5}]}},
    ),
    (
        "too_heavy",
        "however it is split, some stop brings at least 11",
        {"demand": 22, "splittable": 8},
        {"van": SMALL},
    ),
    (
        "too_heavy",
        "carry 20 together",
        {"demand": 21, "splittable": True},
        {"van": SMALL | {"max_trips": 2}},
    ),
    (
        "no_room",
        "room was found for 15 of its 16",
        {"demand": 16, "splittable": True},
        {"van": SMALL | {"max_trips": 2}},
    ),
    (
        "not_placed",
        "van and truck could take it together",
        {"demand": 15, "splittable": True, "prize": 61},
        TWO_SMALL,
    ),
    (
        "not_worth_it",
        "no division of it that was tried",
        {"demand": 15, "splittable": True, "prize": 59},
        TWO_SMALL,
    ),
    ("no_stock", "stock only 8", {"demand": 9, "splittable": 1}, {"depot": {"stock": 8}}),
    ("no_stock", "only 3 left", {"demand": 4, "splittable": 1}, {"depot": {"stock": 8}}),
    (
        "no_time",
        "None of its patterns can be kept: on day 2, no vehicle",
        {"patterns": [[1, 2], [3, 4]]},
        {"van": {"days": [1, 3], "shift": [0, 600]}},
    ),
    ("too_heavy", "It is too heavy", {"demand": 11, "patterns": [[1], [2]]}, {"van": SMALL}),
    (
        "no_room",
        "no place was found for its stop on day 1",
        {"demand": 6, "patterns": [[1, 2]]},
        {"van": SMALL | ONE_TRIP | {"days": [1, 2], "shift": [0, 600]}},
    ),
    (
        "not_placed",
        "van on day 1 and van on day 2 could take it together",
        {"patterns": [[1, 2]], "prize": 61},
        {"van": {"days": [1, 2], "shift": [0, 600]}},
    ),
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
    assert {case[0] for case in CASES} | {"held_back", "not_alone"} == set(get_args(ReasonCode))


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


def test_orders_that_are_feasible_only_together_blame_no_other_in_an_empty_plan():
    one_way = {"metric": "matrix", "distance": [[0, 2, 500], [500, 0, 2], [2, 500, 0]]}
    problem = on_a_line({"a": 1, "b": 2}, van={"shift": [0, 30]}, travel=one_way)
    assert finish(problem, [route_of(problem, "ab")]).feasible
    for entry in finish(problem, []).unserved:
        assert entry.reason == "not_alone"
        assert "van would not be done before 502, and its shift ends at 30" in entry.detail


WEEK = {"days": [1, 2, 3], "shift": ["07:00", "15:00"]}
MORNING = {"windows": [["06:00", "12:00"]]}
THURSDAY = {"days": [2], "windows": [["09:00", "15:00"]]}


@pytest.mark.parametrize(
    ("order", "depot", "van", "words"),
    [
        (
            THURSDAY,
            MORNING,
            WEEK,
            'depot "D" is open only from Wed 2027-01-06 06:00 to 12:00 (it lists no days,',
        ),
        (THURSDAY, MORNING | {"days": [1, 3]}, WEEK, "and from Fri 2027-01-08 06:00 to 12:00."),
        (
            THURSDAY,
            {"days": [1, 2], "docks": [{"id": "M", "days": [1]}]},
            WEEK,
            'hours: dock "M" of depot "D" is open only from Wed 2027-01-06 00:00 to 24:00.',
        ),
        (
            MORNING,
            {"breaks": [["05:00", "11:55"]]},
            {"shift": ["07:00", "15:00"]},
            'depot "D" is not available from 05:00 to 11:55.',
        ),
        (
            {"windows": [["17:00", "18:00"]]},
            MORNING,
            {"max_duration": 240},
            'depot "D" is open only from 06:00 to 12:00.',
        ),
        (
            {"windows": [["06:00", "07:05"]]},
            MORNING,
            {"shift": ["07:00", "15:00"]},
            "arrives before 07:10, and its window closes at 07:05.",
        ),
    ],
)
def test_the_depot_or_dock_is_named_when_its_hours_are_the_cause(order, depot, van, words):
    problem = on_a_line({"z": {"at": 10} | order}, depot=depot, van=van, start_date="2027-01-06")
    (entry,) = finish(problem, []).unserved
    assert entry.reason == "no_time"
    assert words in entry.detail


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


def can_go_alone(problem, order):
    problem = problem.replace(orders=[order])
    return any(plans_with(problem, finish(problem, [], explain=False), order))


def always_open(problem):
    """Also without minimum loads, which no opening hours could make up for."""
    hours = {"windows": [], "breaks": [], "days": None}
    depots = [
        depot.replace(**hours, docks=[dock.replace(**hours) for dock in depot.docks])
        for depot in problem.depots
    ]
    vehicles = [vehicle.replace(min_load=0) for vehicle in problem.vehicles]
    return problem.replace(depots=depots, vehicles=vehicles)


def assert_cause_is_true(problem, order, entry):
    blames_others = "other orders move" in entry.detail or "stock left" in entry.detail
    if entry.reason not in {"held_back", "not_placed", "not_worth_it"}:
        assert can_go_alone(problem, order) == blames_others, entry
    if entry.reason in {"no_time", "not_alone"} and not blames_others:
        names_a_depot = bool(re.search(r'depot "D\d" is (open|not available)', entry.detail))
        if can_go_alone(always_open(problem), order):
            assert names_a_depot, entry
        elif names_a_depot:  # Then it cannot even be loaded, whatever its own hours.
            assert not can_go_alone(problem, order.replace(windows=[], breaks=[], days=None)), entry
    if entry.reason == "not_worth_it" and problem.objective == DEFAULT_OBJECTIVE:
        distance, travel, fixed, prize = (
            float(found[1]) if (found := re.search(pattern, entry.detail)) else None
            for pattern in (r"least (\S+) to", *(rf"{n} of ([\d.]*\d)" for n in NAMED_COSTS))
        )
        assert (travel or distance or 0) + (fixed or 0) >= (prize or 0) - 0.02, entry


@pytest.mark.parametrize("seed", range(60))
def test_reasons_are_true_of_random_plans(seed):
    problem = random_problem(seed, 7, vehicles=3, without=FLEET_RULES)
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
        assert_cause_is_true(problem, orders[entry.order], entry)


@pytest.mark.parametrize("seed", range(150))
def test_reasons_are_true_of_an_empty_plan(seed):
    problem = random_problem(seed, 5, vehicles=2, without=FLEET_RULES)
    for order, entry in zip(problem.orders, finish(problem, []).unserved, strict=True):
        assert "other orders" not in entry.detail, entry
        assert_cause_is_true(problem, order, entry)


@pytest.mark.parametrize("seed", range(60))
def test_no_plan_serves_an_order_that_is_called_impossible(seed):
    problem = random_problem(seed, 4, vehicles=2, without=FLEET_RULES)
    doomed = {
        entry.order
        for entry in finish(problem, []).unserved
        if entry.reason in NEVER_SERVED and "unless other orders move" not in entry.detail
    }
    eager = eager_for(problem, doomed)
    assert solve_exact(eager).objective == (len(doomed),)
