"""What reads, but is hardly meant, gets a warning."""

import pytest

from tests.formats.tables.samples import ON_THE_GLOBE, in_town, lines_offered, read, warnings

NEAR = "id,lat,lon,kg\nA,48.85,2.35,1\nB,48.86,2.31,1\nC,48.83,2.37,1\n"
IN_SECONDS = {"durations": "0,900\n900,0\n"}
IN_DEGREES = {"orders": "id,X,Y,kg\nA,2.35,48.85,1\n", "depots": "id,X,Y\nD,2.3,48.8\n"}


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"orders": NEAR + "E,2.33,48.84,1\n"}, "orders.csv, row 5: latitude and long"),
        ({"orders": NEAR, "depots": "id,lat,lon\nD,2.3,48.8\n"}, "here or in all the orders"),
        ({"orders": NEAR + "E,0,0,1\n"}, 'row 5: "E" is 5,4'),
        ({"orders": NEAR + "E,-48.84,2.33,1\n"}, "km from most other places"),
        ({"orders": "id,lat,lon,kg\nA,-74,40.7,1\n", "depots": "id,lat,lon\nD,-74,40.6\n"}, "pole"),
        (IN_DEGREES | {"vehicles": "id,capacity\nvan,9\n"}, "look like degrees"),
        (IN_SECONDS, "looks like seconds"),
        (IN_SECONDS | {"durations": "0,15\n15,0\n", "distances": "0,8000\n8000,0\n"}, "metres"),
        (in_town("kg;Priority", "1;1", "1;2"), "no rule uses the priorities"),
        (in_town("kg;Priority", "1;High", "1;0"), "no rule uses the priorities"),
        (in_town("kg;Service", "1;600"), "read as 600 minutes"),
        (in_town("kg;Status", "1;Cancelled"), "looks cancelled"),
        (in_town("kg;Window", "1;1:00-3:00", "1;9:00-17:00"), "at night"),
        (in_town("kg", "4000"), "same unit"),
        ({"toml": 'incompatible = "load, lod"'}, 'no order has the product "lod"'),
        (
            in_town("kg;Date", "1;2027-01-08", "1;2027-01-09")
            | {"depots": "id,lat,lon,days\nD,48.8,2.3,Mon-Fri\n"},
            'the depot "D" is closed on Sat 2027-01-09',
        ),
    ],
)
def test_warning(files, warning):
    [found] = warnings(**ON_THE_GLOBE | files)
    assert warning in found


@pytest.mark.parametrize(
    "files",
    [
        {},
        ON_THE_GLOBE | {"orders": NEAR},
        ON_THE_GLOBE | {"orders": NEAR, "depots": "id,lat,lon\nD,49.2,2.9\n"},
        ON_THE_GLOBE | {"durations": "0,15\n15,0\n"},
        in_town("kg;Priority", "1;1", "1;2") | {"toml": "priority_relaxation = 0"},
    ],
)
def test_sound_tables_get_none(files):
    assert warnings(**files) == []


def test_the_lines_that_warnings_print_put_things_right():
    files = ON_THE_GLOBE | IN_SECONDS
    [line] = lines_offered(warnings(**files)[0])
    assert read(toml=line, **files).travel.duration[0][1] == 15
    files = ON_THE_GLOBE | IN_DEGREES
    lines = "\n".join(lines_offered(warnings(**files)[0]))
    assert read(toml=lines, **files).locations[1].lat == 48.85
