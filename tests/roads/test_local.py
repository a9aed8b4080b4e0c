import json
import shutil
import subprocess
import sys

import psutil
import pytest

from routeyard import InputError, on_roads
from routeyard_core.roads import programs
from routeyard_core.roads.local import Graph
from routeyard_core.roads.progress import progress_sent_to
from tests.roads.servers import needs_osrm
from tests.roads.town import at, doors, fields, order_list, osm
from tests.service.harness import until
from tests.support import run_cli


def servers():
    return [child for child in psutil.Process().children() if "osrm" in child.name()]


@needs_osrm
def test_a_map_gives_the_servers_matrix_is_built_once_and_leaves_nothing(car_server, tmp_path):
    (path := tmp_path / "maps" / "new.osm").parent.mkdir()
    path.write_text(osm() + "\n")
    before, tasks = servers(), []
    with progress_sent_to(lambda task, share: share or tasks.append(task.split()[0])):
        problems = [on_roads(fields(doors(count)), map=path) for count in (5, 6, 6)]

    assert tasks == ["Building", "Finding", "Finding"]
    assert problems[2] == on_roads(fields(doors(6)), osrm=car_server)
    assert servers() == before and list(path.parent.iterdir()) == [path]


@needs_osrm
def test_profiles_are_osrms_own_or_a_script(town_map, tmp_path):
    script = tmp_path / "truck.lua"
    car = (programs.require_programs().profiles / "car.lua").read_text()
    script.write_text(car.replace("residential     = 25", "residential     = 10"))
    fleet = [{"profile": name} for name in ("car", "bike", "truck")]
    problem = on_roads(fields([(4, 8.5), (5, 8.5)], fleet), map=town_map, osrm={"truck": script})
    car, bike, truck = problem.travel.profiles.values()

    assert bike.distance[1][2] < 0.5 < car.distance[1][2] == truck.distance[1][2]
    assert truck.duration[1][2] > 2 * car.duration[1][2]
    with pytest.raises(InputError, match=r"--osrm truck=FILE\.lua"):
        on_roads(fields([], fleet), map=town_map)


@needs_osrm
@pytest.mark.parametrize("name", ["bad.osm.pbf", "bad.osm", "absent.osm.pbf"])
def test_a_bad_map_is_named(tmp_path, name):
    if name.startswith("bad"):
        (tmp_path / name).write_text("<html>Not found</html>")
    code, _, err = run_cli("solve", *order_list(tmp_path, doors(1)), "--map", tmp_path / name)

    assert code == 2 and f"Error: {tmp_path / name}: " in err


@needs_osrm
def test_the_server_listens_on_loopback_alone(town_map):
    with Graph(town_map, "car").served() as (_, process):
        sockets = psutil.Process(process).net_connections()
    assert [one.laddr.ip for one in sockets] == ["127.0.0.1"]


@needs_osrm
@pytest.mark.cluster
def test_the_server_ends_with_a_killed_command(town_map, tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEYARD_CACHE", str(tmp_path))
    code = (
        "import sys, pathlib; from routeyard_core.roads.local import Graph\n"
        "with Graph(pathlib.Path(sys.argv[1]), 'car').served() as (_, process):\n"
        "    print(process, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, town_map], **pipes) as command:
        server = psutil.Process(int(command.stdout.readline()))
        command.kill()
    until(lambda: not server.is_running() or server.status() == psutil.STATUS_ZOMBIE)


@needs_osrm
def test_programs_on_the_path_are_found(tmp_path, monkeypatch):
    found = programs.require_programs()
    monkeypatch.setattr(programs, "_APART", tmp_path)
    monkeypatch.setattr(programs, "find_spec", lambda name: None)
    monkeypatch.setenv("PATH", str(found.routed.parent))
    assert programs.find_programs() == found


def test_absent_programs_come_with_the_way_to_get_them(town_map, tmp_path, monkeypatch):
    monkeypatch.setattr(programs, "_APART", tmp_path)
    monkeypatch.setattr(programs, "find_spec", lambda name: None)
    monkeypatch.setattr(shutil, "which", lambda name: None)
    code, _, err = run_cli("solve", *order_list(tmp_path, doors(1)), "--map", town_map)

    assert code == 1 and "-m pip install" in err and "osrm-bindings" in err


@needs_osrm
def test_an_order_list_and_a_map_give_geojson_along_the_streets(town_map, tmp_path):
    arguments = (*order_list(tmp_path, [(4, 8.5), (5, 8.5)]), "--map", town_map)
    out = tmp_path / "plan.geojson"
    code, _, err = run_cli("solve", *arguments, "--iterations", 20, "--threads", 1, "--out", out)
    plan = json.loads(out.read_text())
    [route] = (one for one in plan["features"] if one["properties"]["kind"] == "route")

    assert code == 0 and "Finding 9 road times" in err and "km/h (--speed)" not in err
    assert route["geometry"]["coordinates"].count(list(at(5, 0))) == 2
    assert route["properties"]["distance"] == pytest.approx((12 + 18 + 14) * 0.2, rel=0.01)
    assert "OpenStreetMap" in plan["attribution"]
