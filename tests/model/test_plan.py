from routeyard import Plan
from routeyard_core.model import best_plan
from routeyard_core.model.objective import level_values


def plan(*objective, missing=0):
    return Plan(routes=[], objective=objective, missing=missing)


def test_missing_orders_count_before_every_level():
    assert plan(9, 9).better_than(plan(1, 1, missing=1))


def test_levels_are_compared_in_order_and_noise_decides_none():
    assert best_plan([plan(2, 1), plan(1, 9), plan(1 + 1e-12, 8)]).objective[1] == 8


def test_a_level_is_a_term_or_a_weighted_sum():
    objective = ["trips", {"trips": 10, "distance": 0.5}]
    assert level_values(objective, {"trips": 2, "distance": 6}) == (2, 23)
