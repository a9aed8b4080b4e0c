import json
from pathlib import Path

import pytest

from routeyard import InputError, generate, on_roads, read, write
from routeyard.campaigns.file import read_campaign
from routeyard.campaigns.submission import Submission
from routeyard.service.order_lists import read_with_overrides
from routeyard.web.multipart import form_parts
from routeyard.web.uploads import Upload, submission_of
from routeyard_core.model.calendar import time_text
from routeyard_core.notes import collected_notes
from routeyard_core.roads.settings import RoadSettings
from tests.roads.servers import needs_osrm, relay_to
from tests.roads.town import at, doors, fields, order_list
from tests.support import run_cli

A, B = "http://a:5000", "https://b.example/osrm"
DEPOT = {"depot": at(0, 0.5)[::-1]}


def problem_file(folder, **vehicle):
    (folder / "day.json").write_text(json.dumps(fields(doors(3), [vehicle])))
    return folder / "day.json"


@pytest.mark.parametrize(
    "given",
    [
        f"{A} truck={B}",
        f" a:5000,truck={B}",
        f"{A}; truck={B}",
        [A, f"truck={B}"],
        {"default": A, "truck": B},
    ],
)
def test_routers_are_read_as_people_write_them(given):
    assert RoadSettings.of_flags({"osrm": given}).osrm == {"": A, "truck": B}


def test_settings_reach_a_child_process_unchanged(monkeypatch):
    tiles = "https://{s}.t.example/{z}/{x}/{y}.png?key=1"
    for given in (
        {"osrm": [f"{A}?key=1", "big truck=my dir/t.lua"], "map": "a b.osm.pbf", "tiles": tiles},
        {"osrm": "my table.json"},
        {"osrm": "none", "tiles_credit": "© Us"},
    ):
        settings = RoadSettings.of_flags(given)
        for name, value in settings.as_environment().items():
            monkeypatch.setenv(name, value)
        assert RoadSettings.of_environment() == settings


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"osrm": "localhost"}, "should be a URL"),
        ({"osrm": "ftp://a"}, "should be a URL"),
        ({"osrm": "http://a:99999"}, "should be a URL"),
        ({"osrm": 5000}, "should be a URL"),
        ({"osrm": [A, B]}, "two routers for vehicles without a profile"),
        ({"osrm": "town.osm.pbf"}, "is a map. Give it as --map"),
        ({"osrm": "truck=truck.lua"}, "needs --map"),
        ({"osrm": "none", "map": "a.pbf"}, "cannot be combined"),
        ({"map": "https://a/b.osm.pbf"}, "Download the map"),
        ({"map": "orders.csv"}, "OpenStreetMap extract"),
        ({"tiles": "https://a/tiles"}, "{z}/{x}/{y}"),
        ({"tiles": "javascript://a/{z}/{x}/{y}"}, "{z}/{x}/{y}"),
        ({"tiles": "https://a;b/{z}/{x}/{y}"}, "{z}/{x}/{y}"),
    ],
)
def test_bad_settings_are_named(given, message):
    with pytest.raises(InputError) as error:
        RoadSettings.of_flags(given)
    assert str(error.value).startswith("--") and message in str(error.value)


def test_there_is_no_default_router(tmp_path):
    assert read(problem_file(tmp_path, speed=30)).travel.metric == "haversine"
    with pytest.raises(InputError, match="osrm: is missing"):
        on_roads(fields([]))


def test_a_flag_that_cannot_apply_is_refused_but_the_environment_is_not(tmp_path, monkeypatch):
    write(flat := generate("relief", 5, 1), tmp_path / "flat.json")
    with relay_to() as server:
        code, _, err = run_cli("solve", tmp_path / "flat.json", "--osrm", server.url)
        monkeypatch.setenv("ROUTEYARD_OSRM", server.url)

        assert code == 2 and '--osrm: needs "lat" and "lon"' in err
        assert read(tmp_path / "flat.json") == flat and server.paths == []


@needs_osrm
def test_a_flag_beats_a_setting_which_beats_the_environment(router, tmp_path, monkeypatch):
    orders = order_list(tmp_path, doors(3))[0]
    monkeypatch.setenv("ROUTEYARD_OSRM", f"{router.url}/table/v1/environment")
    (tmp_path / "s.toml").write_text(f'osrm = "{router.url}/table/v1/setting"')
    for settings, flags, used in [
        (None, {}, "environment"),
        (tmp_path / "s.toml", {}, "setting"),
        (tmp_path / "s.toml", {"osrm": f"{router.url}/table/v1/flag"}, "flag"),
    ]:
        router.paths.clear()
        assert read(orders, settings=settings, overrides=DEPOT | flags).travel.on_roads
        assert {path.split("/")[3] for path in router.paths} == {used}
    assert read(orders, overrides=DEPOT | {"osrm": "none"}).travel.metric == "haversine"


@needs_osrm
def test_tables_keep_their_speed_factor_and_their_clock(router, tmp_path):
    order_list(tmp_path, doors(3))
    (tmp_path / "vehicles.csv").write_text("id,speed,speed factor\nvan,50,\ntruck,,0.8\n")
    with collected_notes() as notes:
        problem = read(tmp_path, overrides=DEPOT | {"osrm": router.url})
    write(problem, tmp_path / "out")

    assert [vehicle.speed for vehicle in problem.vehicles] == [None, 0.8]
    assert time_text(problem, 487) == "08:07"
    assert "A speed in km/h or a detour does not apply" in notes[-1]
    assert read(tmp_path / "out") == problem


@needs_osrm
def test_a_campaign_holds_its_matrices_and_no_address(router, tmp_path):
    problem_file(tmp_path)
    campaign = 'kind = "restarts"\nproblems = "day.json"\n'
    (tmp_path / "own.toml").write_text(f'{campaign}osrm = "{router.url}"')
    (tmp_path / "plain.toml").write_text(campaign)
    submission = read_campaign(tmp_path / "own.toml")
    flagged = read_with_overrides(tmp_path / "plain.toml", None, {"osrm": [router.url]})
    head, blobs = submission.split()
    router.paths.clear()

    assert Submission.join(head, blobs.get).cases == submission.cases == flagged.cases
    assert submission.cases[0].problem.travel.on_roads and router.paths == []
    assert not any(b"127.0.0.1" in part for part in (head, *blobs.values()))


@needs_osrm
def test_an_upload_uses_only_the_operators_routers(router, tmp_path, town_map, monkeypatch):
    problem = Upload("day.json", problem_file(tmp_path, speed=30).read_bytes())
    orders = Upload("orders.csv", order_list(tmp_path, doors(3))[0].read_bytes())

    def in_campaign(line):
        text = f'kind = "restarts"\nproblems = "day.json"\n{line}'
        return submission_of(Upload("c.toml", text.encode()), [problem], None).cases[0].problem

    def in_settings(line):
        settings = Upload("settings.toml", f'depot = "45.0, 7.0"\n{line}'.encode())
        return submission_of(None, [orders, settings], None).cases[0].problem

    monkeypatch.setenv("ROUTEYARD_OSRM", router.url)
    with relay_to(router.target) as other:
        for uploaded in (in_campaign, in_settings):
            assert uploaded("").travel.on_roads
            assert uploaded(f'osrm = "{router.url}/"').travel.on_roads
            assert uploaded('osrm = "none"').travel.metric == "haversine"
            for line in (
                f'osrm = "{other.url}"',
                f'osrm = {{truck = "{other.url}"}}',
                f'osrm = "{tmp_path}/table.json"',
                f'map = "{town_map}"',
            ):
                with pytest.raises(InputError, match=r"not among the routers|cannot be set in an"):
                    uploaded(line)
    assert other.paths == []


def test_straight_lines_stay_straight_through_a_server(tmp_path):
    submission = read_with_overrides(problem_file(tmp_path, speed=30), None, {"osrm": "none"})
    assert json.loads(form_parts(submission)[0][1][1])["osrm"] == "none"


def test_a_schedule_keeps_the_whole_path_of_its_map():
    from routeyard.client import _storable

    assert _storable({"map": "a.pbf", "vehicles": 2}) == {
        "map": str(Path("a.pbf").absolute()),
        "vehicles": 2,
    }
