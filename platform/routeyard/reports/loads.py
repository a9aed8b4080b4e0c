"""Each trip's load against its vehicle's limits."""

from collections import defaultdict
from collections.abc import Sequence

from routeyard.reports.blocks import Block, Chart, Choice, Section, Tag
from routeyard.reports.charts import (
    BLUE,
    INK,
    ORANGE,
    PALE_GREY,
    RED,
    axis,
    colour,
    literal,
    markers,
)
from routeyard.reports.itinerary import Itinerary, Tour
from routeyard.reports.wording import number, percent
from routeyard_core.check.tasks import peaks, task_at
from routeyard_core.check.violations import exceeds

_MOST_ROUTES_TRACED = 300
_MOST_IN_A_LEGEND = 12


def load_chart(itinerary: Itinerary) -> Section:
    tours = itinerary.tours
    measured = [(tour.most_aboard, tour.vehicle.min_load, tour.vehicle.capacity) for tour in tours]
    panels: list[tuple[str, Sequence[Block]]] = [("Load", [_chart(tours, "Load", measured)])]
    for name in sorted({name for tour in tours for name in tour.vehicle.dimensions}):
        measured = [(_taken(tour, name), 0, tour.vehicle.dimensions.get(name)) for tour in tours]
        panels.append((name, [_chart(tours, name, measured)]))
    what = "The most aboard on" if itinerary.collects else "A bar for"
    intro = f"{what} each trip, numbered as in the table below. Red breaks a limit."
    return Section("Load of each trip", [Choice("Measure", panels)], intro)


def aboard_chart(itinerary: Itinerary) -> list[Section]:
    """A section if anything is collected, so that a trip's load does not only fall."""
    groups: defaultdict[Tag, list[Tour]] = defaultdict(list)
    for tour in itinerary.tours:
        groups[tour.tag].append(tour)
    if not itinerary.collects or len(groups) > _MOST_ROUTES_TRACED:
        return []
    timeline, traces = itinerary.timeline, []
    for tag, tours in groups.items():
        steps = []
        for tour in tours:
            steps.append((tour.trip.load_end, tour.load, tour.name))
            steps += ((v.stop.end, v.aboard, f"{v.activity} {v.order.id}") for v in tour.visits)
        if tours[-1].is_last:
            steps.append((tours[-1].route.end, steps[-1][1], "End of the route"))
        hints = [literal(what, f"{number(load)} aboard") for _, load, what in steps]
        x, y = [timeline.position(time) for time, *_ in steps], [load for _, load, _ in steps]
        line = {"shape": "hv", "width": 1.5, "color": colour(tag.vehicle)}
        trace = markers(itinerary.vehicles[tag.vehicle], x, y, hints) | {"tag": tag, "line": line}
        traces.append(trace | {"legendgroup": str(tag.vehicle), "mode": "lines"})
    layout = timeline.layout() | {"yaxis": axis("Aboard", rangemode="tozero")}
    layout["showlegend"] = len(itinerary.vehicles) <= _MOST_IN_A_LEGEND
    return [Section("Aboard over time", [Chart(traces, layout, height=300)])]


def _taken(tour: Tour, dimension: str) -> float:
    return peaks([task_at(v.order, v.stop).room for v in tour.visits]).get(dimension, 0.0)


def _chart(
    tours: Sequence[Tour], name: str, measured: Sequence[tuple[float, float, float | None]]
) -> Chart:
    """`measured` holds each trip's amount, its least and its most."""
    hints, inks = [], []
    for tour, (amount, least, most) in zip(tours, measured, strict=True):
        share = "" if most is None else f" of {number(most)} ({percent(amount, most)})"
        minimum = f"At least {number(least)}" if least else ""
        hints.append(literal(tour.name, f"{name} {number(amount)}{share}", minimum))
        broken = exceeds(least, tour.load) or (most is not None and exceeds(amount, most))
        inks.append(RED if broken else BLUE)
    amounts, minimums, limits = zip(*measured, strict=True)
    numbers = list(range(1, len(tours) + 1))
    bar = {"type": "bar", "width": 0.8}
    traces = [markers(name, numbers, amounts, hints, color=inks) | bar]
    if any(limit is not None for limit in limits):
        outline = {"width": 0.5 if len(tours) <= 200 else 0, "color": INK + "55"}
        traces.insert(
            0, markers("Capacity", numbers, limits, hints, color=PALE_GREY, line=outline) | bar
        )
    if any(minimums):
        dash = {"symbol": "line-ew", "size": 12, "line": {"width": 2.5, "color": ORANGE}}
        traces.append(
            markers("Minimum load", numbers, [m or None for m in minimums], hints, **dash)
        )
    ticks = {"dtick": 1} if len(tours) <= 40 else {"tickformat": "d"}
    layout = {
        "xaxis": axis("Trip", **ticks),
        "yaxis": axis(name),
        "barmode": "overlay",
        "showlegend": True,
    }
    tags = [tour.tag for tour in tours]
    return Chart([trace | {"tags": tags} for trace in traces], layout, height=300)
