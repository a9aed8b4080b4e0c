"""What was found at each point, and the tables that show it."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from routeyard.campaigns.estimates import estimate
from routeyard.campaigns.sweep.design import Point
from routeyard.campaigns.sweep.measures import Measurer, measure_names
from routeyard.campaigns.tables import csv_table
from routeyard.reports.findings import SweepPoint, Value
from routeyard_workers.results import Result


@dataclass(frozen=True)
class PointResult:
    """One problem at one point. Points are numbered from 1, across the problems."""

    number: int
    problem: str
    point: Point
    measurer: Measurer
    replicates: Mapping[int, Result]
    """By number, without those that failed."""
    searches: int
    best: Result | None
    origin: int
    """The point whose search found the best plan."""

    @property
    def plan_file(self) -> str:
        return f"plans/{self.number:04}.json"

    @property
    def feasible(self) -> bool:
        return self.best is not None and self.best.feasible

    @property
    def values(self) -> Mapping[str, Any]:
        return self.point.values

    @cached_property
    def best_measures(self) -> dict[str, float]:
        return self.measurer.measure(self.best) if self.best else {}

    @cached_property
    def samples(self) -> dict[str, list[float]]:
        """Each measure's value in each replicate."""
        measured = [self.measurer.measure(result) for result in self.replicates.values()]
        names = dict.fromkeys(name for one in measured for name in one)
        return {name: [one[name] for one in measured if name in one] for name in names}

    def interval(self, measure: str) -> tuple[float | None, ...]:
        """The replicates' mean and its interval, which is cut to the possible values."""
        if measure not in self.samples:
            return None, None, None
        found = estimate(self.samples[measure])
        ends = (end and self.measurer.possible(measure, end) for end in (found.low, found.high))
        return found.mean, *ends

    def for_report(self, axes: Sequence[str]) -> SweepPoint:
        values = {axis: plain_value(self.values[axis]) for axis in axes}
        return SweepPoint(self.problem, values, self.feasible, self.best_measures, self.samples)


def lines_along(axis: str, results: Iterable[PointResult]) -> list[list[PointResult]]:
    """The points that differ in `axis` alone. Its numbers rise, and its other values follow."""
    lines: defaultdict[object, list[PointResult]] = defaultdict(list)
    for result in results:
        at, place = list(result.values).index(axis), result.point.place
        lines[result.problem, place[:at], place[at + 1 :]].append(result)
    return [sorted(line, key=lambda result: result.point.place) for line in lines.values()]


def plain_value(value: Any) -> Value:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def points_csv(
    point_results: Sequence[PointResult], axes: Sequence[str], problem_files: Mapping[int, str]
) -> bytes:
    """A measure's own column is the best plan's. The others describe the replicates."""
    levels = max((len(one.best.objective) for one in point_results if one.best), default=0)
    measures = measure_names(levels)
    header = [
        *("point", "problem", *axes, "feasible", *measures, "replicates", "feasible_replicates"),
        *(f"{name}_{part}" for name in measures for part in ("mean", "low", "high")),
        *("plan", "plan_from", "problem_file", "searches"),
        *(f"{name}_{part}" for name in measures for part in ("min", "max")),
    ]
    rows = (_row(one, measures, problem_files.get(one.number)) for one in point_results)
    return csv_table(header, rows)


def _row(point: PointResult, measures: Sequence[str], problem_file: str | None) -> list[object]:
    row: list[object] = [point.number, point.problem, *point.values.values()]
    row += [point.feasible, *map(point.best_measures.get, measures)]
    row += [len(point.replicates), sum(result.feasible for result in point.replicates.values())]
    row += [part for measure in measures for part in point.interval(measure)]
    row += [point.plan_file, point.origin, problem_file] if point.best else [None] * 3
    row.append(point.searches)
    for samples in map(point.samples.get, measures):
        row += (min(samples), max(samples)) if samples else (None, None)
    return row
