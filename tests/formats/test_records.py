"""The figures of the benchmark against published records, and its translation for the peers."""

from benchmarks.peers.translation import Translation
from benchmarks.records.families import Record
from benchmarks.records.tables import Result, cost_figures, duel, fleet_figures
from routeyard import check
from tests.formats.samples import SARTORI, parsed

ONE, OTHER = (Record("lilim", name, 1000, 50, is_large=False) for name in "ab")


def test_costs_count_only_at_the_records_fleet():
    results = {ONE: Result([(50, 1005)], []), OTHER: Result([(51, 800)], [])}
    assert fleet_figures(results) == ["2", "101", 100, "1.00%", 1, "0.50%", "2% and 1%: met"]
    assert fleet_figures(results | {OTHER: Result([(53, 800)], [])})[-1].endswith("missed")


def test_a_run_without_a_plan_misses_the_target_and_loses():
    record = Record("vrpb", "a", 1000, None, is_large=False)
    assert cost_figures({record: Result([(9, 1001)], [])})[-1] == "0.5%: met"
    assert cost_figures({record: Result([(9, 1001)], ["timeout"])})[-1] == "0.5%: missed"
    ours = {ONE: Result([(50, 1200)], []), OTHER: Result([], ["crashed"])}
    assert duel(ours, dict.fromkeys(ours, Result([(51, 900)], []))) == [1, 0, 1]


def test_a_peers_shipments_come_back_as_a_plan():
    problem = parsed(SARTORI)
    translation = Translation(problem)
    instance = translation.instance()
    (pickup, delivery), other = instance.shipments
    assert (instance.clients(), instance.distance[pickup, delivery]) == ([], 4000)
    verdict = check(problem, translation.plan([(0, [pickup, delivery, *other])]))
    assert (verdict.violations, verdict.objective) == ((), (1, 16))
