"""The benchmark files with shipments, pickups, split deliveries and visit patterns."""

import pytest

from routeyard import InputError
from routeyard_core.formats.vrplib import writer
from tests.formats.samples import (
    BACKHAULS,
    BOTH_WAYS,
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
