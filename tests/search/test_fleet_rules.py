"""What the search makes of each rule of real fleets, on problems whose best plan is plain."""

import pytest

from routeyard_core.check import check
from routeyard_core.generate import generate
from routeyard_core.kernel.problem import Timing
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.packing import features
from tests.search.support import kernel_routes, run, run_team
from tests.strategies import random_problem
from tests.tiny import on_a_line

LUNCH = {"windows": [[10, 12]], "duration": 5}


def best(problem, iterations=500, **options):
    return run(problem, iterations, **options).best_plan(explain=False)


def stops_of(routes):
    return [[stop.order for trip in route.trips for stop in trip.stops] for route in routes]


def test_a_pickup_waits_until_the_deliveries_have_made_room():
    orders = {"empties": {"at": 1, "demand": 0, "pickup": 8}, "full": {"at": 2, "demand": 8}}
    plan = best(on_a_line(orders, van={"capacity": 10, "max_trips": 1, "end": None}))
    assert (stops_of(plan.routes), plan.objective) == ([["full", "empties"]], (3,))


@pytest.mark.parametrize(("capacity", "distance"), [(2, 8), (1, 10)])
def test_shipments_overlap_only_where_both_fit(capacity, distance):
    orders = {"a": {"origin": 1, "at": 3}, "b": {"origin": 2, "at": 4}}
    assert best(on_a_line(orders, van={"capacity": capacity})).rank == (0, distance)


def test_a_collection_is_put_off_so_that_its_goods_do_not_ride_too_long():
    parcel = {"origin": 2, "at": 4, "windows": [[50, 60]], "max_ride_time": 3}
    plan = best(on_a_line({"early": {"at": 1, "windows": [[0, 1]]}, "parcel": parcel}))
    assert [stop.start for stop in plan.stops()] == [1, 47, 50]


def test_three_orders_are_split_over_two_full_vehicles():
    orders = {name: {"at": 5, "demand": 20, "splittable": True} for name in "abc"}
    plan = best(on_a_line(orders, van={"capacity": 30, "count": 2, "max_trips": 1}))
    assert plan.rank == (0, 20)
    assert sorted(stop.delivered["load"] for stop in plan.stops()) == [10, 10, 20, 20]


@pytest.mark.parametrize("rules", [{}, {"incompatible": [["x", "y"]]}])
def test_a_split_order_keeps_whole_units_of_each_product(rules):
    orders = {"big": {"at": 5, "demand": {"x": 13, "y": 14}, "splittable": True}}
    plan = best(on_a_line(orders, van={"capacity": 10}).replace(rules=rules))
    assert plan.rank == (0, 40 if rules else 30)
    assert all(size.is_integer() for stop in plan.stops() for size in stop.delivered.values())


def test_a_dimension_that_is_just_enough_for_two_halves_is_used():
    orders = {"foam": {"at": 5, "demand": 1, "dimensions": {"volume": 40}, "splittable": True}}
    van = {"dimensions": {"volume": 20}, "max_trips": 2}
    assert [stop.delivered for stop in best(on_a_line(orders, van=van)).stops()] == [
        {"load": 0.5}
    ] * 2


def test_an_order_takes_the_pattern_of_its_neighbour():
    orders = {
        "fixed": {"at": 9, "patterns": [[2, 4]]},
        "free": {"at": 8, "patterns": [[1, 3], [2, 4], [1, 2, 3]]},
    }
    plan = best(on_a_line(orders, van={"days": [1, 2, 3, 4], "shift": [1, 100]}))
    assert ([route.day for route in plan.routes], plan.objective) == ([2, 4], (36,))


def test_a_break_interrupts_a_drive():
    orders = {"far": {"at": 20, "windows": [[0, 25]]}}
    (route,) = best(on_a_line(orders, van={"breaks": [LUNCH]})).routes
    assert (route.start, route.breaks[0].start, route.end) == (0, 10, 45)
    orders["far"]["windows"] = [[0, 24]]
    assert best(on_a_line(orders, van={"breaks": [LUNCH]})).missing == 1


def test_a_wait_serves_as_a_rest():
    orders = {"a": {"at": 4, "windows": [[4, 4]]}, "b": {"at": 6, "windows": [[20, 20]]}}
    van = {"rest": {"after_driving": 8, "duration": 10}, "shift": [0, 26]}
    (route,) = best(on_a_line(orders, van=van)).routes
    assert ([pause.start for pause in route.breaks], route.end) == ([6], 26)


@pytest.mark.parametrize(("pay", "start"), [(0.5, 4), (2, 14)])
def test_the_driver_leaves_later_where_waiting_costs_more_than_tardiness(pay, start):
    orders = {
        "a": {"at": 1, "windows": [[0, 5]], "max_lateness": 10},
        "b": {"at": 2, "windows": [[30, 30]]},
    }
    assert best(on_a_line(orders, van={"time_cost": pay})).routes[0].start == start


@pytest.mark.parametrize("rule", ["driver_breaks", "lateness"])
def test_the_quick_timings_price_a_plan_as_labels_do(rule, monkeypatch):
    choose, compared = features.choose_timings, 0

    def by_labels(arrays, flags):
        choose(arrays, flags)
        arrays["vehicle_types"]["timing"] = Timing.LABELS

    for seed in range(15):
        problem = random_problem(
            seed, 12, rules=("service", "loading", rule, *("windows",) * (rule != "lateness"))
        )
        quick = run(problem, 100)
        compared += Timing.LABELS not in quick._memory["vehicle_types"]["timing"]
        with monkeypatch.context() as patch:
            patch.setattr(features, "choose_timings", by_labels)
            again = run(problem.replace(name="again"), 0, start=quick.best_plan(explain=False))
        assert again.progress.missing <= quick.progress.missing
        if again.progress.missing == quick.progress.missing:
            assert again.progress.objective[0] <= quick.progress.objective[0] + 1e-6
    assert compared >= 5


@pytest.mark.parametrize(("change_cost", "routes"), [(1, 1), (30, 2)])
def test_an_order_changes_its_vehicle_only_where_that_pays(change_cost, routes):
    problem = on_a_line({"a": 9, "b": 10}, van={"count": 2})
    promised = {"a": ("van#1", 1), "b": ("van#2", 1)}
    search = run(problem, 200, locked_state=LockedState(promised=promised, change_cost=change_cost))
    assert len(kernel_routes(search)) == routes


def test_a_kept_order_is_not_traded_for_two_others():
    orders = {"kept": {"at": 5, "demand": 2}, "a": 1, "b": 1}
    problem = on_a_line(orders, van={"capacity": 2, "max_trips": 1})
    search = run(problem, 200, locked_state=LockedState(kept=frozenset({"kept"})))
    assert stops_of(kernel_routes(search)) == [["kept"]]


@pytest.mark.parametrize("kind", ["courier", "periodic", "split"])
def test_a_plan_in_parts_keeps_each_order_whole(kind):
    problem = generate("weekly" if kind == "split" else kind, 150, 1)
    if kind == "split":
        problem = problem.replace(
            orders=[
                one.replace(demand=5 * one.total_demand, splittable=True) for one in problem.orders
            ]
        )
    first = best(problem, 0)
    team = run_team(problem, 3000, 3, start=first, parts=3, rounds=6)
    plan = team.plan.solution.best_plan(explain=False)
    assert check(problem, plan).valid and plan.better_than(first)
