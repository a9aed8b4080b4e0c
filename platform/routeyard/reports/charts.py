"""What all charts share. Figures are plain dicts, because importing Plotly takes seconds."""

import colorsys
from collections.abc import Sequence
from html import escape

from routeyard.reports.blocks import Json

BLUE, ORANGE, GREEN, RED, GREY, INK = (
    "#2b6cb0", "#e08a1e", "#2f9468", "#cf3b3b", "#a9b4c2", "#1f2933",
)  # fmt: skip
PALE_BLUE, PALE_GREY, PURPLE = "#a9c7e8", "#e6eaef", "#8e5bb5"
_FIRST_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, "#17a2b8", "#c2548a", "#8a6d3b", "#6b8e23")


def colour(index: int) -> str:
    """A colour that differs well from those of nearby indices."""
    if index < len(_FIRST_COLOURS):
        return _FIRST_COLOURS[index]
    channels = colorsys.hls_to_rgb(index * 0.381966 % 1, 0.34 + 0.08 * (index % 3), 0.55)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def literal(*lines: str) -> str:
    """Lines that Plotly shows as they are: it would otherwise follow tags and links in them."""
    return "<br>".join(escape(line, quote=False) for line in lines if line)


def label(text: str) -> str:
    """Like `literal`, and short enough for an axis or a legend."""
    return literal(text if len(text) <= 32 else f"{text[:20]}…{text[-11:]}")


def axis(title: str, **settings: object) -> Json:
    return {"title": {"text": literal(title)}, **settings}


def named_ticks(names: list[str], first: int = 0) -> Json:
    """Axis settings that put names at whole numbers, where equal names stay apart."""
    return {
        "tickvals": list(range(first, first + len(names))),
        "ticktext": [label(name) for name in names],
    }


def markers(
    name: str, x: Sequence[object], y: Sequence[object], hints: Sequence[str], **marker: object
) -> Json:
    return {
        "mode": "markers",
        "name": label(name),
        "x": x,
        "y": y,
        "hovertext": hints,
        "hoverinfo": "text",
        "marker": marker,
    }
