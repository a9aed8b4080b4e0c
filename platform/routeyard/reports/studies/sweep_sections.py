"""A sweep: each measure along each axis, heat maps for pairs of axes, and every point."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from routeyard.reports.blocks import (
    Block,
    Chart,
    Choice,
    Columns,
    Figure,
    Headline,
    Json,
    Note,
    Section,
    Table,
)
from routeyard.reports.charts import BLUE, RED, axis, colour, label, literal, markers, named_ticks
from routeyard.reports.findings import Estimate, Sweep, SweepPoint, Value
from routeyard.reports.wording import counted, interval, measure_name, number, shown

_MOST_CURVES = 8
_MOST_PROBLEMS = 12
_MOST_HEAT_MAPS = 6
_MOST_LABELLED_CELLS = 150
_MOST_ROWS = 2000


class _Cell(NamedTuple):
    """The points that share some axis values, as one."""

    estimate: Estimate
    best: float | None
    feasible: bool

    def hint(self, where: str) -> str:
        return literal(
            where,
            f"Mean {interval(self.estimate)}",
            "" if self.best is None else f"Best plan {number(self.best)}",
            "" if self.feasible else "Required orders are left out",
        )


def sweep_sections(sweep: Sweep) -> list[Block]:
    if not sweep.points:
        return [Note("No point has a result yet.")]
    problems: defaultdict[str, list[SweepPoint]] = defaultdict(list)
    for point in sweep.points:
        problems[point.problem].append(point)
    groups = [("Mean of all problems", list(sweep.points))]
    if 1 < len(problems) <= _MOST_PROBLEMS:
        groups += problems.items()
    panels = [(name, [_by_measure(sweep, points)]) for name, points in groups]
    infeasible = sum(not point.feasible for point in sweep.points)
    figures = [
        Figure("Points", number(len(sweep.points)), "grid" if sweep.grid else "Latin hypercube"),
        Figure("Axes", str(len(sweep.axes)), ", ".join(sweep.axes)),
        Figure("Problems", number(len(problems))),
        Figure("Replicates", number(max(point.replicates for point in sweep.points)), "per point"),
        Figure("Infeasible points", number(infeasible), "leave out required orders"),
    ]
    intro = (
        "Means over the replicates, with their 95% confidence intervals. Means and bounds are "
        "averaged over any axis that a chart does not show. A cross marks an infeasible point, "
        "which can look cheap because it serves less."
    )
    return [
        Headline(figures),
        Section("Effect of each axis", [Choice("Problem", panels)], intro),
        _table(sweep, with_problem=len(problems) > 1),
    ]


def _by_measure(sweep: Sweep, points: Sequence[SweepPoint]) -> Choice:
    panels: list[tuple[str, Sequence[Block]]] = []
    for measure in sweep.measures:
        if known := [point for point in points if measure in point.estimates]:
            charts = [_curves(sweep, known, name, measure) for name in sweep.axes]
            pairs = list(combinations(sweep.axes, 2))[:_MOST_HEAT_MAPS]
            draw = _heat_map if sweep.grid else _scatter_map
            maps = [draw(known, pair, measure) for pair in pairs]
            panels.append((measure_name(measure), [Columns(charts), Columns(maps)]))
    return Choice("Measure", panels)


def _cells(
    points: Sequence[SweepPoint], axes: Sequence[str], measure: str
) -> dict[tuple[Value, ...], _Cell]:
    groups: defaultdict[tuple[Value, ...], list[SweepPoint]] = defaultdict(list)
    for point in points:
        groups[tuple(point.values[name] for name in axes)].append(point)
    cells = {}
    for key, group in groups.items():
        estimates = [point.estimates[measure] for point in group]
        estimate = Estimate(
            fmean(e.mean for e in estimates),
            fmean(e.mean if e.low is None else e.low for e in estimates),
            fmean(e.mean if e.high is None else e.high for e in estimates),
        )
        bests = [point.best[measure] for point in group if measure in point.best]
        best = fmean(bests) if len(bests) == len(group) else None
        cells[key] = _Cell(estimate, best, all(point.feasible for point in group))
    return cells


def _values(points: Sequence[SweepPoint], name: str) -> list[Value]:
    """An axis's values: numbers in rising order, others as they were listed."""
    values = list(dict.fromkeys(point.values[name] for point in points))
    numbers = [value for value in values if isinstance(value, int | float)]
    return [*sorted(numbers)] if len(numbers) == len(values) else values


def _scale(points: Sequence[SweepPoint], name: str) -> tuple[dict[Value, object], Json]:
    """Where each of an axis's values lies, and the settings of that axis."""
    values = _values(points, name)
    if all(type(value) in (int, float) for value in values):
        ticks = {"tickvals": values} if len(values) <= 12 else {}
        return {value: value for value in values}, axis(name, zeroline=False, **ticks)
    ticks = named_ticks([shown(value) for value in values])
    return {v: index for index, v in enumerate(values)}, axis(name, zeroline=False, **ticks)


def _curves(sweep: Sweep, points: Sequence[SweepPoint], along: str, measure: str) -> Chart:
    places, x_axis = _scale(points, along)
    series: list[tuple[str, Sequence[SweepPoint]]] = [("Mean", points)]
    others = [name for name in sweep.axes if name != along]
    if sweep.grid and len(others) == 1:
        other = others[0]
        if len(values := _values(points, other)) <= _MOST_CURVES:
            series = [
                (f"{other} = {shown(value)}", [p for p in points if p.values[other] == value])
                for value in values
            ]
    joined = sweep.grid and "ticktext" not in x_axis
    traces: list[Json] = []
    crosses: list[tuple[object, float]] = []
    for index, (name, members) in enumerate(series):
        cells = _cells(members, [along], measure)
        row = [(value, cells[value,]) for value in places if (value,) in cells]
        x = [places[value] for value, _ in row]
        hints = [cell.hint(f"{along} = {shown(value)}") for value, cell in row]
        estimates = [cell.estimate for _, cell in row]
        traces += _with_intervals(name, x, estimates, hints, colour(index), joined)
        crosses += [(places[value], cell.estimate.mean) for value, cell in row if not cell.feasible]
        bests = [cell.best for _, cell in row]
        if len(series) == 1 and None not in bests:
            style = {"symbol": "diamond-open", "size": 9, "color": colour(1)}
            traces.append(markers("Best plan", x, bests, hints, **style))
    if crosses:
        at, means = zip(*crosses, strict=True)
        cross = markers("Infeasible", at, means, [], symbol="x", size=11, color=RED)
        traces.append(cross | {"hoverinfo": "skip"})
    layout = {"xaxis": x_axis, "yaxis": axis(measure_name(measure)), "showlegend": True}
    return Chart(traces, layout, height=380, title=f"{measure_name(measure)} by {along}")


def _with_intervals(
    name: str,
    x: list[object],
    estimates: list[Estimate],
    hints: list[str],
    ink: str,
    joined: bool,
) -> list[Json]:
    """A curve in its band, or separate points with error bars."""
    means = markers(name, x, [e.mean for e in estimates], hints, color=ink, size=7)
    if not joined:
        bars = {
            "array": [(e.high or 0) - e.mean for e in estimates],
            "arrayminus": [e.mean - (e.low or 0) for e in estimates],
            "thickness": 1,
            "color": ink,
        }
        return [means | {"error_y": bars}]
    band = {
        "mode": "none",
        "x": x + x[::-1],
        "y": [e.low for e in estimates] + [e.high for e in reversed(estimates)],
        "fill": "toself",
        "fillcolor": f"{ink}2b",
        "hoverinfo": "skip",
        "showlegend": False,
    }
    curve = means | {"mode": "lines+markers", "line": {"color": ink}}
    return [trace | {"legendgroup": ink} for trace in (band, curve)]


def _where(axes: Sequence[str], values: Sequence[Value]) -> str:
    return ", ".join(f"{name} = {shown(value)}" for name, value in zip(axes, values, strict=True))


def _colour_scale(measure: str) -> Json:
    title = {"text": label(measure_name(measure)), "side": "right"}
    return {
        "colorscale": [[0, "#eef4fb"], [1, BLUE]],
        "colorbar": {"title": title, "thickness": 12},
    }


def _heat_map(points: Sequence[SweepPoint], axes: Sequence[str], measure: str) -> Chart:
    cells = _cells(points, axes, measure)
    across, up = (_values(points, name) for name in axes)
    grid = [[(cells.get((x, y)), _where(axes, (x, y))) for x in across] for y in up]
    trace = {
        "type": "heatmap",
        "x": list(range(len(across))),
        "y": list(range(len(up))),
        "z": [[cell and cell.estimate.mean for cell, _ in row] for row in grid],
        "hovertext": [[cell.hint(where) if cell else "" for cell, where in row] for row in grid],
        "hoverinfo": "text",
        "xgap": 2,
        "ygap": 2,
    } | _colour_scale(measure)
    if len(cells) <= _MOST_LABELLED_CELLS:
        trace["texttemplate"] = "%{text}"
        trace["text"] = [
            [number(c.estimate.mean) + ("" if c.feasible else " ✕") if c else "" for c, _ in row]
            for row in grid
        ]
    layout = {
        side: axis(name, showgrid=False, zeroline=False, **named_ticks([shown(v) for v in values]))
        for side, name, values in zip(("xaxis", "yaxis"), axes, (across, up), strict=True)
    }
    return Chart([trace], layout, 380, f"{measure_name(measure)} by {' and '.join(axes)}")


def _scatter_map(points: Sequence[SweepPoint], axes: Sequence[str], measure: str) -> Chart:
    """The heat map of points that lie on no grid."""
    cells = _cells(points, axes, measure)
    (across, x_axis), (up, y_axis) = (_scale(points, name) for name in axes)
    trace = markers(
        "",
        [across[x] for x, _ in cells],
        [up[y] for _, y in cells],
        [cell.hint(_where(axes, key)) for key, cell in cells.items()],
        color=[cell.estimate.mean for cell in cells.values()],
        symbol=["circle" if cell.feasible else "x" for cell in cells.values()],
        size=13,
        line={"width": 1, "color": BLUE},
        **_colour_scale(measure),
    )
    title = f"{measure_name(measure)} by {' and '.join(axes)}"
    return Chart([trace], {"xaxis": x_axis, "yaxis": y_axis}, 380, title)


def _table(sweep: Sweep, with_problem: bool) -> Section:
    columns = [*sweep.axes, "Feasible", *map(measure_name, sweep.measures)]
    rows = [
        [
            *[point.problem] * with_problem,
            *(point.values[name] for name in sweep.axes),
            point.feasible,
            *(interval(e) if (e := point.estimates.get(m)) else None for m in sweep.measures),
        ]
        for point in sweep.points[:_MOST_ROWS]
    ]
    intro = "The mean, and its 95% confidence interval. points.csv names each point's best plan."
    if hidden := len(sweep.points) - len(rows):
        intro += f" It also has the {counted(hidden, 'point')} left off here."
    return Section("Points", [Table(["Problem"] * with_problem + columns, rows)], intro)
