import math

import pytest
from hypothesis import given, strategies

from routeyard_core.check import schedule
from routeyard_core.check.boxes import boxes_for
from routeyard_core.check.travel import Roads
from routeyard_core.errors import InputError
from routeyard_core.model import Problem
from tests.brute_force import least_boxes
from tests.tiny import on_a_line, route_of


def test_departure_is_delayed_as_far_as_an_earlier_window_allows():
    problem = on_a_line(
        {"a": {"at": 10, "windows": [[0, 40]]}, "b": {"at": 20, "windows": [[90, 99]]}}
    )
    route = route_of(problem, "ab")
    assert (route.start, route.end) == (30, 110)


def test_a_later_window_is_used_if_it_saves_waiting():
    a = {"at": 10, "windows": [[10, 10], [200, 220]]}
    route = route_of(on_a_line({"a": a, "b": {"at": 20, "windows": [[90, 99], [215, 300]]}}), "ab")
    assert (route.start, route.end) == (195, 235)


def test_the_dock_that_is_done_first_is_taken():
    docks = [{"id": "slow", "rate": 1}, {"id": "fast", "rate": 5}]
    trip = route_of(on_a_line({"a": {"at": 1, "demand": 10}}, depot={"docks": docks}), "a").trips[0]
    assert (trip.dock, trip.load_end) == ("fast", 2)


def test_an_unknown_id_is_bad_input():
    with pytest.raises(InputError, match='route 1: the problem has no order "z"'):
        schedule(on_a_line({"a": 1}), [("van", 1, [("D", ["z"])])])


@given(
    strategies.sets(strategies.sampled_from([2.5, 3, 4, 7, 9.1, 10]), min_size=1, max_size=3),
    strategies.integers(1, 160),
)
def test_boxes_take_the_least_room(sizes, quarters):
    sizes, load = tuple(sizes), quarters / 4
    assert sum(boxes_for(sizes, {"x": load})["x"]) == pytest.approx(sum(least_boxes(sizes, load)))


def leg(travel, origin, destination, speed=None):
    problem = Problem(
        travel=travel,
        locations=[{"id": "p"} | origin, {"id": "q"} | destination],
        depots=[],
        vehicles=[{"id": "van", "start": "p", "speed": speed}],
        orders=[],
    )
    return Roads(problem).leg(problem.vehicles[0], "p", "q")


@pytest.mark.parametrize(
    ("rounding", "distance"), [("none", 6.55), ("nearest", 7), ("dimacs", 6.5)]
)
def test_the_detour_comes_before_rounding(rounding, distance):
    found = leg({"detour": 1.31, "rounding": rounding}, {"x": 0, "y": 0}, {"x": 3, "y": 4}, speed=2)
    assert found == pytest.approx((distance, distance / 2))


def test_a_quarter_of_the_equator_in_minutes():
    found = leg({"metric": "haversine"}, {"lat": 0, "lon": 0}, {"lat": 0, "lon": 90}, speed=120)
    assert found == pytest.approx((6371.0088 * math.pi / 2, 6371.0088 * math.pi / 4))


def test_a_matrix_is_used_as_it_stands():
    travel = {"metric": "matrix", "distance": [[0, 1.5], [9, 0]], "duration": [[0, 8], [9, 0]]}
    assert leg(travel | {"detour": 2, "rounding": "nearest"}, {}, {}, speed=2) == (1.5, 4)
