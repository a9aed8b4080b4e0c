import pytest

from routeyard_core.exact import solve_exact
from tests.brute_force import brute_force
from tests.rules.cases import CASES
from tests.rules.fleet_cases import FLEET_CASES, NOT_EXACT
from tests.tiny import searched

SOLVERS = {
    "search": lambda problem: searched(problem, 1_000).best_plan(),
    "exact": solve_exact,
    "brute force": brute_force,
}


@pytest.mark.parametrize(
    ("rule", "solver"),
    [
        (rule, solver)
        for rule in (*CASES, *FLEET_CASES)
        for solver in SOLVERS
        if not (solver == "exact" and rule in NOT_EXACT)
    ],
)
def test_the_optimum_worked_out_by_hand(rule, solver):
    problem, *rank = (CASES | FLEET_CASES)[rule]
    assert SOLVERS[solver](problem).rank == pytest.approx(rank)
