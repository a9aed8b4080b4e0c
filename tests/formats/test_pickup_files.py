"""The benchmark files with shipments, pickups, split deliveries and visit patterns."""

import pytest

from routeyard import InputError, check
from routeyard_core.formats import parse_plan
from routeyard_core.formats.vrplib import solution, writer
from tests.formats.samples import (
    BACKHAULS,
    BOTH_WAYS,
    CORDEAU,
    LI_AND_LIM,
    PERIODIC,
    ROLES,
    SARTORI,
    SPLIT,
    parsed,
)


@pytest.mark.parametrize("text", [LI_AND_LIM, SARTORI], ids=["li and lim", "sartori"])
def test_a_pair_of_nodes_is_a_shipment(text):
    problem = parsed(text)
    assert problem.objective == ("vehicles", "distance")
    assert [(v.capacity, v.shift, v.max_trips) for v in problem.vehicles] == [(10, (0, 100), 1)] * 2
    assert [(o.id, o.origin.location, o.demand) for o in problem.orders] == [
        ("1", "2", 6),
        ("4", "3", 7),
    ]
    order = problem.orders[0]
    assert (order.windows, order.service_time) == (((20, 60),), 2)
    assert (order.origin.windows, order.origin.service_time) == (((10, 30),), 1)


def test_sartori_has_roads_and_degrees():
    problem = parsed(SARTORI)
    assert (problem.name, problem.travel.distance[1]) == ("town", (6, 0, 4, 3, 5))
    assert (problem.locations[2].lat, problem.locations[2].lon) == (52.2, 5.2)


@pytest.mark.parametrize("text", [BACKHAULS, ROLES], ids=["section", "roles"])
def test_backhauls_come_last_and_never_alone(text):
    problem = parsed(text)
    assert [(order.demand, order.pickup) for order in problem.orders] == [(6, 0), (0, 7)]
    assert (problem.rules.deliveries_first, problem.vehicles[0].min_load) == (True, 6)
    assert parsed(writer.to_text(problem)) == problem


def test_simultaneous_pickups_have_none_of_the_limits_that_only_fill_a_column():
    problem = parsed(BOTH_WAYS)
    assert [(o.demand, o.pickup, o.windows) for o in problem.orders] == [(1, 6, ()), (7, 2, ())]
    (vehicle,) = problem.vehicles
    assert (vehicle.shift, vehicle.max_distance, problem.travel.rounding) == (None, None, "none")
    assert not problem.rules.deliveries_first
    assert parsed(writer.to_text(problem)).orders == problem.orders


def test_simultaneous_pickups_may_have_hours():
    problem = parsed(BOTH_WAYS.replace("2 0 0 10000000 0", "2 0 5 9 4").replace("999999", "40"))
    assert (problem.orders[0].windows, problem.orders[0].service_time) == (((5, 9),), 4)
    assert (problem.vehicles[0].shift, problem.vehicles[0].max_duration) == ((0, 1e7), 40)


def test_split_deliveries_have_a_vehicle_for_each_load():
    problem = parsed(SPLIT)
    assert [(order.demand, order.splittable) for order in problem.orders] == [(16, True), (7, True)]
    assert (len(problem.vehicles), problem.travel.rounding) == (3, "nearest")
    assert parsed(SPLIT.replace("16 7", "16\n7")) == problem


def test_periodic_patterns_have_day_1_as_their_highest_bit():
    problem = parsed(PERIODIC)
    assert [order.patterns for order in problem.orders] == [((1, 2), (1, 3)), ((1,), (2,), (3,))]
    assert [(v.days, v.capacity, v.max_duration) for v in problem.vehicles] == [
        ((1, 2), 10, 50),
        ((3,), 20, None),
    ]
    assert problem.workday == 100  # Serving each customer alone takes 19.


def test_periodic_windows_are_those_of_each_day():
    head, nodes = PERIODIC.split("0 20\n")
    problem = parsed(f"5{head[1:]}0 20\n" + nodes.replace("\n", " 5 230\n"))
    assert (problem.workday, problem.vehicles[0].shift) == (1000, (5, 230))
    assert problem.orders[0].windows == ((5, 230),)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (LI_AND_LIM, "4 0 0 -7 0 80 2 3 0\n", "", "line 5: the delivery of node 3, node 4, is mis"),
        (LI_AND_LIM, "2 2 0", "2 3 0", "line 3: node 1 names node 3 as its pickup, but line 5"),
        (LI_AND_LIM, "2 2 0", "2 0 0", "node 1 should name either its pickup or its delivery"),
        (LI_AND_LIM, "-6", "-5", "line 3: the demand should be -6"),
        (LI_AND_LIM, "\n3 0 4", "\n2 0 4", "line 5: duplicate node 2"),
        (LI_AND_LIM, "20 60 2", "20 60", "line 3: should have 9 values"),
        (SARTORI, "SIZE: 5", "SIZE: 7", "NODES should have 7 rows, but has 5"),
        (SARTORI, "6 0 4 3 5", "6 0 4 3", "line 15: should have 5 values"),
        (SARTORI, "EOF", "", "EOF is missing. The file may be truncated"),
        (SARTORI, "TIME: 100", "TIME: 90", "line 5: ROUTE-TIME differs from the depot's close"),
        (SARTORI, "LOCATION", "FLEET", "line 2: FLEET is not supported"),
        (BACKHAULS, "BACKHAUL_SECTION\n1 0\n2 0\n3 7", "", "BACKHAUL_SECTION is missing"),
        (ROLES, "3 1 3 4", "3 2 3 4", "line 9: the role should be -1"),
        (ROLES, "2 0 3 0", "2 -1 3 0", "line 8: the role of node 2 contradicts DEPOT_SECTION"),
        (BOTH_WAYS, "VRPSPD", "CVRP", "needs a TYPE such as VRPSPD"),
        (BOTH_WAYS, "0 6 1", "0 -6 1", "line 15: the pickup should not be negative"),
        (SPLIT, "16 7", "16", "line 2: a split delivery file of 2 customers should list as many"),
        (SPLIT, "3 4\n", "", "should have 3 rows, but has 2. The file may be truncated"),
        (SPLIT, "2 10", "2 0", "line 1: the capacity"),
        (PERIODIC, "2 6 5", "2 6 7", "line 6: the visit pattern 7 has 3 days, but the frequency"),
        (PERIODIC, "2 6 5", "2 6 9", "line 6: a visit pattern over 3 days should be .* up to 7"),
    ],
    ids=lambda value: value[:12],
)
def test_faults_are_named(text, old, new, message):
    assert old in text
    with pytest.raises(InputError, match=message):
        parsed(text.replace(old, new))


def judged(problem_text, text):
    problem = parsed(problem_text)
    verdict = check(problem, parse_plan(text.encode(), "tiny.sol", problem))
    return verdict.objective, [violation.code for violation in verdict.violations]


@pytest.mark.parametrize(("text", "cost"), [(LI_AND_LIM, 14), (SARTORI, 16)], ids=["li", "sartori"])
def test_a_solution_has_the_numbers_of_both_ends(text, cost):
    problem = parsed(text)
    plan = parse_plan(b"Authors : 2 of us\nSolution\nRoute 0 : 2 1 3 4\n", "tiny.sol", problem)
    assert (check(problem, plan).violations, plan.objective) == ((), (1, cost))
    assert solution.to_text(plan, problem).splitlines()[4:] == ["Solution", "Route 1 : 2 1 3 4"]


@pytest.mark.parametrize("routes", ["1 2 3 4", "2 3 4\nRoute 2 : 1", "2 3 4", "2 3 1 4"])
def test_a_solution_that_parts_or_overloads_a_shipment_fails(routes):
    assert set(judged(LI_AND_LIM, f"Route 1 : {routes}\n")[1]) - {"missing_order"}


def test_in_a_problem_of_ones_own_the_origins_come_last():
    problem = parsed(LI_AND_LIM)
    problem = problem.replace(orders=[order.replace(id=f"#{order.id}") for order in problem.orders])
    plan = parse_plan(b"Route 1 : 3 1 4 2\n", "tiny.sol", problem)
    assert [(stop.order, stop.origin) for stop in plan.stops()][:2] == [("#1", True), ("#1", False)]
    assert solution.to_text(plan, problem).endswith("Route 1 : 3 1 4 2\n")


@pytest.mark.parametrize(
    ("routes", "codes"),
    [("1 2", []), ("2 1", ["capacity", "deliveries_first"]), ("1\nRoute #2: 2", ["min_load"])],
)
def test_the_rules_of_backhauls(routes, codes):
    assert sorted(judged(BACKHAULS, f"Route #1: {routes}\n")[1]) == codes


def test_cordeaus_solutions():
    days = "18\n1 1 15 10 0 1 2 0\n3 1 8 6 0 1 0\n"
    assert judged(PERIODIC, days) == ((18,), [])
    assert judged(PERIODIC, days.replace("\n3 1", "\n2 1"))[1] == []
    assert judged(PERIODIC, days.replace("\n1 1", "\n2 1"))[1] != []
    assert judged(CORDEAU, "12\n2 1 20 13 0(5.0) 1(10.0) 2(30.0) 0(35.0)\n") == ((12,), [])
    for damaged, message in (
        (days[:-3], "line 3: the route should end at the depot"),
        (days.replace("3 1 8", "3 2 8"), "line 3: unknown vehicle 2: the problem has 1 on day 3"),
    ):
        with pytest.raises(InputError, match=message):
            judged(PERIODIC, damaged)


@pytest.mark.parametrize(("text", "field"), [(SPLIT, "splittable"), (PERIODIC, "patterns")])
def test_what_the_writers_cannot_hold_is_named(text, field):
    with pytest.raises(InputError, match=f'cannot hold a plan with "{field}"'):
        solution.require_expressible(parsed(text))
    with pytest.raises(InputError, match=f"VRPLIB cannot hold .*orders.{field}"):
        writer.to_text(parsed(text))
