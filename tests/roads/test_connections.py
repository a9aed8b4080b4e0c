"""Whole commands under strace: they reach the routers that were named, and nothing else."""

import json
import shutil

import pytest

from routeyard import read_plan
from tests.roads.servers import needs_osrm, relay_to
from tests.roads.town import at, doors, fields
from tests.service.harness import Command, strace, traced_addresses

pytestmark = [
    needs_osrm,
    pytest.mark.cluster,
    pytest.mark.skipif(not shutil.which("strace"), reason="strace is not installed"),
]
CAMPAIGN = """kind = "restarts"
problems = "day.json"
[budget]
iterations = 50
[restarts]
count = 1
"""


def traced(folder, *arguments):
    """Fails if the command reaches beyond loopback, or takes a proxy or tiles there."""
    with relay_to() as other:
        env = {"ROUTEYARD_HOME": str(folder / "home"), "ROUTEYARD_ROADS_CACHE_DAYS": "0"}
        env |= {"HTTP_PROXY": other.url, "NO_PROXY": "", "no_proxy": ""}
        env |= {"ROUTEYARD_TILES": other.url + "/{z}/{x}/{y}.png"}
        with Command(folder, *arguments, wrapper=strace(folder / "trace"), env=env) as command:
            assert command.wait() == 0
            assert command.family() == []
    trace = (folder / "trace").read_text()
    addresses = traced_addresses(trace)
    assert addresses and all(address.is_loopback for address in addresses)
    assert f"htons({other.server_port})" not in trace
    return trace


def test_a_campaign_on_a_map_draws_its_roads(town_map, tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(fields(doors(8))))
    shutil.copy(town_map, tmp_path / "town.osm")
    (tmp_path / "day.toml").write_text('map = "town.osm"\n' + CAMPAIGN)
    traced(tmp_path, "run", "day.toml", "--out", "out", "--cpus", 1)

    assert read_plan(tmp_path / "out/plan.json").feasible
    assert "Lines follow the roads" in (tmp_path / "out/report.html").read_text()


def test_a_server_is_asked_for_the_matrix_and_the_lines(router, tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(fields(doors(8))))
    flags = ("--osrm", router.url, "--iterations", 20, "--out", "plan.geojson")

    assert f"htons({router.server_port})" in traced(tmp_path, "solve", "day.json", *flags)
    assert {path.split("/")[1] for path in router.paths} == {"table", "route"}


def test_vrooms_input_is_routed_on_a_map(town_map, tmp_path):
    jobs = [{"id": n, "location": at(*door)} for n, door in enumerate(doors(3))]
    document = json.dumps({"vehicles": [{"id": 1, "start": at(0, 0)}], "jobs": jobs})
    traced(tmp_path, "vroom", document, "--map", town_map, "-g", "-l", 0.1, "-o", "out.json")

    assert json.loads((tmp_path / "out.json").read_text())["routes"][0]["geometry"]
