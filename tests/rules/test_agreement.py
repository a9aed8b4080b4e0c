"""The search, the exact model, the brute force and `check`, held against one another."""

from pathlib import Path

import pytest
from hypothesis import given, settings

from routeyard_core.check import check
from routeyard_core.exact import solve_exact
from routeyard_core.formats import read
from tests.brute_force import brute_force, is_exhaustive, longest_sequences
from tests.strategies import FLEET_RULES, NOT_EXACT, problems, random_problem
from tests.tiny import searched

MOST_SEQUENCES = 600
# Generated problems that once trapped the search, kept as files because the generator changes.
# In min-load-*, a minimum load is reached only with the right orders, or without a required one.
HARD_FOR_THE_SEARCH = Path(__file__).with_name("hard")


def same(rank):
    return pytest.approx(rank, rel=1e-7, abs=1e-5)


@settings(max_examples=300)
@given(problems(max_orders=25))
def test_the_search_prices_its_plan_as_check_does(problem):
    search = searched(problem, 60)
    plan = search.best_plan(explain=False)
    verdict = check(problem, plan)
    assert verdict.valid
    assert search.progress.objective == same(verdict.objective)
    assert search.progress.missing == len(verdict.violations)


@pytest.mark.parametrize("seed", range(60))
def test_three_solvers_agree(seed):
    sized = (
        random_problem(seed, orders, vehicles=2, without=FLEET_RULES) for orders in (4, 3, 2, 1)
    )
    problem = next(each for each in sized if longest_sequences(each) <= MOST_SEQUENCES)
    optimum = same(brute_force(problem).rank)
    proved = solve_exact(problem)
    assert (proved.proof.status, proved.rank) == ("optimal", optimum), problem.name
    assert searched(problem, 3_000).best_plan().rank == optimum, problem.name


@pytest.mark.parametrize("seed", range(2 * len(FLEET_RULES)))
def test_the_search_agrees_with_the_brute_force_on_the_rules_of_real_fleets(seed):
    also = [FLEET_RULES[seed % len(FLEET_RULES)]]
    sized = [random_problem(seed, orders, vehicles=2, also=also) for orders in (4, 3, 2, 1)]
    problem = next((own for own in sized if longest_sequences(own) <= MOST_SEQUENCES), sized[-1])
    found, best = searched(problem, 3_000).best_plan(), brute_force(problem)
    if is_exhaustive(problem) or not found.better_than(best):
        assert found.rank == pytest.approx(best.rank, rel=1e-6, abs=1e-4), problem.name


@pytest.mark.parametrize("name", sorted(path.name for path in HARD_FOR_THE_SEARCH.iterdir()))
def test_the_search_finds_the_optimum_of_a_hard_case(name):
    problem = read(HARD_FOR_THE_SEARCH / name)
    assert searched(problem, 3_000).best_plan().rank == same(solve_exact(problem).rank)


@pytest.mark.parametrize("seed", range(30))
def test_the_exact_model_proves_the_search_right_on_five_orders(seed):
    problem = random_problem(seed, 5, vehicles=3, without=NOT_EXACT)
    found = searched(problem, 10_000).best_plan()
    proved = solve_exact(problem, found)
    assert (proved.proof.status, found.rank) == ("optimal", same(proved.rank)), problem.name
