"""Where an adaptive sweep spends its budget, and that stored sweeps go on as they began."""

import csv
import io

import pytest

from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.submission import Case, Submission
from routeyard.service.versions import equal_heads
from routeyard_core.errors import InputError
from routeyard_core.generate import generate
from routeyard_core.search.budget import Budget
from routeyard_workers.wire import decode, encode
from tests.campaigns.runner import files_of, really_perform, run_in_process, summary_of

REFILL = generate("refill", 20)
BUDGET = Budget(iterations=40)


def sweep(axes, problem=REFILL, **settings):
    cases = (Case("p", problem),)
    return Submission(kind="sweep", cases=cases, budget=BUDGET, settings={"axes": axes, **settings})


def units_and_ledger(submission, **options):
    units = []
    ledger = run_in_process(
        submission, do=lambda unit: units.append(unit) or really_perform(unit), **options
    )
    return units, ledger


def table(ledger, name):
    return list(csv.DictReader(io.StringIO(dict(ledger.files(report=False))[name].decode())))


def test_the_budget_goes_to_the_points_where_the_seeds_disagree():
    # With no range, every seed finds the same plan: the empty one.
    units, ledger = units_and_ledger(sweep({"vehicles.max_distance": [0, 300, 400]}))
    assert 0.9 * 9 * 40 <= sum(unit.budget.iterations for unit in units) <= 9 * 40
    rows = table(ledger, "results.csv")
    further = {row["vehicles.max_distance"] for row in rows if row["stage"] == "further"}
    assert further == {"300", "400"}
    assert len(rows) == ledger.total == len(table(ledger, "timing.csv"))
    assert all(float(row["seconds"]) > 0 for row in table(ledger, "timing.csv")[3:])
    for point in table(ledger, "points.csv"):
        assert point["replicates"] == "3"
        assert float(point["objective_1"]) <= float(point["objective_1_min"])


def test_a_replicate_goes_on_from_its_own_plans_at_the_neighbours():
    units, _ = units_and_ledger(sweep({"demand_scale": [0.9, 1]}))
    onward = [unit for unit in units if unit.tag[2].stage == "onward"]
    assert sorted((u.seed, u.start.seed, u.tag[1]) for u in onward) == [
        (1, 1, 1),
        (2, 2, 0),
        (3, 3, 1),
    ]


@pytest.mark.parametrize(
    "settings",
    [
        {"axes": {"search.nearby": [3, 4], "fleet_size": [2]}},
        {"axes": {"fleet_size": [2, 3]}, "share_plans": False},
    ],
)
def test_comparisons_of_searches_keep_raw_replicates(settings):
    units = list(iter(open_campaign(sweep(**settings), 1).ask, None))
    assert [(u.seed, u.budget, u.start) for u in units] == [
        (n, BUDGET, None) for n in (1, 2, 3)
    ] * 2
    with pytest.raises(InputError, match='"adaptive" does not go with'):
        open_campaign(sweep(**settings, strategy="adaptive"), 1)


def test_a_sweep_that_a_released_version_stored_keeps_its_units_and_is_recognised():
    submission = sweep({"fleet_size": [2, 3]})
    head, blobs = submission.split()
    released = encode(decode(head) | {"side_texts": {}})
    assert equal_heads(released, head)
    stored = Submission.join(released, blobs.__getitem__)
    assert stored.split()[0] == released
    units, ledger = units_and_ledger(stored)
    assert [(u.seed, u.budget, u.explain) for u in units] == [
        (n, BUDGET, True) for n in (1, 2, 3)
    ] * 2
    assert ledger.complete and summary_of(ledger)["strategy"] == "independent"


def test_an_adaptive_sweep_has_files_at_any_moment_and_outlives_failed_searches():
    submission, outputs = sweep({"fleet_size": [1, 2]}, replicates=2), {}
    for done in (1, 4, 6):
        ledger = run_in_process(submission, stop_after=done, outputs=outputs)
        assert "plans/0001.json" in files_of(ledger, report=True)
    ledger = run_in_process(submission, fails=lambda unit: unit.tag[1] == 1 and not unit.start)
    assert (ledger.complete, ledger.failed) == (True, 1)
    assert all(point["plan"] for point in table(ledger, "points.csv"))


def test_a_hypercube_is_searched_along_paths_that_hold_each_point_once():
    axes = {"demand_scale": {"range": [0.5, 1]}}
    submission = sweep(axes, design="latin_hypercube", samples=12, replicates=1)
    units, _ = units_and_ledger(submission)
    first, second = (
        [unit.problem.orders[0].total_demand for unit in units if unit.tag[2].stage == stage]
        for stage in ("start", "onward")
    )
    assert (len(first), len({*first, *second})) == (2, 12)
