"""The fields of real fleets: what is refused, and that documents without them do not change."""

import json

import pytest

from routeyard import DriverBreak, InputError, Order, Origin, Plan, Problem, Vehicle
from routeyard_core.formats.reading import parse_problem
from routeyard_core.model.objective import DEFAULT_OBJECTIVE
from routeyard_core.notes import collected_notes
from tests.model.test_problem import problem_with
from tests.support import ROOT

HUB = {"location": "hub"}
SQUARE = [[0, 1], [1, 0]]
COSTS = [{"fixed_cost": 1, "travel_cost": 1, "lost_prize": 1}]


def matrices(**travel):
    return {"travel": {"metric": "matrix", **travel}}


@pytest.mark.parametrize(
    ("one", "other", "fields"),
    [
        ("splittable", "partial", {"splittable": True, "partial": True}),
        ("splittable", "pickup", {"splittable": 2, "pickup": {"empties": 1}}),
        ("splittable", "origin", {"splittable": True, "origin": HUB}),
        ("splittable", "patterns", {"splittable": True, "patterns": [[1]]}),
        ("patterns", "days", {"patterns": [[1]], "days": [1]}),
        ("patterns", "partial", {"patterns": [[1]], "partial": True}),
        ("origin", "partial", {"origin": HUB, "partial": True}),
    ],
)
def test_a_senseless_pair_is_refused_by_name(one, other, fields):
    with pytest.raises(InputError, match=rf'"A"\), {one}: cannot be combined with "{other}"'):
        problem_with(order=fields)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"order": {"pickup": 1, "max_ride_time": 9}}, 'max_ride_time: .* only a "pickup"'),
        ({"order": {"pickup": -1}}, "pickup: .* -1"),
        ({"order": {"splittable": 0}}, "splittable: is 0"),
        ({"order": {"splittable": "1"}}, "splittable: is '1'. Write true, false, or the least"),
        ({"order": {"patterns": [1, 4]}}, r"patterns\[0\]: should be a list"),
        ({"order": {"patterns": [[]]}}, r"patterns\[0\]: lists no day"),
        ({"order": {"origin": {"location": "hob"}}}, r'origin\.location: unknown location "hob"'),
        ({"order": {"origin": HUB | {"days": [1]}}}, 'origin: unknown field "days"'),
        ({"vehicle": {"breaks": [{"duration": 5}]}}, r"breaks\[0\]\.windows: is missing"),
        ({"vehicle": {"breaks": [{"duration": 5, "windows": []}]}}, 'use "rest"'),
        ({"vehicle": {"breaks": [["12:00", "13:00"]]}}, r"breaks\[0\]: should be an object"),
        ({"vehicle": {"rest": {"after_driving": 0, "duration": 5}}}, "greater than 0"),
        ({"vehicle": {"overtime_cost": 1}}, 'needs "overtime_after"'),
        ({"vehicle": {"profile": "bike"}}, 'unknown profile "bike"'),
        ({"travel": {"profiles": {"bike": {"distance": SQUARE}}}}, 'Use "matrix"'),
        (matrices(profiles={"bike": {"distance": SQUARE}}), 'Vehicle "van" needs it'),
        (matrices(distance=SQUARE, profiles={"bike": {"distance": [[0]]}}), r"bike\.distance: "),
        (matrices(distance=[[0, 1], [1, None]]), r"distance\[1\]\[1\]: is null"),
    ],
)
def test_faults_name_the_place_and_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        problem_with(**changes)


def test_nested_times_and_days_follow_the_problems_calendar():
    order = Order(
        id="A", location="shop", origin=Origin(**HUB, windows=[["Thu 08:00", "Fri 0:00"]])
    )
    lunch = DriverBreak(windows=[["2027-01-07 12:00", "2027-01-07 13:00"]], duration="0:30")
    van = Vehicle(id="van", start="hub", breaks=[lunch])
    weekly = {"id": "B", "location": "shop", "patterns": [["Fri", "Wed"], ["2027-01-07"]]}
    problem = problem_with(orders=[order, weekly], vehicles=[van], start_date="2027-01-06")
    assert problem.orders[0].origin.windows == ((1920, 2880),)
    assert problem.orders[1].patterns == ((1, 3), (2,))
    assert problem.vehicles[0].breaks[0].to_dict() == {"windows": [[2160, 2220]], "duration": 30}


@pytest.mark.parametrize(("given", "least"), [(False, None), (True, 0), (1, 1), (99, 10)])
def test_the_least_piece_survives_a_round_trip(given, least):
    problem = problem_with(order={"demand": 10, "splittable": given})
    assert Problem.from_dict(problem.to_dict()).orders[0].least_split == least


def test_dimensions_go_with_the_pickup_of_an_order_that_has_nothing_else():
    def rooms(**fields):
        order = Order(id="A", location="shop", pickup=1, dimensions={"m3": 2}, **fields)
        return order.delivery_dimensions, order.collected_dimensions

    assert rooms() == ({}, {"m3": 2})
    assert rooms(demand=1) == ({"m3": 2}, {})
    assert rooms(pickup_dimensions={"m3": 5}) == ({"m3": 2}, {"m3": 5})


def test_the_default_less_its_prices_of_time_is_kept_only_where_it_differs():
    assert problem_with(objective=COSTS).to_dict() == problem_with().to_dict()
    paid = problem_with(objective=COSTS, vehicle={"time_cost": 1})
    assert paid.objective != DEFAULT_OBJECTIVE and paid.to_dict()["objective"] == COSTS


@pytest.mark.parametrize(("objective", "warnings"), [(COSTS, 2), (["lateness"], 1), (None, 0)])
def test_a_price_that_the_objective_ignores_is_warned_of(objective, warnings):
    document = problem_with(order={"max_lateness": 5}, vehicle={"time_cost": 1}).to_dict()
    document |= {"objective": objective} if objective else {}
    with collected_notes() as notes:
        parse_problem(json.dumps(document).encode(), "problem.json")
    assert ["Warning" in note and "objective lacks" in note for note in notes] == [True] * warnings


def test_a_stored_plan_gains_no_field():
    document = json.loads((ROOT / "tests" / "fixtures" / "plan-1.json").read_text())
    assert Plan.from_dict(document).to_dict()["routes"] == document["routes"]
