"""Driver sheets, dock bookings and GeoJSON of a plan that can be worked out by hand."""

import csv
import io
import json

import pytest
from openpyxl import load_workbook

from routeyard.cli.display.summary import summary
from routeyard_core.check import Outline, finish, schedule
from routeyard_core.errors import InputError
from routeyard_core.formats import write
from routeyard_core.formats.exports import plan_csv, plan_geojson, plan_workbook
from routeyard_core.formats.exports.itinerary import Clock
from routeyard_core.model import Problem
from tests.reports import busy_day
from tests.support import run_cli

# On day 2 the van loads from 08:00 to 08:10, drives 30 minutes, and unloads for 5.
PROBLEM = Problem(
    travel={"metric": "matrix", "distance": [[0, 30], [40, 0]]},
    locations=[{"id": "yard", "lat": 52, "lon": 5}, {"id": "shop", "lat": 53, "lon": -6}],
    depots=[{"id": "../x", "location": "yard", "docks": [{"id": "@dock", "rate": 2}]}],
    vehicles=[{"id": "=1+1", "start": "yard", "days": [2], "shift": ["08:00", "17:00"]}],
    orders=[
        {"id": "<script>", "location": "shop", "demand": {"-milk": 20}, "service_time": 5},
        {"id": "+late", "location": "shop", "windows": [[0, 1]], "required": False},
    ],
)
PLAN = finish(PROBLEM, schedule(PROBLEM, [Outline("=1+1", 2, [("../x", ["<script>"])])]))


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_workbook():
    book = load_workbook(io.BytesIO(plan_workbook(PROBLEM, PLAN)))
    calls = records(book["Details"])
    assert [(c["activity"], c["day"], c["start"], c["order"], c["distance"]) for c in calls] == [
        ("leave", 2, "08:00", None, 0),
        ("load", 2, "08:00", None, 0),
        ("deliver", 2, "08:40", "<script>", 30),
        ("return", 2, "09:25", None, 40),
    ]
    [booking] = records(book["Dock bookings"])
    assert list(booking.values())[:6] == ["../x", "@dock", 2, "08:00", "08:10", "=1+1"]
    assert records(book["Unserved"])[0]["order"] == "+late"
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_csv_guards_text_but_not_negative_numbers():
    rows = list(csv.DictReader(plan_csv(PROBLEM, PLAN).decode("utf-8-sig").splitlines()))
    assert (rows[1]["vehicle"], rows[1]["dock"], rows[1]["end"]) == ("'=1+1", "'@dock", "08:10")
    assert (rows[2]["products"], rows[2]["lon"]) == ("'-milk: 20", "-6")
    assert rows[2]["timeline_start"] == "1960"
    assert (rows[-1]["activity"], rows[-1]["order"]) == ("unserved", "'+late")


def test_geojson_has_longitude_first():
    route, stop, unserved, depot = json.loads(plan_geojson(PROBLEM, PLAN))["features"]
    assert route["geometry"]["coordinates"] == [[5, 52], [5, 52], [-6, 53], [5, 52]]
    assert (stop["properties"]["order"], stop["properties"]["arrive"]) == ("<script>", "08:40")
    assert (unserved["properties"]["kind"], depot["properties"]["depot"]) == ("unserved", "../x")


def test_clock():
    assert Clock(1440).text(1440 + 20.4, 1) == "day 2 00:20"
    assert Clock(600).text(600 + 90, 2) == "01:30"
    assert Clock(86_400).text(8.5 * 3600, 1) == "08:30"


def test_a_plan_for_another_problem_is_refused():
    with pytest.raises(InputError, match="does not fit"):
        plan_csv(PROBLEM.replace(orders=[]), PLAN)


def test_commands(tmp_path):
    problem, plan = tmp_path / "problem.json", tmp_path / "plan.json"
    write(PROBLEM, problem)
    write(PLAN, plan)
    assert run_cli("export", problem, plan, "--out", tmp_path / "plan.csv").code == 0
    assert (tmp_path / "plan.csv").read_bytes() == plan_csv(PROBLEM, PLAN)
    assert run_cli("export", problem, plan, "--out", tmp_path / "plan.pdf").code == 2
    write(PROBLEM.replace(locations=[{"id": "yard"}, {"id": "shop"}]), problem)
    outcome = run_cli("solve", problem, "--iterations", 1, "--out", tmp_path / "plan.geojson")
    assert (outcome.code, "a map needs" in outcome.err) == (2, True)


INFO = {"Customer": "=Inn", "Address": "1 High St " * 9, "Phone": "+31 6 0001", "order": "mine"}
MANY = INFO | {f"Extra {number}": "text " * 8 for number in range(12)}


def dated(info):
    orders = [order.replace(info=info) for order in PROBLEM.orders]
    return PROBLEM.replace(start_date="2027-01-06", orders=orders)


def test_a_driver_gets_dates_info_and_a_link():
    sheet = load_workbook(io.BytesIO(plan_workbook(dated(INFO), PLAN)))["Driver sheets"]
    load, stop, back = records(sheet)
    assert (load["activity"], back["activity"]) == ("load at ../x, @dock", "return to yard")
    assert (stop["day"], stop["start"], stop["order"]) == ("Thu 2027-01-07", "08:40", "<script>")
    assert [stop[name] for name in ("Customer", "Phone", "info: order")] == [
        "=Inn",
        "+31 6 0001",
        "mine",
    ]
    assert sheet[3][-1].hyperlink.target == stop["map"] == "geo:53,-6"
    assert "f" not in {cell.data_type for row in sheet for cell in row}


def test_many_labels_wrap_within_the_width_of_a_page():
    sheet = load_workbook(io.BytesIO(plan_workbook(dated(MANY), PLAN)))["Driver sheets"]
    assert sum(column.width for column in sheet.column_dimensions.values()) <= 180
    assert "Extra 11: text" in records(sheet)[1]["more"]
    assert sheet.row_dimensions[3].height > 5 * sheet.row_dimensions[4].height


def test_csv_and_geojson_carry_dates_and_info():
    rows = list(csv.DictReader(plan_csv(dated(INFO), PLAN).decode("utf-8-sig").splitlines()))
    assert (rows[2]["date"], rows[2]["Customer"], rows[-1]["Phone"]) == (
        "2027-01-07",
        "'=Inn",
        "'+31 6 0001",
    )
    _, stop, unserved, _ = (
        f["properties"] for f in json.loads(plan_geojson(dated(INFO), PLAN))["features"]
    )
    assert (stop["date"], stop["order"], stop["info: order"]) == ("2027-01-07", "<script>", "mine")
    assert unserved["Phone"] == "+31 6 0001"


def test_the_sheets_of_a_busy_day():
    book = load_workbook(io.BytesIO(plan_workbook(busy_day.PROBLEM, busy_day.PLAN)))
    columns = ("activity", "start", "order", "quantity", "collected", "on_board")
    rows = records(book["Driver sheets"])
    assert [tuple(row[name] for name in columns) for row in rows] == [
        ("load at hub", "08:00", None, 35, None, 35),
        ("deliver\npart 1 of 2", "08:10", "bulk", 30, None, 5),
        ("collect", "08:30", "parcel", None, 20, 25),
        ("break until 09:15", "08:45", None, None, None, None),
        ("deliver, collect\n10 min late", "09:20", "swap", 5, 18, 38),
        ("deliver", "09:40", "parcel", 20, None, 18),
        ("unload, load at hub", "10:30", None, 20, None, 20),
        ("deliver\npart 2 of 2", "10:40", "bulk", 20, None, 0),
        ("return to hub", "11:00", None, None, None, None),
    ]
    assert [(rows[n]["Address"], rows[n]["Note"], rows[n]["windows"]) for n in (2, 5)] == [
        ("1 Mill Lane", "Fragile", "08:15-09:00"),
        ("2 High St", "Fragile", None),
    ]
    assert rows[4]["products"] == "Collect crates: 18"
    [route] = records(book["Routes"])
    assert list(route.values())[5:] == [5, 75, 100, 38, 10, "08:45-09:15", 60, 105]


def test_the_csv_and_the_map_of_a_busy_day():
    text = plan_csv(busy_day.PROBLEM, busy_day.PLAN).decode("utf-8-sig")
    rows = list(csv.DictReader(text.splitlines()))
    assert [(row["activity"], row["location"], row["late"]) for row in rows[3:6]] == [
        ("collect", "b", ""),
        ("break", "", ""),
        ("deliver", "c", "10"),
    ]
    features = json.loads(plan_geojson(busy_day.PROBLEM, busy_day.PLAN))["features"]
    [origin] = [feature for feature in features if feature["properties"].get("origin")]
    assert origin["geometry"]["coordinates"] == [20, 0]
    assert origin["properties"]["collected"] == {"load": 20}


def test_a_vehicle_with_no_depot_leaves_loaded():
    book = load_workbook(io.BytesIO(plan_workbook(busy_day.ROVING, busy_day.ROVING_PLAN)))
    rows = records(book["Driver sheets"])
    assert [(row["activity"], row["products"]) for row in rows] == [
        ("leave hub", "post: 3"),
        ("deliver", "post: 3"),
    ]
    assert (records(book["Routes"])[0]["distance"], records(book["Dock bookings"])) == (7, [])


def test_the_summary_of_a_busy_day():
    lines = summary(busy_day.PLAN, busy_day.PROBLEM, routes=True).splitlines()
    assert lines[0] == "busy: feasible, 3 of 3 orders served"
    assert {"time_cost    105", "lateness     10"} <= set(lines)
    assert lines[-1] == (
        "  van, 08:00 to 11:00: [hub] bulk(30) +parcel (break 08:45) swap(10 min late) parcel "
        "[hub] bulk(20)"
    )
    assert summary(busy_day.ROVING_PLAN, busy_day.ROVING, routes=True).endswith("08:07: A")
