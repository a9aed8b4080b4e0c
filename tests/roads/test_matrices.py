import json
import os
import signal

import numpy as np
import pytest

from routeyard import InputError, Problem, RouteyardError, on_roads
from routeyard_core.notes import collected_notes
from routeyard_core.roads.blocks import unknown_blocks
from routeyard_core.roads.local import Graph
from routeyard_core.roads.progress import progress_sent_to
from tests.roads.servers import fetched, needs_osrm, relay_to
from tests.roads.town import ISLAND, at, doors, fields

pytestmark = needs_osrm


def routed(places, vehicles=({},), **settings):
    with collected_notes() as notes:
        return on_roads(fields(places, vehicles), **settings), notes


def whole_table(url, places):
    points = ";".join("{},{}".format(*at(*place)) for place in [(0, 0.5), *places])
    return json.loads(fetched(f"{url}/table/v1/car/{points}?annotations=duration,distance")[1])


def test_legs_go_round_by_the_bridge_and_keep_to_one_way_streets(router):
    problem, notes = routed([(4, 8.5), (5, 8.5), (1.2, 3), (1.8, 3)], osrm=router.url)
    km, minutes = problem.travel.distance, problem.travel.duration

    assert km[1][2] == pytest.approx((8.5 + 1 + 8.5) * 0.2, rel=0.01)
    assert (km[3][4], km[4][3]) == pytest.approx((0.12, 0.68), rel=0.01)
    assert 25 > 60 * km[1][2] / minutes[1][2] > 15
    assert problem.vehicles[0].speed is None and problem.travel.on_roads
    assert not any("Warning" in text for text in notes)
    assert Problem.from_dict(json.loads(json.dumps(problem.to_dict()))) == problem


@pytest.mark.parametrize(("limit", "count"), [(100, 130), (7, 30)])
def test_more_locations_than_one_table_allows(town_map, limit, count):
    graph, places, shares = Graph(town_map, "car"), doors(count), []
    with graph.served(table_side=limit) as (small, _), graph.served() as (large, _):
        assert whole_table(small, places)["code"] == "TooBig"
        with progress_sent_to(lambda task, share: shares.append(share)):
            problem, _ = routed(places, osrm=small)
        expected = whole_table(large, places)

    assert np.allclose(problem.travel.duration, np.array(expected["durations"]) / 60, atol=1e-4)
    assert np.allclose(problem.travel.distance, np.array(expected["distances"]) / 1000, atol=1e-4)
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1) and len(shares) > 3


def test_a_second_run_asks_for_no_table_and_a_new_order_for_a_row_and_a_column(router):
    *places, new = doors(31)
    first, _ = routed(places, osrm=router.url)
    assert router.pairs() == 31 * 31
    router.paths.clear()

    assert routed(places, osrm=router.url)[0] == first
    assert routed(places[::-2], osrm=router.url)[0].travel.distance[0][1] > 0
    assert router.tables() == []
    grown, _ = routed([new, *places], osrm=router.url)
    assert sorted(router.tables()) == [(1, 32), (31, 1)]
    expected = whole_table(router.target, [new, *places])["durations"]
    assert np.allclose(grown.travel.duration, np.array(expected) / 60, atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_the_blocks_cover_whatever_is_unknown(seed):
    known = np.random.default_rng(seed).random((23, 23)) < seed / 4
    for block in unknown_blocks(known.copy(), 5):
        assert 0 < max(map(len, block)) <= 5
        known[np.ix_(*block)] = True
    assert known.all()


def test_orders_at_one_place_share_a_row(router):
    problem, _ = routed([(2, 2.5), (2, 2.5), (0, 0.5)], osrm=router.url)

    assert router.tables() == [(2, 2)]
    assert problem.travel.duration[1][2] == problem.travel.duration[0][3] == 0
    assert routed([], osrm=f"{router.url}/table/v1/driving")[0].travel.distance == ((0,),)


def test_an_unreachable_point_is_null_also_from_the_cache(router):
    for _ in range(2):
        problem, notes = routed([(2, 2.5), ISLAND], osrm=router.url)

        assert problem.travel.duration[2] == problem.travel.distance[2] == (None, None, 0)
        assert problem.travel.distance[0][2] is None and problem.travel.distance[0][1] > 0
        assert 'Warning: no road leads to "P2" and back, from "yard"' in notes[0]
    assert len(router.tables()) == 1


def test_a_far_point_is_named_also_from_the_cache(router):
    for _ in range(2):
        _, notes = routed([(2, 2.5), (-6, 2), (-100, 2)], osrm=router.url)

        assert 'far from the nearest road: "P3" (20.' in notes[0]
        assert '"P2" (1.2 km). ' in notes[0] and "swapped?" in notes[0]


def test_a_server_that_is_killed_midway_loses_nothing(town_map):
    graph, places = Graph(town_map, "car"), doors(29)
    with graph.served(table_side=10) as (url, process), relay_to(url) as relay:

        def kill(path):
            if len(relay.paths) == 9:
                os.kill(process, signal.SIGKILL)

        relay.intercept = kill
        with pytest.raises(RouteyardError, match=f"{relay.url} cannot be reached after 4 tries"):
            routed(places, osrm=relay.url)
        with graph.served() as (relay.target, _):
            relay.paths, relay.intercept = [], lambda path: None
            problem, _ = routed(places, osrm=relay.url)
            expected = whole_table(relay.target, places)["durations"]

    assert 0 < relay.pairs() < 30 * 30
    assert np.allclose(problem.travel.duration, np.array(expected) / 60, atol=1e-4)


def test_a_busy_server_is_tried_again(router):
    answers = [(503, b""), (429, b"", ("Retry-After", "1"))]
    router.intercept = lambda path: answers.pop() if answers else None

    assert routed([(2, 2.5)], osrm=router.url)[0].travel.distance[0][1] > 0
    assert len(router.tables()) == 3


def test_the_cache_serves_while_the_server_is_away(router):
    first, _ = routed(doors(5), osrm=router.url)
    router.intercept = lambda path: (503, b"")
    again, notes = routed(doors(5), osrm=router.url)

    assert again == first and "Its earlier answers are used" in notes[0]


def test_other_roads_at_the_same_address_empty_the_cache(router, town_map):
    by_car, _ = routed(doors(5), osrm=router.url)
    with Graph(town_map, "foot").served() as (router.target, _):
        on_foot, notes = routed(doors(5), osrm=router.url)

    assert "has other roads than before" in notes[0]
    assert on_foot.travel.duration[0][1] > 2 * by_car.travel.duration[0][1]


def test_old_answers_are_dropped(router, monkeypatch):
    routed(doors(2), osrm=router.url)
    for days in ("0.000000001", "0"):
        monkeypatch.setenv("ROUTEYARD_ROADS_CACHE_DAYS", days)
        routed(doors(2), osrm=router.url)
    assert len(router.tables()) == 3


def test_a_damaged_cache_is_replaced(router, tmp_path):
    first, _ = routed(doors(3), osrm=router.url)
    [file] = (tmp_path / "cache/roads").iterdir()
    file.write_bytes(b"not a database" * 100)
    again, notes = routed(doors(3), osrm=router.url)

    assert again == first and "is not used this time" in notes[0]
    assert [routed(doors(3), osrm=router.url)[0] for _ in range(2)] == [first, first]
    assert len(router.tables()) == 3


def test_each_profile_has_its_own_router(router, town_map):
    places, fleet = [(4, 8.5), (5, 8.5)], [{"speed": 50}, {"profile": "cargo bike"}]
    with Graph(town_map, "bicycle").served() as (cycling, _):
        problem, _ = routed(places, fleet, osrm={"default": router.url, "cargo bike": cycling})

    assert problem.travel.distance[1][2] > 3
    assert problem.travel.profiles["cargo bike"].distance[1][2] == pytest.approx(0.4, rel=0.01)
    assert [(v.profile, v.speed) for v in problem.vehicles] == [(None, None), ("cargo bike", None)]
    router.paths.clear()
    with pytest.raises(InputError, match='no router for the profile "cargo bike"'):
        routed(doors(2), fleet, osrm=router.url)
    assert router.paths == []
