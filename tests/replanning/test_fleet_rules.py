"""Locks and events under pickups, shipments, pauses, pay, and orders with several stops."""

import pytest

from routeyard_core.check import check
from routeyard_core.replanning import problem_after
from tests.replanning.support import calls_of, on_a_line, planned, replanned

A, B, C = {"id": "a", "at": 10}, {"id": "b", "at": 20}, {"id": "c", "at": 30}
VAN = {"id": "van", "capacity": 3}


def again(problem, old, until, *events, **options):
    new = replanned(problem, old, until, events=events, **options)
    assert check(problem_after(problem, new), new).valid
    return new


def pickup(name, at, size=1, **more):
    return {"id": name, "at": at, "demand": 0, "pickup": size} | more


def trips_of(plan):
    return [[stop.order for stop in trip.stops] for route in plan.routes for trip in route.trips]


def test_only_a_lock_by_stops_lets_a_trip_take_on_a_pickup_phoned_in_since():
    old = planned(on_a_line([A, B, C], [VAN]), ("van", 1, "abc"))
    problem = on_a_line([A, B, C, pickup("p", 25, release=8)], [VAN])
    assert trips_of(again(problem, old, 8)) == [["a", "b", "c"], ["p"]]
    new = again(problem, old, 8, lock="stops")
    assert (len(trips_of(new)), new.totals["distance"], new.replan.released) == (1, 60, ("p",))


def test_pickups_made_and_goods_going_back_take_up_room():
    orders = [pickup("p", 5), A, B]
    old = planned(on_a_line(orders, [VAN]), ("van", 1, "pab"))
    problem = on_a_line([*orders, pickup("q", 15, 2)], [VAN])
    assert len(trips_of(again(problem, old, 6, lock="stops"))) == 1
    cancelled = again(problem, old, 6, {"kind": "cancel", "order": "b"}, lock="stops")
    stops = [order for order, _ in calls_of(cancelled)["van"]]
    assert stops.index("b (returned)") < stops.index("q")


def test_a_pickup_keeps_apart_from_what_the_trip_has_carried():
    rules = {"incompatible": [["food", "bleach"]]}
    orders = [A | {"demand": {"food": 1}}, B]
    old = planned(on_a_line(orders, [VAN], rules=rules), ("van", 1, "ab"))
    problem = on_a_line([*orders, pickup("p", 15, {"bleach": 1})], [VAN], rules=rules)
    assert trips_of(again(problem, old, 12, lock="stops")) == [["a", "b"], ["p"]]


@pytest.mark.parametrize("depots", [{}, {"depots": []}])
def test_a_courier_who_has_finished_takes_a_new_shipment_from_where_it_is(depots):
    courier = [VAN | {"end": None}]
    first = B | {"origin": {"location": "10"}}
    before = on_a_line([A | {"demand": 0}, first], courier, **depots)
    old = replanned(before, planned(before))
    new_orders = [A | {"demand": 0}, first, C | {"origin": {"location": "20"}}]
    new = again(on_a_line(new_orders, courier, **depots), old, 50, lock="stops")
    assert calls_of(new)["van"][-2:] == [("c", 50), ("c", 60)]
    assert new.totals["distance"] == 30


@pytest.mark.parametrize(("goods", "distance"), [("reload", 60), ("collect", 32)])
def test_a_broken_vehicles_goods_are_loaded_anew_or_collected_from_it(goods, distance):
    fleet = [VAN, {"id": "spare", "start": "30", "end": "30"}]
    far = {"id": "far", "location": "30", "products": ["other"]}
    depots = [{"id": "D", "location": "0"}, far]
    problem = on_a_line([A, B, C], fleet, depots=depots)
    event = {"kind": "out_of_service", "vehicle": "van", "goods": goods}
    new = again(problem, planned(problem, ("van", 1, "abc")), 14, event)
    assert (new.unserved, new.totals["distance"]) == ((), 28 + distance)


def test_a_shipment_aboard_a_broken_vehicle_is_fetched_from_there():
    orders = [A | {"demand": 0}, C | {"origin": {"location": "10"}}]
    problem = on_a_line(orders, [VAN, {"id": "spare"}])
    new = again(
        problem,
        planned(problem, ("van", 1, "acc")),
        16,
        {"kind": "out_of_service", "vehicle": "van"},
    )
    assert calls_of(new)["spare"] == [("c", 32), ("c", 46)]


def test_a_ride_counts_from_the_real_loading():
    problem = on_a_line([A, B | {"max_ride_time": 25}], [VAN | {"max_trips": 1}])
    old, late = planned(problem, ("van", 1, "ab")), {"kind": "late", "vehicle": "van"}
    assert not again(problem, old, 10, late | {"minutes": 5}).unserved
    assert "b (returned)" in trips_of(again(problem, old, 10, late | {"minutes": 6}))[0]


@pytest.mark.parametrize("until", [5, 32, 45, 90])
def test_a_lunch_is_taken_once_whenever_the_lock_falls(until):
    van = [{"id": "van", "capacity": 1, "breaks": [{"windows": [[30, 40]], "duration": 10}]}]
    old = planned(on_a_line([A], van), ("van", 1, "a"))
    assert old.routes[0].breaks == ()
    new = again(on_a_line([A, C], van), old, until)
    assert new.feasible and len(new.routes[0].breaks) == 1


def test_driving_before_the_lock_counts_towards_a_rest():
    van = [{"id": "van", "capacity": 1, "rest": {"after_driving": 70, "duration": 15}}]
    old = planned(on_a_line([C], van), ("van", 1, "c"))
    (route,) = again(on_a_line([A, C], van), old, 5).routes
    assert (len(route.trips), len(route.breaks), route.end) == (2, 1, 95)


def test_hours_worked_count_towards_overtime():
    fleet = [VAN | {"overtime_after": 60, "overtime_cost": 5}, {"id": "spare", "fixed_cost": 50}]
    old = planned(on_a_line([C], fleet), ("van", 1, "c"))
    assert list(calls_of(again(on_a_line([A, C], fleet), old, 5))) == ["spare", "van"]


def test_a_split_order_gets_its_rest_or_says_what_is_missing():
    problem = on_a_line(
        [A | {"demand": 7, "splittable": True}], [VAN, VAN | {"id": "spare", "fixed_cost": 9}]
    )
    old = replanned(problem, planned(problem))
    first = next(old.stops()).delivered["load"]
    broken = {"kind": "out_of_service", "vehicle": "van"}
    new = again(problem, old, 15, broken)
    assert new.feasible and sum(s.delivered["load"] for s in new.stops()) == 7
    new = again(problem, old, 15, broken, broken | {"vehicle": "spare"})
    assert [entry.order for entry in new.unserved] == ["a (rest)"]
    assert [order.total_demand for order in problem_after(problem, new).orders] == [
        first,
        7 - first,
    ]


def test_a_pattern_that_is_begun_goes_on_even_if_one_day_is_lost():
    week = {"days": [1, 2, 3, 4], "shift": [0, 100]}
    problem = on_a_line([A | {"patterns": [[1, 2, 3], [2, 3, 4]]}], [VAN | week])
    old = planned(problem, ("van", 1, "a"), ("van", 2, "a"), ("van", 3, "a"))
    assert again(problem, old, 500).routes == old.routes
    new = again(problem, old, 500, {"kind": "late", "vehicle": "van", "minutes": 200})
    assert [route.day for route in new.routes] == [1, 3]
    assert [entry.order for entry in new.unserved] == ["a (rest)"]
    cancelled = again(problem, old, 500, {"kind": "cancel", "order": "a"})
    assert (len(cancelled.routes), cancelled.unserved) == (1, ())


def test_a_pin_moves_the_visits_that_are_still_to_come():
    fleet = [VAN | {"days": [1, 2]}, {"id": "spare", "days": [1, 2], "fixed_cost": 9}]
    problem = on_a_line([A | {"patterns": [[1, 2]]}], fleet)
    old = planned(problem, ("van", 1, "a"), ("van", 2, "a"))
    new = again(problem, old, 500, {"kind": "pin", "order": "a", "vehicle": "spare"})
    assert [(route.vehicle, route.day) for route in new.routes] == [("van", 1), ("spare", 2)]
