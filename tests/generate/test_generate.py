import pytest

import routeyard
from routeyard_core.generate import KINDS
from routeyard_core.model.features import features_used
from tests.support import ROOT

every_kind = pytest.mark.parametrize("kind", KINDS)


@every_kind
def test_the_seed_decides_the_problem(kind):
    one, same, other = (routeyard.generate(kind, 20, seed) for seed in (1, 1, 2))
    assert one == same
    assert one.locations != other.locations


@every_kind
@pytest.mark.parametrize("orders", [0, 1, 2500])
def test_any_size(kind, orders):
    assert len(routeyard.generate(kind, orders).orders) == orders


@every_kind
@pytest.mark.parametrize(("orders", "seed"), [(10, 1), (10, 2), (10, 3), (150, 1)])
def test_required_orders_fit_and_most_others_too(kind, orders, seed):
    plan = routeyard.solve(routeyard.generate(kind, orders, seed), iterations=1500, threads=1)
    scarce_by_design = kind in ("relief", "refill")
    assert plan.feasible
    assert len(plan.unserved) <= orders * (0.7 if scarce_by_design else 0.2)


def test_the_examples_of_real_fleets_use_their_rules():
    courier, week = (
        routeyard.read(ROOT / "instances" / f"{n}.json") for n in ("courier", "periodic")
    )
    assert (courier, week) == (
        routeyard.generate("courier", 60),
        routeyard.generate("periodic", 80),
    )
    assert {"orders.origin", "orders.pickup", "vehicles.breaks"} <= set(features_used(courier))
    assert {len(order.patterns[0]) for order in week.orders} == {1, 2, 3, 5}


@pytest.mark.parametrize("path", sorted(ROOT.glob("instances/*.json")), ids=lambda path: path.stem)
def test_the_bundled_instances_can_be_solved(path):
    plan = routeyard.solve(routeyard.read(path), iterations=500, threads=1)
    assert plan.feasible and plan.routes


@pytest.mark.parametrize(
    ("name", "optimum"), [("nguyen-rg-1", (0, 2, 145)), ("nguyen-e21-1", (0, 1, 9982))]
)
def test_the_papers_small_optima(name, optimum):
    problem = routeyard.read(ROOT / "instances" / f"{name}.json")
    assert routeyard.solve(problem, iterations=5000, threads=1).objective == optimum
