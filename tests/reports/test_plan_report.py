import json
import math
import re
import subprocess
import sys
from html import unescape
from itertools import combinations

import pytest

from routeyard.reports import plan_report
from routeyard.reports.itinerary import Itinerary
from routeyard.reports.positions import positions
from routeyard.reports.timeline import Timeline
from routeyard_core.check import timed_plan
from routeyard_core.formats import write
from routeyard_core.model import Plan, Problem
from tests.reports import busy_day
from tests.reports.samples import LINK, SCRIPT, plan_of, text_of, week, week_plan
from tests.strategies import random_problem
from tests.support import run_cli

NO_ROUTES = Plan(routes=())


def traces_named(page, name):
    figures = re.findall(r'<script type="application/json">(\{.*?)</script>', page)
    traces = [trace for figure in figures for trace in json.loads(figure)["traces"]]
    return [trace for trace in traces if unescape(trace.get("name", "")) == name]


def with_stop_changed(plan, **changes):
    document = plan.to_dict()
    document["routes"][0]["trips"][0]["stops"][0].update(changes)
    return Plan.from_dict(document)


def line_problem(**changes):
    return Problem.from_dict(
        {
            "locations": [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 30, "y": 0}],
            "depots": [{"id": "D", "location": "a"}],
            "vehicles": [{"id": "V", "start": "a"}],
            "orders": [{"id": "O", "location": "b"}],
        }
        | changes
    )


def test_the_figures_are_those_of_the_routes():
    text = text_of(plan_report(week(), week_plan()))
    assert "keeps every rule and serves every required order" in text
    assert "Orders served 3 of 4 Distance 180 Vehicles 2 of 2 Trips 2 loaded on 2 days" in text
    assert "Load factor 37.5%" in text  # 30 of 80.
    assert "day 2 06:00 to 08:20 20 120 =1+1 → N" in text
    assert f"../x no 99 too heavy 99 is too much for {LINK}." in text
    assert "strings 80 25 10 2 1" in text


def test_the_charts_hold_the_plans_times_and_loads():
    page = plan_report(week(), week_plan())
    (serving,) = traces_named(page, "Serving")
    # Loading from 06:00 takes a minute a unit, and driving a minute a unit of distance.
    # Each day is drawn from 06:00 to 10:00.
    assert serving["base"] == [40, 240 + 70, 240 + 120]
    assert serving["x"] == [20] * 3
    assert [trace["x"] for trace in traces_named(page, "Loading")] == [[10, 20]] * 2
    assert [trace["y"] for trace in traces_named(page, "Load")] == [[10, 20]]
    assert [trace["y"] for trace in traces_named(page, "Capacity")] == [[40, 40], [None, 4]]
    assert traces_named(page, "Minimum load")[0]["y"] == [5, None]
    assert traces_named(page, "van")[0]["y"] == [40, 40]


@pytest.mark.parametrize("seed", range(12))
def test_the_trips_add_up_to_the_checked_distance(seed):
    from routeyard_core.search.budget import Budget
    from routeyard_core.search.driver import Search

    problem = random_problem(seed, orders=8)
    search = Search(problem, Budget(iterations=30))
    while search.advance():
        pass
    plan = search.best_plan()
    distances = Itinerary(problem, plan).distance_by_day()
    assert sum(distances.values()) == pytest.approx(plan.totals["distance"])
    assert "Do not use" not in text_of(plan_report(problem, plan))


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"order": "nobody"}, "unknown_order"),
        ({"start": -1e300, "end": 1e300}, "service_time"),
        ({"delivered": {"load": 1e308, "more": 1e308}}, "delivery"),
    ],
)
def test_a_broken_plan_is_drawn_with_its_violations(changes, code):
    text = text_of(plan_report(week(), with_stop_changed(week_plan(), **changes)))
    assert "Do not use this plan" in text
    assert code in text


def test_a_plan_of_another_problem_is_reported_and_does_not_crash():
    assert "unknown_vehicle" in text_of(plan_report(line_problem(), week_plan()))


def test_a_problem_with_no_orders_has_a_report():
    problem = line_problem(orders=[])
    assert "Orders served 0 of 0" in text_of(plan_report(problem, plan_of(problem)))


def test_missing_required_orders_are_announced():
    text = text_of(plan_report(week(), plan_of(week(), ("van", 1, [SCRIPT]))))
    assert "leaves out 2 required orders" in text


@pytest.mark.parametrize("count", [1, 2, 4, 150])
def test_a_matrix_is_laid_out_so_that_distances_hold(count):
    points = [(n * 37 % 101, n * n % 53) for n in range(count)]
    problem = line_problem(
        travel={
            "metric": "matrix",
            "distance": [[math.dist(p, q) for q in points] for p in points],
        },
        locations=[{"id": "a"}, *({"id": str(n)} for n in range(1, count))],
        orders=[{"id": "O", "location": "a"}],
    )
    drawn = list(positions(problem).of.values())
    for one, other in combinations(range(count), 2):
        expected = math.dist(points[one], points[other])
        assert math.dist(drawn[one], drawn[other]) == pytest.approx(expected, abs=1e-4)
    assert "sketch from the distance matrix" in text_of(plan_report(problem, plan_of(problem)))


def test_places_on_both_sides_of_the_date_line_are_drawn_together():
    problem = line_problem(
        travel={"metric": "haversine"},
        locations=[{"id": "a", "lat": -60, "lon": 179}, {"id": "b", "lat": -60, "lon": -179}],
        vehicles=[{"id": "V", "start": "a", "speed": 40}],
    )
    where = positions(problem)
    assert where.of == {"a": (179, -75.456129), "b": (181, -75.456129)}  # In Web Mercator.


@pytest.mark.parametrize(
    ("workday", "window", "span", "shown"),
    [
        (1440, ["08:00", "17:00"], (510, 1500), "08:30 to day 2 01:00"),
        (1440, [912, 967], (510, 600.5), "510 to 600.5"),
        (86_400, [100, 40_000], (30_600, 36_000), "08:30 to 10:00"),
        (700, [100, 200], (510, 600), "510 to 600"),
    ],
)
def test_times_are_a_clock_only_where_they_mean_one(workday, window, span, shown):
    orders = [{"id": "O", "location": "b", "windows": [window]}]
    assert Timeline(line_problem(workday=workday, orders=orders), NO_ROUTES).span(*span) == shown


@pytest.fixture
def files(tmp_path):
    write(week(), tmp_path / "week.json")
    write(week_plan(), tmp_path / "plan.json")
    return tmp_path / "week.json", tmp_path / "plan.json"


def test_the_command_writes_the_same_bytes_in_any_process(files, tmp_path):
    out = tmp_path / "report.html"
    subprocess.run([sys.executable, "-m", "routeyard", "report", *files, "--out", out], check=True)
    assert out.read_bytes() == plan_report(week(), week_plan()).encode()


def test_the_command_exits_3_for_a_broken_plan_and_still_writes(files, tmp_path):
    write(with_stop_changed(week_plan(), arrive=0), files[1])
    assert run_cli("report", *files, "--out", tmp_path / "report.html").code == 3
    assert "travel_time" in text_of((tmp_path / "report.html").read_text("utf-8"))


def test_the_command_refuses_an_output_that_is_an_input_or_nowhere(files, tmp_path):
    before = files[1].read_bytes()
    assert run_cli("report", *files, "--out", files[1]).code == 2
    assert files[1].read_bytes() == before
    assert "does not exist" in run_cli("report", *files, "--out", tmp_path / "no" / "r.html").err


def test_dates_and_info_are_shown_as_text():
    orders = [order.replace(info={LINK: SCRIPT}) for order in week().orders]
    page = plan_report(week().replace(start_date="2027-01-06", orders=orders), week_plan())
    assert f"van Thu 2027-01-07 08:00 to 08:20 N {SCRIPT}" in text_of(page)
    assert f"too much for {LINK}. {SCRIPT}" in text_of(page)
    assert SCRIPT not in page
    assert "Day 2" not in text_of(page)


def test_a_far_off_unserved_order_does_not_shrink_the_map():
    places = [
        *line_problem().locations,
        {"id": "c", "x": 9000, "y": 0},
        {"id": "d", "x": 40, "y": 9},
    ]
    others = [{"id": name, "location": name, "required": False} for name in "cd"]
    problem = line_problem(locations=places, orders=[*line_problem().orders, *others])
    page = plan_report(problem, plan_of(problem, ("V", 1, ["O"])))
    assert [trace["x"] for trace in traces_named(page, "Unserved")] == [[40]]
    assert "too far off to draw: c." in text_of(page)


def test_the_report_of_a_busy_day():
    page = plan_report(busy_day.PROBLEM, busy_day.PLAN)
    text = text_of(page)
    assert "Orders served 3 of 3" in text
    assert "Cost 205 0 of it fixed, 105 pay Late stops 1 by up to 10 min" in text
    assert "35 38 40 bulk → collect parcel → swap → parcel" in text
    assert "van 08:00 to 11:00 3 h 1 h 105 break 08:45 to 09:15" in text
    assert "09:20 to 09:30 swap – deliver, collect 5 18 38 10 min" in text
    assert "bulk part 2 of 2 deliver 20" in text

    def bars(name):
        (trace,) = traces_named(page, name)
        return list(zip(trace["base"], trace["x"], strict=True))

    assert [bars(name) for name in ("Collecting", "Break or rest", "Late")] == [
        [(30, 10)],
        [(45, 30)],
        [(80, 10)],
    ]
    assert bars("Driving")[2:4] == [(40, 5), (75, 5)]
    assert traces_named(page, "Load")[0]["y"] == [38, 20]
    assert traces_named(page, "van")[-1]["y"] == [35, 5, 25, 38, 18, 20, 0, 0]


def test_a_trip_with_no_depot_drives_by_its_profile():
    assert Itinerary(busy_day.ROVING, busy_day.ROVING_PLAN).distance_by_day() == {1: 7}
    page = plan_report(busy_day.ROVING, busy_day.ROVING_PLAN)
    assert "Vehicle Start to last stop Load Distance Stops" in text_of(page)
    assert traces_named(page, "Loading")[0]["x"] == []


@pytest.mark.parametrize("seed", range(6))
def test_any_sequence_under_every_rule_is_drawn(seed):
    problem = random_problem(seed, 5, without=())
    stops = [order.id for order in problem.orders for _ in range(1 + bool(order.origin))]
    name = next(name for vehicle in problem.vehicles for name in vehicle.names)
    plan = timed_plan(problem, {"routes": {name: stops}})
    itinerary = Itinerary(problem, plan)
    late = sum(visit.late * visit.order.lateness_cost for visit in itinerary.visits)
    if not any(order.patterns for order in problem.orders):
        assert late == pytest.approx(plan.totals["lateness"], abs=0.05)
    assert "Orders served 5 of 5" in text_of(plan_report(problem, plan))
