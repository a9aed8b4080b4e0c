import csv
import io
import json
import tomllib
from itertools import pairwise

import pytest
from scipy import stats

import routeyard
from routeyard.campaigns.file import campaign_from_document, read_campaign
from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.sources import FolderFiles
from routeyard.campaigns.sweep.carrying import carried
from routeyard.campaigns.sweep.changes import Changes
from routeyard.campaigns.sweep.paths import document_of
from routeyard_core.check import Call, check, finish, schedule
from routeyard_core.errors import InputError
from routeyard_core.generate import generate
from routeyard_core.model import Plan, Problem
from routeyard_core.model.objective import compare
from routeyard_workers.results import Output
from tests.campaigns.runner import files_of, run_in_process, summary_of
from tests.support import ROOT

YARD = Problem(
    locations=[{"id": str(at), "x": at, "y": 0} for at in range(11)],
    depots=[{"id": "d", "location": "0", "docks": [{"id": d, "rate": 5} for d in "AB"]}],
    vehicles=[
        {"id": "van", "count": 4, "start": "0", "capacity": 10},
        {"id": "truck", "count": 2, "start": "0", "capacity": 30, "min_load": 3},
    ],
    orders=[
        {"id": f"o{at}", "location": str(at), "demand": 5, "time_per_unit": 1, "prize": 30}
        for at in range(1, 11)
    ],
)


def changed(problem=YARD, **settings):
    return Changes.of(settings.items()).problem(document_of(problem), 1)


@pytest.fixture
def sweep(tmp_path):
    def submit(table, problem=YARD, budget="iterations = 30"):
        routeyard.write(problem, tmp_path / "p.json")
        text = f'kind = "sweep"\nproblems = ["p.json"]\n[budget]\n{budget}\n[sweep]\n{table}'
        return campaign_from_document(tomllib.loads(text), "test", FolderFiles(tmp_path))

    return submit


def table(files, name):
    return list(csv.DictReader(io.StringIO(files[name].decode())))


def test_fleets_keep_their_proportions_and_contain_the_smaller_ones():
    fleets = [{v.id: v.count for v in changed(fleet_size=n).vehicles} for n in range(1, 13)]
    assert [fleets[2], fleets[11]] == [{"van": 2, "truck": 1}, {"van": 8, "truck": 4}]
    assert all(a[kind] <= b[kind] for a, b in pairwise(fleets) for kind in a)
    singles = [
        {"id": str(n), "start": "0", "capacity": 10 + n // 3, "info": {"driver": str(n)}}
        for n in range(6)
    ]
    kept = changed(YARD.replace(vehicles=singles), fleet_size=2).vehicles
    assert [vehicle.capacity for vehicle in kept] == [10, 11]


def test_orders_follow_the_vehicles_that_are_left():
    pinned = changed(**{"orders.vehicles": ["van#1", "van#3", "truck"]})
    assert changed(pinned, fleet_size=1).orders[0].vehicles == ("van",)


def test_mandatory_sets_are_nested():
    shares = (0, 0.25, 0.7, 1)
    sets = [{o.id for o in changed(mandatory_share=s).orders if o.required} for s in shares]
    assert list(map(len, sets)) == [0, 3, 7, 10]
    assert all(smaller < larger for smaller, larger in pairwise(sets))


def test_the_other_named_axes():
    problem = changed(min_load_ratio=0.7, capacity_scale=2, demand_scale=1.1, dock_count=3)
    assert [(v.capacity, v.min_load) for v in problem.vehicles] == [(20, 14), (60, 42)]
    assert problem.orders[0].demand == 5.5
    assert [(d.id, d.rate) for d in problem.depots[0].docks] == [("A", 5), ("B", 5), ("dock3", 5)]
    assert changed(compartments=[5, 2]).vehicles[1].compartments == (5, 2)
    assert changed(priority_relaxation=1).rules.priority_relaxation == 1


@pytest.mark.parametrize(
    ("path", "value", "capacities"),
    [
        ("vehicles.capacity", 7, [7, 7]),
        ("problem.vehicles[*].capacity", 7, [7, 7]),
        ("vehicles.truck.capacity", 7, [10, 7]),
        ('vehicles["van"].capacity', "none", [None, 30]),
        ("vehicles[1].capacity", 7, [10, 7]),
    ],
)
def test_paths_pick_parts(path, value, capacities):
    assert [vehicle.capacity for vehicle in changed(**{path: value}).vehicles] == capacities


def test_paths_reach_defaults_and_nested_parts():
    paths = {"objective[0].fixed_cost": 9, "travel.detour": 2, "depots.docks.B.rate": 1}
    problem = changed(**paths, **{"vehicles.start": "3", "orders.o1.release": "01:30"})
    assert (problem.objective[0]["fixed_cost"], problem.travel.detour) == (9, 2)
    assert [dock.rate for dock in problem.depots[0].docks] == [5, 1]
    assert (problem.vehicles[0].end, problem.orders[0].release) == ("3", 90)


@pytest.mark.parametrize(
    ("settings", "fits"),
    [
        ({"fleet_size": 1}, True),
        ({"dock_count": 1}, True),
        ({"compartments": [5]}, True),
        ({"demand_scale": 0.5}, True),
        ({"vehicles.speed": 0.5}, True),
        ({"compartments": [7]}, False),
        ({"demand_scale": 1.5}, False),
        ({"vehicles.max_stops": 2}, True),
        ({"vehicles.max_stops": 1}, False),
    ],
)
def test_a_plan_carries_over_under_other_names_boxes_and_times(settings, fits):
    (route,) = schedule(YARD, [("van#4", 1, [("d", ["o1", "o2"])])])
    plan = finish(YARD, [route.replace(trips=[route.trips[0].replace(dock="B")])])
    target = changed(**settings)
    found = carried(plan, YARD, target, retime=True)
    assert (found is not None) == fits
    assert not fits or (check(target, found).valid and found.totals["distance"] == 4)


def test_a_plan_carries_over_to_a_like_vehicle_whatever_its_info():
    def fleet(*capacities):
        named = ((name, size) for name, size in zip("abc", capacities, strict=True) if size)
        vehicles = [{"id": n, "start": "0", "capacity": c, "info": {"plate": n}} for n, c in named]
        return YARD.replace(vehicles=vehicles)

    source, target = fleet(10, 5, 10), fleet(None, 5, 10)
    plan = finish(source, schedule(source, [("a", 1, [("d", ["o1", "o2"])])]))
    assert carried(plan, source, target, retime=False).routes[0].vehicle == "c"


@pytest.mark.parametrize("settings", [{"fleet_size": 1}, {"demand_scale": 1.25}])
@pytest.mark.parametrize("depots", [[], [{"id": "d", "location": "0", "time_per_unit": 1}]])
def test_shipments_splits_pickups_and_breaks_carry_over(settings, depots):
    pause = {"windows": [[5, 40]], "duration": 5, "always": True}
    work = {"time_per_unit": 1, "setup_time": 2}
    problem = YARD.replace(
        depots=depots,
        vehicles=[{"id": "van", "count": 3, "start": "0", "capacity": 30, "breaks": [pause]}],
        orders=[
            {"id": "ship", "location": "2", "demand": 4, "origin": {"location": "1"}} | work,
            {"id": "split", "location": "3", "demand": 8, "splittable": True} | work,
            {"id": "back", "location": "4", "pickup": 4} | work,
        ],
    )
    stops = [Call("split", delivered=3), "ship", "ship", "back", Call("split", delivered=5)]
    plan = finish(problem, schedule(problem, [("van#3", 1, [(None, stops)])]))
    target = changed(problem, **settings)
    found = carried(plan, problem, target, retime="demand_scale" in settings)
    assert check(target, found).feasible and found.totals["distance"] == plan.totals["distance"]
    assert Output.of(found, 0).result().served_orders == 3


def test_stops_and_incompatible_products_can_be_swept(sweep):
    axes = """
        "vehicles.max_stops" = { range = [1, 4], steps = 3 }
        "rules.incompatible" = [[], [["food", "bleach"]]]
    """
    campaign = open_campaign(sweep(f"replicates = 1\nshare_plans = false\n[sweep.axes]{axes}"), 1)
    problems = [unit.problem for unit in iter(campaign.ask, None)]
    assert {(p.vehicles[1].max_stops, p.rules.incompatible) for p in problems} == {
        (stops, groups) for stops in (1, 2, 4) for groups in ((), (("food", "bleach"),))
    }


@pytest.mark.parametrize("strategy", ["adaptive", "independent"])
def test_points_are_monotone_valid_and_the_same_on_any_cores(sweep, strategy):
    axes = "fleet_size = [4, 1, 2, 3]\nmandatory_share = [0.2, 1]\ncompartments = [[50], [10, 50]]"
    settings = f'replicates = 2\nstrategy = "{strategy}"\n[sweep.axes]\n{axes}'
    submission = sweep(settings, generate("refill", 25), "iterations = 3")
    outputs = {}
    ledger = run_in_process(submission, outputs=outputs)
    files = files_of(ledger, report=True)
    assert files_of(run_in_process(submission, cores=5, shuffle=1, outputs=outputs), True) == files
    summary = summary_of(ledger)
    assert summary["infeasible_points"] and summary["points_improved_by_neighbours"]
    starts = [row for row in table(files, "results.csv") if row["stage"] != "further"]
    assert [row["seed"] for row in starts] == ["1", "2"] * 16
    ranks = {}
    for point in table(files, "points.csv"):
        plan = Plan.from_dict(json.loads(files[point["plan"]]))
        assert check(Problem.from_dict(json.loads(files[point["problem_file"]])), plan).valid
        assert float(point["distance"]) == pytest.approx(plan.totals["distance"])
        looseness = int(point["fleet_size"]), -float(point["mandatory_share"])
        ranks[*looseness, len(point["compartments"])] = plan.rank
    for tight, tight_rank in ranks.items():
        for loose, loose_rank in ranks.items():
            if all(a <= b for a, b in zip(tight, loose, strict=True)):
                assert compare(loose_rank, tight_rank) <= 0, (tight, loose)


def test_statistics_are_of_the_raw_replicates_and_ablations_share_no_plans(sweep):
    axes = 'how = [{ label = "plain" }, { label = "=short", budget.iterations = 0 }]'
    files = files_of(run_in_process(sweep(f"[sweep.axes]\n{axes}", generate("refill", 25))))
    plain, short = table(files, "points.csv")
    assert (short["how"], short["plan_from"]) == ("'=short", "2")
    assert float(short["objective_1"]) > float(plain["objective_1"])
    distances = [float(row["distance"]) for row in table(files, "results.csv")[:3]]
    interval = stats.ttest_1samp(distances, 0).confidence_interval()
    assert (float(plain["distance_low"]), float(plain["distance_high"])) == pytest.approx(interval)
    delivered, distance, trips = (float(plain[name]) for name in ("delivered", "distance", "trips"))
    assert float(plain["profit"]) == pytest.approx(delivered - distance)
    assert float(plain["load_factor"]) == pytest.approx(delivered / (500 * trips))


def test_a_point_whose_searches_failed_or_have_not_run_spoils_nothing(sweep):
    submission = sweep("replicates = 1\n[sweep.axes]\nsearch.nearby = [3, 4]")
    ledger = run_in_process(submission, fails=lambda unit: unit.parameters.nearby == 3)
    points = table(files_of(ledger, report=True), "points.csv")
    assert [point["plan"] for point in points] == ["", "plans/0002.json"]
    assert not table(files_of(run_in_process(submission, stop_after=0), True), "points.csv")


def test_a_hypercube_has_one_sample_in_each_stratum(sweep):
    axes = "demand_scale = { range = [1, 2] }\nfleet_size = { range = [1, 8] }\nnoise = [0, 1]"
    table = f'design = "latin_hypercube"\nsamples = 8\nreplicates = 1\n[sweep.axes]\n{axes}'
    campaign = open_campaign(sweep(table, budget="seconds = 2"), 1)
    assert (campaign.total, campaign.core_seconds()) == (8, 16)
    units = list(iter(campaign.ask, None))
    assert sorted(int((u.problem.orders[0].demand / 5 - 1) * 8) for u in units) == [*range(8)]
    assert sorted(sum(v.count for v in u.problem.vehicles) for u in units) == [*range(1, 9)]
    assert sum(unit.parameters.noise for unit in units) == 4


@pytest.mark.parametrize(
    ("axes", "cause"),
    [
        ("", "no axis"),
        ("fleet_sise = [1]", 'unknown axis. Did you mean "fleet_size"'),
        ("capacity = [1]", '"vehicles.capacity"'),
        ("fleet_size = []", "empty list"),
        ("fleet_size = 3", "should be a list"),
        ("fleet_size = [2.5]", "whole number"),
        ("fleet_size = [2, 2]", "twice"),
        ("min_load_ratio = [0.5, 1.5]", "from 0 to 1, but one is 1.5"),
        ("demand_scale = [nan]", "above 0"),
        ("demand_scale = { range = [1, 2] }", "steps"),
        ("vehicles.vann.capacity = [1]", 'Did you mean "van"'),
        ("vehicles.van.capacty = [1]", 'Did you mean "capacity"'),
        ("vehicles.van = [1]", "unknown field"),
        ('"vehicles[2].speed" = [1]', "no item 2"),
        ("vehicles.capacity = [9, 1]", "vehicles.capacity = 1.*above the capacity"),
        ("search.blink_rate = [2]", "blink_rate"),
        ('search.preset = ["x.toml"]', "not one of"),
        ('seed = [{ label = "a" }]', "name of a column"),
        ("\n".join(f"{a} = {[*range(1, 102)]}" for a in ("fleet_size", "nearby")), "10,000"),
    ],
)
def test_bad_axes_are_refused_at_submission(sweep, axes, cause):
    with pytest.raises(InputError, match=cause):
        sweep(f"[sweep.axes]\n{axes}")


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("instances/studies/*.toml")), ids=lambda p: p.stem
)
def test_the_example_studies_are_accepted(path):
    assert open_campaign(read_campaign(path), 1).ask() is not None
