from dataclasses import replace

import msgpack
import pytest

from routeyard import solve
from routeyard_core.errors import RouteyardError
from routeyard_core.generate import generate
from routeyard_core.model import Plan, Problem
from routeyard_core.search.budget import Budget
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.parameters import Parameters
from routeyard_workers import wire
from routeyard_workers.perform import perform
from routeyard_workers.units import SearchUnit, decode_unit

PROBLEM = generate("replenishment", 15, 1)
UNIT = SearchUnit(problem=PROBLEM, parameters=Parameters(), seed=1, budget=Budget(iterations=50))
CHANGES = {
    "problem": generate("replenishment", 15, 2),
    "parameters": Parameters(noise=9),
    "seed": 2,
    "budget": Budget(iterations=50, seconds=1),
    "start": Plan(routes=()),
    "locked_state": LockedState(5.0, frozenset("ab"), frozenset("c")),
    "keep_plan": False,
    "explain": False,
    "threads": 2,
}


def test_a_name_follows_the_content_and_nothing_else():
    copy = replace(UNIT, problem=Problem.from_dict(PROBLEM.to_dict()), tag="mine")
    changed = {replace(UNIT, **{field: value}).name for field, value in CHANGES.items()}

    assert copy.name == UNIT.name
    assert len(changed - {UNIT.name}) == len(CHANGES)


def test_every_field_crosses_the_wire():
    unit = replace(UNIT, **CHANGES)
    arrived = decode_unit(unit.encoded, unit.blob.data)
    assert {field: getattr(arrived, field) for field in CHANGES} == CHANGES


def test_the_figures_are_those_of_the_plan_and_can_come_alone():
    result = perform(UNIT).result()
    plan, bare = result.plan(), perform(replace(UNIT, keep_plan=False))

    assert (result.rank, result.totals) == (plan.rank, plan.totals)
    assert result.served_orders == len(PROBLEM.orders) - len(plan.unserved)
    assert result.delivered == sum(trip.load for route in plan.routes for trip in route.trips)
    assert (bare.result(), bare.plans) == (result, b"")
    with pytest.raises(RouteyardError, match="has no"):
        bare.result().plan()


def test_a_unit_on_threads_gives_what_solve_gives():
    unit = replace(UNIT, threads=2)
    assert perform(unit).result().plan() == solve(PROBLEM, iterations=50, threads=2)
    assert unit.cores == 2


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (msgpack.packb([wire.VERSION + 1, {}]), "Upgrade"),
        (b"\x80\x04pickle", "damaged"),
        (b"", "damaged"),
    ],
)
def test_newer_or_foreign_data_is_refused(data, cause):
    with pytest.raises(RouteyardError, match=cause):
        wire.decode(data)
