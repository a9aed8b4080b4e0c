"""What a tuning shows of its parameters: their importance, an ablation, parallel coordinates."""

import math
from collections.abc import Callable, Mapping, Sequence

from routeyard.reports.blocks import Block, Chart, Json, Note, Section, Table
from routeyard.reports.charts import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    axis,
    label,
    literal,
    markers,
    named_ticks,
)
from routeyard.reports.findings import (
    Ablation,
    AblationStep,
    Estimate,
    Importance,
    TunedParameter,
    Tuning,
    Value,
)
from routeyard.reports.wording import counted, interval, shown

_LEAST_EXPLAINED = 0.2
_MOST_AXES = 10
_MOST_LINES = 300
_MOST_CHOICES_LABELLED = 8
_INACTIVE = -0.12


def parameter_sections(tuning: Tuning) -> list[Block]:
    sections: list[Block] = []
    if tuning.importance:
        sections.append(_importance(tuning.importance))
    if tuning.ablation:
        sections.append(_ablation(tuning.ablation))
    elif tuning.winner is not None:
        cause = "the winner is the first configuration, or no searches were left or done for it"
        sections.append(Section("From the defaults to the winner", [], f"No ablation: {cause}."))
    if tuning.standings:
        sections.append(_coordinates(tuning))
    return sections


def _importance(importance: Importance) -> Section:
    ranked = sorted(importance.shares.items(), key=lambda entry: -entry[1])
    hints = [literal(f"{name}: {share:.0%}") for name, share in ranked]
    bars = markers(
        "", [100 * share for _, share in ranked], [*range(len(ranked))], hints, color=BLUE
    )
    layout = {"xaxis": axis("Share of the importance, %"), "meta": {"shows": ["importance"]}}
    rows = [label(name) for name, _ in ranked]
    blocks: list[Block] = [Chart([bars | {"type": "bar", "orientation": "h"}], layout, rows=rows)]
    if importance.explained < _LEAST_EXPLAINED:
        text = "The parameters explain little of the results, so this order may be chance."
        blocks.insert(0, Note(text, "warning"))
    intro = (
        "How much worse a random forest predicts a configuration's standing once that parameter is "
        f"shuffled. The forest explains {importance.explained:.0%} of the differences between "
        "configurations that it has not seen."
    )
    return Section("Parameter importance", blocks, intro)


def _ablation(ablation: Ablation) -> Section:
    source = "the defaults" if ablation.from_defaults else "configuration #1"
    names = [source.capitalize(), *map(_step_name, ablation.steps)]
    totals = [Estimate(0), *(step.from_source for step in ablation.steps)]
    known = [(at, total) for at, total in enumerate(totals) if total]
    hints = [literal(names[at], interval(total)) for at, total in known]
    means, places = [total.mean for _, total in known], [at for at, _ in known]
    trace = markers("", means, places, hints, color=BLUE, size=9)
    margins = [0 if total.high is None else total.high - total.mean for _, total in known]
    trace |= {"mode": "lines+markers", "error_x": {"array": margins, "color": GREY}}
    layout = {"xaxis": axis(f"Objective against {source}, %"), "meta": {"shows": ["ablation"]}}
    rows = [
        (
            "; ".join(f"{name}: {shown(old)} → {shown(new)}" for name, old, new in step.changes),
            step.from_previous and interval(step.from_previous),
            _effect(step.from_previous),
            step.from_source and interval(step.from_source),
        )
        for step in ablation.steps
    ]
    table = Table(["Change", "This step, %", "Verdict", "So far, %"], rows)
    intro = (
        "An ablation: the winner's values are put in one after another, the most promising first. "
        f"Each step was run on the same {counted(ablation.instances, 'instance')}. Below zero is "
        "better, and the brackets hold 95% intervals."
    )
    chart = Chart([trace], layout, rows=[label(name) for name in names])
    return Section(f"From {source} to the winner", [chart, table], intro)


def _step_name(step: AblationStep) -> str:
    name, _, value = step.changes[0]
    return (
        f"{name} = {shown(value)}" if len(step.changes) == 1 else f"The other {len(step.changes)}"
    )


def _effect(difference: Estimate | None) -> str:
    if difference is None:
        return "failed"
    if difference.high is not None and difference.high < 0:
        return "helps"
    return "hurts" if difference.low is not None and difference.low > 0 else "within the noise"


def _coordinates(tuning: Tuning) -> Section:
    """Drawn as plain lines, since Plotly's own kind needs WebGL."""
    shares = tuning.importance.shares if tuning.importance else {}
    parameters = sorted(tuning.parameters, key=lambda one: -shares.get(one.name, 0))[:_MOST_AXES]
    ranked = sorted(tuning.standings, key=tuning.standings.__getitem__)
    ranked = ranked[:: 1 + len(ranked) // _MOST_LINES]
    scales = [_scale(one, list(tuning.configurations.values())) for one in parameters]

    def lines(name: str, some: Sequence[Mapping[str, Value]], ink: str, width: float) -> Json:
        x: list[int | None] = []
        y: list[float | None] = []
        for values in some:
            x += [*range(len(parameters)), None]
            heights = zip(parameters, scales, strict=True)
            y += [*(height(values.get(one.name)) for one, (height, _) in heights), None]
        style = {"line": {"color": ink, "width": width}, "hoverinfo": "name"}
        mode = "lines" if len(parameters) > 1 else "markers"
        return {"mode": mode, "name": name, "x": x, "y": y, "marker": {"color": ink}} | style

    known = [tuning.configurations[one] for one in ranked]
    half, tenth = len(known) // 2, math.ceil(len(known) / 10)
    traces = [
        lines("Worse half", known[max(half, tenth) :], "#dde2e8", 1),
        lines("Better half", known[tenth:half], PALE_BLUE, 1),
        lines("Best tenth", known[:tenth], BLUE, 1.2),
    ]
    if defaults := {one.name: one.default for one in parameters if one.default is not None}:
        traces.append(lines("Defaults", [defaults], ORANGE, 2.5))
    if tuning.winner is not None:
        traces.append(lines("Winner", [tuning.configurations[tuning.winner]], GREEN, 3.5))
    marks = [(at, height(one), one) for at, (height, ticks) in enumerate(scales) for one in ticks]
    x, y, values = zip(*marks, strict=True) if marks else ((), (), ())
    ticks: Json = {
        "mode": "text",
        "x": x,
        "y": y,
        "text": [label(shown(value)) for value in values],
    }
    ticks |= {"textposition": "top right", "textfont": {"color": INK}, "hoverinfo": "skip"}
    span = {"range": [-0.2, len(parameters) - 0.5], "gridcolor": GREY, "zeroline": False}
    layout = {
        "xaxis": named_ticks([one.name for one in parameters]) | span,
        "yaxis": {"visible": False, "range": [_INACTIVE - 0.05, 1.1]},
        "showlegend": True,
        "meta": {"shows": ["coordinates"]},
    }
    intro = (
        "Each line is a configuration, coloured by its standing in the races. The most important "
        "parameters come first. A line passes below an axis where that parameter is inactive."
    )
    chart = Chart([*traces, ticks | {"showlegend": False}], layout, height=420)
    return Section("Parallel coordinates", [chart], intro)


def _scale(
    parameter: TunedParameter, configurations: Sequence[Mapping[str, Value]]
) -> tuple[Callable[[Value], float], Sequence[Value]]:
    """A value's height from 0 to 1, and the values to label."""
    values = [parameter.default, *(one.get(parameter.name) for one in configurations)]
    values = [value for value in values if value is not None]
    choices = list(parameter.choices)
    if choices or any(isinstance(value, str | bool) for value in values):
        choices = list(dict.fromkeys([*choices, *values]))

    def number(value: Value) -> float:
        if choices:
            return choices.index(value)
        return math.log(max(float(value or 0), 1e-15)) if parameter.log else float(value or 0)

    ends = sorted(choices or values, key=number)
    ends = ends if 0 < len(choices) <= _MOST_CHOICES_LABELLED else ends[:1] + ends[-1:]
    low, high = (number(ends[0]), number(ends[-1])) if ends else (0, 1)

    def height(value: Value) -> float:
        return _INACTIVE if value is None else round((number(value) - low) / (high - low or 1), 4)

    return height, ends
