"""A tuning: whether it helped, the winner, the races, and where the samples went."""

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
    Tone,
)
from routeyard.reports.charts import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALE_BLUE,
    axis,
    label,
    literal,
    markers,
    named_ticks,
)
from routeyard.reports.findings import HeldOut, Race, TunedParameter, Tuning, Value
from routeyard.reports.studies.parameter_sections import parameter_sections
from routeyard.reports.wording import counted, interval, number, shown


def tuning_sections(tuning: Tuning) -> list[Block]:
    figures = [
        Figure("Experiments", number(tuning.experiments), "searches used"),
        Figure("Races", number(len(tuning.races))),
        Figure("Configurations", number(len(tuning.configurations)), "tried"),
        Figure("Parameters", number(len(tuning.parameters)), "tuned"),
    ]
    if held_out := tuning.held_out:
        difference = number(held_out.difference.mean)
        figures.insert(0, Figure("Winner minus defaults", difference, held_out.measure))
    blocks: list[Block] = [_verdict(tuning), Headline(figures)]
    if held_out:
        blocks.append(_held_out(held_out))
    if tuning.races:
        blocks += [_elites(tuning), *parameter_sections(tuning), _races(tuning), _samples(tuning)]
    return blocks


def _verdict(tuning: Tuning) -> Note:
    if tuning.held_out is None:
        subject = "There is no winner yet" if tuning.winner is None else "The winner is untested"
        text = f"{subject}. Only a run on test_problems can show whether tuning helped."
        return Note(tuning.verdict or text, "warning")
    difference = tuning.held_out.difference
    tone: Tone = "warning"
    text = "Tuning did not help measurably: the difference from the defaults may be chance."
    if difference.high is not None and difference.high < 0:
        tone, text = "good", "Tuning helped: the winner beats the defaults on unseen problems."
    elif difference.low is not None and difference.low > 0:
        tone, text = "bad", "Tuning did not help: the defaults are better on unseen problems."
    return Note(tuning.held_out.verdict or text, tone)


def _held_out(held_out: HeldOut) -> Section:
    rows = [("All test problems", held_out.difference), *held_out.by_problem.items()]
    estimates = [estimate for _, estimate in rows]
    trace = markers(
        "",
        [estimate.mean for estimate in estimates],
        list(range(len(rows))),
        [literal(name, interval(estimate)) for name, estimate in rows],
        color=[BLUE] + [GREY] * len(held_out.by_problem),
        size=11,
    )
    trace["error_x"] = {
        "array": [0 if e.high is None else e.high - e.mean for e in estimates],
        "arrayminus": [0 if e.low is None else e.mean - e.low for e in estimates],
        "color": GREY,
    }
    zero_line = {"rangemode": "tozero", "zerolinecolor": ORANGE, "zerolinewidth": 2}
    layout = {"xaxis": axis(f"Winner minus defaults, {held_out.measure}", **zero_line)}
    intro = (
        f"The mean difference and its 95% confidence interval: {interval(held_out.difference)}, "
        f"over {counted(held_out.pairs, 'pair')} of searches. Below zero the winner is better."
    )
    chart = Chart([trace], layout, rows=[label(name) for name, _ in rows])
    return Section("On problems that no race saw", [chart], intro)


def _elites(tuning: Tuning) -> Section:
    last = next((race.elites for race in reversed(tuning.races) if race.elites), ())
    elites = list(dict.fromkeys([*([] if tuning.winner is None else [tuning.winner]), *last]))
    columns = [f"#{elite}" + " (winner)" * (elite == tuning.winner) for elite in elites]
    rows = [
        [p.name, p.default, *(_value(tuning, elite, p) for elite in elites)]
        for p in tuning.parameters
    ]
    table = Table(["Parameter", "Default", *columns], rows)
    intro = "The best configurations at the end. A dash is an inactive parameter."
    return Section("Elites", [table], intro)


def _value(tuning: Tuning, configuration: int, parameter: TunedParameter) -> Value:
    return tuning.configurations.get(configuration, {}).get(parameter.name)


def _races(tuning: Tuning) -> Section:
    rows = [
        (
            count,
            len(race.racers),
            sum(racer.dropped for racer in race.racers),
            max((racer.instances for racer in race.racers), default=0),
            ", ".join(f"#{elite}" for elite in race.elites),
        )
        for count, race in enumerate(tuning.races, 1)
    ]
    table = Table(["Race", "Configurations", "Dropped", "Instances", "Elites, best first"], rows)
    panels = [(f"Race {count}", [_survival(race)]) for count, race in enumerate(tuning.races, 1)]
    intro = (
        "A bar ends at the instance after which its configuration was dropped, or the race ended."
    )
    return Section("Who was dropped when", [table, Choice("Show", panels)], intro)


def _survival(race: Race) -> Chart:
    rank = {elite: position for position, elite in enumerate(race.elites)}
    racers = sorted(
        race.racers, key=lambda r: (rank.get(r.configuration, len(rank)), r.dropped, -r.instances)
    )
    fates = [
        "Elite" if r.configuration in rank else "Dropped" if r.dropped else "Survived"
        for r in racers
    ]
    traces: list[Json] = []
    for fate, ink in (("Elite", GREEN), ("Survived", PALE_BLUE), ("Dropped", GREY)):
        places = [place for place, own in enumerate(fates) if own == fate]
        lengths = [racers[place].instances for place in places]
        hints = [
            literal(f"#{racers[place].configuration}", f"{fate} after {counted(n, 'instance')}")
            for place, n in zip(places, lengths, strict=True)
        ]
        traces.append(markers(fate, places, lengths, hints, color=ink) | {"type": "bar"})
    names = [f"#{racer.configuration}" for racer in racers]
    ticks = named_ticks(names) if len(names) <= 60 else {"showticklabels": False}
    layout = {
        "xaxis": axis("Configuration", **ticks),
        "yaxis": axis("Instances run"),
        "barmode": "overlay",
        "showlegend": True,
    }
    return Chart(traces, layout, height=320)


def _samples(tuning: Tuning) -> Section:
    charts = [_samples_of(tuning, parameter) for parameter in tuning.parameters]
    intro = "The values in each race. Where they stay spread out, the parameter may matter little."
    return Section("How the samples moved", [Columns(charts)], intro)


def _samples_of(tuning: Tuning, parameter: TunedParameter) -> Chart:
    samples = [
        (count, racer.configuration, value, racer.configuration in race.elites)
        for count, race in enumerate(tuning.races, 1)
        for racer in race.racers
        if (value := _value(tuning, racer.configuration, parameter)) is not None
    ]
    values = [value for _, _, value, _ in samples]
    choices = list(parameter.choices)
    if choices or any(isinstance(value, str | bool) for value in values):
        choices = list(dict.fromkeys([*choices, *values]))

    def height(configuration: int, value: Value) -> object:
        return choices.index(value) + 0.5 * _jitter(configuration, 0.7549) if choices else value

    traces = []
    for name, elite, ink, size in (("Sampled", False, GREY, 5), ("Elite", True, GREEN, 8)):
        own = [sample[:3] for sample in samples if sample[3] == elite]
        x = [count + 0.5 * _jitter(configuration, 0.5698) for count, configuration, _ in own]
        y = [height(configuration, value) for _, configuration, value in own]
        hints = [literal(f"#{configuration}: {shown(value)}") for _, configuration, value in own]
        traces.append(markers(name, x, y, hints, color=ink, size=size))
    if parameter.default is not None and (not choices or parameter.default in choices):
        level = choices.index(parameter.default) if choices else parameter.default
        line = {"color": ORANGE, "dash": "dot", "width": 1.5}
        ends = [0.6, len(tuning.races) + 0.4]
        default = {"mode": "lines", "name": "Default", "x": ends, "y": [level] * 2, "line": line}
        traces.append(default | {"hoverinfo": "skip"})
    y_axis: Json = {"type": "log", "minorloglabels": "complete"} if parameter.log else {}
    if choices:
        y_axis = named_ticks([shown(choice) for choice in choices])
    layout = {"xaxis": axis("Race", dtick=1, showgrid=False), "yaxis": y_axis | {"zeroline": False}}
    return Chart(traces, layout, height=260, title=parameter.name)


def _jitter(index: int, step: float) -> float:
    """From -0.5 to 0.5, evenly spread and the same every time."""
    return index * step % 1 - 0.5
