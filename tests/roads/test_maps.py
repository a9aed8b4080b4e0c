import json
import re
from itertools import pairwise

import pytest

from routeyard import Problem, on_roads, plot, read, solve, write
from routeyard.reports import plan_report
from routeyard_core.formats.exports import plan_geojson
from routeyard_core.notes import collected_notes
from routeyard_core.roads.answers import metres_between
from routeyard_core.roads.lines import RoadLines
from routeyard_core.roads.local import Graph
from tests.browser import chromium, wait_until_drawn, watched_page
from tests.roads.servers import needs_osrm, relay_to
from tests.roads.town import ISLAND, at, doors, fields, order_list
from tests.support import run_cli

pytestmark = needs_osrm
FLEET = [{"capacity": 6, "max_trips": 1}] * 2
DEPOT_AT_ZOOM_17 = (68084.622, 47149.417)
"""In tiles, by the formula of OpenStreetMap's tile names."""
TILE = b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'


def planned(url, places=None, fleet=FLEET, **settings):
    problem = on_roads(fields(places or doors(12), fleet), osrm=url, **settings)
    return problem, solve(problem, iterations=50, threads=1)


def km(line):
    return sum(metres_between(*step) for step in pairwise(line)) / 1000


def routes_of(geojson):
    return [one for one in json.loads(geojson)["features"] if one["properties"]["kind"] == "route"]


def test_each_line_is_as_long_as_its_route_and_is_asked_for_once(router):
    problem, plan = planned(router.url)
    geojson = plan_geojson(problem, plan)
    router.paths.clear()

    assert len(routes_of(geojson)) == 2
    for route in routes_of(geojson):
        line = route["geometry"]["coordinates"]
        assert km(line) == pytest.approx(route["properties"]["distance"], rel=0.005)
        assert all(a[0] == b[0] or a[1] == b[1] for a, b in pairwise(line))  # The streets' grid.
    assert plan_geojson(problem, plan) == geojson
    assert not any("overview=full" in path for path in router.paths)


def test_each_leg_of_a_long_path_gets_its_own_line(router):
    problem = on_roads(fields([*doors(120), ISLAND]), osrm=router.url)
    names = [place.id for place in problem.locations]
    lines = RoadLines(problem, [(None, names)])

    for row, leg in enumerate(pairwise(names[:-1])):
        expected = problem.travel.distance[row][row + 1]
        assert km(lines.leg(None, *leg)) == pytest.approx(expected, rel=0.005, abs=0.001)
    assert lines.leg(None, *names[-2:]) == []
    assert lines.path(None, names)[-1] == at(*ISLAND)


def test_each_profile_follows_its_own_roads(router, town_map):
    with Graph(town_map, "bicycle").served() as (cycling, _):
        document = fields([(4, 8.5), (5, 8.5)], [{}, {"profile": "bike"}])
        problem = on_roads(document, osrm={"default": router.url, "bike": cycling})
        lines = RoadLines(problem, [(profile, ["P1", "P2"]) for profile in (None, "bike")])

    assert at(5, 0) in lines.leg(None, "P1", "P2") and at(5, 9) in lines.leg("bike", "P1", "P2")


def test_a_plan_leaves_out_the_island_and_sends_the_bike_over_the_footbridge(town_map, tmp_path):
    *_, depot = order_list(tmp_path, [(4, 8.5), (5, 8.5), ISLAND])
    (tmp_path / "vehicles.csv").write_text("id,profile\nvan,\nbike,bicycle\n")
    problem = read(tmp_path, overrides={"depot": depot, "map": str(town_map)})
    plan = solve(problem, iterations=50, threads=1)
    [route] = routes_of(plan_geojson(problem, plan))

    assert [(left.order, left.reason) for left in plan.unserved] == [("P3", "no_road")]
    assert route["properties"]["vehicle"] == "bike"
    assert list(at(5, 9)) in route["geometry"]["coordinates"]
    assert "Lines follow the roads" in plan_report(problem, plan)
    assert "OpenStreetMap" in plot(problem, plan).layout.annotations[0].text


def test_a_router_that_fails_after_the_search_leaves_straight_lines_and_a_warning(router):
    problem, plan = planned(router.url)
    router.intercept = lambda path: (503, b"")
    with collected_notes() as notes:
        geojson, report = plan_geojson(problem, plan), plan_report(problem, plan)

    assert [len(one["geometry"]["coordinates"]) for one in routes_of(geojson)] == [9, 9]
    assert "no router was at hand" in report and "OpenStreetMap" not in geojson.decode()
    assert any("Warning: the map has straight lines in place of roads" in text for text in notes)


def test_a_saved_problem_keeps_its_times_and_is_drawn_on_roads_with_a_router(router, tmp_path):
    problem, plan = planned(router.url)
    files = tmp_path / "day.json", tmp_path / "plan.json", "--out", (out := tmp_path / "r.html")
    write(problem, files[0]), write(plan, files[1])
    router.paths.clear()

    assert run_cli("report", *files).code == 0 and router.paths == []
    assert "no router was at hand" in out.read_text()
    assert run_cli("report", *files, "--osrm", router.url).code == 0 and router.tables() == []
    assert "Lines follow the roads" in out.read_text()


def test_a_forgotten_router_is_suggested(router, tmp_path):
    orders, *depot = order_list(tmp_path, doors(6))
    plan = tmp_path / "plan.json"
    run_cli("solve", orders, *depot, "--osrm", router.url, "--iterations=5", "-q", "--out", plan)
    for command, *out in (["check"], ["report", "r.html"], ["export", "s.csv"]):
        arguments = (command, orders, plan, *depot, *(f"--out={tmp_path / name}" for name in out))

        assert "If it was made on roads, give the same --osrm" in run_cli(*arguments).err
        assert run_cli(*arguments, "--osrm", router.url).code == 0


def test_only_the_named_tiles_may_be_fetched(router):
    def images(**settings):
        return re.search('img-src ([^";]*)', plan_report(*planned(router.url, **settings)))[1]

    assert images() == "data: blob:"
    with collected_notes() as notes:
        allowed = images(tiles="https://{s}.tiles.example:8/{z}/{x}/{y}.png?key=1")
    assert allowed == "data: blob: https://*.tiles.example:8"
    assert "credited by their host's name" in notes[-1]


def test_straight_distances_are_never_drawn_as_roads(router, monkeypatch):
    monkeypatch.setenv("ROUTEYARD_OSRM", router.url)
    problem = Problem.from_dict(fields(doors(2), [{"speed": 30}]))

    assert "do not follow roads" in plan_report(problem, solve(problem, iterations=5, threads=1))
    assert router.paths == []


@pytest.mark.cluster
def test_a_browser_shows_numbers_arrows_and_tiles_where_they_belong(router, tmp_path):
    file, credit = tmp_path / "report.html", "<b>Tiles</b> by us"
    with relay_to() as tiles, chromium() as browser:
        tiles.intercept = lambda path: (200, TILE, ("Content-Type", "image/svg+xml"))
        pattern = tiles.url + "/{z}/{x}/{y}.svg"
        places = [(1, 1.5), (2, 3.5), (2, 3.5), (8, 8.5), (9, 7.5), (8, 6.5)]
        fleet = [{"capacity": 3, "max_trips": 1}] * 2
        problem, plan = planned(router.url, places, fleet, tiles=pattern, tiles_credit=credit)
        file.write_text(plan_report(problem, plan), "utf-8")
        with watched_page(browser, file.as_uri(), tiles=tiles.url) as page:
            page.goto(file.as_uri())
            wait_until_drawn(page)
            plot = page.locator(".plot").first
            assert (
                plot.locator(".credit").inner_text() == f"{credit} · © OpenStreetMap contributors"
            )
            assert plot.locator(".textpoint").all_text_contents() == ["depot"]
            whole = plot.evaluate("plot => viewOf(plot).unit")

            page.get_by_label("Find an order").fill("P1")
            page.keyboard.press("Enter")
            wait_until_drawn(page)
            numbers = set(plot.locator(".textpoint").all_text_contents())
            assert numbers in ({"1", "2-3", "depot"}, {"1-2", "3", "depot"})
            assert plot.locator(".js-fill[d]").count() == 2
            assert plot.evaluate("plot => viewOf(plot).unit") < whole / 2

            zoom = int(plot.locator(".tiles img").first.get_attribute("data-tile").split(",")[0])
            x, y = (at_17 * 2 ** (zoom - 17) for at_17 in DEPOT_AT_ZOOM_17)
            depot = plot.locator(".scatterlayer .trace").last.locator(".point").bounding_box()
            tile = plot.locator(f'img[data-tile="{zoom},{int(x)},{int(y)}"]').bounding_box()
            for along, size, share in (("x", "width", x % 1), ("y", "height", y % 1)):
                middle = depot[along] + depot[size] / 2
                assert (middle - tile[along]) / tile[size] == pytest.approx(share, abs=0.02)
    assert f"/{zoom}/{int(x)}/{int(y)}.svg" in tiles.paths
