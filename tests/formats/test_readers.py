import random
import re
from contextlib import suppress

import pytest

from routeyard import InputError
from routeyard_core.formats import parse_problem
from routeyard_core.notes import collected_notes
from tests.formats.samples import CORDEAU, CTSPD, DAIRY, DAIRY_EXPORT, EVERY, SOLOMON, parsed

every_format = pytest.mark.parametrize("text", EVERY.values(), ids=EVERY)


def test_solomon():
    problem = parsed(SOLOMON)
    assert (problem.name, problem.travel.rounding, problem.depots[0].id) == ("TINY", "none", "0")
    assert [(v.id, v.capacity, v.shift, v.max_trips) for v in problem.vehicles] == [
        (name, 10, (0, 100), 1) for name in "12"
    ]
    order = problem.orders[1]
    assert (order.id, order.demand, order.windows, order.service_time) == ("2", 7, ((30, 40),), 15)


def test_cordeau_numbers_vehicles_depot_by_depot():
    problem = parsed(CORDEAU)
    assert [(v.id, v.depots, v.shift, v.capacity, v.max_duration) for v in problem.vehicles] == [
        *((name, ("3",), (0, 100), 10, 50) for name in "12"),
        *((name, ("4",), (5, 100), 20, None) for name in "34"),
    ]
    assert [(o.id, o.service_time, o.demand, o.windows) for o in problem.orders] == [
        ("1", 2, 6, ((10, 20),)),
        ("2", 2, 7, ((30, 40),)),
    ]


def test_ctspd():
    problem = parsed(CTSPD)
    assert [(order.id, order.priority) for order in problem.orders] == [("1", 2), ("2", 1)]
    assert (problem.rules.priority_relaxation, problem.travel.distance[1]) == (0, (3, 0, 4))


def test_dairy_text():
    problem = parsed(DAIRY)
    assert [
        (v.shift, v.min_load, v.max_trips, v.fixed_cost, v.products) for v in problem.vehicles
    ] == [
        ((10, 180), 2, 2, 1, None),
        ((20, 200), 3, 1, 1.1, ("1",)),
    ]
    assert [(o.id, o.demand, o.required, o.vehicles) for o in problem.orders] == [
        ("2", {"1": 3, "2": 4}, False, ("1",)),
        ("3", {"1": 5}, True, ("2",)),
    ]
    assert problem.travel.distance[1] == (1, 0, 5, 7)


def test_dairy_export():
    problem = parsed(DAIRY_EXPORT)
    assert [(v.min_load, v.capacity, v.fixed_cost, v.products) for v in problem.vehicles] == [
        (750, 1100, 1, ("cold", "dry")),
        (1500, 2200, 1.1, ("dry",)),
    ]
    (order,) = problem.orders
    assert (order.demand, order.vehicles) == ({"cold": 100, "dry": 200}, ("1",))
    assert order.windows == ((9 * 3600, 16 * 3600),)
    assert (problem.travel.distance[0][1], problem.travel.duration[0][1]) == (500, 60)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SOLOMON, " 7 ", "-7 ", "line 12: the demand should not be negative"),
        (SOLOMON, "40", "25", r"line 12: the window \[30, 25\] ends before"),
        (SOLOMON, "90     15\n", "90     1", "line 13: .*truncated"),
        (SOLOMON, "    2      3", "    1      3", 'duplicate id "1"'),
        (CORDEAU, "6 2 2 2", "7 2 2 2", r"type 7 \(SDVRPTW\) is not supported"),
        (CORDEAU, "2 3 4", "2 nan 4", "line 5: x should be a finite number"),
        (CORDEAU, "5 100\n", "5 10", "line 7: .*truncated"),
        (CTSPD, "[[2], [1]]", "[[2]]", "node 1 is in no group"),
        (CTSPD, "[3, 9999, 4]", "[3, 9999]", "row has 2 values"),
        (DAIRY, "\n3 2 7\n", "\n3 3 0\n", "no arc from 3 to 2"),
        (DAIRY, "#pinned\n0 0", "#pinned\n0 1", "pinned to vehicles 1 and 2"),
        (DAIRY_EXPORT, '"orderItem": "powder"', '"orderItem": "x"', 'unknown product "x"'),
        ("Dear team,", "", "", 'no known format .* starts with "Dear team,"'),
        ("Route #1: 1 2", "", "", "is a plan"),
    ],
    ids=lambda value: value[:12],
)
def test_faults_are_named(text, old, new, message):
    with pytest.raises(InputError, match=message):
        parsed(text.replace(old, new))


@every_format
def test_windows_files_read_alike(text):
    data = text.replace("\n", " \r\n\r\n").encode("utf-16")
    assert parse_problem(data, "sample") == parsed(text)


@pytest.mark.parametrize("name", sorted(EVERY.keys() - {"solomon", "li and lim"}))  # No sizes.
def test_a_cut_file_never_gives_another_problem(name):
    text, whole = EVERY[name], parsed(EVERY[name])
    for length in range(len(text)):
        with collected_notes(), suppress(InputError):
            assert parsed(text[:length]) == whole


@every_format
def test_damage_never_crashes_a_reader(text):
    chance, words = random.Random(1), re.split(r"([\s,]+)", text)
    refused = 0
    for _ in range(200):
        damaged = list(words)
        damaged[chance.randrange(len(words))] = chance.choice(
            ["", "\n", "0", "-1", "99", "1e400", "1e300", "0.5", "x", "#", "null", "EOF", "²"]
        )
        try:
            with collected_notes():
                parsed("".join(damaged))
        except InputError:
            refused += 1
    assert refused > 50
