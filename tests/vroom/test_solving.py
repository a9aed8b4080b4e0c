"""VROOM's meaning, rule by rule. Each right answer is worked out on the straight road."""

import json

import pytest

from benchmarks.roads.vroom_problems import vroom_problem
from tests.support import SHARED, needs_shared, run_cli
from tests.vroom.samples import answer, column, job, matrix, road, shipment, steps, van, visited


def summary(document, *names):
    found = answer(document)["summary"]
    return tuple(found[name] for name in names)


def test_a_whole_solution():
    jobs = [
        job(2, location=[7, 45], description="Ann", delivery=[2], setup=5, service=10),
        job(3, skills=[1]),
    ]
    found = answer(road([van(8, capacity=[3], description="Bo")], jobs))
    loads = {"delivery": [2], "amount": [2], "pickup": [0]}
    totals = {"setup": 5, "service": 10, "duration": 400, "waiting_time": 0, "priority": 0}
    totals |= {"cost": 400, "distance": 4000, "violations": []} | loads
    idle = {"location_index": 0, "setup": 0, "service": 0, "waiting_time": 0, "violations": []}
    call = {"type": "job", "id": 2, "job": 2, "description": "Ann", "location": [7, 45]}
    call |= {"location_index": 2, "setup": 5, "service": 10}

    assert found["summary"].pop("computing_times").keys() == {"loading", "solving", "routing"}
    assert found["summary"] == totals | {"routes": 1, "unassigned": 1}
    assert found["unassigned"] == [{"id": 3, "location_index": 3, "type": "job"}]
    assert found["routes"][0].pop("steps") == [
        idle | {"type": "start", "load": [2], "arrival": 0, "duration": 0, "distance": 0},
        idle | call | {"load": [0], "arrival": 200, "duration": 200, "distance": 2000},
        idle | {"type": "end", "load": [0], "arrival": 415, "duration": 400, "distance": 4000},
    ]
    assert found["routes"] == [totals | {"vehicle": 8, "description": "Bo"}]


def test_the_objective_is_priority_then_tasks_then_cost_then_vehicles():
    near, full = [job(n, 1, delivery=[1]) for n in (1, 2)], job(3, 6, delivery=[2])
    small = van(capacity=[2], costs={"fixed": 10**6})

    assert visited(answer(road([small], [*near, full | {"priority": 1}]))) == [["job 3"]]
    assert summary(road([small], [*near, full]), "unassigned", "cost") == (1, 10**6 + 200)
    assert summary(
        road([van(), van(2, start_index=6, end_index=6)], [job(1), job(5)]), "routes"
    ) == (2,)
    assert summary(road([van(start_index=3, end_index=3)] * 2, [job(1), job(5)]), "routes") == (1,)


def test_equal_costs_go_to_the_faster_and_then_the_shorter():
    free = {"costs": {"per_hour": 0}}
    assert answer(road([van(**free), van(2, speed_factor=2, **free)]))["routes"][0]["vehicle"] == 2
    document = road([van(), van(2, profile="bike")])
    document["matrices"]["bike"] = {"durations": matrix(100), "distances": matrix(900)}
    assert summary(document, "distance") == (1800,)


def test_a_shipment_counts_twice():
    jobs = [job(1, priority=3), job(2, priority=4)]
    found = answer(road([van(max_tasks=2)], jobs, shipments=[shipment(6, 5, priority=4)]))
    assert visited(found) == [["pickup 6", "delivery 5"]] and found["summary"]["priority"] == 8


def test_each_amount_fits_at_each_step():
    jobs = [job(1, pickup=[0, 5]), job(3, delivery=[0, 5]), job(2, delivery=[1, 0], pickup=[1, 0])]
    loads = column(answer(road([van(capacity=[1, 5], end_index=6)], jobs)), "load")
    assert len(loads) == 5 and all(load[0] == 1 and load[1] <= 5 for load in loads)


def test_setup_is_skipped_at_the_same_place_and_a_window_bounds_its_start():
    jobs = [job(1, 0, setup=9), job(2, 1, setup=20, time_windows=[[100, 100]]), job(3, 1, setup=30)]
    found = answer(road([van(end_index=1)], jobs))
    assert column(found, "setup") == [0, 0, 20, 0, 0]


def test_a_break_interrupts_a_drive_and_another_comes_long_after_the_work():
    pauses = [
        {"id": 2, "time_windows": [[3000, 3100]], "service": 7},
        {"id": 1, "time_windows": [[120, 130]], "service": 40},
    ]
    fleet = [van(breaks=pauses), van(2, breaks=pauses, costs={"fixed": 1})]
    found = answer(road(fleet, [job(4, time_windows=[[0, 440]])]))

    assert visited(found) == [["break 1", "job 4", "break 2"]]
    assert column(found, "arrival") == [0, 120, 440, 840, 3007]
    assert column(found, "distance") == [0, 1200, 4000, 8000, 8000]
    assert (found["summary"]["service"], found["summary"]["waiting_time"]) == (47, 2160)


def test_a_route_ends_early_and_then_starts_late():
    jobs = [job(1, time_windows=[[0, 700]]), job(2, time_windows=[[1000, 5000]])]
    found = answer(road([van(end_index=2)], jobs))
    assert (
        column(found, "arrival") == [600, 700, 800, 1000]
        and column(found, "waiting_time")[2] == 200
    )


@pytest.mark.parametrize(
    ("vehicle", "cost"),
    [
        (van(costs={"fixed": 7, "per_hour": 1800, "per_km": 3}), 7 + 300 + 18),
        (van(speed_factor=3), 198),
        (van(costs={"per_task_hour": 7200}, breaks=[{"id": 1, "service": 5}]), 600 + 2 * 35),
        ({"id": 1, "start_index": 0}, 300),
        ({"id": 1, "end_index": 5}, 200),
    ],
)
def test_the_cheaper_vehicle_is_taken_at_its_cost(vehicle, cost):
    for margin, chosen in ((2, 1), (-2, 2)):
        rival = van(2, costs={"fixed": cost + margin, "per_hour": 0})
        [route] = answer(road([vehicle, rival], [job(3, setup=10, service=20)]))["routes"]
        assert (route["vehicle"], route["cost"]) == (chosen, min(cost, cost + margin))


def test_a_matrix_of_costs_replaces_the_time():
    costs = [[0, 1, 50], [50, 0, 1], [1, 50, 0]]
    document = road(
        jobs=[job(2), job(1)], matrices={"car": {"durations": matrix(9, 3), "costs": costs}}
    )
    found = answer(document)
    assert visited(found) == [["job 1", "job 2"]] and found["summary"]["cost"] == 3
    assert "distance" not in found["summary"]


def test_a_type_that_works_faster_is_chosen_where_that_matters():
    fleet = [{"id": 1, "start_index": 0, "type": "old"}, van(2, type="new", costs={"fixed": 9000})]
    for closes, chosen, service in ((1099, 2, 10), (1100, 1, 1000)):
        fleet[0]["time_window"] = [0, closes]
        [route] = answer(road(fleet, [job(1, service=1000, service_per_type={"new": 10})]))[
            "routes"
        ]
        assert (route["vehicle"], route["service"]) == (chosen, service)


@pytest.mark.parametrize("limit", [{"max_travel_time": 400}, {"max_distance": 4000}])
def test_limits_count_only_the_driving(limit):
    assert visited(answer(road([van(**limit)], [job(2, service=999), job(3)]))) == [["job 2"]]


def test_one_id_may_have_two_shifts_in_unix_time():
    now = 1_800_000_000
    fleet = [van(time_window=[now + start, now + start + 200]) for start in (0, 5000)]
    found = answer(
        road(
            fleet,
            [job(n, 1, time_windows=[[now + at, now + at]]) for n, at in ((1, 100), (2, 5100))],
        )
    )
    assert [(r["vehicle"], r["steps"][0]["arrival"] - now) for r in found["routes"]] == [
        (1, 0),
        (1, 5000),
    ]


def test_steps_are_a_start_that_locks_nothing():
    document = road([van(steps=steps("job 3", "job 1", "job 4"))], [job(n) for n in (1, 2, 3, 4)])
    assert summary(document, "cost", "unassigned") == (800, 0)


def test_the_old_names_of_the_matrix_and_the_delivery():
    document = {"vehicles": [van(capacity=[5])], "jobs": [job(1, amount=[2])], "matrix": matrix(4)}
    assert summary(document, "cost", "delivery") == (8, [2])


@pytest.mark.parametrize("seed", range(4))
def test_plan_mode_finds_no_fault_in_an_answer(seed):
    document = vroom_problem(seed, 25)
    found = answer(document)
    for route in found["routes"]:
        document["vehicles"][route["vehicle"] - 1]["steps"] = [
            {name: step[name] for name in ("type", "id") if name in step} for step in route["steps"]
        ]
    checked = answer(document, "-c")["summary"]
    assert checked["violations"] == [] and checked["cost"] == found["summary"]["cost"] > 0


def test_solve_plans_the_same_file(tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(road(shipments=[shipment(3, 2)])))
    outs = [f"--out={tmp_path / name}" for name in ("plan.json", "sheets.csv", "report.html")]
    assert run_cli("solve", tmp_path / "day.json", "--iterations", 50, *outs).code == 0
    assert json.loads((tmp_path / "plan.json").read_text())["totals"]["distance"] == 6000
    assert "This plan keeps every rule" in (tmp_path / "report.html").read_text()


@needs_shared
def test_each_probe_gives_vrooms_summary_or_a_refusal_by_name():
    probes = [p for p in (SHARED / "data/vroom/probes").glob("*.json") if "_sol" not in p.name]
    errors = {"error_steps_infeasible": "steps", "error_windows_touch": "time_windows"}
    errors["break_max_load"] = "max_load"
    for probe in probes:
        found = answer(json.loads(probe.read_text()), *["-c"] * (probe.stem == "plan_mode"))
        if probe.stem in errors:
            assert found["code"] == 2 and f".{errors[probe.stem]}: " in found["error"]
            continue
        expected = json.loads(probe.with_stem(f"{probe.stem}_sol").read_text())
        for side in (found["summary"], expected["summary"]):
            side["computing_times"] = side["violations"].sort(key=lambda one: one["cause"])
        assert found["summary"] == expected["summary"], probe.name
    assert len(probes) == 17
