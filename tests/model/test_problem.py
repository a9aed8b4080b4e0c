import math
import pickle

import numpy as np
import pytest

from routeyard import Depot, InputError, Location, Order, Problem, Vehicle


def problem_with(order=None, vehicle=None, **changes):
    fields = {
        "locations": [{"id": "hub", "x": 0, "y": 0}, {"id": "shop", "x": 3, "y": 4}],
        "depots": [{"id": "W", "location": "hub"}],
        "vehicles": [{"id": "van", "start": "hub", **(vehicle or {})}],
        "orders": [{"id": "A", "location": "shop", **(order or {})}],
    }
    return Problem(**fields | changes)


def test_objects_and_dicts_make_the_same_problem():
    assert problem_with() == Problem(
        locations=[Location(id="hub", x=0, y=0), Location(id="shop", x=3, y=4)],
        depots=[Depot(id="W", location="hub")],
        vehicles=[Vehicle(id="van", start="hub")],
        orders=[Order(id="A", location="shop")],
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"order": {"demnd": 1}},
            r'orders\[0\] \("A"\): unknown field "demnd". Did you mean "demand"',
        ),
        ({"order": {"demand": {"oil": -1}}}, r"demand\.oil: .* -1"),
        ({"order": {"demand": True}}, "demand: should be a valid number"),
        ({"order": {"demand": math.inf}}, "finite"),
        ({"order": {"release": math.nan}}, "release: should be finite"),
        ({"order": {"days": [0]}}, "days"),
        ({"order": {"windows": [480, 600]}}, r"windows\[0\]: should be a list"),
        ({"order": {"windows": [["17:00", "08:00"]]}}, r"\[17:00, 08:00\] ends before it starts"),
        ({"order": {"vehicles": ["van#2"]}}, 'unknown vehicle "van#2"'),
        ({"vehicle": {"end": "hob"}}, 'unknown location "hob". Did you mean "hub"'),
        ({"vehicle": {"capacity": 5, "min_load": 6}}, "min_load: 6 is above the capacity"),
        ({"vehicle": {"count": 10**7}}, "count"),
        ({"vehicle": {"speed": 0}}, "speed"),
        ({"travel": {"metric": "haversine"}}, '(?s)needs "lat" and "lon".*speed: is missing'),
        ({"travel": {"distance": [[0, 1], [1, 0]]}}, 'Use "matrix"'),
        ({"objective": ["distanse"]}, 'Did you mean "distance"'),
        ({"objective": []}, "at least one level"),
        ({"workday": 0}, "workday"),
    ],
)
def test_faults_name_the_place_and_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        problem_with(**changes)


def test_all_faults_come_at_once_and_cross_processes():
    with pytest.raises(InputError) as raised:
        problem_with(order={"demand": -1, "prize": -1})
    assert len(raised.value.faults) == 2
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_a_vehicle_ends_where_it_starts_unless_told():
    assert Vehicle(id="v", start="a").end == "a"
    assert Vehicle(id="v", start="a", end=None).end is None
    assert Vehicle(id="v", start="a", count=2).names == ["v#1", "v#2"]


def test_a_numbered_vehicle_cannot_share_its_name():
    fleet = [{"id": "van", "start": "hub", "count": 2}, {"id": "van#2", "start": "hub"}]
    with pytest.raises(InputError, match='duplicate id "van#2"'):
        problem_with(vehicles=fleet)


def test_an_order_made_alone_takes_the_problems_length_of_day():
    order = Order(id="A", location="shop", release="day 2 00:10")
    assert problem_with(orders=[order], workday=200).orders[0].release == 210


def test_replace_validates_and_leaves_the_original():
    problem = problem_with()
    assert (problem.replace(name="new").name, problem.name) == ("new", "")
    with pytest.raises(InputError, match="unknown location"):
        problem.replace(locations=problem.locations[:1])


def test_numpy_values_are_welcome():
    travel = {"metric": "matrix", "distance": np.array([[0, 2], [3, 0]])}
    order = {"demand": np.int64(4), "priority": np.int64(2), "windows": np.array([[1.0, 9.0]])}
    problem = problem_with(order=order, travel=travel)
    assert problem.travel.distance == ((0, 2), (3, 0))
    assert (problem.orders[0].demand, problem.orders[0].windows) == (4, ((1, 9),))
