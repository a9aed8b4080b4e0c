"""Data frames, ordinary values, and campaigns from Python."""

import datetime
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import routeyard
from routeyard import InputError, Order, Problem, Results
from routeyard.campaigns.in_memory import submission_from
from routeyard_core.check import Call, finish, schedule
from tests.campaigns.runner import run_in_process

REFILL = routeyard.generate("refill", 12)
PLACES = [{"id": name, "x": x, "y": 0} for x, name in enumerate("hab")]
SWEEP = {
    "kind": "sweep",
    "budget": {"iterations": np.int64(20)},
    "sweep": {"replicates": 2, "axes": {"min_load_ratio": np.arange(0.1, 0.35, 0.1)}},
}


def results_of(campaign, problems=None):
    return Results(dict(run_in_process(submission_from(campaign, problems)).files()))


def test_the_values_of_numpy_pandas_and_datetime_mean_what_their_texts_do():
    def problem(**fields):
        vehicles = [{"id": "van", "start": "h"}]
        return Problem(
            depots=[], vehicles=vehicles, start_date=pd.Timestamp("2027-01-04"), **fields
        )

    window = (pd.Timestamp("2027-01-05 08:00", tz="Asia/Tokyo"), np.datetime64("2027-01-05T09:30"))
    order = {"id": np.int64(7), "location": "a", "demand": np.float32(0.5), "windows": [window]}
    order |= {"required": np.False_, "priority": np.int8(2), "release": datetime.time(7, 15)}
    order |= {"service_time": pd.Timedelta(seconds=90)}
    written = {"id": "7", "location": "a", "demand": 0.5, "windows": [["Tue 08:00", "Tue 09:30"]]}
    written |= {"required": False, "priority": 2, "release": "07:15", "service_time": 1.5}
    expected = problem(locations=PLACES, orders=[written])
    assert problem(locations=pd.DataFrame(PLACES), orders=(one for one in [order])) == expected
    assert problem(locations=PLACES, orders=[Order(**order)]) == expected
    assert Order(id="a", location="a", days=range(1, 3)).days == (1, 2)
    with pytest.raises(InputError, match=r"demand: should be greater than or equal to 0"):
        Order(id=np.int64(1), location="a", demand=np.int64(-1))


def test_solve_takes_them_too_and_calls_progress():
    seen = []
    plan = routeyard.solve(
        REFILL, iterations=np.int64(30), seed=np.int32(2), threads=1, progress=seen.append
    )
    assert (seen[-1].iterations, seen[-1].objective) == (30, plan.objective)


def test_frames_are_understood_as_sheets_are():
    orders = pd.DataFrame(
        {
            "Latitude": [52.1, 52.2],
            "Longitude": [5.1, 5.2],
            "Weight (kg)": [10, 20],
            "Earliest": pd.to_datetime(["2027-01-04 08:00", None]),
            "Latest": pd.to_datetime(["2027-01-04 10:00", None]),
        },
        index=pd.Index(["007", "NA"], name="Order"),
    )
    vehicles = pd.DataFrame({"id": ["van"], "capacity": [100], "count": [2.0], "speed": [30]})
    problem = routeyard.from_frames(
        orders, vehicles=vehicles, overrides={"depot": np.array([52, 5.0])}
    )
    assert [(o.id, o.demand) for o in problem.orders] == [("007", 10), ("NA", 20)]
    assert (problem.orders[0].windows, problem.vehicles[0].count) == (((480, 600),), 2)
    stops = routeyard.solve(problem, iterations=5, threads=1).to_frame(problem).set_index("order")
    assert (
        pd.Timestamp("2027-01-04 08:00")
        <= stops.start_time["007"]
        <= pd.Timestamp("2027-01-04 10:00")
    )
    assert stops.lat["NA"] == 52.2
    with pytest.raises(InputError, match="orders, row 3"):
        routeyard.from_frames(
            orders.assign(**{"Weight (kg)": [1, -5]}), overrides={"depot": (52, 5)}
        )


def test_a_square_frame_is_a_matrix():
    names = ["hub", "shop"]
    problem = routeyard.from_frames(
        pd.DataFrame({"id": ["A"], "location": ["shop"], "demand": [1]}),
        depots=pd.DataFrame({"id": ["D"], "location": ["hub"]}),
        overrides={"vehicles": 1},
        distances=pd.DataFrame([[0, 3], [4, 0]], names, names),
    )
    assert routeyard.solve(problem, iterations=1, threads=1).totals["distance"] == 7


def test_a_plans_frame_has_a_row_for_each_stop_of_an_order():
    problem = Problem(
        locations=PLACES,
        depots=[],
        vehicles=[{"id": "van", "start": "h", "days": [2]}],
        orders=[
            {"id": "S", "location": "b", "demand": 3, "origin": {"location": "a"}},
            {"id": "T", "location": "a", "demand": 4, "splittable": True},
            {"id": "U", "location": "a", "required": False},
        ],
    )
    stops = [Call("T", delivered=1), "S", "S", Call("T", delivered=3)]
    plan = finish(problem, schedule(problem, [("van", 2, [(None, stops)])]))
    frame = plan.to_frame(problem)
    assert frame[["vehicle", "day", "trip"]].drop_duplicates().values.tolist() == [["van", 2, 1]]
    assert frame[["order", "location", "delivered", "collected"]].values.tolist() == [
        ["T", "a", 1, 0], ["S", "a", 0, 3], ["S", "b", 3, 0], ["T", "a", 3, 0],
    ]  # fmt: skip
    assert plan.to_frame(rows="trips")[["load", "stops"]].values.tolist() == [[4, 4]]
    assert list(plan.to_frame(rows="unserved").order) == ["U"]
    assert "vehicle" in finish(problem, (), explain=False).to_frame()
    assert routeyard.plot(problem, plan).data


def test_a_plan_has_a_report_and_a_map(tmp_path):
    plan = routeyard.solve(REFILL, iterations=5, threads=1)
    routeyard.write(plan, tmp_path / "plan.HTML", REFILL)
    report = routeyard.report(REFILL, plan)
    assert (tmp_path / "plan.HTML").read_text() == report.html
    assert report._repr_html_().startswith("<iframe") and report._repr_html_().count("<") == 2
    assert plan.routes[0].vehicle in [trace.name for trace in routeyard.plot(REFILL, plan).data]
    with pytest.raises(InputError, match="only with its problem"):
        routeyard.write(plan, tmp_path / "plan.html")


def test_a_sweeps_results_keep_names_and_types_and_read_back(tmp_path):
    results = results_of(SWEEP, {"007": REFILL, "NA": REFILL.replace(name="other")})
    points = results.points
    assert list(points.problem) == ["007"] * 3 + ["NA"] * 3
    assert list(points.min_load_ratio[:3]) == [0.1, 0.2, 0.3] and points.feasible.dtype == bool
    assert results.plans[2].totals["distance"] == points.distance[1]
    assert routeyard.check(results.problems[2], results.plans[2]).valid
    assert (results.searches.seconds > 0).all() and results.configurations.empty
    assert results.plot("distance").data[1].y == pytest.approx(
        tuple(points.groupby("min_load_ratio").distance.mean())
    )
    assert routeyard.read_results(results.write(tmp_path / "out")).searches.equals(results.searches)
    with pytest.raises(InputError, match='Did you mean "distance"'):
        results.plot("distanse")


def test_a_file_takes_problems_from_memory_and_a_dict_takes_paths_and_plans(tmp_path):
    (tmp_path / "c.toml").write_text(
        'kind = "restarts"\n[budget]\niterations = 5\n[restarts]\ncount = 2'
    )
    plan = results_of(tmp_path / "c.toml", REFILL).plan
    routeyard.write(REFILL, tmp_path / "p.json")
    budget = {"seconds": datetime.timedelta(seconds=2)}
    campaign = {"kind": "horizon", "problems": tmp_path / "p.json", "budget": budget}
    submission = submission_from(
        campaign | {"start_from": plan, "lock_until": datetime.time(0, 30)}
    )
    assert (submission.cases[0].start, submission.cases[0].lock_until) == (plan, 30)
    assert submission.budget.seconds == 2
    with pytest.raises(InputError, match=r"sweep\.axes\.fleet_size: a value of type object"):
        submission_from({"kind": "sweep", "sweep": {"axes": {"fleet_size": [object()]}}}, REFILL)


@pytest.mark.cluster
def test_a_run_can_be_interrupted_goes_on_and_leaves_no_process(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEYARD_HOME", str(tmp_path / "home"))
    gate, log = tmp_path / "gate", tmp_path / "log"

    def solver(values, problem, seed):
        import time

        while Path(log).exists() and Path(log).stat().st_size >= 5 and not gate.exists():
            time.sleep(0.02)
        with Path(log).open("a") as file:
            file.write(".")
        return (values["x"] - 2) ** 2 + problem

    def interrupt(status):
        if status.done >= 1 and log.stat().st_size >= 5:
            signal.raise_signal(signal.SIGINT)

    table = {"target": solver, "parameters": {"x": {"range": (0, 9)}}, "max_experiments": 60}
    campaign = {"kind": "tuning", "problems": range(3), "tuning": table}
    before = psutil.Process().children(recursive=True)
    stopped = routeyard.run(campaign, cpus=1, progress=interrupt)
    assert not stopped.complete and psutil.Process().children(recursive=True) == before
    gate.touch()
    results = routeyard.run(campaign, cpus=1, out=tmp_path / "out")
    assert results.complete and psutil.Process().children(recursive=True) == before
    assert log.stat().st_size == len(results.searches)
    assert results.winner["x"] == pytest.approx(2, abs=1)
    assert routeyard.read_results(tmp_path / "out").configurations.equals(results.configurations)
