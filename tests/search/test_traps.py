"""Problems that small moves alone cannot solve, on iteration budgets."""

from random import Random

import pytest

from benchmarks.traps.planted import PLANTINGS
from benchmarks.traps.trials import KINDS, run_trial
from routeyard_core.generate import generate
from routeyard_core.model import Problem
from routeyard_core.search.budget import Budget
from tests.search.support import run
from tests.tiny import on_a_line

SMALL_MOVES = {"large_move_share": 0, "population": 1}


def around(centre, count, spread, vehicles, **fields):
    random = Random(count)
    points = [[c + random.uniform(-spread, spread) for c in centre] for _ in range(count)]
    return Problem(
        locations=[{"id": "yard", "x": 0, "y": 0}]
        + [{"id": f"p{n}", "x": x, "y": y} for n, (x, y) in enumerate(points)],
        depots=[{"id": "yard", "location": "yard"}],
        vehicles=[{"start": "yard", "max_trips": 1} | vehicle for vehicle in vehicles],
        orders=[{"id": f"o{n}", "location": f"p{n}", "demand": 1} | fields for n in range(count)],
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [1, 2])
def test_a_known_plan_is_matched(kind, seed):
    trial = run_trial(kind, 50, seed, Budget(iterations=200_000 if kind in PLANTINGS else 30_000))
    assert trial.excess <= 3, (trial.found.rank, trial.known.rank)


@pytest.mark.parametrize(("orders", "seed"), [(124, 2), (86, 9), (147, 20)])
def test_all_are_served_where_nineteen_legs_in_twenty_are_blocked(orders, seed):
    trial = run_trial("blocked-legs", orders, seed, Budget(iterations=20_000))
    assert trial.found.missing == 0
    assert run(trial.problem, 20_000, values=SMALL_MOVES).progress.missing > orders / 4


def test_cheap_vans_do_not_keep_the_fleet_large():
    """Filling the cheapest first takes many reloads, and gives 17.1 at best in eight seeds."""
    searches = [run(generate("dairy", 250, 1), 60_000, seed=seed) for seed in (2, 3, 4)]
    assert sorted(search.progress.objective[:2] for search in searches)[1] < (0, 17)


@pytest.mark.parametrize("scale", [1, 100])
def test_one_lorry_replaces_four_vans(scale):
    van = {"id": "van", "count": 4, "capacity": 18, "fixed_cost": 90 * scale}
    lorry = {"id": "lorry", "capacity": 72, "fixed_cost": 280 * scale}
    problem = around((0, 0), 72, 20, [van, lorry])
    assert [route.vehicle for route in run(problem, 20_000).best_plan().routes] == ["lorry"]


def test_three_vans_replace_a_lorry():
    van = {"id": "van", "count": 3, "capacity": 24, "fixed_cost": 300}
    problem = around((0, 0), 72, 20, [van, {"id": "lorry", "capacity": 72, "fixed_cost": 1200}])
    start = run(problem.replace(vehicles=problem.vehicles[1:]), 2000).best_plan()
    assert run(problem, 20_000, start=start).best_plan().totals["fixed_cost"] == 900


@pytest.mark.parametrize(("centre", "fixed_cost"), [((400, 0), 0), ((0, 0), 800)])
def test_orders_that_pay_only_as_a_group_are_served(centre, fixed_cost):
    van = {"id": "van", "fixed_cost": fixed_cost}
    problem = around(centre, 90, 5, [van], required=False, prize=12)
    assert len(run(problem, 10_000, values=SMALL_MOVES).best_plan().unserved) == 90
    assert run(problem, 10_000).best_plan().unserved == ()


def test_a_group_that_does_not_pay_is_dropped():
    problem = around((400, 0), 90, 5, [{"id": "van"}], prize=6)
    start = run(problem, 500).best_plan()
    problem = problem.replace(orders=[order.replace(required=False) for order in problem.orders])
    assert run(problem, 10_000, start=start).best_plan().objective == (540,)


@pytest.mark.parametrize("required", [True, False])
@pytest.mark.parametrize("limit", [{"shift": [0, 900]}, {"max_distance": 900}])
@pytest.mark.parametrize("size", [2, 7, 120])
def test_a_one_way_loop_is_driven(size, limit, required):
    loop = [0, *Random(size).sample(range(1, size + 1), size)]
    following = dict(zip(loop, [*loop[1:], 0], strict=True))
    places = range(size + 1)
    matrix = [[0 if a == b else 3 if following[a] == b else 10**5 for b in places] for a in places]
    orders = {f"o{n}": {"at": n, "required": required, "prize": 9} for n in places[1:]}
    problem = on_a_line(orders, van=limit, travel={"metric": "matrix", "distance": matrix})
    assert run(problem, 3000).best_plan().rank == (0, 3 * (size + 1))


def test_the_orders_of_an_address_move_together():
    one_each = around((0, 0), 12, 50, [{"id": "van", "count": 4, "capacity": 4}])
    many = one_each.replace(
        vehicles=[one_each.vehicles[0].replace(capacity=80)],
        orders=[one.replace(id=f"{one.id}-{n}") for one in one_each.orders for n in range(20)],
    )
    assert (
        run(many, 20_000).progress.objective[0] <= run(one_each, 5000).progress.objective[0] + 1e-6
    )


def test_a_vehicle_that_can_never_fill_up_is_left_alone():
    lorry = {"id": "lorry", "capacity": 99, "min_load": 31}
    search = run(around((0, 0), 30, 9, [lorry, {"id": "van", "capacity": 30}]), 0)
    assert search._memory["vehicle_types"]["max_trips"].tolist() == [0, 1]
    assert search.best_plan().feasible


@pytest.mark.parametrize(
    ("kind", "orders", "rank"),
    [
        ("weekly", 400, (0, 1358.6)),
        ("dairy", 250, (0, 0, 17.5, 392.4)),
        ("relief", 300, (0, 2569.5)),
        ("refill", 150, (0, 3690)),
        ("replenishment", 200, (0, 0, 29, 8042.5)),
    ],
)
def test_plans_of_realistic_size_stay_as_good(kind, orders, rank):
    """Each figure is the worst of eight seeds. With a tenth of the iterations, all are missed."""
    *upper, cost = run(generate(kind, orders, 1), 60_000).best_plan().rank[: len(rank)]
    assert (*(round(level, 6) for level in upper), cost / 1.005) <= rank
