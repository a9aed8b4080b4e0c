"""One tiny problem for each rule of real fleets, in the manner of `cases.py`."""

from tests.rules.cases import AB, DEAR, LEAST_DURATION, OPEN, at, both
from tests.tiny import on_a_line

LINE = [[0, 10, 20], [10, 0, 10], [20, 10, 0]]
COLLECTS = {"demand": 0, "pickup": 1}
TWO_DAYS = {"days": [1, 2], "shift": [0, 600]}


def matrix(distance, **travel):
    return {"metric": "matrix", "distance": distance, **travel}


# Each case has its problem, then the count of missing orders and the value of each level.
FLEET_CASES = {
    "skills": (on_a_line(both(skills=["crane"]), vehicles=[DEAR | {"skills": ["crane"]}]), 0, 80),
    "no road": (on_a_line(AB, travel=matrix([[0, 10, 20], [10, 0, None], [20, None, 0]])), 0, 60),
    "profile": (
        on_a_line(
            AB,
            travel=matrix(LINE, profiles={"bike": {"distance": [[0, 1, 9], [9, 0, 2], [3, 9, 0]]}}),
            vehicles=[DEAR | {"profile": "bike"}],
        ),
        *(0, 12),
    ),
    "no depots": (on_a_line(AB, van={"capacity": 1}, depots=None), 1, 20),
    # The van is full until b, so it passes a and comes back for it.
    "pickup": (on_a_line({"a": at(10, **COLLECTS), "b": 20}, van={"capacity": 1} | OPEN), 0, 30),
    "deliveries_first": (
        on_a_line({"a": at(10, **COLLECTS), "b": 20}, van=OPEN, rules={"deliveries_first": True}),
        *(0, 30),
    ),
    "max_compartments": (
        on_a_line({"a": at(10, demand={"x": 1}), "b": 20}, van={"max_compartments": 1}),
        *(0, 60),
    ),
    "shipment": (on_a_line({"a": at(10, origin=25), "b": 20}, van=OPEN), 0, 40),
    # b may not wait for a's service, so it goes first.
    "max_ride_time": (
        on_a_line({"a": at(10, service_time=1), "b": at(20, max_ride_time=20)}, van=OPEN),
        *(0, 30),
    ),
    "setup_time": (
        on_a_line(dict.fromkeys("ab", at(10, setup_time=7)), **LEAST_DURATION),
        *(0, 27),
    ),
    # By way of a, b is 4 late at 2 each, which beats 10 more to drive.
    "lateness": (
        on_a_line(
            {
                "a": at(10, service_time=4),
                "b": at(20, windows=[[0, 20]], max_lateness=9, lateness_cost=2),
            },
            van=OPEN,
        ),
        *(0, 28),
    ),
    # One route of 40 pays 30 in overtime. Two of 20 pay none.
    "overtime": (
        on_a_line(
            {"a": 10, "b": -10},
            van={"count": 2, "fixed_cost": 25, "time_cost": 1, "overtime_after": 25}
            | {"overtime_cost": 2},
        ),
        *(0, 130),
    ),
    "driving_time": (
        on_a_line(AB, vehicles=[DEAR | {"speed": 2}], objective=["driving_time"]),
        0,
        20,
    ),
    "longest_route": (
        on_a_line({"a": 10, "b": -10}, van={"count": 2}, objective=["longest_route", "vehicles"]),
        *(0, 20, 2),
    ),
    "breaks": (
        on_a_line(
            AB,
            van={"shift": [0, 50], "breaks": [{"windows": [[15, 25]], "duration": 6}]},
            **LEAST_DURATION,
        ),
        *(0, 46),
    ),
    "rest": (
        on_a_line(AB, van={"rest": {"after_driving": 15, "duration": 4}}, **LEAST_DURATION),
        *(0, 48),
    ),
    # Three loads of 2 on two trips of 3.
    "splittable": (
        on_a_line(dict.fromkeys("abc", at(10, demand=2, splittable=True)), van={"capacity": 3}),
        *(0, 40),
    ),
    # a joins b on day 2, and does not have both days.
    "patterns": (
        on_a_line(
            {
                "a": at(10, patterns=[[1], [2]]),
                "b": at(20, days=[2]),
                "c": at(5, patterns=[[1, 2]]),
            },
            van=TWO_DAYS,
        ),
        *(0, 50),
    ),
}
NOT_EXACT = ("shipment", "breaks", "rest", "splittable", "patterns")
