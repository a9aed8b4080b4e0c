"""Each rule, with a plan that just keeps it and the same plan just breaking it."""

from typing import get_args

import pytest

from routeyard_core.check import check, finish, schedule
from routeyard_core.check.violations import Code
from routeyard_core.errors import RouteyardError
from routeyard_core.model import Plan
from tests.check import test_fleet_rules
from tests.check.support import codes, edited
from tests.tiny import on_a_line, plan_of, route_of

DOCK = {"id": "M", "rate": 2}
WHOLLY = {"windows_bound": "service"}


def two_stops(a=None, b=None, van=None, depot=None, **fields):
    """Loads 0-5, serves a 15-17 and b 27-29, and is back at 49, having driven 40."""
    a = {"at": 10, "demand": {"x": 4}, "service_time": 2} | (a or {})
    b = {"at": 20, "demand": {"y": 6}, "service_time": 2} | (b or {})
    return on_a_line({"a": a, "b": b}, van=van, depot={"docks": [DOCK]} | (depot or {}), **fields)


# The code, a problem that depends on a setting, a setting that is kept, and one that is broken.
LIMITS = [
    ("shift", lambda v: two_stops(van={"shift": v}), [0, 49], [0, 48.999]),
    ("shift", lambda v: two_stops(van={"shift": v}), [0, 49], [0.001, 60]),
    ("shift", lambda v: two_stops(van={"days": [1]}, workday=v), 49, 48),
    ("vehicle_day", lambda v: two_stops(van={"days": v}), [1, 2], [2]),
    ("max_trips", lambda v: two_stops(van={"max_trips": v}), 1, 0),
    ("max_stops", lambda v: two_stops(van={"max_stops": v}), 2, 1),
    (
        "incompatible",
        lambda v: two_stops(rules={"incompatible": v}),
        [["x", "z"], ["z", "y"]],
        [["z", "y", "x"]],
    ),
    ("max_distance", lambda v: two_stops(van={"max_distance": v}), 40, 39.999),
    ("max_driving_time", lambda v: two_stops(van={"max_driving_time": v}), 40, 39.999),
    ("max_duration", lambda v: two_stops(van={"max_duration": v}), 49, 48.999),
    ("travel_time", lambda v: two_stops(van={"speed": v}), 1, 0.999),
    ("travel_time", lambda v: two_stops(van={"start": v, "end": "0"}), "0", "1"),
    ("travel_time", lambda v: two_stops(van={"end": v}), "0", "-1"),
    ("loading_time", lambda v: two_stops(depot={"setup_time": v}), 0, 0.001),
    ("loading_time", lambda v: two_stops(depot={"docks": [], "time_per_unit": v}), 0.5, 0.4),
    ("service_time", lambda v: two_stops(a={"time_per_unit": v}), 0, 0.1),
    ("service_time", lambda v: two_stops(van={"time_per_unit": v}), 0, 0.1),
    ("window", lambda v: two_stops(a={"windows": [[0, 3], [0, v]]}), 15, 14.999),
    ("window", lambda v: two_stops(a={"windows": [[v, 99]]}), 15, 15.001),
    ("window", lambda v: two_stops(a={"windows": [[0, v]]}, rules=WHOLLY), 17, 16),
    ("window", lambda v: two_stops(a={"windows": [[0, 16], [v, 99]]}, rules=WHOLLY), 15, 16),
    ("window", lambda v: two_stops(b={"windows": [[7, 7]], "days": v}, workday=20), [2], [1, 3]),
    ("window", lambda v: two_stops(b={"days": v}, workday=20), [2], [1]),
    ("window", lambda v: two_stops(depot={"windows": [[v, 1]]}), 0, 1),
    ("window", lambda v: two_stops(depot={"windows": [[0, v]]}, rules=WHOLLY), 5, 4),
    ("window", lambda v: two_stops(depot={"docks": [DOCK | {"windows": [[0, v]]}]}), 5, 4),
    ("break", lambda v: two_stops(a={"breaks": [[v, 30]]}), 17, 16.999),
    ("break", lambda v: two_stops(b={"breaks": [[0, v]], "days": [2]}, workday=20), 7, 8),
    ("break", lambda v: two_stops(depot={"breaks": [[v, 30]]}), 5, 4),
    ("break", lambda v: two_stops(depot={"docks": [DOCK | {"breaks": [[v, 9]]}]}), 5, 4),
    ("release", lambda v: two_stops(b={"release": v}), 0, 0.001),
    ("capacity", lambda v: two_stops(van={"capacity": v}), 10, 9.999),
    ("min_load", lambda v: two_stops(van={"min_load": v}), 10, 10.001),
    (
        "dimension",
        lambda v: two_stops(*[{"dimensions": {"m3": 2, "kg": 9}}] * 2, {"dimensions": {"m3": v}}),
        4,
        3,
    ),
    ("compartments", lambda v: two_stops(van={"compartments": [5], "capacity": v}), 15, 14),
    ("compartments", lambda v: two_stops(van={"compartments": v}), [7], [8]),
    ("compartments", lambda v: two_stops(van={"compartments": v}), [], [1]),
    ("vehicle_not_allowed", lambda v: two_stops(a={"vehicles": v}), ["van"], []),
    ("depot_not_allowed", lambda v: two_stops(van={"depots": v}), ["D"], []),
    ("vehicle_product", lambda v: two_stops(van={"products": v}), ["x", "y"], ["x"]),
    ("depot_product", lambda v: two_stops(depot={"products": v}), ["x", "y"], ["y"]),
    ("stock", lambda v: two_stops(depot={"stock": v}), 10, 9),
    ("delivery", lambda v: two_stops(a={"demand": v}), {"x": 4, "y": 0}, {"x": 4, "y": 1}),
    ("delivery", lambda v: two_stops(a={"demand": {"x": v}}), 4, 3),
    (
        "priority_order",
        lambda v: two_stops(a={"priority": 3}, rules={"priority_relaxation": v}),
        2,
        1,
    ),
]

STOP = "routes.0.trips.0.stops.0"
EDITS = [
    ("unknown_vehicle", "routes.0.vehicle", "van#1"),
    ("unknown_depot", "routes.0.trips.0.depot", "E"),
    ("unknown_dock", "routes.0.trips.0.dock", "N"),
    ("unknown_order", f"{STOP}.order", "z"),
    ("empty_route", "routes.0.trips", []),
    ("empty_trip", "routes.0.trips.0.stops", []),
    ("duplicate_order", f"{STOP}.order", "b"),
    ("missing_order", "routes", []),
    ("vehicle_day", "routes.0.day", 2),
    ("no_dock", "routes.0.trips.0.dock", None),
    ("travel_time", f"{STOP}.arrive", 14),
    ("travel_time", f"{STOP}.arrive", 16),
    ("delivery", f"{STOP}.delivered", {"x": 5, "y": -1}),
    ("wrong_load", "routes.0.trips.0.load", 9),
    ("wrong_total", "totals.distance", 39.9),
    ("wrong_objective", "objective", [39.9]),
    ("wrong_objective", "objective", [40, 0]),
    ("wrong_feasible", "feasible", False),
    ("wrong_feasible", "missing", 1),
    ("wrong_unserved", "unserved", [{"order": "a"}]),
    ("wrong_unserved", "routes", []),
]


@pytest.mark.parametrize(("code", "problem", "kept", "broken"), LIMITS)
def test_a_limit(code, problem, kept, broken):
    plan = plan_of(problem(kept), "ab")
    assert (plan.routes[0].start, plan.routes[0].end) == (0, 49)
    assert codes(problem(kept), plan) == set()
    assert codes(problem(broken), plan) == {code}


@pytest.mark.parametrize(("code", "path", "value"), EDITS)
def test_an_edited_plan(code, path, value):
    problem = two_stops()
    plan = finish(problem, [route_of(problem, "ab")])
    assert check(problem, plan)
    assert code in codes(problem, edited(plan, path, value))


def test_every_code_is_shown_to_occur():
    below = {"duplicate_route", "route_overlap", "dock_overlap", "priority_fulfilment"}
    cases = (*LIMITS, *EDITS, *test_fleet_rules.LIMITS, *test_fleet_rules.EDITS)
    assert {case[0] for case in cases} | below | {"split", "pattern"} == set(get_args(Code))


def test_a_vehicle_drives_one_route_in_a_shift():
    problem = on_a_line({"a": 1, "b": {"at": 2, "release": 50}})
    plan = Plan(routes=[route_of(problem, "a"), route_of(problem, "b")])
    assert codes(problem, plan) == {"duplicate_route"}


def test_a_long_shift_may_not_run_into_the_next_route():
    problem = on_a_line({"a": 6, "b": 1}, van={"days": [1, 2], "shift": [0, 15]}, workday=10)
    plan = Plan(routes=[route_of(problem, "a"), route_of(problem, "b", day=2)])
    assert codes(problem, plan) == {"route_overlap"}
    routes = schedule(problem, [("van", 1, [("D", "a")]), ("van", 2, [("D", "b")])])
    assert finish(problem, routes).totals["vehicles"] == 1


def test_a_dock_loads_one_vehicle_at_a_time():
    problem = two_stops(van={"count": 2})
    apart = [route_of(problem, "a", vehicle="van#1"), route_of(problem, "b", vehicle="van#2")]
    assert codes(problem, Plan(routes=apart)) == {"dock_overlap"}
    in_turn = schedule(problem, [("van#1", 1, [("D", "a")]), ("van#2", 1, [("D", "b")])])
    assert in_turn[1].trips[0].load_start == 2
    assert codes(problem, Plan(routes=in_turn)) == set()


def test_no_order_is_served_while_a_more_urgent_one_is_left_out():
    a, b = {"required": False}, {"required": False, "priority": 2}
    problem = two_stops(a, b, rules={"fulfil_by_priority": True})
    assert codes(problem, plan_of(problem, "a")) == set()
    assert codes(problem, plan_of(problem, "b")) == {"priority_fulfilment"}


def test_priorities_hold_across_trips():
    problem = two_stops(a={"priority": 2}, rules={"priority_relaxation": 0})
    assert codes(problem, plan_of(problem, "a", "b")) == {"priority_order"}


def test_stops_count_across_trips_but_incompatible_products_only_within_one():
    problem = two_stops(van={"max_stops": 1}, rules={"incompatible": [["x", "y"]]})
    assert codes(problem, plan_of(problem, "a", "b")) == {"max_stops"}


def test_only_what_is_delivered_can_be_incompatible():
    order = {"at": 5, "demand": {"x": 1, "y": 3}, "required": False, "partial": True}
    problem = on_a_line({"a": order}, rules={"incompatible": [["x", "y"]]})
    whole = plan_of(problem, "a")
    assert codes(problem, whole) == {"incompatible"}
    part = edited(whole, f"{STOP}.delivered", {"x": 0, "y": 3})
    assert codes(problem, Plan(routes=edited(part, "routes.0.trips.0.load", 3).routes)) == set()


def test_an_order_may_name_one_of_several_vehicles():
    problem = two_stops(a={"vehicles": ["van#2"]}, b={"vehicles": ["van"]}, van={"count": 2})
    assert codes(problem, plan_of(problem, "ab", vehicle="van#2")) == set()
    assert codes(problem, plan_of(problem, "ab", vehicle="van#1")) == {"vehicle_not_allowed"}


def test_only_the_first_trip_from_the_start_is_preloaded():
    problem = two_stops(van={"preloaded": True})
    plan = plan_of(problem, "a", "b")
    assert [(t.dock, t.load_end - t.load_start) for t in plan.routes[0].trips] == [
        (None, 0),
        ("M", 3),
    ]
    assert codes(problem, plan) == set()
    assert codes(problem, edited(plan, "routes.0.trips.1.dock", None)) == {"no_dock"}
    assert "no_dock" in codes(two_stops(van={"preloaded": True, "start": "1"}), plan)


def test_boxes_must_hold_their_product():
    problem = two_stops(van={"compartments": [5]})
    plan = edited(plan_of(problem, "ab"), "routes.0.trips.0.compartments", {"x": [5, 5], "y": [5]})
    assert "compartments" in codes(problem, plan)


def test_a_partial_order_gets_whole_products_and_its_prize_in_proportion():
    def problem(**fields):
        order = {"at": 5, "demand": {"x": 1, "y": 3}, "prize": 8, "required": False}
        return on_a_line({"a": order | {"partial": True} | fields})

    def given(delivered):
        plan = edited(plan_of(problem(), "a"), f"{STOP}.delivered", delivered)
        return Plan(routes=edited(plan, "routes.0.trips.0.load", sum(delivered.values())).routes)

    verdict = check(problem(), given({"y": 3}))
    assert verdict.feasible
    assert [verdict.totals[t] for t in ("unserved", "lost_demand", "lost_prize")] == [0, 1, 2]
    assert codes(problem(), given({"y": 2})) == codes(problem(), given({})) == {"delivery"}
    assert codes(problem(required=True), given({"y": 3})) == {"delivery"}
    assert codes(problem(partial=False), given({"y": 3})) == {"delivery"}


def test_every_total():
    left_out = {"at": 9, "demand": 7, "weight": 2.5, "prize": 11}
    problem = on_a_line(
        {"a": {"at": 10, "service_time": 3}, "b": {"at": 20, "demand": 2}, "c": left_out},
        van={"capacity": 5, "fixed_cost": 100, "distance_cost": 2, "end": None},
        objective=["trips", {"distance": 2, "lost_prize": 1}],
    )
    plan = finish(problem, [route_of(problem, "a", "b")])
    assert plan.totals == {
        **{"unserved": 2.5, "lost_demand": 7, "lost_prize": 11, "distance": 40, "travel_cost": 80},
        **{"fixed_cost": 100, "vehicles": 1, "trips": 2, "duration": 43, "empty_space": 7},
        **{"lateness": 0, "time_cost": 0, "driving_time": 40, "longest_route": 43},
    }
    assert (plan.objective, plan.feasible, plan.missing) == ((2, 91), False, 1)
    verdict = check(problem, plan)
    assert verdict.valid and not verdict.feasible


def test_times_and_totals_may_be_rounded():
    problem = two_stops(a={"at": 10.123456}, van={"speed": 3})
    document = finish(problem, [route_of(problem, "ab")]).to_dict()
    for stop in document["routes"][0]["trips"][0]["stops"]:
        stop |= {name: round(stop[name], 4) for name in ("arrive", "start", "end")}
    document["totals"] = {"duration": round(document["totals"]["duration"], 2)}
    assert check(problem, Plan.from_dict(document)).violations == ()


def test_finish_names_the_place_of_a_broken_rule():
    problem = two_stops(b={"windows": [[0, 20]]})
    with pytest.raises(RouteyardError) as raised:
        finish(problem, [route_of(problem, "ab")])
    assert 'routes[0] ("van").trips[0].stops[1] ("b"): Service [27, 29] starts' in str(raised.value)


@pytest.mark.parametrize(
    ("changes", "detail"),
    [
        (
            {"b": {"windows": [[0, 20]]}},
            "Service from 00:27 to 00:29 starts in no window: from 00:00 to 00:20.",
        ),
        (
            {"b": {"windows": [[0, 26.75]]}},
            "Service from 00:27:00 to 00:29:00 starts in no window: from 00:00:00 to 00:26:45.",
        ),
        (
            {"b": {"release": 1950, "days": [1, 2]}},
            "Its trip loads at Wed 2027-01-06 00:00, but it is released at Thu 2027-01-07 08:30.",
        ),
        ({"van": {"days": [2]}}, "The vehicle has no shift on Wed 2027-01-06."),
        ({"van": {"max_duration": 45}}, "It lasts 49 min; the limit is 45 min."),
        ({"van": {"max_duration": 48.999}}, "It lasts 49 min; the limit is 48.999 min."),
    ],
)
def test_a_message_uses_dates_and_clock_times(changes, detail):
    problem = two_stops(**changes, start_date="2027-01-06")
    (violation,) = check(problem, plan_of(two_stops(), "ab")).violations
    assert violation.detail == detail
