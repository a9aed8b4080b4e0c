"""Who keeps which orders, and how a plan's changes are told."""

import random

import pytest

from routeyard import Problem, diff
from routeyard_core.replanning import replan
from tests.replanning.support import calls_of, on_a_line, planned, replanned, search

A, B, C = {"id": "a", "at": 10}, {"id": "b", "at": -20}, {"id": "c", "at": 12}
VAN = {"capacity": 2, "max_trips": 1}


def names(plan):
    return {(r.vehicle, r.day): {s.order for s in r.trips[0].stops} for r in plan.routes}


@pytest.mark.parametrize("until", [None, 0])
@pytest.mark.parametrize(
    "fleet",
    [
        [{"id": "van", "count": 3}],
        [{"id": f"van#{n}", "info": {"Plate": str(n)}} for n in (1, 2, 3)],
    ],
)
def test_like_vehicles_never_trade_routes_for_nothing(fleet, until):
    fleet = [VAN | {"shift": [5, 500]} | vehicle for vehicle in fleet]
    old = planned(on_a_line([A, B], fleet), ("van#3", 1, "a"), ("van#2", 1, "b"))
    rest = replan(on_a_line([A, B, C], fleet), old, until)
    one, other = [name for vehicle in rest.problem.vehicles for name in vehicle.names][:2]
    traded = planned(rest.problem, (one, 1, "b"), (other, 1, "ac"))
    assert names(rest.join(traded)) == {("van#3", 1): {"a", "c"}, ("van#2", 1): {"b"}}


def test_routes_are_matched_day_by_day_but_never_to_a_vehicle_that_an_order_bars():
    fleet = [VAN | {"id": "van", "count": 2, "days": [1, 2]}]
    orders = [A, B, {"id": "x", "at": 5}, {"id": "y", "at": -5}]
    days = [("van#1", 1, "a"), ("van#2", 1, "b"), ("van#1", 2, "x"), ("van#2", 2, "y")]
    old = planned(on_a_line(orders, fleet), *days)
    traded = [("van#1", 1, "ac"), ("van#2", 1, "b"), ("van#2", 2, "x"), ("van#1", 2, "y")]
    problem = on_a_line([*orders, C], fleet)
    assert replan(problem, old).join(planned(problem, *traded)).replan.changes[0].order == "c"
    orders[2] |= {"vehicles": ["van#2"]}
    problem = on_a_line([*orders, C], fleet)
    assert names(replan(problem, old).join(planned(problem, *traded)))["van#2", 2] == {"x"}


@pytest.mark.parametrize("objective", [["distance"], ["unserved", "distance", "vehicles"]])
def test_a_plan_stays_unless_a_change_saves_more_than_it_costs(objective):
    problem = on_a_line([A, C], [VAN | {"id": "van", "count": 2}], objective=objective)
    old = planned(problem, ("van#1", 1, "a"), ("van#2", 1, "c"))
    assert replanned(problem, old, change_cost=19).totals["distance"] == 24
    assert replanned(problem, old, change_cost=21).routes == old.routes


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("until", [None, 0])
def test_with_a_change_cost_one_more_order_moves_few_others(seed, until):
    chance = random.Random(5)
    places = [
        {"id": str(n), "x": chance.uniform(-9, 9), "y": chance.uniform(-9, 9)} for n in range(42)
    ]
    orders = [
        {"id": f"o{n}", "location": str(n), "demand": chance.randint(1, 5)} for n in range(1, 42)
    ]
    more = Problem(
        locations=places,
        depots=[{"id": "D", "location": "0"}],
        vehicles=[
            {
                "id": "van",
                "count": 5,
                "start": "0",
                "capacity": 32,
                "max_trips": 1,
                "shift": [1, 999],
            }
        ],
        orders=orders,
    )
    old = search(more.replace(orders=orders[:-1]), iterations=20, seed=seed)
    free, priced = (replanned(more, old, until, 2000, seed, change_cost=cost) for cost in (0, 30))
    assert priced.feasible and diff(more, old, priced).moved <= 1 < diff(more, old, free).moved


def test_each_order_is_listed_once_by_its_greatest_change():
    fleet = [{"id": "van", "count": 2, "days": [1, 2]}]
    orders = [{"id": name, "at": 10 * number} for number, name in enumerate("abcdefg", 1)]
    old = planned(on_a_line(orders[:6], fleet), ("van#1", 1, "abcdef"))
    problem = on_a_line([*orders[:5], orders[6]], fleet)
    new = planned(problem, ("van#1", 1, "agb"), ("van#2", 1, "c"), ("van#2", 2, "d"))
    found = diff(problem, old, new)
    assert {change.order: change.kind for change in found.changes} == {
        "b": "time",
        "c": "vehicle",
        "d": "day",
        "e": "unserved",
        "f": "removed",
        "g": "added",
    }
    assert (found.counts["unchanged"], found.moved) == (1, 2)
    assert (found.totals_before["distance"], found.totals_after["distance"]) == (120, 280)
    assert calls_of(new)["van#1"][2] == ("b", found.changes[0].after[0].start)
