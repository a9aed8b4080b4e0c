"""Each rule of real fleets, with a plan that just keeps it and the same plan just breaking it."""

import pytest

from routeyard_core.check import Call, check, finish, schedule
from routeyard_core.model import Plan
from tests.check.support import codes, edited
from tests.tiny import on_a_line, plan_of, route_of

LUNCH = {"windows": [[15, 25]], "duration": 5}
REST = {"after_driving": 25, "duration": 4}
WEEK = {"days": [1, 2, 3], "shift": [0, 100]}


def pair(a=None, b=None, **fields):
    """Without other rules: serves a 10-12 and b 22-24, and is back at 44."""
    a = {"at": 10, "demand": {"x": 4}, "service_time": 2} | (a or {})
    b = {"at": 20, "demand": {"y": 6}, "service_time": 2} | (b or {})
    return on_a_line({"a": a, "b": b}, **fields)


def roads(forth, durations=None, **travel):
    """For `pair`, with this entry for the leg from a to b."""
    distances = [[0, 10, 20], [10, 0, forth], [20, 10, 0]]
    return {"metric": "matrix", "distance": distances, "duration": durations} | travel


def shipped(origin=None, **order):
    """For the trip "bab": collects b at 5, serves a at 10, and delivers b at 22."""
    return {"origin": {"at": 5} | (origin or {}), **order}


# The code, the trip, a problem that depends on a setting, a setting that is kept, a broken one.
LIMITS = [
    ("skills", "ab", lambda v: pair({"skills": ["p", "q"]}, van={"skills": v}), ["q", "p"], ["p"]),
    ("no_road", "ab", lambda v: pair(travel=roads(v)), 10, None),
    (
        "no_road",
        "ab",
        lambda v: pair(travel=roads(10, [[0, 10, 20], [10, 0, 10], [v, 10, 0]])),
        20,
        None,
    ),
    (
        "no_road",
        "ab",
        lambda v: pair(
            travel=roads(10, profiles={"wide": {"distance": roads(None)["distance"]}}),
            van={"profile": v},
        ),
        None,
        "wide",
    ),
    ("capacity", "ab", lambda v: pair({"pickup": 5}, van={"capacity": v}), 11, 10.999),
    ("capacity", "ab", lambda v: pair({"pickup": 4}, van={"capacity": v}), 10, 9.999),
    ("capacity", "bab", lambda v: pair(b=shipped(), van={"capacity": v}), 10, 9.999),
    ("capacity", "abb", lambda v: pair(b=shipped(), van={"capacity": v}), 6, 5.999),
    ("min_load", "bab", lambda v: pair({"pickup": 9}, shipped(), van={"min_load": v}), 4, 4.001),
    ("stock", "bab", lambda v: pair({"pickup": 9}, shipped(), depot={"stock": v}), 4, 3.999),
    (
        "dimension",
        "ab",
        lambda v: pair(
            {"demand": 0, "pickup": 1, "dimensions": {"m3": 2}},
            {"dimensions": {"m3": 3}, "pickup": 1, "pickup_dimensions": {"m3": 1}},
            van={"dimensions": {"m3": v}},
        ),
        5,
        4.999,
    ),
    (
        "compartments",
        "ab",
        lambda v: pair({"pickup": {"y": 3}}, van={"compartments": [4], "capacity": v}),
        16,
        15,
    ),
    (
        "vehicle_product",
        "ab",
        lambda v: pair({"pickup": {"z": 1}}, van={"products": v}, depot={"products": ["x", "y"]}),
        ["x", "y", "z"],
        ["x", "y"],
    ),
    (
        "incompatible",
        "ab",
        lambda v: pair(b={"pickup": {"z": 1}}, rules={"incompatible": v}),
        [],
        [["x", "z"]],
    ),
    ("pickup", "ab", lambda v: pair({"pickup": v}), 3, 2),
    ("pickup", "ab", lambda v: pair({"pickup": v}), 0, 1),
    ("pickup", "ab", lambda v: pair({"pickup": v}), 1, 0),
    (
        "deliveries_first",
        "ab",
        lambda v: pair({"pickup": 1}, rules={"deliveries_first": v}),
        False,
        True,
    ),
    ("max_compartments", "ab", lambda v: pair(van={"max_compartments": v}), 2, 1),
    (
        "max_compartments",
        "ab",
        lambda v: pair(van={"compartments": [4], "max_compartments": v}),
        3,
        2,
    ),
    ("max_stops", "bab", lambda v: pair(b=shipped(), van={"max_stops": v}), 3, 2),
    ("window", "bab", lambda v: pair(b=shipped({"windows": [[0, v]]})), 5, 4.999),
    ("release", "bab", lambda v: pair(b=shipped(release=v), van={"shift": [0, 44]}), 5, 5.001),
    ("service_time", "bab", lambda v: pair(b=shipped({"service_time": v})), 1, 2),
    ("service_time", "ab", lambda v: pair({"setup_time": v}), 3, 2),
    ("max_ride_time", "ab", lambda v: pair(b={"max_ride_time": v}), 22, 21.999),
    ("max_ride_time", "bab", lambda v: pair(b=shipped(max_ride_time=v)), 17, 16.999),
    ("window", "ab", lambda v: pair(b={"windows": [[0, 15]], "max_lateness": v}), 7, 6.999),
    (
        "window",
        "ab",
        lambda v: pair(
            b={"windows": [[0, 15]], "max_lateness": v}, rules={"windows_bound": "service"}
        ),
        9,
        8.999,
    ),
    (
        "missing_break",
        "ab",
        lambda v: pair(van={"breaks": [LUNCH | {"windows": [[9, v]]}]}),
        44,
        43.999,
    ),
    (
        "missing_break",
        "ab",
        lambda v: pair(van={"breaks": [{"windows": [[50, 60]], "duration": 5, "always": v}]}),
        False,
        True,
    ),
    (
        "missing_break",
        "ab",
        lambda v: pair(van={"shift": [20, 99], "breaks": [LUNCH | {"duration": v}]}),
        5,
        5.001,
    ),
    ("rest", "ab", lambda v: pair(van={"rest": REST | {"after_driving": v}}), 40, 39.999),
    ("rest", "ab", lambda v: pair(van={"rest": REST | {"after_driving": v}}), 25, 24.999),
    (
        "rest",
        "ab",
        lambda v: pair(van={"rest": REST | {"duration": v}, "breaks": [LUNCH | {"always": True}]}),
        5,
        5.001,
    ),
]

BREAK, STOPS = "routes.0.breaks.0", "routes.0.trips.0.stops"
# The plan collects b at 5, serves a from 10 to 12, pauses from 15 to 20, and delivers b at 27.
EDITS = [
    ("driver_break", f"{BREAK}.end", 19, "lasts 4"),
    ("driver_break", BREAK, {"start": 14, "end": 19, "index": 0}, "starts in no window"),
    ("driver_break", BREAK, {"start": 11, "end": 16, "index": 0}, "overlaps work that ends"),
    ("driver_break", BREAK, {"start": 24, "end": 29, "index": 0}, "overlaps work that starts"),
    ("driver_break", BREAK, {"start": 50, "end": 55, "index": 0}, "not inside the route"),
    ("driver_break", f"{BREAK}.index", 1, "which the vehicle lacks"),
    ("driver_break", f"{BREAK}.index", -1, "which the vehicle lacks"),
    ("driver_break", f"{BREAK}.index", None, 'has no "rest"'),
    ("driver_break", "routes.0.breaks", [{"start": 15, "end": 20, "index": 0}] * 2, "2 times"),
    ("driver_break", "routes.0.breaks", [{"start": 15, "end": 20, "index": 0}] * 2, "another"),
    ("travel_time", f"{STOPS}.2.arrive", 26, "needs until"),
    ("missing_break", "routes.0.breaks", [], "lacks the break"),
    ("shipment", f"{STOPS}.0.origin", False, 'not collected at "5"'),
    ("shipment", f"{STOPS}.2.origin", True, "not delivered later"),
    ("shipment", f"{STOPS}.1.origin", True, "the order has none"),
    ("shipment", f"{STOPS}.0.collected", {"y": 5}, 'collects 5 of "y", not 6'),
    ("shipment", f"{STOPS}.0.delivered", {"y": 6}, "At the origin it delivers 6"),
    ("wrong_load", "routes.0.trips.0.load", 10, "but loads 4"),
    ("unknown_depot", "routes.0.trips.0.depot", None, "names no depot"),
]


@pytest.mark.parametrize(("code", "trip", "problem", "kept", "broken"), LIMITS)
def test_a_limit(code, trip, problem, kept, broken):
    plan = plan_of(problem(kept), trip)
    assert codes(problem(kept), plan) == set()
    assert codes(problem(broken), plan) == {code}


@pytest.mark.parametrize(("code", "path", "value", "words"), EDITS)
def test_an_edited_plan(code, path, value, words):
    van = {"shift": [0, 49], "breaks": [LUNCH]}
    problem = pair(b=shipped(), van=van)
    plan = plan_of(problem, "bab")
    assert check(problem, plan) and plan.routes[0].breaks[0].start == 15
    found = check(problem, edited(plan, path, value)).violations
    assert any(each.code == code and words in each.detail for each in found), found


def test_a_shipment_stays_on_one_trip():
    problem = pair(b=shipped())
    assert codes(problem, plan_of(problem, "ba", [Call("b", origin=False)])) >= {"shipment"}
    assert codes(problem, plan_of(problem, "abb", "bb")) == {"duplicate_order"}


def test_shipments_are_free_of_deliveries_first():
    problem = pair({"pickup": 1}, shipped(), rules={"deliveries_first": True})
    assert codes(problem, plan_of(problem, "bab")) == set()


def test_work_counts_what_is_collected_and_a_setup_only_on_arrival():
    a = {"pickup": 3, "time_per_unit": 1, "setup_time": 10}
    problem = pair(a, {"at": 10, "setup_time": 20}, van={"time_per_unit": 1})
    plan = plan_of(problem, "ab")
    assert [stop.end - stop.start for stop in plan.stops()] == [10 + 2 + 2 * 7, 2 + 6]
    assert codes(problem, plan) == set()


def test_a_break_after_the_arrival_does_not_delay_it():
    problem = pair(b={"windows": [[40, 40]]}, a={"windows": [[10, 10]]}, van={"breaks": [LUNCH]})
    plan = edited(plan_of(problem, "ab"), BREAK, {"start": 22, "end": 27, "index": 0})
    assert codes(problem, edited(plan, f"{STOPS}.1.arrive", 22)) == set()


def test_waiting_is_no_rest_unless_the_plan_lists_one():
    problem = pair(b={"windows": [[40, 40]]}, a={"windows": [[10, 10]]}, van={"rest": REST})
    plan = plan_of(problem, "ab")
    assert (plan.routes[0].end, codes(problem, plan)) == (62, set())
    assert codes(problem, edited(plan, "routes.0.breaks", [])) == {"rest"}


def test_without_depots_a_route_is_one_trip_from_its_start():
    problem = pair(b={"release": 7}, depots=None)
    (trip,) = (plan := plan_of(problem, "ab")).routes[0].trips
    assert (trip.depot, trip.load_start, trip.load_end, codes(problem, plan)) == (None, 7, 7, set())
    assert codes(problem, plan_of(problem, "a", "b")) == {"max_trips"}
    assert codes(problem, edited(plan, "routes.0.trips.0.depot", "D")) == {"unknown_depot"}
    assert "loading_time" in codes(problem, edited(plan, "routes.0.trips.0.load_end", 8))


@pytest.mark.parametrize(
    ("pieces", "broken"),
    [
        ([{"x": 4, "y": 6}], set()),
        ([{"x": 3}, {"x": 1, "y": 6}], set()),
        ([{"x": 2.9}, {"x": 1.1, "y": 6}], {"split"}),
        ([{"x": 3}, {"y": 6}], {"split"}),
        ([{"x": 4}, {"x": 1, "y": 6}], {"split"}),
        ([{"x": 5, "y": -1}, {"x": -1, "y": 7}], {"split"}),
        ([{"x": 4, "y": 6}, {}], {"split"}),
    ],
)
def test_a_split_order_gets_all_of_its_demand(pieces, broken):
    problem = on_a_line({"a": {"at": 1, "demand": {"x": 4, "y": 6}, "splittable": 3}})
    plan = plan_of(problem, *([Call("a", delivered=piece)] for piece in pieces))
    assert codes(problem, plan) == broken
    assert check(problem, plan).totals["lost_demand"] == 0


def test_a_piece_takes_its_share_of_the_dimensions():
    order = {"at": 1, "demand": 10, "dimensions": {"m3": 5}, "splittable": True}
    problem = on_a_line({"a": order}, van={"dimensions": {"m3": 3}})
    assert codes(problem, plan_of(problem, [Call("a", delivered=6)], "a")) == set()
    assert codes(problem, plan_of(problem, [Call("a", delivered=6.1)], "a")) == {"dimension"}


@pytest.mark.parametrize(
    ("days", "broken"),
    [
        ([1, 3], set()),
        ([2], set()),
        ([1], {"pattern"}),
        ([1, 2], {"pattern"}),
        ([1, 2, 3], {"pattern"}),
    ],
)
def test_an_order_keeps_exactly_one_pattern(days, broken):
    problem = on_a_line({"a": {"at": 1, "patterns": [[1, 3], [2]]}}, van=WEEK)
    routes = schedule(problem, [("van", day, [("D", "a")]) for day in days])
    assert codes(problem, Plan(routes=routes)) == broken


def test_stops_in_overlapping_windows_are_matched_to_days():
    """The first stop is in a break of day 1, so it stands for day 2, and the second is late."""
    order = {"at": 0, "patterns": [[1, 2]], "windows": [[0, 14]], "breaks": [[10, 12]]}
    problem = on_a_line({"a": order | {"max_lateness": 5, "lateness_cost": 2}}, workday=10)
    plan = plan_of(problem, "aa")
    for number, time in enumerate((11, 17)):
        for field in ("arrive", "start", "end"):
            plan = edited(plan, f"{STOPS}.{number}.{field}", time)
    verdict = check(problem, edited(plan, "routes.0.end", 17))
    assert (verdict.violations, verdict.totals["lateness"]) == ((), 6)


def test_the_totals_of_time_and_of_orders_left_out():
    orders = {
        "a": {
            "at": 10,
            "windows": [[0, 4], [2, 7], [30, 40]],
            "max_lateness": 9,
            "lateness_cost": 2,
        },
        "b": {"at": 30, "service_time": 5},
        "c": {"at": 1, "demand": 2, "pickup": 3, "patterns": [[1, 2, 3], [1, 3]], "prize": 7},
    }
    van = {"shift": [0, 25], "time_cost": 1}
    truck = {"id": "truck", "time_cost": 0.5, "overtime_after": 60, "overtime_cost": 3, "speed": 1}
    truck |= {"breaks": [{"windows": [[0, 0]], "duration": 5, "always": True}]}
    problem = on_a_line(orders, van=van, vehicles=[truck])
    plan = finish(problem, [route_of(problem, "a"), route_of(problem, "b", vehicle="truck")])
    wanted = {"lateness": 6, "time_cost": 20 + 35 + 30, "driving_time": 80, "longest_route": 70}
    wanted |= {"duration": 90, "lost_demand": 10, "unserved": 1, "lost_prize": 7}
    assert {term: plan.totals[term] for term in wanted} == wanted
    assert plan.objective == (80 + 7 + 6 + 85,)
