"""Each error has VROOM's code, and names the field."""

import json

import pytest

from routeyard import check, read, write
from routeyard.campaigns.file import read_campaign
from routeyard_core.model.calendar import time_text
from routeyard_core.notes import collected_notes
from tests.support import run_cli
from tests.vroom.samples import answer, job, matrix, road, shipment, steps, van

PAUSE = {"id": 1, "service": 60}
BY_TYPE = job(1, service=5, service_per_type={"old": 50})
COSTS = {"car": {"durations": matrix(100), "distances": matrix(1000), "costs": matrix(7)}}
ONLY_TIMES = {"car": {"durations": matrix(100)}}


def with_cell(value):
    return road(matrices={"car": {"durations": [[0, 1], [value, 0]]}})


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"jobs": [job(1)]}, "vehicles: is missing"),
        (road() | {"vehicles": []}, "vehicles: is empty"),
        (road(jobs=[]), "jobs: has no task"),
        (road([{"id": 1}]), 'vehicles[0]: needs a "start" or an "end"'),
        (road([van("1")]), ".id: should be a valid integer"),
        (road([van(speed_factor=0)]), "vehicles[0].speed_factor: "),
        (road([van(speed_factor=6)]), "vehicles[0].speed_factor: "),
        (road([van(time_window=None)]), "vehicles[0].time_window: "),
        (road([van(max_tasks=None)]), "vehicles[0], max_tasks: is null"),
        (road([van(capacity=[1]), van(2)]), "vehicles[1].capacity: has a length of 0"),
        (road([van(breaks=[PAUSE, PAUSE])]), "vehicles[0].breaks[1].id: duplicate"),
        (road([van(time_window=[0, 59], breaks=[PAUSE])]), "vehicles[0].breaks: do not fit"),
        (road([van(end=[1, 2]) | {"end_index": None}]), "end_index"),
        (road(jobs=[job(1), job(1)]), "jobs[1].id: duplicate id"),
        (road(jobs=[job(1, service=1.5)]), "jobs[0].service: "),
        (road(jobs=[job(1, service=-1)]), "jobs[0].service: "),
        (road(jobs=[job(1, service=True)]), "jobs[0].service: "),
        (road(jobs=[job(1, priority=101)]), "jobs[0].priority: "),
        (road(jobs=[job(1, description=5)]), "jobs[0].description: "),
        (road(jobs=[job(1, delivery=[1])]), "jobs[0].delivery: has a length of 1"),
        (road(jobs=[job(1, time_windows=[])]), "jobs[0].time_windows: is empty"),
        (road(jobs=[job(1, time_windows=[[5, 1]])]), "jobs[0].time_windows[0]: "),
        (road(jobs=[job(1, time_windows=[[5, 9], [1, 5]])]), "[1, 5] and [5, 9] overlap or touch"),
        (road(jobs=[job(7)]), "matrices.car.durations: has 7 rows, so none for the index 7"),
        (road(jobs=[{"id": 1, "location": [1, 2]}]), "jobs[0].location_index: is missing"),
        ({"vehicles": [van()], "jobs": [job(1)]}, 'start_index: is given, but there are no "matr'),
        (road(shipments=[{"pickup": job(1)}]), "shipments[0].delivery: is missing"),
        (
            road(matrices={"car": {"durations": [[0, 1], [1]]}}),
            "durations[1]: should be a row of 2",
        ),
        (road(matrices={"car": {"distances": matrix(1)}}), 'distances: needs "durations"'),
        *((with_cell(odd), "durations[1][0]: should be a whole") for odd in (None, 0.5, -1, 2**32)),
        (road([van(profile="bike")]), 'The profile "bike"'),
        (road([van(costs={"per_km": 1})], matrices=ONLY_TIMES), "costs.per_km: needs a router"),
        (road([van(max_distance=1)], matrices=ONLY_TIMES), "max_distance: needs a router"),
        (road([van(costs={"per_hour": 1})], matrices=COSTS), "costs.per_hour: cannot be combined"),
        (road([van(steps=steps("job 2"))]), "steps[0].id: there is no job 2"),
        (road([van(steps=steps("job 1"))] * 2), "job 1 is at vehicles[0].steps[0] already"),
        (road([van(steps=steps("job 1"))], [job(1, skills=[1])]), "lacks a skill for job 1"),
        (road([van(steps=steps("job 1"), max_travel_time=199)]), "max_travel_time is passed"),
        (road([van(steps=steps("job 1"), time_window=[0, 199])]), "cannot keep their time windows"),
        (
            road([van(steps=steps("job 1"), capacity=[1])], [job(1, pickup=[2])]),
            "over capacity at job 1",
        ),
        (
            road([van(steps=steps("delivery 3", "pickup 2"))], shipments=[shipment(2, 3)]),
            "pickup must precede",
        ),
    ],
)
def test_bad_input_has_code_2(document, message):
    found = answer(document)
    assert found.keys() == {"code", "error"} and found["code"] == 2 and message in found["error"]


@pytest.mark.parametrize(
    ("document", "field"),
    [
        (road([van(capacity=[2], breaks=[PAUSE | {"max_load": [1]}])]), "breaks[0].max_load"),
        (road([van(), van(2, type="old", breaks=[PAUSE])], [BY_TYPE]), "service_per_type"),
        (road([van(), van(2, type="old", max_travel_time=9)], [BY_TYPE]), "service_per_type"),
        (road([van(), van(2, type="old")], [BY_TYPE, job(2, 1, setup=5)]), "service_per_type"),
        (road([van(), van(2, type="a")], [job(1, 0, setup_per_type={"a": 1})]), "setup_per_type"),
        (road([van(max_distance=5)], matrices=COSTS), "max_distance"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(document, field):
    found = answer(document)
    assert found["code"] == 2 and f"{field}: is not supported" in found["error"]


def test_coordinates_without_a_router_have_code_3():
    document = {"vehicles": [{"id": 1, "start": [7, 45]}], "jobs": [{"id": 1, "location": [7, 46]}]}
    assert answer(document)["code"] == 3 and "--osrm URL" in answer(document)["error"]


@pytest.mark.parametrize("text", ['{"vehicles": [', "[]", ""])
def test_a_file_that_is_no_json_object_has_code_2(tmp_path, text):
    (tmp_path / "in.json").write_text(text)
    code, out, _ = run_cli("vroom", "-i", tmp_path / "in.json", "-o", tmp_path / "out.json")
    assert (code, out) == (2, "") and json.loads((tmp_path / "out.json").read_text())["code"] == 2


def saved(folder, document):
    (folder / "day.json").write_text(json.dumps(document))
    return folder / "day.json"


def test_the_file_is_a_problem_for_every_command_and_campaign(tmp_path):
    jobs = [job(1, delivery=[1, 2], priority=3, description="Ann", time_window=[0, 5])]
    fleet = [van(capacity=[5, 5], breaks=[PAUSE]), van(capacity=[5, 5], skills=[2])]
    path = saved(tmp_path, road(fleet, jobs, shipments=[shipment(2, 3, priority=4, skills=[2])]))
    (tmp_path / "study.toml").write_text('kind = "restarts"\nproblems = "day.json"')
    with collected_notes() as notes:
        problem = read(path)

    assert [vehicle.id for vehicle in problem.vehicles] == ["1", "1 (2)"]
    orders = [(order.id, order.prize, order.weight, order.info) for order in problem.orders]
    assert orders == [("1", 3, 1, {"description": "Ann"}), ("shipment 2", 8, 2, {})]
    assert '"time_window" is ignored, as VROOM ignores it. Did you mean "time_windows"?' in notes[0]
    assert run_cli("convert", path, tmp_path / "ours.json").code == 0
    assert read(tmp_path / "ours.json") == problem
    assert read_campaign(tmp_path / "study.toml").cases[0].problem == problem
    write(problem, tmp_path / "tables")
    assert read(tmp_path / "tables") == problem


def test_unix_times_become_dates(tmp_path):
    eight = 1_799_308_800
    jobs = [
        job(1, time_windows=[[5, 6], [eight + 600, eight + 900]]),
        job(2, time_windows=[[5, 6]]),
    ]
    problem = read(saved(tmp_path, road([van(time_window=[eight, eight + 9000])], jobs)))

    assert str(problem.start_date) == "2027-01-07"
    assert time_text(problem, problem.orders[0].windows[0][0]).endswith("08:10")
    assert not check(problem, {"routes": [{"vehicle": "1", "stops": ["2"]}]}).valid
