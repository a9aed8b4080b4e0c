from dataclasses import replace

import pytest

from routeyard.reports import campaign_report
from routeyard.reports.findings import Horizon, Overview, Restarts, Sweep, Tuning
from routeyard.reports.studies.sweep_sections import sweep_sections
from tests.reports import samples


def text_of(findings, **overview):
    return samples.text_of(campaign_report(Overview("study", **overview), findings))


def charts_of(sweep):
    """The curves and the maps of the first measure."""
    problems = sweep_sections(sweep)[1].blocks[0]
    curves, maps = problems.panels[0][1][0].panels[0][1]
    return curves.blocks, maps.blocks


def test_restarts_list_each_problem_and_search():
    text = text_of(samples.restarts())
    assert "yes 180 / 2 180 2 1" in text
    assert "seed 2 200 2" in text
    assert "../x has no plan" in text


def test_a_horizon_states_its_saving():
    text = text_of(samples.horizon())
    assert "drive 10.0% less than when each day is planned alone" in text
    assert "Distance 200 180 10" in text


def test_a_horizon_says_when_the_plans_serve_different_orders():
    (solved,) = samples.horizon().problems
    daily = samples.plan_of(solved.problem, ("van", 2, ["N"]))
    text = text_of(Horizon([replace(solved, daily=daily)]))
    assert "125.0% more" in text
    assert "day by day leaves out 3, the whole horizon 1" in text


def test_a_grid_has_best_plans_beside_the_replicates_range_and_a_heat_map():
    (by_fleet, _), (heat_map,) = charts_of(samples.sweep())
    band, curve, *_, crosses = by_fleet.traces
    assert (curve["x"], curve["y"]) == ([4, 5, 6], [397, 497, 597])
    assert band["y"] == [402, 502, 602, 611, 511, 411]
    assert (crosses["x"], crosses["y"]) == ((4,), (595,))
    assert heat_map.traces[0]["z"] == [[397, 497, 597], [427, 527, 627], [595, 695, 795]]


def test_a_hypercube_is_not_joined_into_curves():
    curves, (scatter,) = charts_of(samples.sweep(grid=False))
    assert {trace["mode"] for chart in curves for trace in chart.traces[1::2]} == {"markers"}
    assert len(scatter.traces[0]["x"]) == 9


def test_a_heat_map_leaves_a_gap_for_a_point_with_no_result():
    sweep = samples.sweep()
    _, (heat_map,) = charts_of(replace(sweep, points=sweep.points[:-1]))
    assert heat_map.traces[0]["z"][2] == [595, 695, None]


@pytest.mark.parametrize(
    ("difference", "verdict"),
    [
        ((-1, -1.5, -0.5), "Tuning helped"),
        ((-1, -3, 1), "Tuning did not help measurably"),
        ((-1,), "Tuning did not help measurably"),
        ((1, 0.5, 1.5), "the defaults are better"),
    ],
)
def test_tuning_says_plainly_whether_it_helped(difference, verdict):
    assert verdict in text_of(samples.tuning(difference))


def test_tuning_shows_the_elites_and_the_races():
    text = text_of(samples.tuning())
    assert "Default #7 (winner) #5 heat 0.6 0.1429 0.2" in text
    assert "1 6 3 9 #5, #4 2 4 1 12 #7, #5" in text


@pytest.mark.parametrize(
    "findings", [Restarts([]), Horizon([]), Sweep(["a"], [], []), Tuning([], {}, [], None, 0)]
)
def test_a_campaign_with_nothing_but_failures_has_a_report(findings):
    text = text_of(findings, complete=False, failures=[("seed 1", "out of memory")])
    assert "did not finish" in text
    assert "1 search failed" in text
    assert "seed 1 out of memory" in text
