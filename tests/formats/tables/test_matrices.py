"""Squares of distances and durations, with and without labels."""

import pytest

from tests.formats.tables.samples import faults, lines_offered, read, warnings

UNPLACED = {"orders": "id\nA\nB\n", "depots": "id\nD\n"}
NUMBERED = {"orders": "id\n1\n2\n", "depots": "id\n0\n"}
ONE_WAY = ((0, 4, 6), (5, 0, 2), (7, 3, 0))


@pytest.mark.parametrize(
    ("files", "square"),
    [
        (UNPLACED, "B,D,A\n0,7,3\n6,0,4\n2,5,0\n"),
        (UNPLACED, "B,0,7,3\nD,6,0,4\nA,2,5,0\n"),
        (UNPLACED, "D,A,B\nD,0,4,6\nA,5,0,2\nB,7,3,0\n"),
        (UNPLACED, "0,4,6\n5,0,2\n7,3,0\n"),
        (UNPLACED, "In km\n0,4,6,\n5,0,2,\n7,3,0,\n"),
        (UNPLACED, ",0,1,2\n0,0,4,6\n1,5,0,2\n2,7,3,0\n"),
        (NUMBERED, "0,1,2\n0,4,6\n5,0,2\n7,3,0\n"),
        (NUMBERED, "0,0,4,6\n1,5,0,2\n2,7,3,0\n"),
        (NUMBERED, "0,4,6\n5,0,2\n7,3,0\n"),
        (UNPLACED, "Von,Nach,Entfernung\nD,A,4\nD,B,6\nA,D,5\nA,B,2\nB,D,7\nB,A,3\n"),
        (UNPLACED, "Van,Naar,Afstand\nD,A,4\nD,B,6\nA,D,5\nA,B,2\nB,D,7\nB,A,3\n"),
    ],
)
def test_labels_on_either_side_or_none(files, square):
    assert read(**files, distances=square).travel.distance == ONE_WAY


def test_a_bare_square_whose_values_look_like_labels():
    square = "0,1,2\n1,0,3\n2,3,0\n"
    assert read(**NUMBERED, distances=square).travel.distance == ((0, 1, 2), (1, 0, 3), (2, 3, 0))


def test_a_bare_square_of_another_size_is_refused():
    assert faults(**UNPLACED, distances="0,4\n5,0\n")[0].startswith("distances.csv")


@pytest.mark.parametrize(
    "square", ["0,4,6\n0,0,2\n0,0,0\n", "0,0,0\n4,0,0\n6,2,0\n", "-,4,6\n-,-,2\n-,-,-\n"]
)
def test_a_triangle_of_zeros_or_dashes_is_the_way_back(square):
    assert read(**UNPLACED, distances=square).travel.distance == ((0, 4, 6), (4, 0, 2), (6, 2, 0))


@pytest.mark.parametrize(
    ("column", "toml", "speed"),
    [
        ("speed\nvan,45", None, None),
        ("count\nvan,1", 'speed = 45\ntime_unit = "minutes"', None),
        ("speed factor\nvan,4", None, 4),
        ("speed\nvan,0.8", None, 0.8),
    ],
)
def test_a_speed_in_kmh_never_divides_durations(column, toml, speed):
    files = {"durations": "0,4,6\n5,0,2\n7,3,0\n", "vehicles": f"id,{column}\n"}
    assert read(toml=toml, **UNPLACED, **files).vehicles[0].speed == speed


@pytest.mark.parametrize("word", ["none", "x", "-", "inf", "No road"])
def test_a_word_for_no_road(word):
    expected = ((0, None, 6), (5, 0, 2), (7, 3, 0))
    assert read(**UNPLACED, distances=f"0,{word},6\n5,0,2\n7,3,0\n").travel.distance == expected


@pytest.mark.parametrize(
    "table",
    [
        ",D,A,B\nD,0,,6\nA,,0,2\nB,6,2,0\n",
        ",D,A,B\nD,0,,6\nA,,0,2\nB,,,0\n",
        "from,to,km\nD,A,\nD,B,6\nA,B,2\n",
    ],
)
def test_a_cell_that_is_blank_both_ways_has_no_road(table):
    assert read(**UNPLACED, distances=table).travel.distance == (
        (0, None, 6),
        (None, 0, 2),
        (6, 2, 0),
    )
    assert any("no road" in text for text in warnings(**UNPLACED, distances=table))


@pytest.mark.parametrize(
    "table", [",D,A,B\nD,0,,6\nA,,0,2\nB,,3,0\n", "from,to,km\nD,B,6\nA,B,2\nB,A,3\n"]
)
def test_blanks_with_two_readings_are_refused(table):
    lines = lines_offered(faults(**UNPLACED, distances=table)[0])
    rows = [read(toml=line, **UNPLACED, distances=table).travel.distance[2] for line in lines]
    assert rows == [(None, 3, 0), (6, 3, 0)]


MIXED = UNPLACED | {"vehicles": "id,Profile\nv,Truck\nw,bike\n"}
SQUARES = ("0,4,6\n5,0,2\n7,3,0\n", "0,1,1\n1,0,1\n1,1,0\n")
BY_ROW = "profile,from,to,km\n" + "".join(
    f"{name},{a},{b},{km}\n"
    for name, km in (("Truck", 4), ("bike", 1))
    for a, b in ("DA", "DB", "AB")
)


@pytest.mark.parametrize(
    "files",
    [
        {"distances_truck": SQUARES[0], "Bike distances": SQUARES[1]},
        {"distances": BY_ROW},
        {"a": SQUARES[0], "b": SQUARES[1]}
        | {"toml": 'profiles.Truck.distances = "a.csv"\nprofiles.bike.distances = "b"'},
    ],
)
def test_each_profile_has_its_matrices(files):
    problem = read(**MIXED, **files)
    assert [problem.travel.matrices(v.profile)[0][0][1] for v in problem.vehicles] == [4, 1]


def test_what_a_profile_lacks_is_everyones():
    files = {"distances": SQUARES[0], "durations": SQUARES[0], "durations_bike": SQUARES[1]}
    problem = read(**MIXED, **files)
    assert [vehicle.profile for vehicle in problem.vehicles] == [None, "bike"]
    assert [matrix[0][1] for matrix in problem.travel.matrices("bike")] == [4, 1]
    assert '"Truck" has no matrices of its own' in warnings(**MIXED, **files)[0]


def test_a_lone_matrix_is_everyones_whatever_its_name():
    problem = read(**MIXED, distances_truck=SQUARES[0])
    assert (problem.travel.distance, problem.vehicles[0].info) == (ONE_WAY, {"Profile": "Truck"})
