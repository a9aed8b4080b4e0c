"""A list of orders alone, with flags for the depot and the fleet."""

import json
import tomllib

import pytest
from openpyxl import Workbook

import routeyard
from routeyard_core.errors import InputError
from routeyard_core.notes import collected_notes
from tests.support import run_cli

LIST = "Name,Lat,Lng,Weight (kg)\nInn,48.85,2.35,600\nDeli,48.86,2.31,500\n"
DEPOT = {"depot": (48.8, 2.3)}


@pytest.fixture
def read(tmp_path):
    def from_text(text, **overrides):
        (tmp_path / "Monday.csv").write_text(text)
        return routeyard.read(tmp_path / "Monday.csv", overrides=overrides)

    return from_text


def test_each_command_takes_the_flags(tmp_path):
    (orders := tmp_path / "export.csv").write_text(LIST.replace("48.", "-33."))
    flags = ("--depot", "-33.8,2.3", "--vehicles", 2, "--capacity", "1t", "--max-stops", 1)
    flags += ("--shift", "7-15", "--speed", 45, "--service-time", 5, "--start-date", "2027-01-06")
    plan = tmp_path / "plan.json"
    assert run_cli("convert", orders, tmp_path / "problem.json", *flags).code == 0
    problem = routeyard.read(tmp_path / "problem.json")
    [van] = problem.vehicles
    assert (van.count, van.capacity, van.shift, van.speed) == (2, 1000, (420, 900), 45)
    assert (van.max_stops, problem.orders[0].service_time) == (1, 5)
    solved = run_cli("solve", orders, "--iterations", 20, "--threads", 1, *flags)
    assert (solved.code, "vehicle#1, Wed 2027-01-06, 07:00 to " in solved.out) == (0, True)
    routeyard.write(routeyard.solve(problem, iterations=20, threads=1), plan)
    assert run_cli("check", orders, plan, *flags).code == 0
    assert run_cli("export", orders, plan, "--out", tmp_path / "sheets.csv", *flags).code == 0


def test_defaults_are_stated(read):
    with collected_notes() as notes:
        [van] = read(LIST, **DEPOT).vehicles
    assert (van.count, van.capacity, van.speed, van.shift[0]) == (2, None, 30, 480)
    stated = next(note for note in notes if note.startswith("the fleet: "))
    assert all(flag in stated for flag in ("--vehicles", "--capacity", "--speed", "--shift"))


def test_several_capacities(read):
    text = "Name,Lat,Lng,kg,m3\nInn,48.85,2.35,600,2\n"
    [van] = read(text, capacity=["1.2t", "6 m3"], **DEPOT).vehicles
    assert (van.capacity, van.dimensions) == (1200, {"m3": 6})


def test_dated_orders_get_a_route_a_day(read):
    text = "Name,Lat,Lng,Date\nInn,48.85,2.35,2027-01-06\nDeli,48.86,2.31,2027-01-08\n"
    assert read(text, shift="08:00-17:00", **DEPOT).vehicles[0].days == (1, 3)
    assert read(text, **DEPOT).vehicles[0].days == (1, 3)


@pytest.mark.parametrize(
    ("row", "flags"),
    [("Main depot,48.8,2.3,", {}), ("Almacén,48.8,2.3,0", {}), ("0,48.8,2.3,0", DEPOT),
     ("Yard,48.8,2.3,", {"depot": "yard"})],
)  # fmt: skip
def test_a_row_may_be_the_depot(read, row, flags):
    problem = read(f"{LIST}{row}\n", **flags)
    assert [order.id for order in problem.orders] == ["Inn", "Deli"]
    assert (problem.depots[0].id, problem.locations[0].lat) == (row.split(",")[0], 48.8)


def test_a_customer_may_be_called_a_depot(read):
    assert len(read(f"{LIST}Timber Depot,48.7,2.3,40\n", **DEPOT).orders) == 3


def test_the_depot_shows_that_x_and_y_are_degrees(read):
    problem = read("id,X,Y\nA,2.35,48.85\nB,2.31,48.86\n", **DEPOT)
    assert (problem.travel.metric, problem.locations[1].lat) == ("haversine", 48.85)


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ({}, "the depot: is missing. Give it as --depot LAT,LON"),
        ({"depot": "48.8"}, "--depot: "),
        ({"depot": "Paris"}, "--depot: "),
        ({"depot": "148.8,2.3"}, "--depot: "),
        (DEPOT | {"vehicles": 0}, "--vehicles: "),
        (DEPOT | {"capacity": "lots"}, "--capacity: "),
        (DEPOT | {"capacity": "8 pallets"}, "--capacity: cannot be paired"),
        (DEPOT | {"shift": "early"}, "--shift: "),
        (DEPOT | {"speed": "fast"}, "--speed: "),
    ],
)
def test_a_bad_flag_is_named(read, flags, fault):
    with pytest.raises(InputError) as caught:
        read(LIST, **flags)
    assert [str(found)[: len(fault)] for found in caught.value.faults] == [fault]


def test_a_flag_is_never_dropped(tmp_path):
    run_cli("template", tmp_path / "day.xlsx")
    run_cli("convert", tmp_path / "day.xlsx", tmp_path / "day.json")
    for name in ("day.xlsx", "day.json"):
        with pytest.raises(InputError, match="--vehicles"):
            routeyard.read(tmp_path / name, overrides={"vehicles": 3})


def test_a_failure_offers_settings_that_read(tmp_path):
    (orders := tmp_path / "list.csv").write_text(
        "id,Szer,Dlug,Koniec,Od\nA,48.851,2.351,11:30,07:00\n"
    )
    failed = run_cli("solve", orders, "--depot", "48.8,2.3")
    guesses = failed.err.partition("--settings:")[2]
    assert (failed.code, tomllib.loads(guesses)["columns"]["orders"]["Szer"]) == (2, "lat")
    saved = tmp_path / "mine.toml"
    assert run_cli("template", saved, "--for", orders, "--depot", "48.8,2.3").code == 0
    assert saved.read_text().strip() == guesses.strip()
    problem = routeyard.read(orders, settings=saved, overrides=DEPOT)
    assert (problem.locations[1].lon, problem.orders[0].windows) == (2.351, ((420, 690),))
    assert run_cli("template", saved, "--for", orders).code == 2


def test_workbooks_in_a_folder_beside_an_exported_plan(tmp_path):
    for name, text in (("Aufträge", LIST), ("fleet", "id,capacity,speed\nvan,900,30")):
        book = Workbook()
        for line in text.splitlines():
            book.active.append(line.split(","))
        book.save(tmp_path / f"{name}.xlsx")
    (tmp_path / "depots.csv").write_text("id,lat,lon\nD,48.8,2.3\n")
    problem = routeyard.read(tmp_path)
    routeyard.write(routeyard.solve(problem, iterations=5), tmp_path / "plan.xlsx", problem)
    assert routeyard.read(tmp_path) == problem
    assert (len(problem.orders), problem.vehicles[0].capacity) == (2, 900)


@pytest.mark.parametrize(
    ("document", "tool"),
    [({"code": 0, "summary": {}}, "VROOM"), ({"code": "Ok", "durations": [[0]]}, "OSRM")],
)
def test_other_tools_json_is_named(tmp_path, document, tool):
    (tmp_path / "other.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"{tool}'s format"):
        routeyard.read(tmp_path / "other.json")
