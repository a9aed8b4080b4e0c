import signal
import threading

import pytest

from routeyard_core.check import check, finish
from routeyard_core.errors import InputError
from routeyard_core.exact import solve_exact
from routeyard_core.exact.formulation import Formulation
from routeyard_core.exact.highs import Limits, minimise
from routeyard_core.formats import read
from tests.brute_force import brute_force, longest_sequences
from tests.strategies import FLEET_RULES, NOT_EXACT, random_problem
from tests.support import ROOT
from tests.tiny import on_a_line, route_of, searched


@pytest.fixture(scope="module")
def hard():
    """Far beyond what HiGHS proves in minutes."""
    problem = random_problem(3, 30, vehicles=4, rules=["service", "shifts"])
    return problem, searched(problem, 200).best_plan()


@pytest.mark.parametrize(
    ("name", "optimum"), [("nguyen-rg-1", (0, 2, 145)), ("nguyen-e21-1", (0, 1, 9982))]
)
def test_it_proves_published_optima(name, optimum):
    problem = read(ROOT / "instances" / f"{name}.json")
    plan = solve_exact(problem)
    assert plan.proof.status == "optimal"
    assert plan.objective == plan.proof.bounds == optimum
    assert check(problem, plan)


def test_it_improves_a_start_and_keeps_its_record():
    problem = on_a_line({"a": 10, "b": 20})
    start = finish(problem, [route_of(problem, "a", "b")]).replace(seed=7, iterations=3)
    plan = solve_exact(problem, start)
    assert (plan.objective, plan.seed, plan.iterations) == ((40,), 7, 3)


@pytest.mark.parametrize("seed", range(20))
def test_the_model_admits_the_plans_of_the_search(seed):
    problem = random_problem(seed, 8, without=NOT_EXACT)
    plan = searched(problem, 5).best_plan()
    model = Formulation(problem)
    result = minimise(model.program, model.levels[1], Limits(), fixed=model.arcs_of(plan.routes))
    assert result.optimal and result.bound <= plan.objective[0] + 1e-5


def test_out_of_time_it_gives_bounds_and_is_no_worse_than_its_start(hard):
    problem, start = hard
    plan = solve_exact(problem, start, 1.5)
    assert plan.proof.status == "time_limit"
    assert all(0 <= b <= value for b, value in zip(plan.proof.bounds, plan.objective, strict=False))
    assert check(problem, plan).valid and not start.better_than(plan)


def once_highs_runs(action):
    def watch():
        while not any(
            thread.name == "highs" and thread.is_alive() for thread in threading.enumerate()
        ):
            threading.Event().wait(0.01)
        action()

    threading.Thread(target=watch, daemon=True).start()


def test_an_event_stops_it(hard):
    stop = threading.Event()
    once_highs_runs(stop.set)
    assert solve_exact(*hard, stop=stop).proof.status == "time_limit"


def test_ctrl_c_stops_it_and_leaves_no_thread(hard):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        once_highs_runs(lambda: signal.raise_signal(signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            solve_exact(*hard)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert not any(thread.name == "highs" for thread in threading.enumerate())


@pytest.mark.parametrize(
    ("orders", "van", "words"),
    [(31, {}, "at most 30 orders"), (30, {"count": 28}, "this problem has 50,400")],
)
def test_a_large_problem_is_refused(orders, van, words):
    with pytest.raises(InputError, match=words):
        solve_exact(on_a_line({f"o{n}": n for n in range(orders)}, van=van))


@pytest.mark.parametrize("orders", [{}, {"a": 1}])
def test_nothing_to_decide(orders):
    plan = solve_exact(on_a_line(orders, van={"count": 0}))
    assert (plan.routes, plan.missing, plan.proof.status) == ((), len(orders), "optimal")


@pytest.mark.parametrize("opens", [0, 1_700_000_000])
def test_huge_times_do_not_blur_a_near_miss(opens):
    """Going by `a` reaches `b` 0.001 too late."""
    a = {"at": 10, "service_time": 0.001, "windows": [[opens, opens + 50], [opens + 1e5, 1e12]]}
    b = {"at": 20, "windows": [[opens, opens + 20]]}
    problem = on_a_line({"a": a, "b": b}, van={"shift": [opens, 1e12], "end": None})
    assert solve_exact(problem).rank == (0, 30)


COVERED = [rule for rule in FLEET_RULES if rule not in NOT_EXACT]


@pytest.mark.parametrize("seed", range(2 * len(COVERED)))
def test_it_agrees_with_the_brute_force_on_the_rules_of_real_fleets(seed):
    options = {"vehicles": 2, "without": NOT_EXACT, "also": [COVERED[seed % len(COVERED)]]}
    sized = (random_problem(seed, orders, **options) for orders in (4, 3, 2, 1))
    problem = next(each for each in sized if longest_sequences(each) <= 300)
    plan = solve_exact(problem)
    optimum = pytest.approx(brute_force(problem).rank, rel=1e-6, abs=1e-4)
    assert (plan.proof.status, plan.rank) == ("optimal", optimum), problem.name


@pytest.mark.parametrize(
    ("order", "van", "name"),
    [
        ({"origin": 5}, {}, "orders.origin"),
        ({"splittable": True}, {}, "orders.splittable"),
        ({"patterns": [[1]]}, {}, "orders.patterns"),
        ({}, {"breaks": [{"windows": [[0, 9]], "duration": 1}]}, "vehicles.breaks"),
        ({}, {"rest": {"after_driving": 9, "duration": 1}}, "vehicles.rest"),
    ],
)
def test_a_rule_that_it_does_not_cover_is_refused_by_name(order, van, name):
    with pytest.raises(InputError, match=f"does not cover {name}"):
        solve_exact(on_a_line({"a": {"at": 1} | order}, van=van))
