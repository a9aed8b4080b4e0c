"""The sweep campaign: a study of each problem, and the results of them all."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from routeyard.campaigns.protocol import Row
from routeyard.campaigns.rounds.scripted import Script, Scripted
from routeyard.campaigns.submission import Submission
from routeyard.campaigns.sweep.comparisons import comparisons, searches_differ_along
from routeyard.campaigns.sweep.conclusions import conclusions
from routeyard.campaigns.sweep.design import Settings, points_of
from routeyard.campaigns.sweep.measures import level_titles, measures_to_show
from routeyard.campaigns.sweep.point_results import PointResult, points_csv
from routeyard.campaigns.sweep.strategies import Adaptive, adaptive_searches, independent
from routeyard.campaigns.sweep.study import Search, Study
from routeyard.campaigns.tables import timing_csv
from routeyard.reports.findings import Sweep as SweepFindings
from routeyard_core.errors import InputError
from routeyard_core.formats.native import to_json
from routeyard_workers.results import Result
from routeyard_workers.units import Unit

# Sizes are in orders and locations, summed over points.
_MOST_SIZE_TRIED_AT_SUBMISSION = 100_000
_MOST_SIZE_WRITTEN = 300_000
_MATRIX_CELLS_PER_SIZE = 10
_MOST_CONCLUSIONS_IN_HEADLINE = 8


class Sweep(Scripted):
    def __init__(self, submission: Submission, cores: int) -> None:
        super().__init__(submission, cores)
        self._settings = settings = submission.validated_settings(Settings)
        self._points = points = points_of(settings, len(submission.cases), submission.seed)
        self._studies = [
            Study(submission, case, points, 1 + at * len(points))
            for at, case in enumerate(submission.cases)
        ]
        self._is_adaptive = self._adapts()
        for study in self._studies:
            study.planned = len(points) * settings.replicates
            if self._is_adaptive:
                study.planned = adaptive_searches(len(points), settings.replicates)
        self._try_points()

    def _adapts(self) -> bool:
        obstacle = ""
        if len({point.changes.method_key for point in self._points}) > 1:
            obstacle = "an axis of search parameters or budgets, which needs independent searches"
        elif not self._settings.share_plans:
            obstacle = "share_plans = false"
        if self._settings.strategy is None:
            return not obstacle and len(self._points) > 1 and self.submission.revision > 1
        if self._settings.strategy == "adaptive" and obstacle:
            raise InputError("[sweep], strategy", f'"adaptive" does not go with {obstacle}.')
        return self._settings.strategy == "adaptive"

    def _try_points(self) -> None:
        """All of them, or as many as is quick, starting with those that bring a new value."""
        quick = max(2, _MOST_SIZE_TRIED_AT_SUBMISSION // sum(one.size for one in self._studies))
        firsts = {
            (axis, repr(value)): at
            for at, point in reversed(list(enumerate(self._points)))
            for axis, value in point.values.items()
        }
        count = len(self._points)
        order = dict.fromkeys([0, count - 1, *sorted(firsts.values()), *range(count)])
        for study in self._studies:
            for at in list(order)[:quick]:
                study.unit(at, Search(0, "start", self.submission.seed))
            study.forget_problems()

    def scripts(self) -> Iterator[Script]:
        for study in self._studies:
            if self._is_adaptive:
                yield from Adaptive(study, self._settings).scripts()
            else:
                yield independent(study, self._settings)

    def record(self, unit: Unit, result: Result) -> None:
        study, at, search = unit.tag
        study.record(at, search, result)

    @property
    def total(self) -> int:
        return sum(study.planned for study in self._studies)

    def core_seconds(self) -> float | None:
        places = range(len(self._points))
        seconds = [study.budget_at(at).seconds for study in self._studies for at in places]
        if None in seconds:
            return None
        return self._settings.replicates * sum(filter(None, seconds))

    def _point_results(self) -> list[PointResult]:
        return [point for study in self._studies for point in study.point_results()]

    @property
    def _axes(self) -> list[str]:
        return list(self._points[0].values)

    def summary(self) -> Mapping[str, Any]:
        point_results, findings = self._point_results(), self.findings()
        return {
            "design": self._settings.design,
            "strategy": "adaptive" if self._is_adaptive else "independent",
            "axes": self._axes,
            "points": len(self._studies) * len(self._points),
            "replicates": self._settings.replicates,
            "infeasible_points": sum(bool(one.best) and not one.feasible for one in point_results),
            "points_improved_by_neighbours": sum(one.origin != one.number for one in point_results),
            "levels": level_titles([case.problem for case in self.submission.cases]),
            "findings": list(findings.conclusions),
            "comparisons": [asdict(found) for found in findings.comparisons],
        }

    def headline(self) -> str:
        summary = self.summary()
        counts = (
            f"Points: {summary['points']}, of which {summary['infeasible_points']} leave out "
            f"required orders and {summary['points_improved_by_neighbours']} took a better plan "
            "from a neighbour. See points.csv."
        )
        return "\n".join([counts, *summary["findings"][:_MOST_CONCLUSIONS_IN_HEADLINE]])

    def rows(self) -> Iterator[Row]:
        for study in self._studies:
            for point, found in zip(self._points, study.found, strict=True):
                for search, result in sorted(found.searches.items()):
                    notes = None if "stage" in point.values else {"stage": search.stage}
                    replicate = search.replicate + 1
                    yield Row(study.case.name, replicate, search.seed, result, point.values, notes)

    def findings(self) -> SweepFindings:
        first, problems = self._points[0].values, [case.problem for case in self.submission.cases]
        varied = [
            axis for axis in first if any(p.values[axis] != first[axis] for p in self._points)
        ]
        results = [point for point in self._point_results() if point.best]
        points = [point.for_report(varied or self._axes) for point in results]
        measures = [m for m in measures_to_show(problems) if any(m in one.best for one in points)]
        titles, is_grid = level_titles(problems), self._settings.is_grid
        raw = [axis for axis in varied if is_grid and searches_differ_along(axis, self._points)]
        compared = [found for axis in raw if (found := comparisons(axis, results))]
        said = conclusions(results, [axis for axis in varied if axis not in raw], titles, is_grid)
        return SweepFindings(
            axes=varied or self._axes,
            measures=measures,
            points=points,
            grid=is_grid,
            titles=titles,
            conclusions=[*(found.conclusion for found in compared), *said],
            comparisons=compared,
        )

    def files(self) -> Iterator[tuple[str, bytes | str]]:
        problem_files: dict[int, str] = {}
        written: set[str] = set()
        write_problems = self._writes_problems()
        for point in self._point_results():
            if point.best is None:
                continue
            yield point.plan_file, to_json(point.best.plan())
            if write_problems:
                case, at = divmod(point.number - 1, len(self._points))
                study = self._studies[case]
                name = f"problems/{study.first_number + study.first_with_problem[at]:04}.json"
                problem_files[point.number] = name
                if name not in written:
                    written.add(name)
                    yield name, to_json(study.problem_at(at))
        yield "points.csv", points_csv(self._point_results(), self._axes, problem_files)
        yield "timing.csv", timing_csv(self.rows())

    def _writes_problems(self) -> bool:
        if self._settings.write_problems is not None:
            return self._settings.write_problems
        size = sum(
            study.size + len(study.case.problem.travel.distance or ()) ** 2 / _MATRIX_CELLS_PER_SIZE
            for study in self._studies
        )
        return size * len(set(self._studies[0].first_with_problem)) <= _MOST_SIZE_WRITTEN
