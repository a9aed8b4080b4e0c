import math

import pytest

from routeyard_core.check import check, finish
from routeyard_core.check.itinerary import Itinerary
from routeyard_core.check.parts import Parts
from routeyard_core.generate import generate
from routeyard_core.model import Problem
from routeyard_core.search import pacing
from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import Search
from routeyard_core.search.packing import places
from routeyard_core.search.parameters import Parameters
from routeyard_core.search.team.threads import search_on_threads
from routeyard_core.search.workspaces import OPERATORS
from tests.search.support import kernel_routes, run
from tests.strategies import random_problem
from tests.tiny import on_a_line

KINDS = ["dairy", "refill", "relief", "weekly", "replenishment"]
TOO_HEAVY = {"id": "rock", "demand": 10**6}


@pytest.mark.parametrize("kind", KINDS)
def test_the_same_seed_and_iterations_give_the_same_plan(kind):
    first, again, other = (
        run(generate(kind, 60, 1), 1500, seed=seed).best_plan() for seed in (7, 7, 8)
    )
    assert first == again
    assert first.operators != other.operators


@pytest.mark.parametrize("kind", KINDS)
def test_slices_checkpoints_and_glances_leave_the_result_as_it_is(kind, monkeypatch):
    problem = generate(kind, 60, 2)
    whole = run(problem, 1200)
    monkeypatch.setattr(pacing, "_FIRST_SLICE_WORK", 150_000)
    search, resumed = Search(problem, Budget(iterations=1200)), 0
    while search.advance():
        search.best_plan(explain=False)
        saved, done = search.checkpoint(), search.progress.iterations
        search = Search(problem, Budget(iterations=1200), checkpoint=saved)
        assert search.progress.iterations == done
        resumed += 1
    assert resumed > 2
    assert search.best_plan() == whole.best_plan()


def test_a_checkpoint_that_is_damaged_or_of_another_search_is_passed_over():
    problem = generate("relief", 30, 1)
    foreign = run(generate("relief", 30, 2), 50).checkpoint()
    for checkpoint in (foreign, run(problem, 50).checkpoint()[:-9], b"\xc1"):
        assert run(problem, 200, checkpoint=checkpoint).best_plan() == run(problem, 200).best_plan()


def test_a_generous_time_limit_does_not_disturb_an_iteration_budget():
    problem = generate("weekly", 40, 1)
    plan = search_on_threads(problem, Budget(seconds=1e6, iterations=2000))
    assert plan == run(problem, 2000).best_plan()


def test_a_time_budget_ends():
    search = Search(generate("dairy", 40, 1), Budget(seconds=0.05))
    while search.advance():
        pass
    assert search.progress.seconds >= 0.05
    assert search.progress.fraction == 1


@pytest.mark.parametrize("seed", range(40))
def test_the_plan_of_another_problem_is_a_usable_start(seed):
    problem = random_problem(seed, 14)
    start = run(random_problem(seed + 1, 16), 50).best_plan()
    assert check(problem, run(problem, 0, start=start).best_plan()).valid


@pytest.mark.parametrize("kind", KINDS)
def test_the_kernel_takes_over_a_valid_start_as_it_is(kind):
    problem = generate(kind, 60, 3)
    start = run(problem, 2000).best_plan()
    search = run(problem, 0, start=start)
    assert search.progress.objective == pytest.approx(start.objective)
    assert search.progress.objective != pytest.approx(run(problem, 0).progress.objective)
    for kept, given in zip(kernel_routes(search), start.routes, strict=True):
        assert [[stop.order for stop in trip.stops] for trip in kept.trips] == [
            [stop.order for stop in trip.stops] for trip in given.trips
        ]
        assert (kept.vehicle, kept.day) == (given.vehicle, given.day)
        assert [trip.dock for trip in kept.trips] == [trip.dock for trip in given.trips]
        assert (kept.start, kept.end) == pytest.approx((given.start, given.end))


def test_a_start_with_one_fault_keeps_its_other_bookings():
    """Booked afresh, the first van would take the only slot in which `b` can be loaded."""
    orders = {
        "a": {"at": 10, "vehicles": ["van"]},
        "b": {"at": 10, "vehicles": ["other"], "windows": [[0, 20]]},
    }
    depot = {"setup_time": 10, "docks": [{"id": "door"}]}
    parts = {"vehicles": [{"id": "other"}], "depot": depot}
    start = run(on_a_line(orders | {"c": {"at": 5, "vehicles": ["van"]}}, **parts), 300).best_plan()
    problem = on_a_line(orders, **parts)
    assert not check(problem, start).valid
    routes = kernel_routes(run(problem, 0, start=start))
    assert {route.vehicle: route.trips[0].load_start for route in routes} == {"other": 0, "van": 10}


@pytest.mark.parametrize("seed", range(12))
def test_distances_computed_on_demand_price_plans_as_check_does(seed, monkeypatch):
    monkeypatch.setattr(places, "_MOST_TABULATED", {"euclidean": 0, "haversine": 0})
    search = run(random_problem(seed, 25), 200)
    assert search.progress.objective == pytest.approx(search.best_plan().objective, abs=1e-5)


@pytest.mark.parametrize("degrees", [0.001, 1.5, 1.9, 100])
def test_distances_on_the_sphere_keep_every_digit(degrees, monkeypatch):
    monkeypatch.setattr(places, "_MOST_TABULATED", {"haversine": 0})
    problem = Problem(
        travel={"metric": "haversine"},
        locations=[{"id": "yard", "lat": 0, "lon": 0}, {"id": "shop", "lat": 0, "lon": degrees}],
        depots=[{"id": "yard", "location": "yard"}],
        vehicles=[{"id": "van", "start": "yard", "speed": 60}],
        orders=[{"id": "a", "location": "shop", "demand": 1}],
        objective=["distance"],
    )
    there_and_back = 2 * 6371.0088 * math.radians(degrees)
    assert run(problem, 0).progress.objective == pytest.approx((there_and_back,), abs=1e-6)


def test_an_impossible_order_does_not_keep_the_fleet_from_shrinking():
    problem = generate("replenishment", 100, 1)
    orders = [order.replace(required=True) for order in problem.orders]
    problem = problem.replace(orders=orders, objective=["vehicles", "distance"])
    burdened = problem.replace(orders=[*orders, orders[0].replace(**TOO_HEAVY)])
    plain, plan = (run(each, 20_000).best_plan() for each in (problem, burdened))
    assert [one.order for one in plan.unserved] == ["rock"]
    assert plan.objective[0] <= plain.objective[0] < run(problem, 0).progress.objective[0]


def test_the_work_of_an_iteration_does_not_grow_with_the_fleet():
    def work(orders):
        start = run(problem := generate("dairy", orders, 1), 0)._memory.record("state")["work"]
        return run(problem, 3000)._memory.record("state")["work"] - start

    assert work(6000) < 4 * work(1500)


def alone(operator):
    wheel = operator.split("_")[0]
    return {name: int(name == operator) for name in OPERATORS if name.startswith(wheel)}


def test_the_chain_of_trips_packs_them_onto_fewer_vehicles():
    problem = Problem(
        locations=[{"id": "yard", "x": 0, "y": 0}, {"id": "shop", "x": 10, "y": 0}],
        depots=[{"id": "yard", "location": "yard"}],
        vehicles=[{"id": "van", "count": 4, "start": "yard", "capacity": 1, "shift": [0, 40]}],
        orders=[{"id": name, "location": "shop", "demand": 1} for name in "abcd"],
        objective=["distance", "vehicles"],
    )
    one_trip_each = problem.replace(vehicles=[problem.vehicles[0].replace(max_trips=1)])
    start = run(one_trip_each, 0).best_plan()
    values = alone("remove_trip_chain") | alone("reshape_nothing")
    assert start.objective == (80, 4)
    assert run(problem, 20, values=values, start=start).best_plan().objective == (80, 2)


@pytest.mark.parametrize("operator", sorted(set(OPERATORS) - {"remove_trip_chain"}))
def test_an_operator_can_be_the_only_one_of_its_kind(operator):
    wheel = operator.split("_")[0]
    plan = run(generate("weekly", 40, 1), 300, values=alone(operator)).best_plan()
    (record,) = (one for one in plan.operators if one.name.startswith(wheel))
    assert (record.name, record.calls) == (operator, 300)
    assert record.accepted > 0


def test_weights_adapt_unless_the_preset_is_lns():
    problem = generate("dairy", 60, 1)
    for preset, adapts in (("default", True), ("lns", False)):
        plan = run(problem, 2000, preset).best_plan()
        moved = any(one.weight != plan.parameters[one.name] for one in plan.operators)
        assert moved == adapts


def test_convergence_falls_to_the_plan():
    plan = run(generate("refill", 60, 1), 3000).best_plan()
    values = [(one.missing, *one.objective) for one in plan.convergence]
    assert len(values) > 3
    assert values == sorted(values, reverse=True)
    assert values[-1] == pytest.approx(plan.rank)


def test_no_vehicle_loads_early_only_to_wait():
    orders = {name: {"at": 10, "windows": [[100, 101]], "service_time": 30} for name in "abcd"}
    depot = {"setup_time": 15, "docks": [{"id": "one"}, {"id": "two"}]}
    problem = on_a_line(orders, van={"count": 4}, depot=depot)
    early = [
        Itinerary(
            Parts(problem), f"van#{n + 1}", 1, [(problem.depots[0], [(order, {"load": 1})])], {}
        )
        for n, order in enumerate(problem.orders)
    ]
    start = finish(problem, [one.route(15 * n) for n, one in enumerate(early)])
    plan = run(problem, 0, start=start).best_plan()
    assert sorted(route.trips[0].load_start for route in start.routes) == [0, 15, 30, 45]
    assert sorted(route.trips[0].load_start for route in plan.routes) == [60, 60, 75, 75]


@pytest.mark.parametrize("seed", range(30))
def test_loading_later_never_lengthens_a_route_or_changes_its_stops(seed):
    problem = (
        generate("weekly", 150, seed)
        if seed < 3
        else random_problem(seed, 14, rules=("docks", "windows"))
    )
    search = run(problem, 300)
    for before, after in zip(
        *(search.best_plan(explain=x).routes for x in (False, True)), strict=True
    ):
        assert before.start - 1e-6 <= after.start <= after.end <= before.end + 1e-5
        assert [[stop.order for stop in trip.stops] for trip in before.trips] == [
            [stop.order for stop in trip.stops] for trip in after.trips
        ]


def test_a_slow_first_plan_does_not_pass_for_an_endless_budget():
    search = Search(
        on_a_line({f"o{n}": n for n in range(20)}),
        Budget(seconds=100),
        parameters=Parameters(member_iterations=1e9),
    )
    search._pacer.seconds = 5.0
    while search.advance() and not search._memory.record("course")["size"]:
        pass
    assert search._memory.record("course")["size"] == 1
