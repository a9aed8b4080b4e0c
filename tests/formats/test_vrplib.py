import pytest
import vrplib

import routeyard
from routeyard import InputError
from routeyard_core.exact import solve_exact
from routeyard_core.formats import parse_plan
from routeyard_core.formats.vrplib import solution, writer
from routeyard_core.model.features import features_used
from routeyard_core.notes import collected_notes
from tests.formats.samples import CORDEAU, SOLOMON, VRPLIB, parsed, vrplib_with
from tests.strategies import FLEET_RULES, random_problem

RELOADING = vrplib_with("VEHICLES: 1", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1")
HENKE = (
    vrplib_with("PRODUCT TYPES : 2\nCOMPARTMENTS : 2")
    .replace("EUC_2D", "DISTANCE_MATRIX")
    .replace("1 0\n2 6\n3 7", "1 0 0\n2 6 0\n3 2 5")
)


def tsp(kind, body, size):
    return parsed(f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: {kind}\n{body}\nEOF")


def test_a_fleet_of_no_stated_size_never_binds():
    problem = parsed(VRPLIB)
    assert [(v.id, v.capacity, v.max_trips) for v in problem.vehicles] == [
        ("1", 10, 1),
        ("2", 10, 1),
    ]
    assert [(order.id, order.demand) for order in problem.orders] == [("2", 6), ("3", 7)]


def test_rounding_is_nearest_unless_there_are_windows():
    timed = vrplib_with(sections="TIME_WINDOW_SECTION\n1 0 9\n2 0 9\n3 0 9")
    assert [parsed(text).travel.rounding for text in (VRPLIB, timed)] == ["nearest", "none"]
    assert parsed(VRPLIB, rounding="dimacs").travel.rounding == "dimacs"


@pytest.mark.parametrize(
    ("layouts", "values"),
    [
        ("FULL_MATRIX", "99 1 2 3 1 99\n4 5 2 4 99 6 3 5 6 99"),
        ("UPPER_ROW LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_matrix_layouts(layouts, values):
    for layout in layouts.split():
        problem = tsp("EXPLICIT", f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{values}", 4)
        assert problem.travel.distance == ((0, 1, 2, 3), (1, 0, 4, 5), (2, 4, 0, 6), (3, 5, 6, 0))
        assert len(problem.vehicles) == 1


def test_a_full_matrix_may_be_asymmetric():
    assert tsp("EXPLICIT", "EDGE_WEIGHT_SECTION\n0 1\n2 0", 2).travel.distance == ((0, 1), (2, 0))


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "3 4", 7),
        ("MAX_2D", "3 4", 4),
        ("ATT", "30 40", 16),
        ("GEO", "0 1.30", 167),  # A degree and a half of the equator is 166.99 km.
    ],
)
def test_distance_functions(kind, point, distance):
    assert tsp(kind, f"NODE_COORD_SECTION\n1 0 0\n2 {point}", 2).travel.distance[0][1] == distance


def test_henke_has_products_and_no_rounding():
    problem = parsed(HENKE)
    assert [order.demand for order in problem.orders] == [{"1": 6}, {"1": 2, "2": 5}]
    assert (problem.travel.rounding, problem.vehicles[0].compartments) == ("none", ())
    fewer = parsed(HENKE.replace("COMPARTMENTS : 2", "COMPARTMENTS : 1"))
    assert [p.vehicles[0].max_compartments for p in (problem, fewer)] == [None, 1]


def test_orienteering():
    body = "COST_LIMIT: 9\nNODE_COORD_SECTION\n1 0 0\n2 3 0\nNODE_SCORE_SECTION\n1 0\n2 8"
    problem = tsp("EUC_2D", body, 2)
    assert (problem.vehicles[0].max_distance, problem.objective) == (9, ("lost_prize", "distance"))
    assert (problem.orders[0].prize, problem.orders[0].required) == (8, False)


def test_a_route_limit_counts_service_time():
    vehicle = parsed(vrplib_with("DISTANCE: 30\nSERVICE_TIME: 5")).vehicles[0]
    assert (vehicle.max_duration, vehicle.max_distance) == (30, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (vrplib_with(sections="STATION_SECTION\n1 0"), "line 15: STATION_SECTION is not supp"),
        (vrplib_with(sections="EDGE_WEIGHT_SECTION\n1"), "EDGE_WEIGHT_SECTION is not supported"),
        (vrplib_with("SCALE: 10"), "SCALE is not supported"),
        (VRPLIB.replace("CVRP", "PDPTW"), "TYPE PDPTW is not supported"),
        (VRPLIB.replace("EUC_2D", "XRAY1"), "XRAY1 is not supported"),
        (VRPLIB.replace("3 7", "2 7"), "line 13: duplicate number 2"),
        (VRPLIB.replace("3 7", "4 7"), "line 13: unknown number 4"),
        (VRPLIB.replace("1\n-1", "9\n-1"), "unknown depot node 9"),
        (VRPLIB.replace("3 3 4", "3 3,5 4"), "decimals with a point"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_is_not_understood_is_named(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text)


def test_a_depot_in_a_solution_is_a_reload():
    problem, text = parsed(RELOADING), "Route #1: 2 0 1\nCost: 16\n"
    plan = parse_plan(text.encode(), "tiny.sol", problem)
    assert [[stop.order for stop in trip.stops] for trip in plan.routes[0].trips] == [["3"], ["2"]]
    assert (plan.objective, solution.to_text(plan, problem)) == ((16,), text)


def test_a_solution_keeps_the_vehicles_of_a_mixed_fleet():
    problem, text = parsed(CORDEAU), "Route #1:\nRoute #2:\nRoute #3: 2 3\nCost: 12\n"
    plan = parse_plan(text.encode(), "tiny.sol", problem)
    assert (plan.routes[0].vehicle, plan.routes[0].trips[0].depot) == ("3", "4")
    assert solution.to_text(plan, problem) == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 3", "line 1: unknown node 3"),
        ("Route #3: 1", "route 3 has no vehicle"),
        ("Route #1: 1\nRoute #1: 2", "line 2: duplicate route"),
        ("Route #1: 1\nRoute #", "line 2: should be like"),
    ],
)
def test_bad_solutions(text, message):
    with pytest.raises(InputError, match=message):
        parse_plan(text.encode(), "tiny.sol", parsed(VRPLIB))


def test_another_library_reads_what_we_write(tmp_path):
    routeyard.write(parsed(SOLOMON), tmp_path / "tiny.vrp")
    theirs = vrplib.read_instance(tmp_path / "tiny.vrp")
    assert (theirs["capacity"], theirs["demand"].tolist()) == (10, [0, 6, 7, 1])
    assert theirs["time_window"].tolist() == [[0, 100], [10, 20], [30, 40], [30, 90]]
    assert theirs["edge_weight"][0][2] == 5


def test_an_unusual_rounding_survives_as_a_matrix():
    problem = parsed(VRPLIB.replace("2 3 0", "2 1 1"), rounding="dimacs")
    assert parsed(writer.to_text(problem)).travel.distance[0] == (0, 1.4, 5)


def test_what_vrplib_cannot_hold_is_named(tmp_path):
    with pytest.raises(InputError, match=r"vehicles\.min_load.*this objective"):
        routeyard.write(routeyard.generate("dairy", 5), tmp_path / "dairy.vrp")
    assert not list(tmp_path.iterdir())


def test_whatever_is_written_has_the_same_optimum():
    written = 0
    for seed in range(150):
        problem = random_problem(seed, 4, rules=())
        try:
            with collected_notes():
                again = parsed(writer.to_text(problem))
        except InputError as error:
            assert "VRPLIB cannot hold" in str(error)
            continue
        written += 1
        one, other = (solve_exact(p) for p in (problem, again))
        assert one.rank == pytest.approx(other.rank)
        if written == 15:
            break
    assert written


@pytest.mark.parametrize("rule", FLEET_RULES)
def test_a_rule_of_real_fleets_is_written_or_refused_by_name(rule):
    for seed in range(3):
        problem = random_problem(seed, 5, rules=[rule])
        used = set(features_used(problem)) - {"orders.pickup"}
        try:
            with collected_notes():
                again = parsed(writer.to_text(problem))
        except InputError as error:
            names = {name.replace("empty depots", "no depots") for name in used}
            assert all(name in str(error) or name.startswith("objective") for name in names)
        else:
            assert set(features_used(again)) == set(features_used(problem))
            assert [o.total_pickup for o in again.orders] == [
                o.total_pickup for o in problem.orders
            ]
