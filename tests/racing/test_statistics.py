import random

import numpy as np
import pytest
from scipy import stats

from routeyard.racing import statistics as st


def table_of(rows):
    return [[(cost,) for cost in row] for row in rows]


def test_a_hand_worked_table_with_ties():
    ranked = np.array([st.ranks(row) for row in [[1, 2, 3], [1, 1, 2], [1, 2, 2], [1, 2, 3]]])
    assert ranked.sum(axis=0).tolist() == [4.5, 8, 11.5]
    # Q = 12 × 24.5 / (48 - 12 / 2) = 7. A = 55, so the margin is t(0.975, 6) × √(2 × 3.5 / 6).
    assert st.friedman(ranked) == pytest.approx((7, np.exp(-3.5)))
    assert st.conover_margin(ranked, 0.05) == pytest.approx(2.4469 * (7 / 6) ** 0.5, abs=1e-3)


def test_conover_drops_only_those_beyond_the_margin():
    rows = [[1, 2, 3], [2, 1, 3], [1, 2, 3], [2, 1, 3], [1, 2, 3]]
    assert st.losers(table_of(rows), "friedman", 0.95) == {2}
    assert st.losers(table_of(rows), "friedman", 0.99) == set()


@pytest.mark.parametrize("seed", range(5))
def test_the_tests_agree_with_scipy(seed):
    costs = np.random.default_rng(seed).integers(0, 6, size=(12, 4)).astype(float)
    ranked = np.array([st.ranks(row) for row in costs.tolist()])
    assert ranked == pytest.approx(stats.rankdata(costs, axis=1))
    assert st.friedman(ranked) == pytest.approx(tuple(stats.friedmanchisquare(*costs.T)))
    first, second = costs.T[:2]
    assert st.paired_t_test(first - second) == pytest.approx(stats.ttest_rel(first, second).pvalue)
    signed = st.signed_ranks(table_of(costs[:, :2]))
    expected = stats.wilcoxon(first, second, method="asymptotic").pvalue
    assert st.wilcoxon(signed) == pytest.approx(expected)


def test_wilcoxon_is_exact_without_ties():
    # Of the 2⁸ ways to sign eight ranks, {}, {1} and {2} have a sum of at most 2.
    assert st.wilcoxon([1, -2, 3, 4, 5, 6, 7, 8]) == pytest.approx(2 * 3 / 256)


def test_corrections():
    p_values = [0.04, 0.01, 0.03]
    assert st.corrected(p_values, "t-test") == p_values
    assert st.corrected(p_values, "t-test-bonferroni") == pytest.approx([0.12, 0.03, 0.09])
    assert st.corrected(p_values, "t-test-holm") == pytest.approx([0.06, 0.03, 0.06])


@pytest.mark.parametrize("test", ["friedman", "t-test", "t-test-holm"])
@pytest.mark.parametrize("racers", [2, 4])
def test_all_ties_drop_nobody(test, racers):
    assert st.losers(table_of([[7] * racers] * 6), test, 0.95) == set()


def test_of_two_one_that_is_never_better_is_dropped():
    assert st.losers(table_of([[1, 1]] * 4 + [[2, 1]]), "friedman", 0.95) == {0}
    assert st.losers(table_of([[1, 2]] * 4 + [[2, 1]]), "friedman", 0.95) == set()


@pytest.mark.parametrize("test", ["friedman", "t-test"])
def test_an_earlier_level_outweighs_any_later_one(test):
    table = [[(0, 900 + n), (1, 1), (1, 2)] for n in range(6)]
    assert st.losers(table, test, 0.95) == {1, 2}


@pytest.mark.parametrize(
    ("test", "racers", "confidence"),
    [("friedman", 5, 0.95), ("friedman", 5, 0.8), ("friedman", 2, 0.9), ("t-test", 2, 0.95)],
)
def test_equals_are_dropped_about_as_rarely_as_the_confidence_says(test, racers, confidence):
    dice, trials = random.Random(1), 600
    tables = ([[(dice.gauss(),) for _ in range(racers)] for _ in range(12)] for _ in range(trials))
    rate = sum(bool(st.losers(table, test, confidence)) for table in tables) / trials
    assert rate == pytest.approx(1 - confidence, rel=0.45)
