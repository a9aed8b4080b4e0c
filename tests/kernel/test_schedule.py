import math

import pytest

from routeyard_core.kernel.route.insertion import further_cost, propose_trial
from routeyard_core.kernel.route.schedule.insertion import time_joining
from routeyard_core.kernel.route.schedule.lateness import find_least_late_gap
from routeyard_core.kernel.route.schedule.screens import find_timely_gap
from routeyard_core.kernel.route.storage import proposed_row
from routeyard_core.kernel.route.travel import detour_in_gap
from routeyard_core.model import Travel
from tests.kernel.support import Bench
from tests.strategies import random_problem
from tests.tiny import on_a_line

ORDERS = {
    "a": {"at": 10, "windows": [[20, 40]], "service_time": 5},
    "b": {"at": 20, "windows": [[60, 70]], "service_time": 5},
}


def test_earliest_departures_and_latest_arrivals():
    activities = Bench(on_a_line(ORDERS, van={"shift": [0, 90]}), "ab").activities()
    assert [one.depart for one in activities] == [0, 0, 25, 65, 85]
    assert [one.latest for one in activities] == [30, 30, 40, 65, 90]


def test_a_route_leaves_late_enough_to_last_least():
    route = Bench(on_a_line(ORDERS, van={"max_duration": 55}), "ab").w.routes[0]
    assert (route.leave, route.duration, route.feasible) == (30, 55, True)
    assert not Bench(on_a_line(ORDERS, van={"max_duration": 54}), "ab").w.routes[0].feasible


def test_a_later_window_can_make_a_shorter_route():
    orders = {"a": {"at": 1, "windows": [[0, 5], [90, 95]]}, "b": {"at": 2, "windows": [[96, 99]]}}
    route = Bench(on_a_line(orders, objective=["duration"]), "ab").w.routes[0]
    assert (route.leave, route.duration) == (94, 4)


@pytest.mark.parametrize(("service", "cost"), [(30, 0), (30.1, math.inf)])
def test_a_stop_may_use_up_the_slack_exactly(service, cost):
    orders = ORDERS | {"c": {"at": 15, "service_time": service}}
    bench = Bench(on_a_line(orders, van={"shift": [0, 90]}), "ab")
    bench.trial("c", gap=2)
    assert time_joining(bench.w) == (True, cost)


def test_loading_an_order_delays_the_stops_before_it():
    orders = {"a": {"at": 10, "windows": [[0, 15]]}, "b": {"at": 20, "demand": 5}}
    bench = Bench(on_a_line(orders, depot={"time_per_unit": 1}), "a")
    bench.trial("b", gap=2)
    assert time_joining(bench.w) == (True, math.inf)


def test_a_delay_counts_once_as_lateness():
    problem = on_a_line(ORDERS, van={"shift": [0, 90]})
    assert not Bench(problem, "ba").w.routes[0].feasible
    bench = Bench(problem, "ba", allows_lateness=True)
    assert (bench.w.routes[0].feasible, bench.w.routes[0].lateness) == (True, 75 - 40)
    assert [one.depart for one in bench.activities()] == [0, 0, 65, 45, 55]


def test_an_excess_of_duration_or_distance_counts_as_lateness():
    for limit, lateness in (({"max_duration": 50}, 5), ({"max_distance": 33}, 7)):
        bench = Bench(on_a_line(ORDERS, van=limit), "ab", allows_lateness=True)
        assert bench.w.routes[0].lateness == lateness


@pytest.mark.parametrize(("text", "gap"), [("ab", 1), ("ab", 3), ("ba", 2), ("ba", 3)])
def test_the_gap_scan_foresees_the_lateness_that_an_insertion_adds(text, gap):
    orders = ORDERS | {"c": {"at": 30, "windows": [[35, 45]], "service_time": 8}}
    bench = Bench(on_a_line(orders, van={"shift": [0, 90]}), text, allows_lateness=True)
    w, candidate = bench.w, bench.w.candidate_trips[0]
    w.state.lateness_price, candidate.first, candidate.end = 1, gap, gap + 1
    foreseen = find_least_late_gap(w, 0, w.visits[bench.trial("c", gap=gap).visit], candidate)
    assert propose_trial(w)
    assert foreseen == w.routes[proposed_row(w, 0)].lateness - w.routes[0].lateness > 0


def test_the_gap_scan_goes_by_a_matrix_of_durations():
    problem = on_a_line({"a": {"at": 1, "windows": [[0, 30]]}, "b": 2})
    distance, duration = [[0, 9, 1], [1, 0, 9], [9, 1, 0]], [[0, 1, 1], [1, 0, 1], [1, 50, 0]]
    travel = Travel(metric="matrix", distance=distance, duration=duration)
    bench = Bench(problem.replace(travel=travel), "a")
    candidate = bench.w.candidate_trips[0]
    candidate.first, candidate.end = 1, 3
    visit = bench.w.visits[bench.ids.index("b")]
    find_timely_gap(bench.w, 0, visit, (visit.open, visit.close), candidate)
    assert (candidate.gap, candidate.detour) == (2, 17)


@pytest.mark.parametrize("seed", range(40))
def test_the_cached_times_judge_an_insertion_as_a_full_evaluation_does(seed):
    rules = ("windows", "breaks", "release", "service", "loading", "shifts", "limits", "speeds")
    problem = random_problem(seed, 4, rules=rules)
    orders = [one.replace(id=name) for one, name in zip(problem.orders, "abcd", strict=True)]
    van = problem.vehicles[0].replace(capacity=None, max_trips=None)
    problem = problem.replace(orders=orders, vehicles=[van], objective=["duration"])
    for text in ("a", "ab", "ba", "c|a"):
        bench = Bench(problem, text)
        w = bench.w
        for gap in range(1, w.routes[0].size - 1) if w.routes[0].feasible else ():
            visit = w.visits[bench.trial("d", gap=gap).visit]
            quick = further_cost(w, detour_in_gap(w, 0, gap, visit.place))
            full = math.inf
            if propose_trial(w):
                full = w.routes[proposed_row(w, 0)].duration - w.routes[0].duration
            assert quick == pytest.approx(full, abs=1e-6), (text, gap)
