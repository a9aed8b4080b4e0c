"""Plans that give only each vehicle's sequence of stops."""

import json

import pytest

from routeyard import InputError, check, read_plan
from routeyard_core.check import timed_plan
from tests.tiny import on_a_line

WEEK = {"days": [1, 2, 3], "shift": [0, 600]}


def outline(problem, routes):
    plan = timed_plan(problem, {"routes": routes})
    assert check(problem, plan).violations == check(problem, {"routes": routes}).violations == ()
    return [
        (r.vehicle, r.day, *((t.depot, "".join(s.order for s in t.stops)) for t in r.trips))
        for r in plan.routes
    ]


def test_each_vehicle_may_be_given_its_stops_by_name():
    problem = on_a_line({"a": 1, "b": 2, "7": 3}, van={"count": 3})
    routes = {"van#3": ["a", 7], "van#1": [], "van": ["D", "b", "D"]}
    assert outline(problem, routes) == [("van#3", 1, ("D", "a7")), ("van#1", 1, ("D", "b"))]


def test_reloads_are_entries_or_trips():
    problem = on_a_line({"a": 1, "b": 8}, depots=[{"id": "E", "at": 9}])
    wanted = [("van", 1, ("D", "a"), ("E", "b"))]
    for form in (
        {"stops": ["a", {"depot": "E"}, "b"]},
        {"stops": ["a", "E", "b"]},
        {"trips": [{"stops": ["a"]}, {"depot": "E", "stops": [{"order": "b"}]}]},
    ):
        assert outline(problem, [{"vehicle": "van", **form}]) == wanted


def test_a_trip_with_no_depot_takes_one_that_can_supply_it():
    depots = [{"id": "far", "at": -9}, {"id": "near", "at": 5}]
    problem = on_a_line({"a": 8}, depot={"products": ["x"]}, depots=depots)
    assert outline(problem, {"van": ["a"]}) == [("van", 1, ("near", "a"))]


def test_days_are_given_or_follow_in_turn():
    problem = on_a_line({"a": 1, "b": 2, "c": 3}, van=WEEK, start_date="2027-01-06")
    routes = [{"vehicle": "van", "stops": [name]} for name in "abc"]
    routes[2]["day"] = "Wed"
    assert [route[1] for route in outline(problem, routes)] == [2, 3, 1]


def test_the_first_stop_of_a_shipment_collects_it():
    problem = on_a_line({"a": {"at": 9, "origin": 3}, "b": 5}, depots=None)
    stops = timed_plan(problem, {"routes": {"van": ["a", "b", "a"]}}).stops()
    assert [(stop.origin, stop.start) for stop in stops] == [(True, 3), (False, 5), (False, 9)]


def test_one_stop_of_a_split_order_gets_the_rest():
    order = {"at": 1, "demand": {"x": 8, "y": 2}, "splittable": True}
    stops = [{"order": "a", "delivered": 5}, "D", "a", "D", {"order": "a", "delivered": {"x": 3}}]
    plan = timed_plan(on_a_line({"a": order}), {"routes": {"van": stops}})
    assert [s.delivered for s in plan.stops()] == [{"x": 4, "y": 1}, {"x": 1, "y": 1}, {"x": 3}]


@pytest.mark.parametrize(
    ("van", "routes"),
    [
        (WEEK, [{"vehicle": "van", "day": day, "stops": ["a"]} for day in (3, 2)]),
        ({}, {"van": [{"order": "a", "day": 2}, {"order": "a", "day": 3}]}),
        ({"shift": [1500, 9000]}, {"van": ["a", "a"]}),
    ],
)
def test_a_pattern_follows_from_the_routes_or_is_given(van, routes):
    problem = on_a_line(
        {"a": {"at": 1, "patterns": [[1, 2], [2, 3]], "windows": [[99, 99]]}}, van=van
    )
    plan = timed_plan(problem, {"routes": routes})
    assert sorted(stop.start for stop in plan.stops()) == [1539, 2979]


def test_a_sequence_that_cannot_keep_its_hours_is_blamed_for_just_that():
    van = {"shift": [0, 99], "breaks": [{"windows": [[5, 6]], "duration": 10, "always": True}]}
    problem = on_a_line({"a": {"at": 20, "windows": [[0, 25]], "max_ride_time": 30}}, van=van)
    (found,) = check(problem, {"routes": {"van": ["a"]}}).violations
    assert (found.code, found.detail) == (
        "window",
        "Service [30, 30] starts in no window: [0, 25].",
    )


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ({"van": ["silo", "silo"]}, 'route 1: "silo" is split over 2 stops, so all but one need'),
        ({"van": ["solo"]}, 'route 1: the problem has no order "solo". Did you mean "silo"'),
        ({"vam": ["silo"]}, 'no vehicle "vam". Did you mean "van"'),
        ({"van": [{"depot": "E"}, "silo"]}, 'no depot "E"'),
        ({"van": [{"order": "silo", "day": 2}]}, 'day 2 is in no pattern of the order "silo"'),
        ({"van": [{"depot": "D", "order": "silo"}]}, r"stops\[0\]: names a \"depot\""),
        ({"van": [{}]}, 'needs "order" or "depot"'),
        ({"van": "silo"}, "stops: should be a list"),
        ([{"vehicle": "van"}], 'needs either "stops" or "trips"'),
        ([{"vehicle": "van", "stop": []}], 'Did you mean "stops"'),
    ],
)
def test_a_fault_is_named(routes, message):
    with pytest.raises(InputError, match=message):
        check(on_a_line({"silo": {"at": 1, "splittable": True}}), {"routes": routes})


def test_a_file_is_read_with_its_problem(tmp_path):
    (path := tmp_path / "plan.json").write_text(json.dumps({"routes": {"van": ["a"]}}))
    plan = read_plan(path, on_a_line({"a": 4, "b": 5}))
    assert (plan.objective, plan.missing, plan.unserved[0].order) == ((8,), 1, "b")
    with pytest.raises(InputError, match="only be read together with its problem"):
        read_plan(path)
