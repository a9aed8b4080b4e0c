"""Says in words what the best plans show along each axis, and what is within the noise.

The noise of a point's measure is twice its standard deviation over the three best replicates, so it
falls as more replicates reach the same result. Two points differ beyond the noise if they differ by
more than that of the worse one: a better plan at the other would only widen the gap.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from statistics import stdev

from routeyard.campaigns.sweep.point_results import PointResult, lines_along, plain_value
from routeyard.racing.statistics import ranks
from routeyard.reports.wording import counted, listed, number, shown
from routeyard_core.model.objective import compare

_REPLICATES_JUDGED = 3
_MOST_LINES = 6
_MOST_CONCLUSIONS = 40
_FEWEST_FOR_A_TREND = 5
_SIGNIFICANCE = 0.05
_AXES_THAT_DROP_ORDERS = ("min_load_ratio", "demand_scale")


def conclusions(
    results: Sequence[PointResult], axes: Sequence[str], titles: Mapping[str, str], is_grid: bool
) -> list[str]:
    """`results` are the points that have a plan, and `titles` name the objective's levels."""
    if not is_grid:
        return list(_trends(results, axes))
    said: list[str] = []
    for axis in axes:
        lines = [line for line in lines_along(axis, results) if len(line) > 1]
        if len(lines) > _MOST_LINES:
            lines = [lines[0], lines[len(lines) // 2], lines[-1]]
        contexts: defaultdict[str, list[str]] = defaultdict(list)
        for line, context in zip(lines, _contexts(axis, lines), strict=True):
            for sentence in _Line(axis, line, titles).sentences():
                contexts[sentence].append(context)
        for sentence, where in contexts.items():
            opening = sentence[0].lower() + sentence[1:]
            said.append(f"With {_either(where)}: {opening}" if any(where) else sentence)
    return said[:_MOST_CONCLUSIONS]


def _either(contexts: Sequence[str]) -> str:
    """Such as "fleet_size = 2 or 3"."""
    name = contexts[0].partition(" = ")[0]
    if all(context.count(" = ") == 1 for context in contexts):
        return f"{name} = {' or '.join(context.partition(' = ')[2] for context in contexts)}"
    return ", or ".join(contexts)


def _contexts(axis: str, lines: Sequence[Sequence[PointResult]]) -> list[str]:
    """What tells each line from the others."""
    facts = [{"problem": line[0].problem, **line[0].values, axis: None} for line in lines]
    return [
        " and ".join(
            f"{name} = {shown(plain_value(value))}"
            for name, value in own.items()
            if any(other[name] != value for other in facts)
        )
        for own in facts
    ]


def _noise(measure: str, one: PointResult, other: PointResult) -> float | None:
    worse = one if one.best and other.best and other.best.better_than(one.best) else other
    best = sorted(worse.replicates.values(), key=lambda result: result.rank)[:_REPLICATES_JUDGED]
    samples = [worse.measurer.measure(result)[measure] for result in best]
    return None if len(samples) < 2 else 2 * stdev(samples)


def _left_out(point: PointResult) -> int:
    return point.measurer.orders - int(point.best_measures["served_orders"])


def _serves_everything(point: PointResult) -> bool:
    return not _left_out(point) and point.best_measures["lost_demand"] < 1e-9


class _Line:
    """The points that differ in one axis alone."""

    def __init__(self, axis: str, points: Sequence[PointResult], titles: Mapping[str, str]) -> None:
        self._axis, self._points, self._titles = axis, points, titles

    def sentences(self) -> Iterator[str]:
        numeric = [one for one in self._points if type(one.values[self._axis]) in (int, float)]
        if len(numeric) > 1:
            yield from self._about_required_orders(numeric)
            yield from self._about_all_orders(numeric)
            yield from self._about_the_trend([one for one in numeric if one.feasible])
        if len(numeric) < len(self._points):
            yield from self._about_the_best()

    def _value(self, point: PointResult) -> str:
        return shown(plain_value(point.values[self._axis]))

    def _at(self, point: PointResult) -> str:
        return f"{self._axis} = {self._value(point)}"

    def _about_required_orders(self, points: Sequence[PointResult]) -> Iterator[str]:
        if not any(point.feasible for point in points):
            yield f"Required orders are left out at every {self._axis}."
        elif edge := _edge(points, lambda point: point.feasible):
            good, bad, rises = edge
            if _serves_everything(good) and _edge(points, _serves_everything):
                return
            missing = counted(int(bad.best_measures["missing"]), "is", "are")
            yield (
                f"Every required order is served {'from' if rises else 'up to'} {self._at(good)}. "
                f"At {self._value(bad)}, {missing} left out{self._doubt('missing', good, bad)}."
            )

    def _about_all_orders(self, points: Sequence[PointResult]) -> Iterator[str]:
        if all(map(_serves_everything, points)):
            yield f"Every order is served at every {self._axis}."
        elif edge := _edge(points, _serves_everything):
            yield self._threshold(*edge)
        elif edge := _edge(points, lambda point: _left_out(point) <= _left_out(points[0])):
            good, bad, _ = edge
            if self._axis not in _AXES_THAT_DROP_ORDERS and self._doubt("served_orders", good, bad):
                return
            yield (
                f"Orders begin to drop at {self._at(bad)}, where {_left_out(bad):,} are left out "
                f"against {_left_out(good):,} at {self._value(good)}"
                f"{self._doubt('served_orders', good, bad)}."
            )
        elif self._axis == "fleet_size" and not any(map(_serves_everything, points)):
            last = points[-1]
            size = self._value(last)
            yield f"No fleet that was tried serves everything. With {size}, {_shortfall(last)}."

    def _threshold(self, good: PointResult, bad: PointResult, rises: bool) -> str:
        measure = "served_orders" if _left_out(bad) else "lost_demand"
        loss = f"{_shortfall(bad)}{self._doubt(measure, good, bad)}"
        if not rises:
            return (
                f"Orders begin to drop at {self._at(bad)}, where {loss}. "
                f"Up to {self._value(good)}, every order is served."
            )
        if self._axis == "fleet_size":
            fleet = counted(good.values[self._axis], "vehicle")
            opening = f"The smallest fleet that was found to serve everything has {fleet}. With"
        else:
            opening = f"Every order is served from {self._at(good)}. At"
        return f"{opening} {self._value(bad)}, {loss}."

    def _about_the_trend(self, points: Sequence[PointResult]) -> Iterator[str]:
        if len(points) < 2:
            return
        first, last = points[0], points[-1]
        span = f"From {self._at(first)} to {self._value(last)}"
        if not any(self._deciding(first, other) for other in points):
            yield f"{span}, the objective stays the same."
            return
        if self._deciding(first, last):
            yield f"{span}, {self._change(first, last)}."
        quiet = [
            list(steps)
            for is_noise, steps in groupby(pairwise(points), lambda step: self._is_noise(*step))
            if is_noise
        ]
        spans = [f"from {self._value(run[0][0])} to {self._value(run[-1][1])}" for run in quiet]
        if len(points) > 2 and spans:
            yield (
                f"Each step of {self._axis} {listed(spans)} changes the objective by no more than "
                "the noise."
            )

    def _about_the_best(self) -> Iterator[str]:
        best, *others = sorted(
            self._points, key=lambda point: point.best.rank if point.best else ()
        )
        for other in others[:_MOST_LINES]:
            if other.best_measures["missing"] > best.best_measures["missing"]:
                missing = counted(int(other.best_measures["missing"]), "required order")
                fewer = number(best.best_measures["missing"])
                yield (
                    f"At {self._at(other)}, the plan leaves out {missing}, against {fewer} at "
                    f"{self._value(best)}."
                )
            elif self._deciding(other, best):
                yield f"From {self._at(other)} to {self._value(best)}, {self._change(other, best)}."
            else:
                yield f"The objective is the same at {self._at(best)} and {self._value(other)}."

    def _deciding(self, one: PointResult, other: PointResult) -> str | None:
        """The first level of the objective on which their best plans differ."""
        first, second = one.best_measures, other.best_measures
        levels = (name for name in first if name.startswith("objective_") and name in second)
        return next((name for name in levels if compare([first[name]], [second[name]])), None)

    def _is_noise(self, one: PointResult, other: PointResult) -> bool:
        level = self._deciding(one, other)
        return level is None or _is_within_noise(level, one, other) is True

    def _change(self, one: PointResult, other: PointResult) -> str:
        level = self._deciding(one, other) or ""
        before, after = one.best_measures[level], other.best_measures[level]
        share = f" ({100 * (after - before) / before:+.1f}%)" if before else ""
        title = self._titles.get(level, "the objective").lower()
        verb = "rises" if after > before else "falls"
        doubt = self._doubt(level, one, other) or ", which is beyond the noise"
        return (
            f'the measure "{title}" {verb} from {number(before)} to {number(after)}{share}{doubt}'
        )

    @staticmethod
    def _doubt(measure: str, one: PointResult, other: PointResult) -> str:
        if (noise := _noise(measure, one, other)) is None:
            return ", though one replicate cannot tell that from noise"
        within = _is_within_noise(measure, one, other)
        return f", which is within the noise of ±{number(noise)}" if within else ""


def _is_within_noise(measure: str, one: PointResult, other: PointResult) -> bool | None:
    noise = _noise(measure, one, other)
    gap = abs(one.best_measures[measure] - other.best_measures[measure])
    return None if noise is None else gap <= noise


def _shortfall(point: PointResult) -> str:
    if left_out := _left_out(point):
        verb = "is" if left_out == 1 else "are"
        return f"{left_out:,} of {point.measurer.orders:,} orders {verb} left out"
    return f"a demand of {number(point.best_measures['lost_demand'])} is not delivered"


def _edge(
    points: Sequence[PointResult], holds: Callable[[PointResult], bool]
) -> tuple[PointResult, PointResult, bool] | None:
    """If `holds` changes just once: the points with and without it there, and whether it begins."""
    changes = [pair for pair in pairwise(points) if holds(pair[0]) != holds(pair[1])]
    if len(changes) != 1:
        return None
    ((before, after),) = changes
    return (after, before, True) if holds(after) else (before, after, False)


def _trends(results: Sequence[PointResult], axes: Sequence[str]) -> Iterator[str]:
    """A hypercube has no lines, so each axis is judged by its rank correlation with the plans."""
    from scipy.stats import spearmanr

    problems = list(dict.fromkeys(result.problem for result in results))
    for problem in problems[:_MOST_LINES]:
        own = [result for result in results if result.problem == problem]
        standing = ranks([result.best.rank for result in own if result.best])
        if len(own) < _FEWEST_FOR_A_TREND or len(set(standing)) < 2:
            continue
        for axis in axes:
            values = [result.values[axis] for result in own]
            if all(type(value) in (int, float) for value in values) and len(set(values)) > 1:
                correlation, p = spearmanr(values, standing)
                trend = f"Plans get {'worse' if correlation > 0 else 'better'} as {axis} rises"
                text = trend if p < _SIGNIFICANCE else f"The effect of {axis} is within the noise"
                where = f" for {problem}" if len(problems) > 1 else ""
                yield f"{text}{where} (rank correlation {correlation:+.2f}, {len(own)} points)."
