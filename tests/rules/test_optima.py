import pytest

from routeyard_core.exact import solve_exact
from tests.brute_force import brute_force
from tests.rules.cases import CASES
from tests.tiny import searched

SOLVERS = {
    "search": lambda problem: searched(problem, 1_000).best_plan(),
    "exact": solve_exact,
    "brute force": brute_force,
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("rule", CASES)
def test_the_optimum_worked_out_by_hand(rule, solver):
    problem, *rank = CASES[rule]
    assert SOLVERS[solver](problem).rank == pytest.approx(rank)
