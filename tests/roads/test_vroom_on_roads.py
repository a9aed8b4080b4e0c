from itertools import pairwise

import polyline
import pytest

from routeyard_core.roads.answers import metres_between
from tests.roads.servers import needs_osrm
from tests.roads.town import ISLAND, at, doors
from tests.vroom.samples import answer

pytestmark = needs_osrm


def in_town(places, **vehicle):
    jobs = [{"id": n, "location": at(*place)} for n, place in enumerate(places)]
    return {"vehicles": [{"id": 1, "start": at(0, 0.5)} | vehicle], "jobs": jobs}


def test_coordinates_are_routed_and_the_geometry_is_as_long_as_the_route(router):
    found = answer(in_town(doors(8)), "--osrm", router.url, "-g")
    [route] = found["routes"]
    line = polyline.decode(route["geometry"], geojson=True)

    assert found["summary"]["unassigned"] == 0 and "location_index" not in route["steps"][0]
    assert metres_between(line[0], at(0, 0.5)) < 2
    length = sum(metres_between(*step) for step in pairwise(line))
    assert length == pytest.approx(route["distance"], rel=0.005)


def test_vrooms_own_flags_name_a_router_for_a_profile(router):
    flags = ("-a", "van:127.0.0.1", "-p", f"van:{router.server_port}")
    found = answer(in_town(doors(2), profile="van"), *flags)

    assert found["summary"]["duration"] > 0 and "distance" not in found["summary"]
    assert router.paths[0].startswith("/table/v1/van/")


def test_no_route_and_no_answer_have_code_3(router):
    found = answer(in_town([(1, 1.5), ISLAND]), "--osrm", router.url)
    assert (
        found["code"] == 3
        and "Unfound route(s) from" in found["error"]
        and "job 1" in found["error"]
    )
    router.intercept = lambda path: (503, b"")
    assert answer(in_town(doors(2)), "--osrm", router.url)["code"] == 3
