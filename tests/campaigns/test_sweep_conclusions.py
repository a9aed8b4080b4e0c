"""What a sweep says it found, from made-up results."""

from routeyard.campaigns.sweep.comparisons import comparisons
from routeyard.campaigns.sweep.conclusions import conclusions
from routeyard.campaigns.sweep.design import Settings, points_of
from routeyard.campaigns.sweep.measures import Measurer
from routeyard.campaigns.sweep.point_results import PointResult
from routeyard_core.generate import generate
from routeyard_core.model import TERMS
from routeyard_workers.results import Result

MEASURER = Measurer.of(generate("dairy", 60))


def result(cost, served=60, missing=0):
    totals = dict.fromkeys(TERMS, 0.0) | {"lost_demand": 60.0 - served}
    return Result(bytes, missing=missing, objective=(cost,), totals=totals, served_orders=served)


def found(axes, *replicates, **settings):
    """The first result of each point is its best."""
    points = points_of(Settings(axes=axes, **settings), 1, 1)
    return [
        PointResult(at, "p", point, MEASURER, dict(enumerate(some)), len(some), some[0], at)
        for at, (point, some) in enumerate(zip(points, replicates, strict=True))
    ]


def said(axes, *replicates, **settings):
    results = found(axes, *replicates, **settings)
    return conclusions(results, list(axes), {"objective_1": "Cost"}, not settings)


def twice(*arguments, **more):
    return [result(*arguments, **more)] * 2


def test_the_smallest_fleet_is_named_whatever_the_order_of_the_values():
    noisy = [result(100), result(103)]
    assert said({"fleet_size": [5, 3, 4]}, twice(99), twice(150, 55), noisy) == [
        "The smallest fleet that was found to serve everything has 4 vehicles. With 3, 5 of 60 "
        "orders are left out.",
        'From fleet_size = 3 to 5, the measure "cost" falls from 150 to 99 (-34.0%), which is '
        "beyond the noise.",
        "Each step of fleet_size from 4 to 5 changes the objective by no more than the noise.",
    ]


def test_the_ratio_at_which_orders_drop_is_named_with_its_doubt():
    ratios = {"min_load_ratio": [0.1, 0.5, 0.9]}
    first = said(ratios, twice(1), twice(1), [result(2, 59), result(3, 55)])[0]
    assert first == (
        "Orders begin to drop at min_load_ratio = 0.9, where 1 of 60 orders is left out, which is "
        "within the noise of ±5.66. Up to 0.5, every order is served."
    )
    first = said(ratios, twice(1, 58), twice(2, 50), twice(3, 40))[0]
    assert first.endswith("drop at min_load_ratio = 0.5, where 10 are left out against 2 at 0.1.")


def test_one_replicate_claims_nothing_about_noise():
    sentences = said({"demand_scale": [1, 2]}, [result(10)], [result(20)])
    assert sentences[-1].endswith("though one replicate cannot tell that from noise.")


def test_an_infeasible_point_is_no_part_of_a_trend_and_each_line_is_told_apart():
    axes = {"dock_count": [1, 2], "mandatory_share": [0.1, 1]}
    sentences = said(axes, twice(9, 50), twice(1, 50, missing=10), twice(9, 50), twice(12, 50))
    assert (
        "With dock_count = 1: every required order is served up to mandatory_share = 0.1. At 1, "
        "10 are left out." in sentences
    )
    assert not any("falls" in sentence for sentence in sentences)


def test_an_interval_stays_within_the_orders_that_there_are():
    (point,) = found({"fleet_size": [1]}, [result(1), result(1), result(2, 59)])
    assert point.interval("served_orders")[2] == 60
    assert point.interval("lost_demand")[1] == 0


def test_a_hypercube_is_judged_by_ranks():
    settings = {"design": "latin_hypercube", "samples": 8}
    axes = {"demand_scale": {"range": [1, 2]}}
    points = points_of(Settings(axes=axes, **settings), 1, 1)
    (sentence,) = said(axes, *(twice(p.values["demand_scale"]) for p in points), **settings)
    assert sentence.startswith("Plans get worse as demand_scale rises (rank correlation +1.00")


def test_ways_of_searching_are_ranked_by_pairs_and_chance_is_called_noise():
    bases, wobble = [100, 102, 98, 100], [1.02, 0.97, 1.01, 0.99]
    results = found(
        {"search.nearby": [14, 2, 30]},
        [result(base) for base in bases],
        [result(base * 1.1 + at) for at, base in enumerate(bases)],
        [result(base * factor) for base, factor in zip(bases, wobble, strict=True)],
    )
    compared = comparisons("search.nearby", results)
    assert [rival.value for rival in compared.rivals] == [30, 2]
    assert [rival.is_resolved for rival in compared.rivals] == [False, True]
    assert compared.conclusion.endswith(
        "worse with 2 (+10.87%); 1 other value is within the noise."
    )
