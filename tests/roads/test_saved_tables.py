import json

import pytest

from routeyard import InputError, on_roads, read
from routeyard_core.notes import collected_notes
from tests.roads.servers import fetched, needs_osrm
from tests.roads.town import ISLAND, at, fields, order_list

PLACES = [(2, 2.5), (7.3, 4.4), ISLAND]
SECONDS, METRES = [[0, 60, 90], [120, 0, 30], [6, 12, 0]], [[0, 5, 7], [10, 0, 3], [1, 2, 0]]


def saved(path, url, places):
    points = ";".join("{},{}".format(*at(*place)) for place in places)
    path.write_bytes(fetched(f"{url}/table/v1/car/{points}?annotations=duration,distance")[1])
    return path


def written(path, **answer):
    path.write_text(json.dumps({"code": "Ok"} | answer))
    return path


@needs_osrm
def test_a_saved_table_equals_the_servers_in_any_order_of_rows(car_server, tmp_path):
    expected = on_roads(fields(PLACES), osrm=car_server)
    for places in ([(0, 0.5), *PLACES], [(9, 1.5), *PLACES[::-1], (0, 0.5)]):
        table = saved(tmp_path / "table.json", car_server, places)
        assert on_roads(fields(PLACES), osrm=table) == expected
    with pytest.raises(InputError, match=r"has no row for the position 45\.0"):
        on_roads(fields([(1, 7.5)]), osrm=table)


@needs_osrm
def test_a_table_among_the_files_of_a_folder_is_used(car_server, tmp_path):
    _, _, depot = order_list(tmp_path, PLACES)
    saved(tmp_path / "times.json", car_server, [(0, 0.5), *PLACES])
    (tmp_path / "plan.json").write_text('{"routes": []}')

    travel = read(tmp_path, overrides={"depot": depot}).travel
    assert travel == on_roads(fields(PLACES), osrm=car_server).travel
    assert read(tmp_path, overrides={"depot": depot, "osrm": "none"}).travel.metric == "haversine"


def test_tables_without_coordinates_take_the_rows_in_their_order(tmp_path):
    (tmp_path / "orders.csv").write_text("id,demand\nA,1\nB,1\n")
    (tmp_path / "depots.csv").write_text("id\nD\n")
    (tmp_path / "vehicles.csv").write_text("id,capacity\nV,5\n")
    written(tmp_path / "osrm.json", durations=[*SECONDS[:2], [None, 6, 0]], distances=METRES)
    travel = read(tmp_path).travel

    assert travel.duration[1] == (2, 0, 0.5) and travel.distance[1] == (0.01, 0, 0.003)
    assert travel.duration[2][0] is travel.distance[2][0] is None


def test_a_table_without_distances_says_so(tmp_path):
    with collected_notes() as notes:
        problem = on_roads(fields(PLACES[:2]), osrm=written(tmp_path / "t.json", durations=SECONDS))

    assert problem.travel.distance == problem.travel.duration and not problem.travel.on_roads
    assert "has no distances" in notes[0]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"routes": []}, "is not a table saved from OSRM"),
        ({"durations": SECONDS[:2]}, "is not a whole, square table"),
        ({"durations": [[0]]}, "has 1 rows, but there are 3 locations"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(tmp_path, answer, message):
    with pytest.raises(InputError, match=message):
        on_roads(fields(PLACES[:2]), osrm=written(tmp_path / "t.json", **answer))
