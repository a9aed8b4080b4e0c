"""What the kernel keeps up to date move by move, against a recomputation, with bounds checks on."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routeyard_core.check import check, finish
from routeyard_core.kernel.constants import COLUMNS, NONE
from routeyard_core.kernel.route.records import UNKNOWN_LEG, ActivityKind
from routeyard_core.model.objective import compare
from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import Search
from routeyard_core.search.parameters import PRESETS, Parameters
from routeyard_core.search.workspaces import OPERATORS
from tests.search.support import run
from tests.strategies import problems, random_problem

EVERY_OPERATOR = dict.fromkeys([*OPERATORS, "two_opt", "two_opt_star", "cross"], 1)


@pytest.fixture(autouse=True, scope="module")
def bounds_checks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROUTEYARD_BOUNDS_CHECK", "1")
        yield


def stored(memory, name, route, count):
    return memory[name].reshape(len(memory["routes"]), -1)[route, :count]


def assert_routes_are_current(memory):
    features = memory.record("features")
    for index in range(features["routes"]):
        route = memory["routes"][index]
        activities = stored(memory, "activities", index, route["size"])
        trips = stored(memory, "trips", index, route["trips"])
        kept = [table.copy() for table in (memory["routes"][index : index + 1], activities, trips)]
        activities["leg"] = UNKNOWN_LEG
        memory.call("recompute_route", index)
        derived = ["size", "trips", "feasible", "distance", "room", "violation", "gain"]
        derived += ["lateness"]
        if not features["has_bookings"]:  # A booking sets the duration, and so the cost.
            derived += ["cost", "driving", "busy", "duration", "tardiness"]
        times = ["depart", "latest"] if features["timed"] and route["trips"] else []
        for before, after, fields in (
            (kept[0][0], route, derived),
            (kept[1][:-1], activities[:-1], ["leg", *times]),
            (kept[1][1:-1], activities[1:-1], ["trip"]),
            (kept[2], trips, ["first", "end", "depot", "load", "release"]),
        ):
            for field in fields:
                np.testing.assert_allclose(before[field], after[field], 1e-9, 1e-6, err_msg=field)
        assert route["feasible"]


def assert_ledgers_are_current(memory):
    routes = memory["routes"][: len(memory["route_status"])]
    route_of = np.full(len(memory["visits"]), NONE)
    has_docks = memory["docks.has_docks"]
    drawn, bookings = np.zeros(len(memory["depots"])), []
    for index, route in enumerate(routes):
        activities = stored(memory, "activities", index, route["size"])
        route_of[activities["subject"][activities["kind"] <= ActivityKind.COLLECT]] = index
        for trip in stored(memory, "trips", index, route["trips"]):
            drawn[trip["depot"]] += trip["load"]
            if (
                has_docks.any()
                and has_docks[trip["depot"]]
                and trip["bay"] != NONE
                and route["booked"]
            ):
                bookings.append((trip["bay"], trip["load_start"], trip["load_end"], index))
    for head in np.flatnonzero(memory["details"]["followers"]):
        followers = route_of[head + 1 :][: memory["details"]["followers"][head]]
        route_of[head] = next(iter(followers[followers != NONE]), NONE)
    assert memory["route_of"].tolist() == route_of.tolist()
    used = np.bincount(
        routes["vehicle_type"][routes["trips"] > 0], minlength=len(memory["vehicle_types"])
    )
    assert memory["type_used"].tolist() == used.tolist()
    assert memory.record("state")["penalised_routes"] == np.count_nonzero(
        routes["violation"] + routes["lateness"]
    )
    assert memory.record("state")["late_routes"] == np.count_nonzero(routes["lateness"])
    unserved = [
        memory["visits_by_tier"][tier["first"] :][: tier["unserved"]] for tier in memory["tiers"]
    ]
    assert sorted(np.concatenate(unserved)) == np.flatnonzero(route_of == NONE).tolist()
    if len(memory["stock.drawn"]):
        np.testing.assert_allclose(memory["stock.drawn"], drawn, atol=1e-6)
    calendars = memory["docks.bookings"].reshape(len(memory["bays"]), -1)
    entered = [
        (bay, *booking)
        for bay, size in enumerate(memory["docks.counts"])
        for booking in calendars[bay, :size][["start", "end", "route"]].tolist()
    ]
    assert sorted(entered) == sorted(bookings)


@settings(max_examples=250)
@given(
    problems(min_orders=1, max_orders=40),
    st.sampled_from(["greedy", "random", "savings", "sweep"]),
    st.sampled_from([{}, EVERY_OPERATOR, {"few_routes": 0, "nearby": 2}]),
    st.integers(0, 300),
)
def test_the_incremental_state_equals_a_recomputation(problem, construction, values, iterations):
    # Stopping while hot leaves a state that came from moves, not from a return to the best.
    values = values | {"construction": construction, "final_heat": 0.5}
    search = run(problem, iterations, values=values)
    assert check(problem, search.best_plan()).valid
    if not search._has_work:
        return
    memory = search._memory
    if not (memory.record("state")["penalised_routes"] or memory.record("state")["overbooks"]):
        levels = memory["levels"].reshape(-1, COLUMNS) @ memory["totals"]
        current = finish(problem, search._solution.routes.plan_routes(0), explain=False)
        assert tuple(levels) == pytest.approx(current.rank, abs=1e-5)
    assert_ledgers_are_current(memory)
    assert_routes_are_current(memory)


@settings(max_examples=200)
@given(problems(min_orders=1, max_orders=25), st.integers(1, 12))
def test_many_short_runs_keep_the_state_true_and_the_best_plan(problem, slices):
    values = {"member_iterations": 1, "offspring_iterations": 2, "large_move_share": 0.45}
    search = Search(problem, Budget(iterations=2500), parameters=Parameters(**values))
    for _ in range(slices if search._has_work else 0):
        before = search.progress
        search._memory.call("run_slice", 150_000)
        assert_ledgers_are_current(search._memory)
        plan = search.best_plan(explain=False)
        assert plan.rank == pytest.approx(
            (search.progress.missing, *search.progress.objective), abs=1e-5
        )
        assert (
            compare(np.round(plan.rank, 4), np.round((before.missing, *before.objective), 4)) <= 0
        )
    if search._has_work:
        assert_routes_are_current(search._memory)


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_keeps_every_rule(preset):
    for seed in range(25):
        problem = random_problem(seed, 20)
        first = run(problem, 40, preset).best_plan()
        assert check(problem, first).valid
        # By the kernel's own figures: `best_plan` would fall back on the start.
        reached = run(problem, 5, preset, start=first).progress
        ours, given = (reached.missing, *reached.objective), first.rank
        assert compare(np.round(ours, 4), np.round(given, 4)) <= 0, problem.name


def test_the_bounds_checks_catch_a_bad_index():
    memory = run(random_problem(1, 5, rules=()), 0)._memory
    with pytest.raises(IndexError):
        memory.call("recompute_route", len(memory["routes"]))
