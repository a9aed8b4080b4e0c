from random import Random

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from benchmarks.traps.planted import blocked_legs
from routeyard_core.kernel.perturb.assignment import assign_all, link_cost, surcharge
from routeyard_core.kernel.perturb.chains import lay_out_links
from routeyard_core.model import Problem
from tests.kernel.support import Bench


def assert_least(w):
    rows = range(len(w.links))
    costs = np.array([[link_cost(w, one, other) for other in rows] for one in rows])
    successors = [w.links[row].successor for row in rows]
    assert sorted(successors) == list(rows)
    assert costs[rows, successors].sum() == pytest.approx(costs[linear_sum_assignment(costs)].sum())


@pytest.mark.parametrize("seed", range(5))
def test_the_assignment_is_the_least_also_after_surcharges(seed):
    w = Bench(Problem.from_dict(blocked_legs(Random(seed), 24)[0])).w
    assert len(w.links) > 24
    lay_out_links(w)
    for origin in Random(seed).sample(range(len(w.links)), 4):
        assign_all(w)
        assert_least(w)
        surcharge(w, origin, 60.0)
