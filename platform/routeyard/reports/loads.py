"""Each trip's load against its vehicle's limits."""

from collections.abc import Sequence

from routeyard.reports.blocks import Block, Chart, Choice, Section
from routeyard.reports.charts import BLUE, INK, ORANGE, PALE_GREY, RED, axis, literal, markers
from routeyard.reports.itinerary import Itinerary, Tour
from routeyard.reports.wording import number, percent
from routeyard_core.check.violations import exceeds


def load_chart(itinerary: Itinerary) -> Section:
    tours = itinerary.tours
    measured = [(tour.load, tour.vehicle.min_load, tour.vehicle.capacity) for tour in tours]
    panels: list[tuple[str, Sequence[Block]]] = [("Load", [_chart(tours, "Load", measured)])]
    for name in sorted({name for tour in tours for name in tour.vehicle.dimensions}):
        measured = [(_taken(tour, name), 0, tour.vehicle.dimensions.get(name)) for tour in tours]
        panels.append((name, [_chart(tours, name, measured)]))
    intro = "A bar for each trip, numbered as in the table below. Red breaks a limit."
    return Section("Load of each trip", [Choice("Measure", panels)], intro)


def _taken(tour: Tour, dimension: str) -> float:
    return sum(order.dimensions.get(dimension, 0.0) for _, order in tour.calls)


def _chart(
    tours: Sequence[Tour], name: str, measured: Sequence[tuple[float, float, float | None]]
) -> Chart:
    """`measured` holds each trip's amount, its least and its most."""
    hints, inks = [], []
    for tour, (amount, least, most) in zip(tours, measured, strict=True):
        share = "" if most is None else f" of {number(most)} ({percent(amount, most)})"
        minimum = f"At least {number(least)}" if least else ""
        hints.append(literal(tour.name, f"{name} {number(amount)}{share}", minimum))
        broken = exceeds(least, amount) or (most is not None and exceeds(amount, most))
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
