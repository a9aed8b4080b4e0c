"""Cutting and joining, with bounds checks on, and the threads of one process as a team."""

import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routeyard_core.check import check, finish
from routeyard_core.generate import generate
from routeyard_core.search import pacing
from routeyard_core.search.budget import Budget
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.packed_plans import PackedPlan, rows_of
from routeyard_core.search.packing.kernel_problem import KernelProblem
from routeyard_core.search.packing.packed import pack
from routeyard_core.search.parameters import Parameters
from routeyard_core.search.solution import Inputs
from routeyard_core.search.team import threads
from routeyard_core.search.team.course import Stage
from routeyard_core.search.team.threads import open_search, search_on_threads
from tests.search.support import answer_to, new_team, run, run_team
from tests.strategies import problems, random_problem
from tests.tiny import on_a_line

KINDS = ["dairy", "refill", "relief", "weekly", "replenishment"]
WEEK = generate("weekly", 400, 1)


def current_plan(problem, team):
    return finish(problem, team.plan.solution.routes.plan_routes(0), explain=False)


def stops_of(plan):
    return rows_of("packed_stops", plan.stops)["visit"].tolist()


@settings(max_examples=100)
@given(problems(min_orders=2, max_orders=40), st.integers(1, 4), st.sampled_from([1, 500]))
def test_after_every_round_the_plan_keeps_every_rule_and_is_priced_rightly(problem, parts, length):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROUTEYARD_BOUNDS_CHECK", "1")
        team = new_team(problem, 150, 4, {"member_iterations": length}, parts=parts, rounds=3)
        while team and not team.course.is_over:
            answers = [answer_to(team, task) for _, task in team.next_round()]
            assert all(answer.plans for answer in answers), "a task refused its own start"
            team.take(answers)
            rank = current_plan(problem, team).rank
            assert team.plan.current_figures.rank == pytest.approx(rank, abs=1e-5)
        assert not team or check(problem, team.plan.solution.best_plan(True)).valid


@pytest.mark.parametrize("kind", KINDS)
def test_the_answers_of_all_parts_fit_together(kind):
    team = new_team(generate(kind, 240, 2), 900, searches=3, parts=3, rounds=6)
    joins = []
    join = team.plan.join
    team.plan.join = lambda part, answers: joins.append(join(part, answers))
    while not team.course.is_over:
        team.take([answer_to(team, task) for _, task in team.next_round()])
    assert len(joins) > 6
    assert all(joins)


def test_parts_share_no_visit_no_route_time_and_no_dock_time():
    # With fewer orders for the same vehicles, routes have the spare time to be divided.
    week = WEEK.replace(orders=WEEK.orders[:240])
    parts = list(run_team(week, 1000, searches=4, parts=2, rounds=2).plan.cut(4, True))
    visits = np.concatenate([rows_of("part_visits", share.visits) for _, share, _ in parts])
    slots = np.concatenate([rows_of("slots", share.slots) for _, share, _ in parts])
    claims = np.concatenate([rows_of("claims", share.claims) for _, share, _ in parts])

    assert sorted(visits) == list(range(240))
    assert all(35 < len(stops_of(plan)) < 85 for _, _, plan in parts)
    assert slots["is_piece"].sum() > 4
    for rows, key, start, end in (
        (slots, "route", "open", "close"),
        (claims, "bay", "start", "end"),
    ):
        rows = np.sort(rows, order=[key, start, end])
        same = rows[key][1:] == rows[key][:-1]
        assert (rows[end][:-1] <= rows[start][1:] + 1e-9)[same].all()


def test_each_cut_is_another():
    team = run_team(WEEK, 10, parts=2, rounds=2)
    assert len({next(team.plan.cut(2, True))[1].visits for _ in range(6)}) == 6


def test_an_answer_that_breaks_a_rule_changes_nothing():
    problem = on_a_line({"a": 1, "b": 2}, van={"count": 2, "capacity": 1, "max_trips": 1})
    team = new_team(problem, 0)
    before, plan = current_plan(problem, team), team.plan.whole()
    one_trip = rows_of("packed_trips", plan.trips)[:1].copy()
    one_trip["stops"] = 2

    assert not PackedPlan(one_trip.tobytes(), plan.stops).join(team.plan.memory, 0)
    assert current_plan(problem, team) == before
    assert plan.join(team.plan.memory, 0)


def test_four_parts_beat_one_search_with_the_iterations_of_each():
    week = generate("weekly", 1200, 1)
    together = run_team(week, 6000, searches=4).plan.solution.figures.objective[0]
    assert together < 0.98 * run(week, 6000).progress.objective[0]


def test_trips_end_on_as_few_vehicles_as_their_times_allow():
    orders = dict.fromkeys("abcdef", 10)
    van = {"count": 6, "capacity": 1, "shift": [0, 60]}
    problem = on_a_line(orders, van=van).replace(objective=["distance", "vehicles"])
    one_trip_each = problem.replace(vehicles=[problem.vehicles[0].replace(max_trips=1)])
    team = new_team(problem, 0, start=run(one_trip_each, 0).best_plan())
    assert team.plan.solution.figures.objective == (120, 6)
    team.plan.settle()
    assert team.plan.solution.best_plan(False).objective == (120, 2)


@pytest.mark.parametrize(
    ("problem", "iterations", "stages"),
    [
        (generate("refill", 8, 1), 5000, {Stage.MEMBERS, Stage.BREED}),
        (generate("refill", 30, 1), 300, {Stage.SCOUT, Stage.ANNEAL, Stage.QUENCH, Stage.CLOSE}),
        (WEEK, 300, {Stage.ANNEAL, Stage.QUENCH}),
        (
            generate("dairy", 300, 1),
            300,
            {Stage.FLEET, Stage.SCOUT, Stage.ANNEAL, Stage.QUENCH, Stage.CLOSE},
        ),
    ],
)
def test_the_course_suits_the_problem_and_spends_the_budget(problem, iterations, stages):
    team, seen = new_team(problem, iterations), set()
    while not team.course.is_over:
        seen.add(team.course.stage)
        team.take([answer_to(team, task) for _, task in team.next_round()])
    assert seen - {Stage.FIT} == stages
    assert team.course.iterations == 2 * iterations


@pytest.mark.parametrize("seed", range(6))
def test_the_arrays_of_a_problem_cross_the_wire_whole(seed):
    packed = pack(random_problem(seed, 12), LockedState())
    arrived = KernelProblem.from_bytes(packed.to_bytes())
    assert (arrived.scratch, arrived.by_visit) == (packed.scratch, packed.by_visit)
    assert arrived.features == packed.features
    assert {name: array.tobytes() for name, array in arrived.arrays.items()} == {
        name: array.tobytes() for name, array in packed.arrays.items()
    }


@pytest.mark.parametrize("problem", [generate("refill", 40, 1), WEEK, generate("dairy", 300, 1)])
def test_threads_repeat_also_across_checkpoints_and_glances(problem, monkeypatch):
    budget, parameters = Budget(iterations=400), Parameters(member_iterations=1)
    inputs = Inputs(problem, parameters, 5, None, LockedState())
    whole = search_on_threads(problem, budget, parameters=parameters, seed=5, threads=2)
    monkeypatch.setattr(threads, "_SLICE_SECONDS", 0.0)
    monkeypatch.setattr(pacing, "_FIRST_SLICE_WORK", 20_000)
    search, within_rounds = open_search(inputs, budget, 2), 0
    while search.advance():
        if search._searches and within_rounds < 8:
            within_rounds += 1
            assert check(problem, search.best_plan(explain=False)).valid
            search = open_search(inputs, budget, 2, search.checkpoint())

    assert within_rounds > 1
    assert search.best_plan() == whole
    assert (whole.seed, whole.iterations) == (5, 400)
    assert sum(one.calls for one in whole.operators if one.name.startswith("remove")) == 800


def test_a_checkpoint_of_one_thread_or_a_damaged_one_is_passed_over():
    problem, budget = generate("relief", 30, 1), Budget(iterations=100)
    inputs = Inputs(problem, Parameters(), 1, None, LockedState())
    for checkpoint in (run(problem, 50).checkpoint(), b"\xc1"):
        assert open_search(inputs, budget, 2, checkpoint).progress.iterations == 0


def test_a_generous_time_limit_does_not_disturb_an_iteration_budget():
    both, one = Budget(seconds=1e6, iterations=300), Budget(iterations=300)
    assert search_on_threads(WEEK, both, threads=2) == search_on_threads(WEEK, one, threads=2)


@pytest.mark.parametrize("budget", [Budget(seconds=0), Budget(seconds=0.3), Budget(iterations=1)])
@pytest.mark.parametrize("problem", [generate("relief", 30, 1), WEEK, on_a_line({})])
def test_any_budget_ends_with_a_valid_plan(problem, budget):
    assert check(problem, search_on_threads(problem, budget, threads=3)).valid


@pytest.mark.parametrize("preset", [{"population": 1}, {"population": 1, "large_move_share": 0}])
def test_threads_keep_to_a_single_annealing_where_that_is_asked_for(preset):
    team = run_team(generate("relief", 30, 1), 100, values=preset)
    assert (team.course.rounds, team.course.stage) == (1, Stage.MEMBERS)


def test_a_stopped_search_gives_what_its_threads_have_found():
    problem, stop, seen = generate("relief", 40, 1), threading.Event(), []

    def stop_soon(progress):
        seen.append(progress)
        stop.set()

    plan = search_on_threads(
        problem, Budget(iterations=10**12), threads=2, stop=stop, on_progress=stop_soon
    )
    assert check(problem, plan).valid
    assert plan.objective == pytest.approx(seen[0].objective)
    assert plan.convergence[-1].objective < plan.convergence[0].objective
