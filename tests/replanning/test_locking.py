import random

import pytest
from hypothesis import given, settings, strategies

from routeyard_core.check import check, finish
from routeyard_core.errors import InputError
from routeyard_core.model import Plan
from routeyard_core.replanning import problem_after, replan
from tests.replanning.support import moment_in, on_a_line, planned, replanned, search
from tests.strategies import problems

A, B, C = {"id": "a", "at": 10}, {"id": "b", "at": 20}, {"id": "c", "at": 30}
VAN = {"id": "van", "capacity": 1}


def trips(plan, keep):
    return {
        (route.vehicle, route.day, route.start, number, trip.model_dump_json())
        for route in plan.routes
        for number, trip in enumerate(route.trips)
        if keep(trip)
    }


def assert_past_kept(old, new, until):
    past = until - 1e-9  # The search rounds its times to nine decimals.
    assert trips(new, lambda t: t.load_start < past) == trips(old, lambda t: t.load_start < past)
    assert trips(new, lambda t: True) >= trips(old, lambda t: t.load_start <= until)
    set_out = {(route.vehicle, route.day) for route in old.routes if route.start <= until}
    assert all((r.vehicle, r.day) in set_out or r.start >= until - 1e-6 for r in new.routes)


@settings(max_examples=100)
@given(problems(4, 16), strategies.integers(0, 1000))
def test_the_past_stays_and_the_plan_gets_no_worse(problem, seed):
    old = search(problem, iterations=5)
    until = moment_in(old, random.Random(seed))
    rest = replan(problem, old, until)
    answer = search(rest.problem, rest.start, rest.locked_state)
    new = rest.join(answer)
    assert check(problem, new).valid
    assert not old.better_than(new)
    assert_past_kept(old, new, until)
    if not any(vehicle.rest for vehicle in problem.vehicles):  # A rest on the road costs time.
        assert check(rest.problem, rest.start).valid


@settings(max_examples=100)
@given(problems(6, 16), strategies.integers(0, 1000))
def test_orders_may_come_and_go(problem, seed):
    chance = random.Random(seed)
    problem = problem.replace(rules=problem.rules.replace(fulfil_by_priority=False))
    old = search(problem.replace(orders=problem.orders[:-3]), iterations=20)
    until = moment_in(old, chance)
    future = [s.order for r in old.routes for t in r.trips if t.load_start > until for s in t.stops]
    loaded = {
        s.order for r in old.routes for t in r.trips if t.load_start <= until for s in t.stops
    }
    future = sorted(set(future) - loaded)
    cancelled = chance.sample(future, min(2, len(future)))
    problem = problem.replace(orders=[o for o in problem.orders if o.id not in cancelled])
    rest = replan(problem, old, until)
    try:
        new = rest.join(search(rest.problem, rest.start, rest.locked_state))
    except InputError:  # Only where the way home led past a cancelled order's short cut.
        assert cancelled
        assert problem.travel.metric == "matrix"
    else:
        assert check(problem_after(problem, new), new).valid
        assert_past_kept(old, new, until)


def test_a_vehicle_on_the_road_takes_a_new_order_when_it_is_back():
    old = planned(on_a_line([A], [VAN]), ("van", 1, "a"))
    (route,) = replanned(on_a_line([A, B], [VAN]), old, 5).routes
    assert [trip.load_start for trip in route.trips] == [0, 20]
    assert route.end == 60


def test_a_vehicle_that_is_home_goes_out_again_no_earlier_than_the_lock():
    old = planned(on_a_line([A], [VAN]), ("van", 1, "a"))
    (route,) = replanned(on_a_line([A, B], [VAN]), old, 100).routes
    assert [trip.load_start for trip in route.trips] == [0, 100]


def test_a_vehicle_on_its_way_to_the_depot_still_makes_a_tight_window():
    problem = on_a_line([A, B | {"windows": [[40, 40]]}], [VAN])
    rest = replan(problem, planned(problem, ("van", 1, "a", "b")), 19)
    assert search(rest.problem, None, rest.locked_state).feasible


@pytest.mark.parametrize(
    ("limit", "enough", "short"),
    [
        ("max_trips", 2, 1),
        ("max_stops", 2, 1),
        ("max_distance", 60, 59),
        ("max_driving_time", 60, 59),
        ("max_duration", 60, 59),
    ],
)
def test_the_past_counts_against_a_limit(limit, enough, short):
    old = planned(on_a_line([A], [VAN]), ("van", 1, "a"))
    assert replanned(on_a_line([A, B], [VAN | {limit: enough}]), old, 5).feasible
    assert not replanned(on_a_line([A, B], [VAN | {limit: short}]), old, 5).feasible


def test_stops_already_made_count_against_the_limit():
    def stops_left(limit):
        problem = on_a_line([A, B, C], [{"id": "van", "max_stops": limit}])
        rest = replan(problem, planned(problem, ("van", 1, "ab")), 5)
        return [vehicle.max_stops for vehicle in rest.problem.vehicles]

    assert (stops_left(5), stops_left(2)) == ([3], [])


def test_the_past_has_drawn_stock_and_holds_its_dock():
    depot = {"setup_time": 8, "stock": 2, "docks": [{"id": "M"}]}
    vans = [VAN | {"count": 3, "max_trips": 1}]
    old = planned(on_a_line([A], vans, depot), ("van#2", 1, "a"))
    new = replanned(on_a_line([A, B, C], vans, depot), old, 3)
    assert {route.trips[0].load_start for route in new.routes} == {0, 8}
    assert [entry.order for entry in new.unserved] == ["c"]


def test_a_vehicle_that_is_paid_for_is_preferred():
    vans = [VAN | {"count": 2, "fixed_cost": 50, "days": [1, 2], "shift": [0, 100]}]
    old = planned(on_a_line([A], vans), ("van#2", 1, "a"))
    new = replanned(on_a_line([A, B], vans), old, 500)
    assert [(route.vehicle, route.day) for route in new.routes] == [("van#2", 1), ("van#2", 2)]


def test_an_order_whose_window_has_passed_gets_a_reason_that_names_the_lock():
    old = planned(on_a_line([A], [VAN]), ("van", 1, "a"))
    (entry,) = replanned(on_a_line([A, B | {"windows": [[0, 90]]}], [VAN]), old, 100).unserved
    assert entry.detail.startswith("With the plan locked until 100: ")
    assert "van/" not in entry.detail


def test_under_a_lock_reasons_and_errors_use_the_whole_problems_calendar():
    friday = {"days": [3], "windows": [["08:00", "09:00"]]}
    late = B | {"windows": [["00:00", "01:30"]]}
    problem = on_a_line([A | friday, late], [VAN | {"count": 2}], start_date="2027-01-06")
    old = planned(problem, ("van#1", 1, "a"))
    rest = replan(problem, old, until := old.routes[0].start + 1)
    (entry,) = rest.join(finish(rest.problem, [])).unserved
    assert entry.detail == (
        "With the plan locked until Fri 2027-01-08 07:51: No vehicle that could deliver it arrives "
        "before Fri 2027-01-08 08:11, and its window closes at Wed 2027-01-06 01:30."
    )
    with pytest.raises(InputError, match="is on a trip loaded by Fri 2027-01-08 07:51"):
        replan(problem.replace(vehicles=[VAN | {"start": "0", "id": "lorry"}]), old, until)


def test_an_urgent_new_order_is_served_even_if_optional_or_the_lock_is_refused():
    rules = {"rules": {"fulfil_by_priority": True}}
    calm, urgent = A | {"priority": 2}, B | {"required": False}
    old = planned(on_a_line([calm], [VAN], **rules), ("van", 1, "a"))
    assert not replanned(on_a_line([calm, urgent], [VAN], **rules), old, 5).unserved
    with pytest.raises(InputError, match=r'"b" of priority 1 is left out.*Lock an earlier time'):
        replanned(on_a_line([calm, urgent | {"windows": [[0, 1]]}], [VAN], **rules), old, 5)


@pytest.mark.parametrize(
    ("orders", "vehicle", "message"),
    [
        ([A, B], VAN | {"id": "lorry"}, 'vehicle "van" is on a trip loaded by 5'),
        ([A | {"demand": 0.5}, B], VAN, r'stops\[0\] \("a"\): It gets 1 of "load", not 0.5'),
        ([A | {"release": 3}, B], VAN, "lock an earlier time"),
    ],
)
def test_a_problem_that_contradicts_the_past_is_refused(orders, vehicle, message):
    old = planned(on_a_line([A, B], [VAN]), ("van", 1, "a", "b"))
    with pytest.raises(InputError, match=message):
        replan(on_a_line(orders, [vehicle]), old, 5)


def test_a_lock_after_the_end_changes_nothing():
    problem = on_a_line([A, B], [VAN | {"shift": [0, 100]}])
    old = planned(problem, ("van", 1, "b", "a"))
    assert replanned(problem, old, 1000).routes == old.routes


def test_a_plan_with_no_routes_only_holds_the_start_back():
    problem = on_a_line([A], [VAN])
    assert replanned(problem, Plan(routes=()), 70).routes[0].start == 70


@pytest.mark.parametrize("until", [-1, float("nan"), float("inf")])
def test_the_time_must_be_on_the_timeline(until):
    problem = on_a_line([A], [VAN])
    with pytest.raises(InputError, match="lock_until"):
        replan(problem, finish(problem, ()), until)


def test_only_a_driving_vehicle_may_have_left_before_the_lock():
    problem = on_a_line([A, B], [VAN | {"count": 2}])
    rest = replan(problem, planned(problem, ("van#1", 1, "a", "b")), 19)
    assert rest.start.routes[0].start == 10
    assert rest.locked_state.not_before == 19
    assert len(rest.locked_state.driving) == 1
