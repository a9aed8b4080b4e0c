"""A sweep: what was found, the best plans along each axis and each pair, and every point."""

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
from routeyard.reports.findings import Comparison, Rival, Sweep, SweepPoint, Value
from routeyard.reports.wording import counted, interval, measure_name, number, shown

_MOST_CURVES = 8
_MOST_PROBLEMS = 12
_MOST_HEAT_MAPS = 6
_MOST_LABELLED_CELLS = 150
_MOST_ROWS = 2000


class _Cell(NamedTuple):
    """The points that share some axis values, as one: their best plans and replicates' range."""

    best: float
    low: float
    high: float
    feasible: bool

    def hint(self, where: str) -> str:
        return literal(
            where,
            f"Best plan {number(self.best)}",
            f"Replicates {_span(self.low, self.high)}",
            "" if self.feasible else "Required orders are left out",
        )


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys([number(low), number(high)]))


def _title(sweep: Sweep, measure: str) -> str:
    return sweep.titles.get(measure) or measure_name(measure)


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
    replicates = max(len(some) for point in sweep.points for some in [(), *point.samples.values()])
    figures = [
        Figure("Points", number(len(sweep.points)), "grid" if sweep.grid else "Latin hypercube"),
        Figure("Axes", str(len(sweep.axes)), ", ".join(sweep.axes)),
        Figure("Problems", number(len(problems))),
        Figure("Replicates", number(replicates), "per point"),
        Figure("Infeasible points", number(infeasible), "leave out required orders"),
    ]
    intro = (
        "Each mark is the best plan found, which is the estimate of the optimum. The band or bar "
        "spans the replicates, which are independent of one another: where it is wide, the best "
        "plan may be far from the optimum too. Both are averaged over any axis that a chart does "
        "not show. A cross marks an infeasible point, which can look cheap because it serves less."
    )
    noise = "The noise of a point is twice the standard deviation of its three best replicates."
    said = [Note(sentence) for sentence in sweep.conclusions]
    return [
        Headline(figures),
        *([Section("What was found", said, noise)] if said else []),
        *map(_comparison, sweep.comparisons),
        Section("Effect of each axis", [Choice("Problem", panels)], intro),
        _table(sweep, with_problem=len(problems) > 1),
    ]


def _comparison(found: Comparison) -> Section:
    rows = [
        (rival.value, interval(rival.difference), rival.pairs, _verdict(rival))
        for rival in found.rivals
    ]
    table = Table([found.axis, "Difference in the objective, %", "Pairs", "Verdict"], rows)
    intro = (
        "The mean difference between searches with the same problem and seed, and its 95% "
        "interval. A verdict needs a paired t-test at 5%, with Holm's correction for the number "
        "of rows."
    )
    return Section(f"Against {found.axis} = {shown(found.baseline)}", [table], intro)


def _verdict(rival: Rival) -> str:
    if not rival.is_resolved:
        return "within the noise"
    return "better" if rival.difference.mean < 0 else "worse"


def _by_measure(sweep: Sweep, points: Sequence[SweepPoint]) -> Choice:
    panels: list[tuple[str, Sequence[Block]]] = []
    for measure in sweep.measures:
        if known := [point for point in points if measure in point.best]:
            title = _title(sweep, measure)
            charts = [_curves(sweep, known, name, measure) for name in sweep.axes]
            pairs = list(combinations(sweep.axes, 2))[:_MOST_HEAT_MAPS]
            draw = _heat_map if sweep.grid else _scatter_map
            maps = [draw(known, pair, measure, title) for pair in pairs]
            panels.append((title, [Columns(charts), Columns(maps)]))
    return Choice("Measure", panels)


def _samples(point: SweepPoint, measure: str) -> Sequence[float]:
    return point.samples.get(measure) or [point.best[measure]]


def _cells(
    points: Sequence[SweepPoint], axes: Sequence[str], measure: str
) -> dict[tuple[Value, ...], _Cell]:
    groups: defaultdict[tuple[Value, ...], list[SweepPoint]] = defaultdict(list)
    for point in points:
        groups[tuple(point.values[name] for name in axes)].append(point)
    return {
        key: _Cell(
            fmean(point.best[measure] for point in group),
            fmean(min(_samples(point, measure)) for point in group),
            fmean(max(_samples(point, measure)) for point in group),
            all(point.feasible for point in group),
        )
        for key, group in groups.items()
    }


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
    series: list[tuple[str, Sequence[SweepPoint]]] = [("Best plan", points)]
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
        traces += _with_spread(name, x, [cell for _, cell in row], hints, colour(index), joined)
        crosses += [(places[value], cell.best) for value, cell in row if not cell.feasible]
    if crosses:
        at, bests = zip(*crosses, strict=True)
        cross = markers("Infeasible", at, bests, [], symbol="x", size=11, color=RED)
        traces.append(cross | {"hoverinfo": "skip"})
    title = _title(sweep, measure)
    layout = {"xaxis": x_axis, "yaxis": axis(title), "showlegend": True}
    layout["meta"] = {"shows": [measure, along]}
    return Chart(traces, layout, height=380, title=f"{title} by {along}")


def _with_spread(
    name: str, x: list[object], cells: list[_Cell], hints: list[str], ink: str, joined: bool
) -> list[Json]:
    """A curve beside a band, or separate points beside bars."""
    bests = markers(name, x, [cell.best for cell in cells], hints, color=ink, size=8)
    spread: Json = {"hoverinfo": "skip", "showlegend": False}
    if joined:
        bests |= {"mode": "lines+markers", "line": {"color": ink}}
        heights = [cell.low for cell in cells] + [cell.high for cell in reversed(cells)]
        spread |= {"mode": "none", "x": x + x[::-1], "y": heights}
        spread |= {"fill": "toself", "fillcolor": _faded(ink, 0.17)}
    else:
        spread |= {
            "mode": "lines",
            "x": [place for at in x for place in (at, at, None)],
            "y": [height for cell in cells for height in (cell.low, cell.high, None)],
            "line": {"color": _faded(ink, 0.35), "width": 7},
        }
    return [trace | {"legendgroup": ink} for trace in (spread, bests)]


def _faded(ink: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(ink[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _where(axes: Sequence[str], values: Sequence[Value]) -> str:
    return ", ".join(f"{name} = {shown(value)}" for name, value in zip(axes, values, strict=True))


def _colour_scale(name: str) -> Json:
    title = {"text": label(name), "side": "right"}
    return {
        "colorscale": [[0, "#eef4fb"], [1, BLUE]],
        "colorbar": {"title": title, "thickness": 12},
    }


def _heat_map(points: Sequence[SweepPoint], axes: Sequence[str], measure: str, title: str) -> Chart:
    cells = _cells(points, axes, measure)
    across, up = (_values(points, name) for name in axes)
    grid = [[(cells.get((x, y)), _where(axes, (x, y))) for x in across] for y in up]
    trace = {
        "type": "heatmap",
        "x": list(range(len(across))),
        "y": list(range(len(up))),
        "z": [[cell and cell.best for cell, _ in row] for row in grid],
        "hovertext": [[cell.hint(where) if cell else "" for cell, where in row] for row in grid],
        "hoverinfo": "text",
        "xgap": 2,
        "ygap": 2,
    } | _colour_scale(title)
    if len(cells) <= _MOST_LABELLED_CELLS:
        trace["texttemplate"] = "%{text}"
        trace["text"] = [
            [number(c.best) + ("" if c.feasible else " ✕") if c else "" for c, _ in row]
            for row in grid
        ]
    layout = {
        side: axis(name, showgrid=False, zeroline=False, **named_ticks([shown(v) for v in values]))
        for side, name, values in zip(("xaxis", "yaxis"), axes, (across, up), strict=True)
    }
    layout["meta"] = {"shows": [measure, *axes]}
    return Chart([trace], layout, 380, f"{title} by {' and '.join(axes)}")


def _scatter_map(
    points: Sequence[SweepPoint], axes: Sequence[str], measure: str, title: str
) -> Chart:
    """The heat map of points that lie on no grid."""
    cells = _cells(points, axes, measure)
    (across, x_axis), (up, y_axis) = (_scale(points, name) for name in axes)
    trace = markers(
        "",
        [across[x] for x, _ in cells],
        [up[y] for _, y in cells],
        [cell.hint(_where(axes, key)) for key, cell in cells.items()],
        color=[cell.best for cell in cells.values()],
        symbol=["circle" if cell.feasible else "x" for cell in cells.values()],
        size=13,
        line={"width": 1, "color": BLUE},
        **_colour_scale(title),
    )
    layout = {"xaxis": x_axis, "yaxis": y_axis, "meta": {"shows": [measure, *axes]}}
    return Chart([trace], layout, 380, f"{title} by {' and '.join(axes)}")


def _best_and_range(point: SweepPoint, measure: str) -> str | None:
    if measure not in point.best:
        return None
    best, samples = number(point.best[measure]), _samples(point, measure)
    span = _span(min(samples), max(samples))
    return best if span == best else f"{best} ({span})"


def _table(sweep: Sweep, with_problem: bool) -> Section:
    columns = [*sweep.axes, "Feasible", *(_title(sweep, name) for name in sweep.measures)]
    rows = [
        [
            *[point.problem] * with_problem,
            *(point.values[name] for name in sweep.axes),
            point.feasible,
            *(_best_and_range(point, measure) for measure in sweep.measures),
        ]
        for point in sweep.points[:_MOST_ROWS]
    ]
    intro = "The best plan, and in brackets the replicates. points.csv names each plan's file."
    if hidden := len(sweep.points) - len(rows):
        intro += f" It also has the {counted(hidden, 'point')} left off here."
    return Section("Points", [Table(["Problem"] * with_problem + columns, rows)], intro)
